"""The columns of each list that a problem has, and the keys of its settings."""

from .fields import Field, Fields


def _name(text: str, shape: str = "one") -> Field:
    return Field("name", shape, text)


def _number(text: str, shape: str = "one") -> Field:
    return Field("number", shape, text)


def _word(text: str) -> Field:
    return Field("word", "one", text)


def _flag(text: str) -> Field:
    return Field("flag", "one", text)


DEPARTMENTS: Fields = {
    "department": _name("A unique name."),
    "current": _name("Where it stands today, such as A1. For copies: A1; B2.", "either"),
    "move_cost": _number("What it costs to move it."),
    "fixed": _name("The site that it must have, or yes to keep it where it stands.", "either"),
    "allowed": _name("The sites that it may take, such as A1; A2.", "list"),
    "site_costs": _number("What standing on a site costs in each period, such as A1 = 20; B2 = 5.", "map"),
    "length": _number("Its length along a row."),
    "area": _number("Its area, on a floor of bays."),
    "max_aspect": _number("The most that its long side may be over its short side."),
    "min_side": _number("The least length of its short side."),
    "cell": _name("The cell that it belongs to."),
    "copies": _number("The number of interchangeable machines."),
    "capacity": _number("The processing time that each copy has in a period."),
    "door": _flag("Yes where jobs enter and leave."),
}
PRODUCTS: Fields = {
    "product": _name("A unique name."),
    "route": _name("The departments that it visits, such as Saw > Mill > Paint.", "list"),
    "quantity": _number("Its mean demand in a period. For a value in each period: 100; 120; 90.", "either"),
    "sd": _number("The standard deviation of its demand, in units or as a percentage.", "either"),
    "batch": _number("The units carried in one trip."),
    "unit_cost": _number("The cost of carrying one batch one unit of distance."),
    "times": _number("The time per unit at each stop, such as 1; 2.5; 1.", "list"),
    "levels": _number("Possible demands, in place of a quantity, such as 50; 100; 150.", "list"),
    "level_probabilities": _number("The probability of each level.", "list"),
    "distribution": _number("In place of a quantity, such as kind = uniform; low = 10; high = 30.", "map"),
    "probability": _number("The chance that it is the one made, if one is made at a time.", "either"),
}
POINTS: Fields = {
    "name": _name("A unique name."),
    "x": _number("Its distance from the left edge."),
    "y": _number("Its distance from the top edge."),
}
AISLES: Fields = {
    "from": _name("The site or junction at one end."),
    "to": _name("The site or junction at the other end."),
    "length": _number("Leave it empty to measure it from x and y."),
    "one_way": _flag("Yes if traffic runs only from the first end to the second."),
}
CELLS: Fields = {
    "name": _name("A unique name."),
    "rows": _number("Rows of machine sites in the cell."),
    "columns": _number("Columns of machine sites in the cell."),
    "spacing": _number("The distance between its sites, or x; y.", "either"),
}
RULES: Fields = {
    "from": _name("One department."),
    "to": _name("The other department. A rule holds in both directions."),
    "min_distance": _number("They must be at least this far apart."),
    "max_distance": _number("They must be at most this far apart."),
}
DEVICES: Fields = {
    "name": _name("A unique name. Each lane takes the first device whose limits hold."),
    "rate": _number("What the handling cost is multiplied by."),
    "max_distance": _number("The longest lane that it serves."),
    "max_flow": _number("The most trips in a period that it serves."),
}
SCENARIOS: Fields = {
    "number": _number("1, 2, 3 and so on."),
    "name": _name("What the scenario is called."),
    "probability": _number("Leave all empty for equal probabilities."),
    "lengths": _number("In a row, the departments' lengths in this scenario.", "list"),
}
SCENARIO_DEMAND: Fields = {
    "scenario": _name("The scenario's name or number."),
    "product": _name("A product whose demand differs from its mean."),
    "quantity": _number("Its demand in this scenario.", "either"),
}
PERIODS: Fields = {"number": _number("1, 2, 3 and so on."), "name": _name("What the period is called.")}

FLOOR: Fields = {
    "kind": _word("grid, sites, loop, row, bays or cells."),
    "rows": _number("Rows of a grid, lettered from A at the top."),
    "columns": _number("Columns of a grid, numbered from 1 at the left."),
    "spacing": _number("The distance between neighbouring sites, or x; y.", "either"),
    "blocked": _name("Sites that no department may take, such as B2; C4.", "list"),
    "metric": _word("rectilinear or euclidean."),
    "count": _number("The number of sites round a loop."),
    "one_way": _flag("Yes if a loop runs one way."),
    "clearance": _number("The gap between neighbours in a row."),
    "width": _number("The width of a floor of bays."),
    "height": _number("The height of a floor of bays."),
    "direction": _word("Bays run vertical, horizontal or either."),
    "max_aspect": _number("The most that a department's long side may be over its short side."),
    "min_side": _number("The least length of a department's short side."),
    "between_cells": _word("Measure between cells from machines or centres."),
}
SETTINGS: Fields = {
    "format": _number("The version of this layout of sheets. Leave it as it is."),
    "name": _name("The title of reports."),
    "unit": _name("The unit of distance, such as m."),
    "objective.kind": _word("expected, percentile, range, cvar, worst or regret."),
    "objective.p": _number(
        "The probability for percentile or cvar, such as 0.9; for range, low; high.", "either"
    ),
    "objective.absolute": _flag("Yes to measure regret in cost, and not as a share."),
    "objective.by_cell": _flag("Yes to sum the objective over cells."),
    "horizon.periods": _number("The number of periods (1). Moves must pay for themselves within them."),
    "horizon.policy": _word("robust (one layout), relayout or rolling."),
    "horizon.interest": _number("The rate at which costs grow in each period, such as 0.05."),
    "horizon.discount": _number("The rate at which later costs are discounted."),
    "demand.variance": _word("exact or independent-flows."),
    "demand.mix": _word("together or one-at-a-time."),
    "demand.samples": _number("The number of scenarios to draw, where demand is sampled."),
    "demand.seed": _number("The seed of those draws."),
    "demand.shortfall_cost": _number("The cost of each unit that capacity cannot make."),
    "handling.per": _word("Devices charge per unit or per lane."),
    "handling.speed": _number("The speed of a vehicle."),
    "handling.vehicles": _number("The number of vehicles."),
    "handling.period_length": _number("The length of a period, in units of processing time."),
    "handling.empty_cost": _number("The cost of each unit of distance that is driven empty."),
    "handling.waiting_cost": _number("The cost of each unit of time that a job waits."),
}
