"""The network as a heuristic: a growing pool of good layouts, in turns with a search on the plan."""

import itertools

import numpy as np

from ..heuristics.periods.linear import suits
from ..heuristics.periods.nodes import pricing_work
from ..heuristics.periods.pool import distinct, with_mirror_images
from ..problems.arrays import Ints
from ..problems.evaluation import cost
from ..problems.instance import Instance
from ..problems.run import Run
from .auto import search
from .methods import load
from .network import best_path, uncounted

MOST_LAYOUTS = 4_000
MOST_PRICING = 2e7
FIRST_SHARE, FIRST_SECONDS, GROWTH = 0.02, 0.2, 4  # Of the rounds. An early plan costs little.


def search_on_plan(instance: Instance, run: Run) -> None:
    if suits(instance):
        load("heuristics.periods.annealing:anneal_plans")(instance, run)
    else:
        load("heuristics.general.annealing:anneal")(instance, run)


def grow_pool(instance: Instance, run: Run, span_share: float) -> int:
    """Search until the run stops, with ``span_share`` of it for layouts of spans. Returns the pool's size."""
    pool = _Pool(instance)
    if run.plan is None:
        search_on_plan(instance, run.part(FIRST_SHARE, seconds=FIRST_SECONDS))
    for number in itertools.count():
        if run.should_stop():
            break
        share, seconds = min(1.0, FIRST_SHARE * GROWTH**number), FIRST_SECONDS * GROWTH**number
        is_last = share == 1 and (run.iteration_limit is not None or seconds >= run.remaining())
        turn = run.part(share, seconds=seconds)
        _add_spans(instance, pool, turn.part(span_share), number)
        took = pool.offer_best_path(run)
        if not turn.should_stop():
            search_on_plan(
                instance, turn.part(seconds=max(0.8 * turn.remaining(), turn.remaining() - 2 * took))
            )
        pool.offer_best_path(run)
        if is_last:
            break
    return len(pool.layouts)


class _Pool:
    """The newest layouts first. The oldest go when there are more than the network can price quickly."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.layouts = np.zeros((0, instance.space.size), dtype=np.int64)
        self.room = int(max(2 * instance.stages, min(MOST_LAYOUTS, MOST_PRICING / pricing_work(instance))))

    def add(self, layouts: Ints) -> None:
        images = with_mirror_images(self.instance.space, layouts)[: self.room // 2]
        self.layouts = distinct(np.vstack([layouts, images, self.layouts]))[: self.room]

    def offer_best_path(self, run: Run) -> float:
        """Returns the seconds that it took."""
        limits, current = uncounted(run), self.instance.current
        if run.settled or limits.should_stop():
            return 0.0
        for layouts in (None if current is None else current[None], run.plan):
            if layouts is not None:
                self.add(layouts)
        path = best_path(self.instance, self.layouts, limits)
        if path.numbers is not None:
            run.offer(path.objective, self.layouts[path.numbers])
        return limits.elapsed()


def _add_spans(instance: Instance, pool: _Pool, run: Run, number: int) -> None:
    """Good layouts for single periods and for longer spans: in every other round, near the best plan's."""
    spans, plan, expected = _spans(instance.periods, run.rng()), run.plan, instance.expected()
    # Where moves are dear, the best plan is close to the best single layout, so the whole horizon gets more.
    shares = [((0, instance.periods), 1 / 3), *((span, 1 / (len(spans) - k)) for k, span in enumerate(spans))]
    for (first, end), share in shares:
        if run.should_stop():
            return
        before = instance.current if first == 0 else None
        if first and plan is not None and number % 2 == 0:
            before = plan[first - 1]
        span, side = expected.span(first, end, before), run.side(share)
        if before is not None:
            side.offer(cost(span, before), before)
        search(span, side)
        run.count(side.iterations)
        if side.plan is not None:
            pool.add(side.plan)


def _spans(periods: int, rng: np.random.Generator) -> list[tuple[int, int]]:
    """Each period, and longer spans up to twice as many, in random order."""
    ends = np.sort(rng.integers(periods + 1, size=(20 * periods, 2)))
    longer = dict.fromkeys((first, end) for first, end in ends.tolist() if 1 < end - first < periods)
    spans = [(t, t + 1) for t in range(periods)] + list(longer)[: 2 * periods]
    return [spans[k] for k in rng.permutation(len(spans))]
