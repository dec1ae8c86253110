"""The jobs of one period: when each arrives, and which copies it visits."""

from dataclasses import dataclass

import numpy as np

from ..problems.arrays import Floats
from ..problems.second_stage import Routed
from ..problems.second_stage_routes import Routes


@dataclass(frozen=True, eq=False)
class Job:
    arrival: float
    machines: list[int]
    times: list[float]  # Of the whole batch at each stop.


def visits(routes: Routes, volumes: Floats) -> Floats:
    """(...,): the stops that the jobs of these volumes make."""
    return np.asarray(np.maximum(volumes, 0.0) @ (routes.trips * np.diff(routes.first_stop)))


def draw_jobs(
    routed: Routed, row: int, volume: Floats, share: float, length: float, rng: np.random.Generator
) -> list[Job]:
    """The jobs of a ``share`` of the period, in their order of arrival within ``length``.

    A fraction of a batch is a job with that chance. The numbers drawn depend on the volumes alone, so that
    all layouts meet the same jobs.
    """
    routes, chosen = routed.routes, routed.row == row
    flow = np.bincount(routed.arc[chosen], routed.units[chosen], len(routes.head))
    counts = np.floor(np.maximum(volume, 0.0) * routes.trips * share + rng.random(routes.count))
    jobs = []
    for stream in np.flatnonzero(counts).tolist():
        stops = range(routes.first_stop[stream], routes.first_stop[stream + 1])
        draws = rng.random((len(stops) + 2, int(counts[stream])))
        draws = draws[:, draws[-1] * volume[stream] >= routed.unmade[row, stream]]
        copy, machines = np.zeros(draws.shape[1], dtype=np.int64), []
        for stop, chance in zip(stops, draws, strict=False):
            width = routes.copies[routes.department[stop]]
            onward = flow[routes.first_arc[stop] : routes.first_arc[stop + 1]].reshape(width, -1)
            reached = np.cumsum(onward, axis=0)[:, copy]
            copy = np.minimum((reached <= chance * reached[-1]).sum(axis=0), width - 1)
            machines.append(routes.first_machine[routes.department[stop]] + copy)
        times = (routes.time[stops.start : stops.stop] / routes.trips[stream]).tolist()
        ways = np.array(machines).T.tolist()
        jobs += [Job(at, way, times) for at, way in zip((draws[-2] * length).tolist(), ways, strict=True)]
    return sorted(jobs, key=lambda job: job.arrival)
