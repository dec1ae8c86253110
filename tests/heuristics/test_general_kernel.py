"""The one cost kernel, its moves and its keys, against the plain evaluator."""

from dataclasses import replace

import numpy as np
import pytest
from oracle_bridge import close, problem_of
from random_problems import FLOORS, OBJECTIVES, random_document

import floorwise as fw
from floorwise.data.generators import random_cells
from floorwise.heuristics.general.annealing import _Annealer
from floorwise.heuristics.general.cell_places import placer_for
from floorwise.heuristics.general.chain import Chain
from floorwise.heuristics.general.keys import decode, encode
from floorwise.heuristics.general.pricing import Pricer
from floorwise.heuristics.general.walker import BROKEN, NOW, OBJECTIVE, tables_of
from floorwise.problems import layouts
from floorwise.problems.evaluation import cost, price
from floorwise.problems.problem import instance_of
from floorwise.problems.run import Run


def instances(floor, objective, count=8):
    for seed in range(count):
        document = random_document(
            seed + 50 * OBJECTIVES.index(objective), floor, None, objective, size=6 + seed % 4
        )
        instance = instance_of(problem_of(document))
        if objective == "regret":
            shape = instance.groups, len(instance.demand.probability)
            instance = replace(instance, references=np.random.default_rng(seed).uniform(50, 500, shape))
        yield instance, Chain(instance, tables_of(instance), Run(seed=seed))


@pytest.mark.parametrize("floor", FLOORS)
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_sum_of_many_moves_is_the_plain_cost(floor, objective):
    for instance, chain in instances(floor, objective):
        chain.report = lambda: None  # It would price the plan afresh.
        chain.typical_change()
        for temperature in (np.inf, 0.0):
            chain.walk(temperature, 1.0, 400)
            for layout in chain.plan:
                instance.space.check(layout)
            plain = price(instance, chain.plan)
            assert bool(chain.walker.score[NOW, BROKEN]) == bool(plain.faults)
            if np.isfinite(plain.objective):
                assert chain.walker.score[NOW, OBJECTIVE] == close(plain.objective)


@pytest.mark.parametrize("floor", FLOORS)
def test_the_pricer_is_the_plain_cost(floor):
    for instance, chain in instances(floor, "cvar"):
        plans = np.array([[chain.random_plan()[0] for _ in range(instance.stages)] for _ in range(5)])
        assert Pricer(instance).costs(plans).tolist() == close([cost(instance, plan) for plan in plans])


@pytest.mark.parametrize("floor", FLOORS)
def test_any_keys_are_a_layout_and_a_layout_has_keys(floor):
    for instance, chain in instances(floor, "expected"):
        walker, space = chain.walker, instance.space
        keys = chain.rng.random(space.size + max(1, len(walker.floor.cell_shape)))
        keys[: space.size] *= 4 if floor == "bays" else 1
        codes, taken = np.zeros(space.size, int), np.zeros(walker.floor.slots + 50, bool)
        decode(walker, keys, codes, taken)
        space.check(codes)
        layout = chain.random_plan()
        chain.stand_on(layout)
        with np.errstate(over="ignore"):  # The random stream wraps round by design.
            encode(walker, 0, keys)
        decode(walker, keys, codes, taken)
        assert codes.tolist() == layout[0].tolist()


def test_the_placer_puts_a_chain_of_cells_side_by_side_and_keeps_a_fixed_one():
    names = list("abcde")
    problem = fw.Problem(
        floor=fw.Cells(3, 3),
        cells=[fw.Cell(name, 1, 1) for name in names],
        departments=[
            fw.Department(name, cell=name, fixed="C3/A1" if name == "a" else None) for name in names
        ],
        products=[fw.Product("P", names, mean=1)],
    )
    instance, rng = instance_of(problem), np.random.default_rng(0)
    for _ in range(5):
        priced = fw.evaluate(problem, layouts.decode(instance.space, placer_for(instance).layout(rng)))
        assert (priced.status, priced.objective) == ("feasible", 4)


def test_a_given_start_temperature_holds_for_every_fresh_cycle_in_cells(monkeypatch):
    heats, cool = [], _Annealer.cool

    def noting(self, hot, cold, moves):
        heats.append(hot)
        cool(self, hot, cold, moves)

    monkeypatch.setattr(_Annealer, "cool", noting)
    options = {"start_temperature": 1e9, "end_temperature": 1}
    fw.solve(random_cells(3, 4, 10, 1), "sa", iterations=20_000, workers=1, options=options)
    assert heats[:2] == [1e9, 1e9]
