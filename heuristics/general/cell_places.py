"""Good places for whole cells, as starts for annealing.

Annealing settles the cells' places while their machines still boil, and leaves them a few percent off.
Taken as points, the cells form a small assignment problem, whose local optima are better starts.
"""

import numpy as np

from ...problems.arrays import TOLERANCE, Floats, Ints
from ...problems.instance import Instance
from ...problems.spaces.cells import CellSpace

DESCENTS = 8
MOST_SITES = 64  # Beyond them, the descents take longer than the annealing that they are to start.


def placer_for(instance: Instance) -> "CellPlacer | None":
    space = instance.space
    if isinstance(space, CellSpace) and len(space.cells) > 2 and len(space.plant.names) <= MOST_SITES:
        return CellPlacer(instance, space)
    return None


class CellPlacer:
    def __init__(self, instance: Instance, space: CellSpace) -> None:
        streams, sites, self.space = instance.streams, len(space.plant.names), space
        # Spare sites hold cells without flow, so that every move is a swap.
        flow = np.zeros((sites, sites))
        ends = space.cell_of[streams.origin], space.cell_of[streams.destination]
        np.add.at(flow, ends, instance.mean_weights.sum(axis=0))
        np.fill_diagonal(flow, 0.0)
        self.flow = flow + flow.T
        self.allowed = np.ones((sites, sites), dtype=bool)
        self.allowed[: len(space.cells)] = space.cell_allowed
        self.apart = np.abs(space.plant.centres[:, None] - space.plant.centres)
        self.extent = 2 * np.abs(space.offsets).max(axis=1).mean(axis=0) * (not space.between_centres)

    def layout(self, rng: np.random.Generator) -> Ints:
        """The best of a few descents, with the machines anywhere in their cells."""
        # Machines that trade across cells gather at the facing edges, which shortens the way by some part.
        legs = np.maximum(self.apart - rng.uniform(0, 1) * self.extent, 0.0)
        distance = np.hypot(*legs.T) if self.space.euclidean else legs.sum(axis=2)
        starts = [self.space.random_layout(rng) for _ in range(DESCENTS)]
        places = [self._descend(self._places_in(start), distance) for start in starts]
        best = min(range(DESCENTS), key=lambda k: (self.flow * distance[np.ix_(places[k], places[k])]).sum())
        return places[best][self.space.cell_of] * self.space.slots + starts[best] % self.space.slots

    def _places_in(self, layout: Ints) -> Ints:
        places = np.full(len(self.flow), -1)
        places[self.space.cell_of] = layout // self.space.slots
        places[places < 0] = np.setdiff1d(np.arange(len(places)), places)
        return places

    def _descend(self, places: Ints, distance: Floats) -> Ints:
        while True:
            between = distance[np.ix_(places, places)]
            pull = self.flow @ between
            gain = np.diag(pull)[:, None] - pull - self.flow * between
            fits = self.allowed[:, places]
            gain = (gain + gain.T) * (fits & fits.T)
            one, other = np.unravel_index(gain.argmax(), gain.shape)
            if gain[one, other] <= TOLERANCE * np.abs(pull).max():
                return places
            places[[one, other]] = places[[other, one]]
