"""One worker's walker, tied to its run."""

import math

import numpy as np

from ...problems.arrays import Ints
from ...problems.instance import Instance
from ...problems.run import Run
from ...problems.spaces.bays import BaySpace
from ..bays.construction import shaped_layout
from ..compilation import kernel
from ..references import by_reference
from .cost import load
from .pricing import pricing_seconds
from .walk import adapt_penalty, note_if_best, walk
from .walker import BEST, BROKEN, CHANGE, LEAST_PENALTY, NOW, OBJECTIVE, PENALTY, Tables, Walker, new_walker

PENALTY_TURN = 50  # Moves between two adjustments of the penalty.


class Chain:
    def __init__(self, instance: Instance, tables: Tables, run: Run) -> None:
        self.instance, self.run, self.rng = instance, run, run.rng()
        self.walker = new_walker(instance, tables, self.rng)
        self.plan = self.walker.code[: instance.stages]  # A view of where the walker stands.
        self.load_seconds = pricing_seconds(instance)
        # The share of the lanes that a move touches: those of two machines, or of many in a row or in bays.
        share = 4 / instance.space.size if instance.space.kind not in ("row", "bays") else 0.5
        self.move_seconds = 1e-7 + self.load_seconds * min(1.0, share)
        self._offered = math.inf

    def random_plan(self) -> Ints:
        space = self.instance.space
        # Few random layouts of bays keep the shape limits, and on a large floor none does.
        layout = (
            shaped_layout(space, self.rng) if isinstance(space, BaySpace) else space.random_layout(self.rng)
        )
        return self.instance.stretched(layout)

    def given_plan(self) -> Ints | None:
        """The user's start, or else the best plan so far."""
        return self.run.start if self.run.start is not None else self.run.plan

    def stand_on(self, plan: Ints) -> None:
        _walk(self.walker, self.instance.stretched(plan), 0.0, 1.0, 0)

    def walk(self, temperature: float, cooling: float, steps: int) -> None:
        """``cooling`` multiplies the temperature at each step."""
        _walk(self.walker, self.plan.copy(), float(temperature), float(cooling), int(steps))
        self.report()

    def report(self) -> None:
        """Offer the best plan met, priced from nothing."""
        walker = self.walker
        if walker.gauges[BEST] < self._offered:
            here, best = self.plan.copy(), walker.best.copy()
            walker.gauges[BEST] = math.inf
            self.stand_on(best)
            if not walker.score[NOW, BROKEN]:
                self._offered = walker.score[NOW, OBJECTIVE]
                self.run.offer(self._offered, best)
            self.stand_on(here)

    def typical_change(self) -> float:
        """The mean effect of a move on a random plan. It also sets the scale of the penalty."""
        steps = int(np.clip(0.002 / self.move_seconds, 10, 300))
        self.stand_on(self.random_plan())
        self.walker.gauges[CHANGE] = 0.0
        self.walk(math.inf, 1.0, steps)
        change = self.walker.gauges[CHANGE] / steps or abs(self.walker.score[NOW, OBJECTIVE]) or 1.0
        self.walker.gauges[[PENALTY, LEAST_PENALTY]] = 2 * change, 0.02 * change
        return float(change)


@kernel
def _walk(walker: Walker, plan: Ints, temperature: float, cooling: float, steps: int) -> None:
    w = by_reference(walker)
    load(w, plan)
    note_if_best(w)
    cooling = cooling**PENALTY_TURN
    for done in range(0, steps, PENALTY_TURN):
        walk(w, temperature, min(PENALTY_TURN, steps - done))
        adapt_penalty(w, 1.01)
        temperature *= cooling
