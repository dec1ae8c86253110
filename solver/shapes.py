"""Say which departments could not be shaped in bays, and what would help.

Every change that is named has been tried: a layout was found that keeps all limits after it.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..exact.bays_search import search_bays
from ..heuristics.bays.construction import shaped_layout
from ..heuristics.bays.floor import bay_space
from ..heuristics.bays.search import feasible_layout
from ..problems.arrays import Bools, Floats, Ints
from ..problems.errors import InputError, listed
from ..problems.evaluation import layout_faults
from ..problems.instance import Instance
from ..problems.run import Run
from ..problems.spaces.bays import BaySpace, rounded_up

MOST_SETTLED = 11  # Up to this many machines, the exact search settles a trial at once.
MOST_NAMED = 8
HALVINGS = 10
STRETCHES = (1.02, 1.05, 1.1, 1.15, 1.2, 1.3, 1.4, 1.5, 1.75, 2.0)


def why_no_shapes(instance: Instance, budget: Run) -> str:
    """For an instance without costs, in which no layout was found even without the rules."""
    trials = _Trials(instance, budget)
    space = trials.space
    near = trials.nearest_layout()
    if near is None:
        return _why_no_sites(instance)
    few = _with_fewest_misshapen(trials, near)
    misshapen = np.flatnonzero(space.misshapen(few)).tolist()
    if not misshapen:
        return "One exists, though: allow more time or iterations."
    sides = _shorter_sides(space, few)
    needs = [f"{space.needs(i, sides[i])} for {space.names[i]!r}" for i in misshapen]
    changes = [
        ", together with ".join(needs) if len(needs) <= MOST_NAMED else None,
        _other_direction(trials),
        *_common_limits(trials, near, len(needs)),
        _other_size(trials),
    ]
    offers = [change for change in changes if change]
    names = listed(list(dict.fromkeys(space.names[i] for i in misshapen)), MOST_NAMED)
    choice = "this change" if len(offers) == 1 else "any one of these changes"
    advice = f"A layout exists with {choice}: {'; or '.join(offers)}."
    return f"{names} could not be shaped along with the rest. {advice}"


@dataclass(frozen=True)
class _Trials:
    instance: Instance
    budget: Run

    @property
    def space(self) -> BaySpace:
        return bay_space(self.instance)

    def layout_on(self, space: BaySpace, share: float = 0.05) -> Ints | None:
        """A layout that keeps all limits of another floor, if one is soon found."""
        if self.budget.should_stop():
            return None
        instance = replace(self.instance, space=space)
        if space.size <= MOST_SETTLED:
            side = self.budget.side(0.5, iterations=100_000, workers=1)
            side.target = math.inf
            search_bays(instance, side)
            if side.settled:
                return None if side.plan is None else side.plan[0]
        return feasible_layout(instance, self.budget.side(share, iterations=400 * space.size**2, workers=1))

    def eased(self, which: Bools, factor: float) -> BaySpace:
        """The floor on which some machines' shorter sides may be shorter by a factor."""
        factors = np.where(which, factor, 1.0)
        return self.space.with_limits(self.space.max_aspect * factors**2, self.space.min_side / factors)

    def nearest_layout(self) -> Ints | None:
        """One that keeps the sites and rules, and comes close to the shapes."""
        everyone = np.ones(self.space.size, dtype=bool)
        free = self.eased(everyone, math.inf)
        built = shaped_layout(self.space, self.budget.rng())
        faults = layout_faults(replace(self.instance, space=free), built)
        layout = self.layout_on(free, 0.5) if faults else built
        return None if layout is None else self.least_eased(everyone, layout)

    def least_eased(self, which: Bools, layout: Ints) -> Ints:
        space = self.space
        return self.tighten(
            lambda factor: self.eased(which, factor),
            lambda found: float((space.least_breadth / _shorter_sides(space, found)).max()),
            1.0,
            layout,
        )

    def tighten(
        self, floor_at: Callable[[float], BaySpace], need: Callable[[Ints], float], low: float, layout: Ints
    ) -> Ints:
        """Bisect for the layout with the least need, between ``low`` and that of ``layout``."""
        for _ in range(HALVINGS):
            if self.budget.should_stop() or need(layout) <= low * 1.001:
                break
            middle = math.sqrt(low * need(layout))
            if (found := self.layout_on(floor_at(middle))) is None:
                low = middle
            else:
                layout = found
        return layout


def _shorter_sides(space: BaySpace, layout: Ints) -> Floats:
    return np.asarray(space.boxes(layout)[:, 2:].min(axis=1))


def _with_fewest_misshapen(trials: _Trials, layout: Ints) -> Ints:
    """Hold each misshapen machine to its limits in turn, then ease the rest as little as may be."""
    space = trials.space
    for machine in np.flatnonzero(space.misshapen(layout))[: 2 * MOST_NAMED]:
        if trials.budget.should_stop():
            break
        others = space.misshapen(layout)
        if others[machine]:
            others[machine] = False
            if (found := trials.layout_on(trials.eased(others, math.inf))) is not None:
                layout = found
    return trials.least_eased(space.misshapen(layout), layout)


def _common_limits(trials: _Trials, layout: Ints, named: int) -> list[str]:
    """One limit for all departments whose own is stricter; both kinds together where one alone is no help."""
    space = trials.space

    def aspect(found: Ints) -> float:
        ratios = space.area / _shorter_sides(space, found) ** 2
        return float(ratios.max(where=ratios > space.max_aspect, initial=1.0))

    def side(found: Ints) -> float:
        sides = _shorter_sides(space, found)
        return float(sides.min(where=sides < space.min_side, initial=space.min_side.max()))

    def with_aspect(limit: float) -> BaySpace:
        return space.with_limits(np.maximum(space.max_aspect, limit), space.min_side)

    def with_side(inverse: float) -> BaySpace:
        return space.with_limits(space.max_aspect, np.minimum(space.min_side, 1 / inverse))

    def aspect_text(found: Ints) -> str:
        return f"max_aspect {rounded_up(aspect(found)):.10g} wherever it is lower"

    def side_text(found: Ints) -> str:
        return f"min_side {-rounded_up(-side(found)):.10g} wherever it is higher"

    kinds = (
        (with_aspect, aspect, space.max_aspect.min(), aspect_text),
        (with_side, lambda found: 1 / side(found), 1 / (space.min_side.max() or math.nan), side_text),
    )
    bests = []
    for floor_at, need, strictest, text in kinds:
        free = floor_at(math.inf)
        if math.isfinite(strictest):
            found = layout if free.permits(layout) else trials.layout_on(free)
            if found is not None:
                best = trials.tighten(floor_at, need, float(strictest), found)
                bests.append((text(best), best))
    bests = bests or [(f"{aspect_text(layout)}, together with {side_text(layout)}", layout)]
    # Where a single department is at fault, its own limit has been named already.
    return [text for text, best in bests if space.misshapen(best).sum() > (named == 1)]


def _other_direction(trials: _Trials) -> str | None:
    space = trials.space
    if len(space.directions) == 1 and trials.layout_on(space.with_floor(direction="either")) is not None:
        return 'direction "either"'
    return None


def _other_size(trials: _Trials) -> str | None:
    """Only the length of the bays decides the shapes. The other side grows if the areas need it."""
    space = trials.space
    for stretch in (factor**power for factor in STRETCHES for power in (1, -1)):
        for direction in space.directions:
            if trials.budget.should_stop():
                return None
            length = rounded_up(space.bay_length[direction] * stretch, 3)
            other, needed = space.bay_length[1 - direction], space.area.sum() / length
            other = other if needed <= other else rounded_up(needed, 3)
            width, height = (length, other) if direction else (other, length)
            try:
                resized = space.with_floor(width=float(width), height=float(height))
            except InputError:
                continue
            if trials.layout_on(resized) is not None:
                return f"a floor of width {width:.10g} and height {height:.10g}"
    return None


def _why_no_sites(instance: Instance) -> str:
    space = instance.space
    bound = list(dict.fromkeys(space.names[i] for i in np.flatnonzero(~space.allowed.all(axis=1))))
    limits = [f"the fixed and allowed sites of {listed(bound)}"] * bool(bound)
    limits += ["the rules"] * bool(len(instance.rules))
    hint = " All bays run the same way, and they fill up from the first site on, with no gaps." * bool(bound)
    return f"Even without shape limits, no layout was found that keeps {' and '.join(limits)}.{hint}"
