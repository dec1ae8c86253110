"""The handling devices' tariff."""

from dataclasses import dataclass

import numpy as np

from .arrays import TOLERANCE, Floats, Ints
from .settings import Handling


@dataclass(frozen=True, eq=False)
class Tariff:
    """A lane with trips takes the first device whose limits hold. The limits include the tolerance."""

    names: tuple[str, ...]
    rate: Floats
    max_distance: Floats
    max_flow: Floats
    per_lane: bool

    @classmethod
    def of(cls, handling: Handling) -> "Tariff | None":
        if not handling.devices:
            return None

        def limits(name: str) -> Floats:
            given = (getattr(device, name) for device in handling.devices)
            return np.array([np.inf if limit is None else limit for limit in given]) * (1 + TOLERANCE)

        names = tuple(device.name for device in handling.devices)
        rate = np.array([device.rate for device in handling.devices])
        return cls(names, rate, limits("max_distance"), limits("max_flow"), handling.per == "lane")

    def device(self, trips: Floats, distance: Floats) -> Ints:
        """The device that carries each lane, or -1 where none can."""
        chosen = np.full(np.broadcast_shapes(trips.shape, distance.shape), -1)
        for k in reversed(range(len(self.names))):
            chosen[(trips <= self.max_flow[k]) & (distance <= self.max_distance[k])] = k
        return chosen

    def costs(self, trips: Floats, weight: Floats, distance: Floats) -> Floats:
        """Each lane's handling cost; infinite where it has trips and no device."""
        device = self.device(trips, distance)
        cost = self.rate[device] * distance * (1.0 if self.per_lane else weight)
        return np.where(trips > 0, np.where(device < 0, np.inf, cost), 0.0)
