"""Run HiGHS on a model.

The matrix goes to highspy directly. Pyomo's own interface cannot be stopped while it hands a model over,
and it captures the whole process's output, which hides the progress display and makes two threads hang.
"""

import math
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from queue import Empty, SimpleQueue
from typing import Any

import numpy as np

from ..problems import clock
from ..problems.errors import InputError
from ..problems.run import Run
from . import highs_search
from .answers import UNBOUNDED, Answer, objective_unit
from .highs_search import Job, Send
from .matrix import Matrix, matrix_of

POLL_SECONDS = 0.02
GRACE_SECONDS = 0.08  # For HiGHS's last report.
# HiGHS cannot be interrupted within an LP, which may take minutes. Larger models get a process to end.
MOST_ENTRIES_IN_THREAD = 20_000
TRUSTED = ("Optimal", "TimeLimit", "Interrupt", "SolutionLimit")


def solve_with_highs(
    model: Any, run: Run, magnitude: float | None, on_solution: Callable[[], None]
) -> Answer:
    matrix = matrix_of(model, run.should_stop)
    if matrix.contradictory:
        return Answer(bound=math.inf, finished=True)
    if not matrix.variables:
        on_solution()
        return Answer(matrix.offset, matrix.offset, True)
    unit = objective_unit(magnitude, float(np.abs(matrix.cost).max()))
    best, bound, nodes, ending = math.inf, -math.inf, 0, "Interrupt"
    loaded = None
    for kind, content in _reports(_job(matrix, unit, run), run):
        if kind == "bound":
            bound, nodes = max(bound, content[0] if content[0] < math.inf else bound), max(nodes, content[1])
        elif kind == "end":
            ending = content
        elif loaded is None or (content != loaded).any():
            loaded, best = content, float(matrix.cost @ content) + matrix.offset
            matrix.load(content)
            on_solution()
    run.count(nodes)
    if ending == "Infeasible" or (ending == "UnboundedOrInfeasible" and matrix.plain_bound() > -math.inf):
        return Answer(best, math.inf, True)
    if ending.startswith("Unbounded"):
        raise InputError(UNBOUNDED)
    if ending == "ModelError":
        raise InputError("HiGHS rejects the model; look for huge, infinite or NaN numbers in it.")
    if ending not in TRUSTED:
        run.warn(f"HiGHS gave up on the model, with the status {ending}.")
        bound = -math.inf
    return Answer(best, max(matrix.plain_bound(), bound * unit + matrix.offset), ending == "Optimal")


def _job(matrix: Matrix, unit: float, run: Run) -> Job:
    options = {"random_seed": run.seed % 2**31}
    if run.iteration_limit is not None:
        options["mip_max_nodes"] = min(2**31 - 1, max(1, run.iteration_limit - run.iterations))
    start = np.array([variable.value for variable in matrix.variables], dtype=np.float64)
    return {
        **{name: value for name, value in vars(matrix).items() if isinstance(value, np.ndarray)},
        "cost": matrix.cost / unit,
        "start": np.where(matrix.integer, start, np.nan),
        "options": options,
        "deadline": time.time() + run.remaining(),
    }


def _reports(job: Job, run: Run) -> Iterator[tuple[str, Any]]:
    """What HiGHS reports until it ends, or until just after the run should stop."""
    reports: SimpleQueue[tuple[str, Any]] = SimpleQueue()
    is_large = len(job["entries"]) > MOST_ENTRIES_IN_THREAD
    cancelled, patience = threading.Event(), math.inf
    with _in_process(job, reports.put) if is_large else _in_thread(job, reports.put, cancelled):
        while clock.now() < patience:
            if run.should_stop() and not cancelled.is_set():
                cancelled.set()
                patience = clock.now() + GRACE_SECONDS
            with suppress(Empty):
                yield (report := reports.get(timeout=POLL_SECONDS))
                if report[0] == "end":
                    return


@contextmanager
def _in_thread(job: Job, send: Send, cancelled: threading.Event) -> Iterator[None]:
    threading.Thread(target=highs_search.search, args=(job, send, cancelled), name="HiGHS").start()
    try:
        yield
    finally:
        cancelled.set()


@contextmanager
def _in_process(job: Job, send: Send) -> Iterator[None]:
    process = subprocess.Popen(
        [sys.executable, "-P", highs_search.__file__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, map(str, sys.path)))},
        # The terminal's Ctrl-C is for this process alone.
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )
    orders, reports = process.stdin, process.stdout
    assert orders is not None and reports is not None

    def relay() -> None:
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            pickle.dump(job, orders)
            orders.flush()
            while True:
                send(pickle.load(reports))
        send(("end", "Crashed"))  # Such as for want of memory. After a proper end, nobody reads this.

    (relaying := threading.Thread(target=relay, name="HiGHS", daemon=True)).start()
    try:
        yield
    finally:
        process.kill()
        relaying.join()
        with suppress(OSError), process:  # Closes the pipes and waits.
            pass
