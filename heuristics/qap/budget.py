"""How much work a run has room for."""

from ...problems.run import Run

ENDLESS = 3600.0  # A run without limits is planned for this many seconds at a time.


def steps_left(run: Run, step_seconds: float) -> float:
    """The iterations that are left, or a guess of them from the time."""
    if run.iteration_limit is not None:
        return max(0, run.iteration_limit - run.iterations)
    return min(ENDLESS, run.remaining()) / step_seconds
