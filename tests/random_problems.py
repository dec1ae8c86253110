"""Seeded random problem documents, small enough for the oracle's brute force."""

import random

from oracle_floors import Floor
from random_demand import draw_capacities, draw_demand
from random_floors import count_layouts, draw_placement, draw_plant

FLOORS = ("grid", "sites", "loop", "row", "bays", "cells")
DEMANDS = ("certain", "products", "flows", "scenarios", "levels", "one-at-a-time", "distribution")
OBJECTIVES = ("expected", "percentile", "range", "cvar", "worst", "regret")
POLICIES = ("robust", "relayout", "rolling")

_NORMAL = ("products", "flows")
# Each feature, with the floors, demands and objectives that it is limited to.
FEATURES = {
    "spare": ("grid", "sites", "loop", "bays", "cells"),  # more sites or area than needed
    "blocked": ("grid", "cells"),
    "euclidean": ("grid", "sites", "bays", "cells"),
    "distances": ("sites",),
    "diagonal": ("sites",),  # of `distances` and the from-to charts
    "aisles": ("sites",),
    "asymmetric": ("sites", "loop"),  # distances, or one-way aisles or loop
    "clearance": ("row",),
    "lengths": ("row", "scenarios"),
    "either": ("bays",),  # both directions; else one of them
    "shapes": ("bays",),  # max_aspect and min_side
    "centres": ("cells",),  # between_cells
    "by_cell": ("cells",),
    "fixed": (),
    "allowed": (),
    "site_costs": (),
    "current": (),
    "moves": (),  # move costs, where there is a current layout or a policy that moves
    "rules": (),
    "devices": (),
    "per_lane": (),
    "empty": ("certain", "scenarios"),  # empty_cost; off unless forced
    "flows": (),  # a from-to chart, whatever the demand
    "batches": (),  # batch and unit_cost
    "correlation": _NORMAL,
    "negative": _NORMAL,  # correlation
    "covariance": _NORMAL,
    "independent_flows": _NORMAL,
    "varying": (),  # demand that differs by period
    "interest": (),  # and discount
    "absolute": ("regret",),
    "copies": ("grid", "sites", "loop"),  # off unless forced
    "capacity": (),  # of copies
    "shortfall": (),  # of copies with a capacity
    "door": (),  # beside copies or empty travel
}


class _Draw(random.Random):
    def __init__(self, seed, forced, plain):
        super().__init__(int(seed))
        self.forced = {name: value for name, value in forced.items() if value is not None}
        self.plain = plain

    def on(self, feature, chance=0.3):
        """Whether to use a feature. A chance of 1 marks one that another needs, even in a plain problem."""
        drawn = self.random() < chance and (not self.plain or chance == 1)
        return self.forced.get(feature, drawn)

    def wants(self, *features):
        return any(self.forced.get(feature) for feature in features)

    def among(self, options, given):
        """The given option, or one that suits the features that are forced on."""
        if given is not None:
            if given not in options:
                raise ValueError(f"{given!r} is not one of {options}.")
            return given
        for feature in filter(self.wants, FEATURES):
            options = [option for option in options if option in FEATURES[feature]] or options
        return self.choice(options)


def random_document(
    seed,
    floor=None,
    demand=None,
    objective=None,
    policy=None,
    *,
    size=None,
    periods=None,
    plain=False,
    **features,
):
    """A small valid problem document. Whatever is None is drawn.

    Each of `FEATURES` is a keyword that forces it on or off; it is ignored where the floor or the demand
    has no use for it. `plain` turns off all that are not forced, and makes one robust period the default.
    `size` is the number of departments; if given, brute force may be out of reach.
    Rules, shapes and devices now and then make the problem infeasible. Nothing else does.
    """
    if unknown := set(features) - set(FEATURES):
        raise TypeError(f"Unknown features: {sorted(unknown)}.")
    draw = _Draw(seed, features, plain)
    floor, demand = draw.among(FLOORS, floor), draw.among(DEMANDS, demand)
    if policy is None:
        # Under rolling, a scenario's own best depends on how ties are broken.
        moving = () if plain or periods == 1 else POLICIES[1 : 2 if objective == "regret" else 3]
        policy = draw.choice(("robust", "robust", *moving))
    policy = draw.among(POLICIES, policy)
    kinds = OBJECTIVES[:-1] if policy == "rolling" and objective is None else OBJECTIVES
    objective = draw.among(kinds, objective)
    if periods is None:
        single = policy == "robust" and not draw.wants("varying") and (plain or draw.random() < 0.6)
        periods = 1 if single else draw.choice((2, 2, 3))
    copies = draw.on("copies", 0)
    most = {"robust": 400, "rolling": 200, "relayout": min(120, int(15_000 ** (1 / periods)))}[policy]
    document = _small_plant(draw, floor, size, copies, min(most, 30) if copies else most)
    document["name"] = f"Random {seed}"
    draw_demand(draw, document, demand, periods, copies)
    if copies and draw.on("capacity", 1 if draw.wants("shortfall") else 0.85):
        draw_capacities(draw, document)
    _limits(draw, document)
    _costs(draw, document, policy)
    _handling(draw, document, copies)
    document["horizon"] = {"periods": periods, "policy": policy}
    if draw.on("interest", 0.5 if periods > 1 else 0.15):
        document["horizon"] |= {"interest": draw.choice((0.05, 0.2)), "discount": draw.choice((0, 0.1))}
    document["objective"] = _objective(draw, objective, floor)
    return document


def random_layout(document, seed):
    """Any layout of a document's floor, which may break its limits. It serves at any size."""
    floor = Floor(document)
    return floor.layout(draw_placement(random.Random(int(seed)), floor))


def _small_plant(draw, floor, size, copies, most):
    """The first plant drawn that has at most so many layouts, or else the one with the fewest."""
    plants = []
    for attempt in range(30):
        sizes = (2, 3) if attempt >= 20 else (3,) if copies else (3, 4, 4, 5, 5)
        plants.append(draw_plant(draw, floor, size or draw.choice(sizes), copies))
        if count_layouts(plants[-1]) <= most or (size or 0) > 5:
            return plants[-1]
    return min(plants, key=count_layouts)


def _shapely_placement(draw, floor):
    """A placement that keeps the limits set so far, if a few draws find one."""
    for _ in range(30):
        placement = draw_placement(draw, floor)
        if floor.keeps_limits(placement):
            break
    return placement


def _limits(draw, document):
    """Fixed and allowed sites and rules, all built round one placement that keeps them."""
    floor = Floor(document)
    home = _shapely_placement(draw, floor)
    first, *others = draw.sample(floor.departments, len(floor.departments))
    if draw.on("fixed", 0.25):
        first, *others = sorted([first, *others], key=lambda department: "copies" in department)
        if "copies" not in first:
            first["fixed"] = home[floor.copies[first["name"]][0]]
    if draw.on("allowed", 0.25):
        for department in others[: draw.randint(1, 2)]:
            placements = [home, *(draw_placement(draw, floor) for _ in range(2))]
            copies = floor.copies[department["name"]]
            department["allowed"] = sorted({placement[copy] for placement in placements for copy in copies})
    if draw.on("rules") and others:
        document["rules"] = []
        for other in others[: draw.randint(1, 2)]:
            distances = floor.distances(home if draw.random() < 0.85 else draw_placement(draw, floor))
            pairs = [(a, b) for a in floor.copies[first["name"]] for b in floor.copies[other["name"]]]
            apart = [float(distance) for a, b in pairs for distance in (distances[a, b], distances[b, a])]
            # A slack of 0 puts a layout right on the limit.
            slack = draw.choice((0, 0, 0.2))
            limits = {"min_distance": min(apart) * (1 - slack), "max_distance": max(apart) * (1 + slack)}
            kept = draw.sample(sorted(limits), draw.choice((1, 1, 2)))
            rule = {"departments": [first["name"], other["name"]]}
            document["rules"].append(rule | {key: limits[key] for key in kept})


def _costs(draw, document, policy):
    floor = Floor(document)
    if draw.on("site_costs"):
        for department in draw.sample(floor.departments, min(2, len(floor.departments))):
            machine = floor.copies[department["name"]][0]
            sites = [draw_placement(draw, floor)[machine] for _ in range(3)]
            department["site_costs"] = {site: draw.choice((5, 20, 60, 150)) for site in sites}
    current = draw.on("current", 1 if draw.wants("moves") and policy == "robust" else 0.35)
    if current:
        placement = _shapely_placement(draw, floor) if draw.random() < 0.7 else draw_placement(draw, floor)
        document["current"] = floor.layout(placement)
    if (current or policy != "robust") and draw.on("moves", 1 if current else 0.9):
        scale = draw.choice((2, 10, 30))
        for department in floor.departments:
            department["move_cost"] = scale * draw.choice((0, 1, 1, 2, 3.5))


def _handling(draw, document, copies):
    handling, floor = {}, Floor(document)
    if draw.on("devices", 1 if draw.wants("per_lane") else 0 if copies else 0.2):
        distances = sorted(floor.distances(draw_placement(draw, floor)).ravel().tolist())
        apart = [distance for distance in distances if distance > 0] or [1]
        near, far = sorted(draw.choices(apart, k=2))
        rates = draw.choice(((0.5, 1, 1.5), (0.2, 0.3, 1), (1, 0.6, 2)))
        handling["devices"] = [
            {"name": "Cart", "rate": rates[0], "max_distance": near, "max_flow": draw.choice((10, 25, 40))},
            {"name": "Truck", "rate": rates[1], "max_distance": far},
            {"name": "Crane", "rate": rates[2]},
        ]
        if draw.random() < 0.2:
            handling["devices"][-1]["max_distance"] = max(far, 0.9 * apart[-1])
        if draw.on("per_lane", 0.4):
            handling["per"] = "lane"
    empty = draw.on("empty", 0)
    if empty:
        handling["empty_cost"] = draw.choice((0.5, 1, 2))
    single = [department for department in floor.departments if "copies" not in department]
    if single and draw.on("door", 0.5 if copies or empty else 0):
        draw.choice(single)["door"] = True
    if handling:
        document["handling"] = handling


def _objective(draw, kind, floor):
    objective = {"kind": kind}
    if kind == "percentile":
        objective["p"] = draw.choice((0.2, 0.5, 0.7, 0.9, 0.95))
    if kind == "cvar":
        objective["p"] = draw.choice((0.3, 0.5, 0.75, 0.9))
    if kind == "range":
        objective["p"] = list(draw.choice(((0.25, 0.5), (0.4, 0.6), (0.5, 0.75), (0.25, 0.6), (0.7, 0.95))))
    if floor == "cells" and draw.on("by_cell", 0.4):
        objective["by_cell"] = True
    # A cell may have no flow of its own, and so a best cost of 0.
    if kind == "regret" and (draw.on("absolute", 0.4) or "by_cell" in objective):
        objective["absolute"] = True
    return objective
