"""What every method is handed: its limits, and the place to leave what it finds."""

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, NamedTuple

import numpy as np

from . import clock
from .arrays import TOLERANCE, Ints

SLICE_SECONDS = 0.01


class Improvement(NamedTuple):
    """A point of a search's convergence."""

    seconds: float
    iterations: int
    objective: float


class Run:
    """The limits and findings of one method on one instance.

    A method is a function ``(instance, run, parameters...) -> None``. It starts from ``run.plan`` or
    ``run.start``, offers each better feasible plan, and returns when ``should_stop()`` or sooner.
    A plan is an array (stages, machines) of site codes. Under an iteration limit, what a method
    finds must not depend on the clock.
    """

    def __init__(
        self,
        seconds: float = math.inf,
        iteration_limit: int | None = None,
        *,
        target: float = -math.inf,
        seed: int = 0,
        workers: int = 1,
    ) -> None:
        self.began = clock.now()
        self.deadline = self.began + seconds
        self.iteration_limit = iteration_limit
        self.target = target
        self.seed = seed
        self.workers = workers

        self.start: Ints | None = None  # The user's start, which may break a limit.
        self.plan: Ints | None = None  # The best feasible plan so far.
        self.cost = math.inf
        self.bound = -math.inf  # Infinite once the instance is proven infeasible.
        self.iterations = 0
        self.convergence: list[Improvement] = []
        self.warnings: list[str] = []
        self.details: dict[str, Any] = {}  # A method's own figures, as JSON data.
        self.interrupt = threading.Event()

        self._lock = threading.RLock()
        self._parent: Run | None = None
        self._reports = False
        self._cancelled = False
        self._path: tuple[int, ...] = ()
        self._children = 0
        self._finder: tuple[int, ...] = ()

    def elapsed(self) -> float:
        return clock.now() - self.began

    def remaining(self) -> float:
        return max(0.0, self.deadline - clock.now())

    def progress(self) -> float:
        """The share of the budget that is spent: of the iterations if they are limited, else of the time."""
        if self.iteration_limit is not None:
            return min(1.0, self.iterations / max(1, self.iteration_limit))
        return min(1.0, self.elapsed() / max(1e-9, self.deadline - self.began))

    @property
    def proven(self) -> bool:
        """Whether the plan is optimal or, without one, the instance infeasible."""
        if self.plan is None:
            return self.bound == math.inf
        return self.cost - TOLERANCE * abs(self.cost) <= self.bound

    @property
    def settled(self) -> bool:
        """Whether there is nothing left to look for."""
        return self.proven or (
            self.plan is not None and self.cost - TOLERANCE * abs(self.cost) <= self.target
        )

    def should_stop(self) -> bool:
        spent = self.iteration_limit is not None and self.iterations >= self.iteration_limit
        if spent or self.settled or self.interrupt.is_set() or clock.now() >= self.deadline:
            return True
        run: Run | None = self
        while run is not None:
            # Under an iteration limit a thread ignores its siblings' luck, or results would vary.
            if run._cancelled or (self.iteration_limit is None and run.settled):
                return True
            run = run._parent
        return False

    def slices(self, step_seconds: float) -> Iterator[int]:
        """Yield how many iterations the next kernel call may take, until the run should stop.

        ``step_seconds`` is a rough guess of one iteration's time. The caller reports the iterations that
        it took with ``count``. Under an iteration limit the sizes are fixed; otherwise they follow the clock.
        """
        steps = max(1, int(SLICE_SECONDS / step_seconds))
        if self.iteration_limit is None:
            steps = max(1, steps // 16)
        while not self.should_stop():
            if self.iteration_limit is not None:
                yield min(steps, self.iteration_limit - self.iterations)
                continue
            before = clock.now()
            yield steps
            wanted = min(SLICE_SECONDS, (self.deadline - self.began) / 20)
            steps = max(1, min(2**40, int(steps * min(4.0, wanted / max(clock.now() - before, 1e-7)))))

    def rng(self, *key: int) -> np.random.Generator:
        """The random stream of this run and key. The same key gives the same stream again."""
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(*self._path, 0, *key)))

    def offer(self, cost: float, plan: Ints) -> None:
        """Report a feasible plan, or a single layout. It is copied if it is the best so far."""
        if cost < self.cost:
            self._accept(float(cost), np.array(plan, dtype=np.int64, ndmin=2), self._path)

    def raise_bound(self, bound: float) -> None:
        """Report that no feasible plan costs less than this."""
        with self._lock:
            self.bound = max(self.bound, float(bound))
            if self._reports and self._parent is not None:
                self._parent.raise_bound(bound)

    def prove(self) -> None:
        """Report that no plan is better than the best offered; without one, that none is feasible."""
        self.raise_bound(self.cost)

    def count(self, iterations: int) -> None:
        with self._lock:
            self.iterations += int(iterations)
            if self._reports and self._parent is not None:
                self._parent.count(iterations)

    def warn(self, text: str) -> None:
        with self._lock:
            if text not in self.warnings:
                self.warnings.append(text)

    def part(
        self,
        share: float = 1.0,
        *,
        seconds: float = math.inf,
        iterations: int | None = None,
        workers: int | None = None,
    ) -> "Run":
        """A run on the same instance with a share of what is left. Its findings are also this run's.

        ``seconds`` caps it further unless iterations are limited; ``iterations`` replaces its share of them.
        """
        child = self.side(share, seconds=seconds, iterations=iterations, workers=workers)
        child._reports = True
        child.start, child.plan, child.cost, child.bound = self.start, self.plan, self.cost, self.bound
        child.target, child.details = self.target, self.details
        return child

    def side(
        self,
        share: float = 1.0,
        *,
        seconds: float = math.inf,
        iterations: int | None = None,
        workers: int | None = None,
    ) -> "Run":
        """A run on another instance, such as one scenario. Only its warnings reach this run."""
        if self.iteration_limit is None:
            seconds = min(seconds, share * self.remaining())
        else:
            seconds = self.remaining()
            if iterations is None:
                iterations = math.ceil(share * max(0, self.iteration_limit - self.iterations))
        child = Run(seconds, iterations, seed=self.seed, workers=workers or self.workers)
        with self._lock:
            self._children += 1
            child._path = (*self._path, self._children)
        child._parent, child._lock = self, self._lock
        child.interrupt, child.warnings = self.interrupt, self.warnings
        return child

    def on_each_worker(self, work: Callable[["Run"], None]) -> None:
        """Run one independent chain of a search on each worker."""
        self.together([work] * self.workers)

    def together(self, works: Sequence[Callable[["Run"], None]]) -> None:
        """Run each function in a thread, on a part with all the time left and a share of the iterations."""
        left = None if self.iteration_limit is None else max(0, self.iteration_limit - self.iterations)
        group = self.part()
        parts = [
            group.part(iterations=None if left is None else (left + k) // len(works), workers=1)
            for k in reversed(range(len(works)))
        ]

        def guarded(work: Callable[[Run], None], part: Run) -> None:
            try:
                work(part)
            except BaseException:
                group._cancelled = True
                raise

        if len(works) == 1:
            works[0](parts[0])
            return
        with ThreadPoolExecutor(len(works)) as pool:
            try:
                futures = [pool.submit(guarded, *pair) for pair in zip(works, parts, strict=True)]
                # Waiting in short turns lets Ctrl-C through on every platform.
                while wait(futures, timeout=0.1).not_done:
                    pass
                for future in futures:
                    future.result()
            finally:
                group._cancelled = True

    def _accept(self, cost: float, plan: Ints, finder: tuple[int, ...]) -> None:
        with self._lock:
            if cost < self.cost:
                self.convergence.append(Improvement(self.elapsed(), self.iterations, cost))
            # Equal costs go to the earlier part, whichever thread came first.
            elif cost > self.cost or finder >= self._finder:
                return
            self.cost, self.plan, self._finder = cost, plan, finder
            if self._reports and self._parent is not None:
                self._parent._accept(cost, plan, finder)
