"""Run HiGHS on a model.

The matrix goes to highspy directly. Pyomo's own interface cannot be stopped while it hands a model over,
and it captures the whole process's output, which hides the progress display and makes two threads hang.
"""

import math
import threading
from collections.abc import Callable
from queue import Empty, SimpleQueue
from typing import Any

import highspy
import numpy as np

from ..problems import clock
from ..problems.arrays import Floats
from ..problems.errors import InputError
from ..problems.run import Run
from .answers import UNBOUNDED, Answer, objective_unit
from .matrix import Matrix, matrix_of

POLL_SECONDS = 0.02
GRACE_SECONDS = 0.1
# A start from our own searches is seldom beaten by HiGHS's, so its time is better spent on the bound.
FOR_PROOF = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_allow_restart": False,
}
Status = highspy.HighsModelStatus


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
    search = _Search(matrix, unit, run)
    best = _follow(search, matrix, run, on_solution)
    run.count(search.nodes)
    status = search.status
    if status == Status.kUnboundedOrInfeasible and matrix.plain_bound() > -math.inf:
        status = Status.kInfeasible
    if status in (Status.kUnbounded, Status.kUnboundedOrInfeasible):
        raise InputError(UNBOUNDED)
    if status == Status.kInfeasible:
        return Answer(bound=math.inf, finished=True)
    bound = matrix.plain_bound()
    if status in (None, Status.kOptimal, Status.kTimeLimit, Status.kInterrupt, Status.kSolutionLimit):
        bound = max(bound, search.bound * unit + matrix.offset if search.bound < math.inf else -math.inf)
    else:
        run.warn(f"HiGHS gave up on the model, with the status {status.name[1:]}.")
    return Answer(best, bound, status == Status.kOptimal)


def _follow(search: "_Search", matrix: Matrix, run: Run, on_solution: Callable[[], None]) -> float:
    """Load each better solution until the search ends. Return the last one's objective."""
    best, patience = math.inf, math.inf
    search.start()
    try:
        # Some of HiGHS's steps cannot be interrupted; its thread is then left to end by itself.
        while clock.now() < patience:
            if run.should_stop() and not search.cancelled:
                search.cancelled, patience = True, clock.now() + GRACE_SECONDS
            try:
                solution = search.solutions.get(timeout=POLL_SECONDS)
            except Empty:
                continue
            if solution is None:
                break
            best = float(matrix.cost @ solution) + matrix.offset
            matrix.load(solution)
            on_solution()
    finally:
        search.cancelled = True
    return best


class _Search(threading.Thread):
    """HiGHS keeps its pool of workers per thread, so a fresh thread is free of other solves' settings."""

    def __init__(self, matrix: Matrix, unit: float, run: Run) -> None:
        super().__init__(name="HiGHS")
        self.solutions: SimpleQueue[Floats | None] = SimpleQueue()  # None marks the end.
        self.cancelled = False
        self.status: Any = None
        self.bound, self.nodes = -math.inf, 0
        self._is_mip = bool(matrix.integer.any())
        self._highs = highs = highspy.Highs()
        options: dict[str, Any] = {
            "output_flag": False,
            "threads": 1,
            "mip_rel_gap": 0.0,
            "mip_abs_gap": 0.0,
            "random_seed": run.seed % 2**31,
            "time_limit": run.remaining(),
        }
        known = [k for k in np.flatnonzero(matrix.integer) if matrix.variables[k].value is not None]
        if known:
            options.update(FOR_PROOF)
        if run.iteration_limit is not None:
            options["mip_max_nodes"] = min(2**31 - 1, max(1, run.iteration_limit - run.iterations))
        for name, value in options.items():
            _check(highs.setOptionValue(name, value), f"the option {name}")
        _check(highs.passModel(_program(matrix, unit)), "the model")
        if known:
            # HiGHS completes a start, and drops one that is infeasible.
            start = np.array([matrix.variables[k].value for k in known], dtype=np.float64)
            highs.setSolution(len(known), np.array(known, dtype=np.int32), start)
        self._whole_start = len(known) in (0, matrix.integer.sum())
        highs.cbMipInterrupt += self._on_progress
        highs.cbMipImprovingSolution += self._on_solution

    def run(self) -> None:
        highs = self._highs
        try:
            highs.run()
            info = highs.getInfo()
            if info.primal_solution_status == highspy.kSolutionStatusFeasible:
                self.solutions.put(np.array(highs.getSolution().col_value))
            if self._is_mip:
                self.bound, self.nodes = info.mip_dual_bound, max(0, info.mip_node_count)
            elif highs.getModelStatus() == Status.kOptimal:
                self.bound = info.objective_function_value
            self.status = highs.getModelStatus()
        finally:
            highs.clearCallbacks()
            highspy.Highs.resetGlobalScheduler(False)
            self.solutions.put(None)

    def _on_progress(self, event: Any) -> None:
        # While HiGHS completes a partial start, the bounds that it reports hold for that start only.
        if self._whole_start:
            self.bound, self.nodes = event.data_out.mip_dual_bound, event.data_out.mip_node_count
        if self.cancelled:
            event.interrupt()

    def _on_solution(self, event: Any) -> None:
        self.solutions.put(np.array(event.data_out.mip_solution))


def _program(matrix: Matrix, unit: float) -> Any:
    program = highspy.HighsLp()
    program.num_col_, program.num_row_ = len(matrix.variables), len(matrix.row_low)
    program.col_cost_ = matrix.cost / unit
    program.col_lower_, program.col_upper_ = matrix.low, matrix.high
    program.row_lower_, program.row_upper_ = matrix.row_low, matrix.row_high
    kinds = (highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger)
    program.integrality_ = [kinds[flag] for flag in matrix.integer.tolist()]
    table = program.a_matrix_
    table.format_ = highspy.MatrixFormat.kRowwise
    table.start_, table.index_, table.value_ = matrix.starts, matrix.columns, matrix.entries
    return program


def _check(status: Any, what: str) -> None:
    if status == highspy.HighsStatus.kError:
        raise InputError(f"HiGHS rejects {what}; look for huge, infinite or NaN numbers in it.")
