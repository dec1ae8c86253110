"""Many independent solves, through joblib. Each is saved as it ends, and none can lose another."""

import math
import os
import sys
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from typing import Any

import joblib

from ..problems import values
from ..problems.errors import InputError
from ..solver.solve import MAX_WORKERS
from .campaign_journal import Journal
from .campaign_tasks import Outcome, Task, perform


class Campaign:
    """Where runs are made and kept. After Ctrl-C, ``interrupted`` is set and no more are made."""

    def __init__(
        self, workers: int | None, cluster: str | None, folder: str | os.PathLike[str] | None, progress: bool
    ) -> None:
        self._workers = joblib.cpu_count() if workers is None else values.count(workers, "workers")
        if self._workers > MAX_WORKERS and workers is not None:
            raise InputError(f"workers must be at most {MAX_WORKERS}; got {workers}.")
        if cluster is not None and workers is not None:
            raise InputError("give workers or a cluster, not both: a cluster uses all of its own workers.")
        if not isinstance(folder, str | os.PathLike | None):
            raise InputError(f"folder must be a path; got {values.shown(folder)}.")
        self._cluster, self._progress = cluster, progress
        self.journal = Journal(folder)
        self.interrupted = False

    def run(self, tasks: Sequence[Task]) -> list[Outcome | None]:
        """An outcome for each task, in order; None for those that Ctrl-C kept from ending."""
        paths = [self.journal.path_of(task) for task in tasks]
        saved = (self.journal.load(path) for path in paths)
        outcomes = [None if result is None else Outcome(result, resumed=True) for result in saved]
        waiting = {number: task for number, task in enumerate(tasks) if outcomes[number] is None}
        if waiting and not self.interrupted:
            try:
                with ExitStack() as stack:
                    backend = stack.enter_context(self._backend())
                    advance = stack.enter_context(_progress_bar(len(tasks), len(waiting), self._progress))
                    for number, outcome in stack.enter_context(closing(self._perform(waiting, backend))):
                        if outcome.result is not None:
                            if outcome.result.interrupted:
                                raise KeyboardInterrupt
                            self.journal.save(paths[number], outcome.result)
                        outcomes[number] = outcome
                        advance()
            except KeyboardInterrupt:
                self.interrupted = True
        return [_with_problem(outcome, task) for outcome, task in zip(outcomes, tasks, strict=True)]

    def finish(self) -> None:
        if not self.interrupted:
            self.journal.complete()

    @contextmanager
    def _backend(self) -> Iterator[Any]:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="joblib")  # Of the tasks that Ctrl-C cancels.
            if self._cluster is None:
                yield None
                return
            from .campaign_cluster import cluster_backend

            with cluster_backend(self._cluster) as backend:
                yield backend

    def _perform(self, tasks: dict[int, Task], backend: Any) -> Generator[tuple[int, Outcome], None, None]:
        """A dying process takes its neighbours' runs along, so those go again in ever smaller groups."""
        groups = [list(tasks)]
        while groups:
            group = groups.pop()
            left = dict.fromkeys(group)
            parallel = joblib.Parallel(
                -1 if backend else min(self._workers, max(2, len(tasks))),
                backend=backend,
                return_as="generator_unordered",
                batch_size=1,
                max_nbytes=None,
            )
            try:
                with closing(parallel(joblib.delayed(perform)(k, tasks[k]) for k in group)) as ended:
                    for number, outcome in ended:
                        del left[number]
                        if outcome.crashed and len(group) > 1:
                            groups.append([number])
                        else:
                            yield number, outcome
            except Exception as error:
                if len(group) == 1 and left:
                    yield group[0], Outcome.of_crash(error)
                else:
                    rest = list(left)
                    groups += [half for half in (rest[len(rest) // 2 :], rest[: len(rest) // 2]) if half]


def _with_problem(outcome: Outcome | None, task: Task) -> Outcome | None:
    if outcome is None or outcome.result is None:
        return outcome
    return outcome._replace(result=replace(outcome.result, problem=task.problem))


@contextmanager
def _progress_bar(total: int, waiting: int, wanted: bool) -> Iterator[Callable[[], None]]:
    """On standard error, in a terminal or a notebook."""
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    bar = progress.Progress(
        progress.TextColumn("Runs"),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn(),
        console=console,
        auto_refresh=False,  # A solver in this process may have redirected the stream meanwhile.
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
        speed_estimate_period=math.inf,
        disable=not (wanted and sys.stderr and (console.is_terminal or console.is_jupyter)),
    )
    line = bar.add_task("", total=total, completed=total - waiting)
    with bar:
        yield lambda: bar.update(line, advance=1, refresh=True)
