"""The discrete-event model: jobs queue at machines, and share the vehicles first come, first served."""

import heapq
from collections.abc import Generator
from typing import Any

import numpy as np

from ..problems import clock
from ..problems.arrays import Bools, Floats
from ..problems.instance import Instance
from ..problems.second_stage import routing_of
from .jobs import Job


def period_length_of(instance: Instance) -> float | None:
    """As it is given, or else the largest capacity."""
    routing = routing_of(instance)
    largest = float(routing.capacity[np.isfinite(routing.capacity)].max(initial=0.0))
    return routing.handling.period_length or largest or None


def processing(instance: Instance) -> Bools:
    """Which machines take time and have a queue: all but a door without a capacity."""
    routing = routing_of(instance)
    return np.asarray(~routing.door | np.isfinite(routing.capacity))[instance.space.owner]


class Shop:
    """One period, from an empty shop until its last job has left.

    Service times are known on arrival, so a job that joins a queue books its turn and sleeps until that
    ends. The next job takes the vehicle that is free first, or has been idle longest.
    """

    def __init__(self, instance: Instance, distance: Floats) -> None:
        with clock.paused():
            import simpy

        routing, machines = routing_of(instance), instance.space.size
        self._clock = simpy.Environment()
        self._distance, self._speed = distance.tolist(), routing.handling.speed
        self._door, self._processing = (
            routing.door[instance.space.owner].tolist(),
            processing(instance).tolist(),
        )
        self._free_at = [0.0] * machines
        self._fleet = routing.handling.vehicles
        self._vehicles: list[tuple[float, int]] = []  # When each that has been used is free, and where.

        self.jobs = self.rides = 0
        self.busy, self.queued, self.served = [0.0] * machines, [0.0] * machines, [0] * machines
        self.flow_time = self.vehicle_wait = 0.0
        self.loaded_travel = self.driven_loaded = self.empty_travel = 0.0

    @property
    def waiting(self) -> float:
        """The time that all jobs have spent in all queues."""
        return sum(self.queued) + self.vehicle_wait

    def work_off(self, jobs: list[Job]) -> "Shop":
        self.jobs = len(jobs)
        self._clock.process(self._release(jobs))
        self._clock.run()
        return self

    def _release(self, jobs: list[Job]) -> Generator[Any, None, None]:
        for job in jobs:
            yield self._clock.timeout(max(0.0, job.arrival - self._clock.now))
            self._clock.process(self._travel(job))

    def _travel(self, job: Job) -> Generator[Any, None, None]:
        before = -1
        for machine, time in zip(job.machines, job.times, strict=True):
            if before >= 0:
                yield self._clock.timeout(self._carry(before, machine))
            if time > 0 and self._processing[machine]:
                yield self._clock.timeout(self._process(machine, time))
            before = machine
        self.flow_time += self._clock.now - job.arrival

    def _process(self, machine: int, time: float) -> float:
        """Book the machine. Returns the time until the job leaves it."""
        wait = max(0.0, self._free_at[machine] - self._clock.now)
        self._free_at[machine] = self._clock.now + wait + time
        self.busy[machine] += time
        self.queued[machine] += wait
        self.served[machine] += 1
        return wait + time

    def _carry(self, origin: int, destination: int) -> float:
        """Book a vehicle. Returns the time until the job arrives. It waits while the vehicle comes empty."""
        distance, now = self._distance[origin][destination], self._clock.now
        self.loaded_travel += distance
        if self._door[origin] or self._door[destination]:
            return float(distance / self._speed)
        wait = 0.0
        # A vehicle starts the period where it is first needed.
        if len(self._vehicles) == self._fleet:
            free_at, place = heapq.heappop(self._vehicles)
            self.empty_travel += self._distance[place][origin]
            wait = max(0.0, free_at - now) + self._distance[place][origin] / self._speed
        heapq.heappush(self._vehicles, (now + wait + distance / self._speed, destination))
        self.driven_loaded += distance
        self.vehicle_wait += wait
        self.rides += 1
        return float(wait + distance / self._speed)
