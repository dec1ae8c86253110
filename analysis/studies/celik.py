"""Çelik, Efeoğlu and Süral: tables 3 and 4, on generated plants.

As in the paper, each node of the layout network is simulated, and the plan is the shortest path. The paper
takes all layouts as nodes. Here they are those that searches for handling cost propose.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...data.generators_studies import plant_of_copies
from ...problems.arrays import Floats
from ...problems.layouts import Layout
from ...problems.problem import Problem
from ...solver.simulating import simulate
from ...solver.solve import solve
from .findings import Cell, Chart, Figure, Finding, Series, Table
from .running import Settings, finished

MOVE_COSTS = (1, 20, 100, 200, 1000)
PERIODS = 4
MEASURES = ("Handling cost", "Empty travel", "Waiting time", "Moves")

# Means by the number of machine types: the distributed layout's cost, and each measure by move cost.
PAPER_DISTRIBUTED = {3: 14_236, 5: 15_235}
PAPER = {
    3: (
        (12_360, 12_856, 14_582, 15_250, 16_596),
        (1_125, 2_140, 2_544, 2_652, 3_012),
        (1_469, 2_484, 2_566, 2_996, 2_899),
        (18.2, 16.7, 11.7, 11.4, 0),
    ),
    5: (
        (14_565, 14_965, 16_599, 17_967, 18_966),
        (1_326, 1_989, 2_568, 2_955, 3_789),
        (2_000, 2_333, 2_987, 3_299, 2_736),
        (20.8, 17.4, 14.4, 13.9, 0),
    ),
}


class Plant(NamedTuple):
    """Handling costs are those of an average period."""

    distributed: float  # Of increasing flow's layout, in the first period, for which it is made.
    kept: float  # Of that layout over all periods.
    measures: Floats  # (measures, move costs)


def study(settings: Settings) -> Iterator[Finding]:
    count = settings.size(4, 1)
    found = settings.map(_rerun, [(types, number, settings) for number in range(count) for types in PAPER])
    plants = {types: found[k :: len(PAPER)] for k, types in enumerate(PAPER)}
    yield _table_3(plants, count)
    yield _table_4(plants)
    yield _figure(plants)


def _period(problem: Problem, period: int) -> Problem:
    products: list[Any] = list(problem.products)
    alone = [replace(product, probability=product.probability[period]) for product in products]
    return problem.replace(products=alone, horizon={})


def _with_move_cost(problem: Problem, cost: float) -> Problem:
    return problem.replace(departments=[replace(one, move_cost=cost) for one in problem.departments])


def _node(period: Problem, layout: Layout, settings: Settings) -> tuple[float, float, float]:
    found = finished(simulate(period, layout, seed=settings.seed, replications=settings.size(16, 2)))
    handling = found.loaded_travel * period.products[0].unit_cost
    return handling, found.empty_travel, found.simulated["total_waiting"].mean


def _rerun(types: int, number: int, settings: Settings) -> Plant:
    problem = plant_of_copies(types, settings.size(5, 3), settings.rng(types, number))
    periods = [_period(problem, period) for period in range(PERIODS)]
    variants = [_with_move_cost(problem, cost) for cost in MOVE_COSTS]
    limits: dict[str, Any] = {"seed": settings.seed, "workers": 1}
    distributed = finished(solve(periods[0], "increasing-flow", iterations=50, **limits))
    layouts, plan = list(distributed.layouts), distributed
    # Each search goes on from the plan for dearer moves.
    for variant in settings.size(variants[::-1], variants[:1]):
        plan = finished(solve(variant, "dp", iterations=settings.size(3000, 1000), start=plan, **limits))
        layouts += plan.layouts
    layouts = list({layout.placements: layout for layout in layouts}.values())
    nodes = np.array([[_node(period, layout, settings) for layout in layouts] for period in periods])
    options, measures = {"candidates": layouts, "node_costs": nodes.sum(axis=2).tolist()}, []
    for variant in variants:
        plan = finished(solve(variant, "dp", iterations=100, options=options, **limits))
        on_path = nodes[np.arange(len(periods)), list(plan.details["path"])]
        measures.append([*on_path.mean(axis=0), len(plan.moves)])
    return Plant(nodes[0, 0, 0], nodes[:, 0, 0].mean(), np.transpose(measures))


def _spread(figures: Any) -> tuple[int, str]:
    return round(np.mean(figures)), f"{np.min(figures):,.0f}–{np.max(figures):,.0f}"


def _table_3(plants: dict[int, list[Plant]], count: int) -> Table:
    rows: list[tuple[Cell, ...]] = []
    rises = []
    for types, some in plants.items():
        ends = (costs[-1] / costs[0] - 1 for costs in (PAPER[types][0], _means(some)[0]))
        rises.append("{:.0%} in the paper and {:.1%} here with {} types".format(*ends, types))
        base, paper_base = np.mean([plant.distributed for plant in some]), PAPER_DISTRIBUTED[types]
        cases: list[tuple[str, Any, list[float]]] = [
            ("Distributed, period 1", paper_base, [plant.distributed for plant in some]),
            ("Distributed, kept", None, [plant.kept for plant in some]),
        ]
        for k, cost in enumerate(MOVE_COSTS):
            cases.append((f"Moves at {cost:,}", PAPER[types][0][k], [plant.measures[0, k] for plant in some]))
        for name, paper, ours in cases:
            shares = paper and round(100 * paper / paper_base), round(100 * np.mean(ours) / base)
            rows.append((types, name, paper, *_spread(ours), *shares))
    return Table(
        "table_3",
        f"Table 3: handling cost in a period, over {count} of each kind of plant",
        ("Types", "Layout", "Paper", "Ours", "Our range", "%, paper", "%, ours"),
        rows,
        [
            "Generated: the paper's 33 plants of each kind are not printed, so only the shape compares. The"
            " percentages are of the distributed layout, which increasing flow finds for period 1.",
            f"From the cheapest moves to the dearest, cost rises by {rises[0]}, and by {rises[1]}. Our"
            " copies, once spread over the floor, serve most product mixes well. The paper's plants"
            " probably change more from period to period.",
            "As in the paper, the distributed layout's row sets one period's demand against the mean of"
            " four, which may be higher or lower by chance. The fair comparison is with the same layout"
            " kept for all periods.",
            "Plans minimise handling, empty travel, waiting and moves together, at a weight of 1 each,"
            " among a shortlist of layouts. They are not proven optimal.",
        ],
    )


def _means(plants: list[Plant]) -> Floats:
    return np.asarray(np.mean([plant.measures for plant in plants], axis=0))


def _table_4(plants: dict[int, list[Plant]]) -> Table:
    rows: list[tuple[Cell, ...]] = []
    for types, some in plants.items():
        _, empty, waiting, moves = _means(some)
        ours = empty.round().tolist(), waiting.round().tolist(), moves.round(1).tolist()
        columns = [column for pair in zip(PAPER[types][1:], ours, strict=True) for column in pair]
        rows += [(types, *row) for row in zip(MOVE_COSTS, *columns, strict=True)]
    measures = (f"{name}, {whose}" for name in ("Empty", "Wait", "Moves") for whose in ("paper", "ours"))
    return Table(
        "table_4",
        "Table 4: empty travel and total waiting in a period, and machine moves in all four",
        ("Types", "Move cost", *measures),
        rows,
        [
            "Moves fall as they get dearer. Where they stop depends on the scale of handling cost, which is"
            " our choice: sites are 10 m apart.",
            "The paper's empty travel nearly triples, and its waiting rises too. Ours hardly change,"
            " probably because our plans differ so little in handling. The paper's formula for empty travel"
            " also has other limits and directions than ours.",
        ],
    )


def _figure(plants: dict[int, list[Plant]]) -> Figure:
    charts = []
    for k, measure in enumerate(MEASURES):
        series = []
        for types, some in plants.items():
            for whose, figures in (("paper", np.array(PAPER[types][k])), ("ours", _means(some)[k])):
                shown = figures if measure == "Moves" else 100 * figures / figures[0]
                series.append(Series(f"{types} types, {whose}", MOVE_COSTS, shown, "marked"))
        unit = "Machines moved" if measure == "Moves" else "% of that at a cost of 1"
        charts.append(Chart("Cost of a move", unit, series, measure, log_x=True))
    return Figure("tables-3-4", "The measures against the cost of relayout", charts)
