"""One run of HiGHS, which reports as it goes. It also runs as a script, so it imports nothing of ours."""

import math
import os
import pickle
import sys
import threading
import time
from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

START_NODES = 500
# Rule 12 of presolve is the aggregator. With it, HiGHS 1.16 cuts off feasible layouts, and so proves false
# optima, where a limit lies 1e-9 to 1e-7 from a distance that occurs.
EXACT = {"mip_rel_gap": 0.0, "mip_abs_gap": 0.0, "presolve_rule_off": 1 << 12}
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

Job = dict[str, Any]  # The arrays of a matrix, with "start" (NaN where open), "options" and "deadline".
# ("solution", values), ("bound", (bound, nodes)), and at last ("end", the name of the status).
Send = Callable[[tuple[str, Any]], None]


def search(job: Job, send: Send, cancelled: threading.Event) -> None:
    ending = "Error"
    try:
        ending = _search(job, send, cancelled)
    finally:
        highspy.Highs.resetGlobalScheduler(False)  # Each thread has a pool of workers of its own.
        send(("end", ending))


def _search(job: Job, send: Send, cancelled: threading.Event) -> str:
    start = _completed_start(job, cancelled)
    highs = _prepared(job, {} if start is None else FOR_PROOF, cancelled)
    if highs is None:
        return "ModelError"
    if start is not None:
        send(("solution", start))
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    highs.cbMipImprovingSolution += lambda event: send(("solution", np.array(event.data_out.mip_solution)))
    highs.cbMipInterrupt += lambda event: send(
        ("bound", (event.data_out.mip_dual_bound, event.data_out.mip_node_count))
    )
    if (solution := _run(highs)) is not None:
        send(("solution", solution))
    info, status = highs.getInfo(), highs.getModelStatus().name[1:]
    if status == "Infeasible" and info.mip_node_count < 1 and "presolve" not in job["options"]:
        # Presolve's tolerances can make a feasible model look infeasible, so its verdict alone is not taken.
        return _search(job | {"options": job["options"] | {"presolve": "off"}}, send, cancelled)
    if job["integer"].any():
        send(("bound", (info.mip_dual_bound if info.valid else -math.inf, info.mip_node_count)))
    elif status == "Optimal":
        send(("bound", (info.objective_function_value, 0)))
    return str(status)


def _completed_start(job: Job, cancelled: threading.Event) -> Any:
    """A whole solution with the start's values. Done apart, so that no bound of this run is reported."""
    start = job["start"]
    known = ~np.isnan(start)
    if not known.any() or ((start < job["low"]) | (start > job["high"])).any():
        return None
    fixed = {name: np.where(known, start, job[name]) for name in ("low", "high")}
    highs = _prepared(job | fixed, {"mip_max_nodes": START_NODES}, cancelled)
    return None if highs is None else _run(highs)


def _prepared(job: Job, options: dict[str, Any], cancelled: threading.Event) -> Any:
    """None where HiGHS rejects the model."""
    highs = highspy.Highs()
    basic = {"output_flag": False, "threads": 1, "time_limit": max(0.0, job["deadline"] - time.time())}
    for name, value in (basic | EXACT | job["options"] | options).items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise RuntimeError(f"HiGHS does not take the option {name} = {value}")
    program = highspy.HighsLp()
    program.num_col_, program.num_row_ = len(job["cost"]), len(job["row_low"])
    program.col_cost_, program.col_lower_, program.col_upper_ = job["cost"], job["low"], job["high"]
    program.row_lower_, program.row_upper_ = job["row_low"], job["row_high"]
    kinds = (highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger)
    program.integrality_ = [kinds[flag] for flag in job["integer"].tolist()]
    table = program.a_matrix_
    table.format_ = highspy.MatrixFormat.kRowwise
    table.start_, table.index_, table.value_ = job["starts"], job["columns"], job["entries"]
    highs.cbMipInterrupt += lambda event: event.interrupt(cancelled.is_set())
    return None if highs.passModel(program) == highspy.HighsStatus.kError else highs


def _run(highs: Any) -> Any:
    """The best solution, or None."""
    highs.run()
    found = highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
    return np.array(highs.getSolution().col_value) if found else None


def _serve() -> None:
    """Read a job from standard input and report on standard output, for as long as the input stays open."""
    job = pickle.load(sys.stdin.buffer)
    reports = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What a library prints must not get among the reports.

    def send(message: tuple[str, Any]) -> None:
        pickle.dump(message, reports)
        reports.flush()

    threading.Thread(target=search, args=(job, send, threading.Event()), daemon=True).start()
    sys.stdin.buffer.read()
    os._exit(0)


if __name__ == "__main__":
    _serve()
