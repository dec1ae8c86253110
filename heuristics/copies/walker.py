"""One worker's handle on the compiled search."""

import numpy as np

from ...problems.arrays import Floats, Ints
from ...problems.run import Run
from .arrays import BEST, BROKEN, OBJECTIVE, PENALTY, STALLS, Plant, new_chain
from .moves import advance

PROBES = 12


def routing_seconds(plant: Plant) -> float:
    """A rough guess of the time to route all cases for a layout near the last."""
    machines, stops = len(plant.owner), np.diff(plant.first_stop).mean() if len(plant.weight) else 0.0
    ways = float((plant.copies[:, 1] ** 2 + 10).mean()) * stops if stops else 0.0
    pivots = plant.members * (12 * ways + 1.5 * (machines + plant.members) ** 2)
    others = len(plant.volume) * (len(plant.free) * 10 + machines**2 * (plant.empty_cost > 0))
    return 1e-6 + 1e-9 * float(pivots.sum() + others + len(plant.free) * ways + 3 * plant.case.size)


class Walker:
    """It offers each better feasible layout to the run."""

    def __init__(self, plant: Plant, run: Run) -> None:
        self.plant, self.run, self.rng = plant, run, run.rng()
        self.chain = new_chain(plant)
        self.step_seconds = routing_seconds(plant) / 2

    @property
    def layout(self) -> Ints:
        return self.chain.site.copy()

    @property
    def objective(self) -> float:
        """Also where the layout breaks rules."""
        return float(self.chain.figures[OBJECTIVE])

    @property
    def broken(self) -> int:
        return int(self.chain.figures[BROKEN])

    @property
    def stalled(self) -> bool:
        """Whether some routing ended before it was shown to be the cheapest."""
        return bool(self.chain.figures[STALLS])

    def price(self, layouts: Ints) -> Floats:
        """Infinite where a layout breaks a rule. The walker then stands at the last one."""
        return self._advance(np.array(layouts, dtype=np.int64, order="C", ndmin=2), 0, 0.0, 1.0)

    def walk(self, steps: int, temperature: float, cooling: float = 1.0) -> None:
        self._advance(np.zeros((0, len(self.chain.site)), dtype=np.int64), steps, temperature, cooling)
        self.run.count(steps)

    def calibrate(self, layout: Ints) -> Floats:
        """Stand at the layout, and return by how much some swaps would change its objective."""
        self.price(layout)
        base, changes = self.objective, []
        for _ in range(PROBES if len(self.plant.movable) else 0):
            if self.run.should_stop():
                break
            machine, near = self.rng.choice(self.plant.movable), layout.copy()
            site = self.rng.choice(np.flatnonzero(self.plant.allowed[machine]))
            near[layout == site], near[machine] = layout[machine], site
            if self.plant.allowed[np.arange(len(near)), near].all():
                self.price(near)
                changes.append(abs(self.objective - base))
        self.price(layout)
        sizes = np.array([c for c in changes if c > 1e-9 * abs(base)] or [0.1 * abs(base) or 1.0])
        self.chain.figures[PENALTY] = np.median(sizes)
        return sizes

    def press_rules(self) -> None:
        """Make broken rules dearer where the walker has ended among them, and else a little cheaper."""
        figures = self.chain.figures
        figures[PENALTY] = min(figures[PENALTY] * (4.0 if self.broken else 0.95), 1e100)

    def _advance(self, layouts: Ints, steps: int, temperature: float, cooling: float) -> Floats:
        costs = np.empty(len(layouts))
        advance(self.plant, self.chain, layouts, costs, int(steps), float(temperature), cooling, self.rng)
        self.run.offer(self.chain.figures[BEST], self.chain.best)
        return costs
