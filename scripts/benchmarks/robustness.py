"""The speed of the robustness analysis."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from tables import Table, verdict

import floorwise as fw
from floorwise.data.generators import random_correlation, random_plant


def run(shared: Path) -> Iterator[Table]:
    cases = [
        ("LPRI and LCRI: 100 departments, 200 correlated products", indices(), 2),
        ("Cost map: 1,000,000 layouts of chan-malmborg, with the fit F", cost_map(), 2),
    ]
    yield Table(
        "Robustness",
        "`robustness` on one worker, with the other parts of the analysis turned off.",
        ["work", "seconds", "target", "verdict"],
        [[name, f"{seconds:.2f}", limit, verdict(seconds <= limit)] for name, seconds, limit in cases],
    )


def indices() -> float:
    correlation = random_correlation(200, np.random.default_rng(0))
    plant = random_plant(100, 200).replace(demand={"correlation": correlation})
    return fw.robustness(plant, plant.current, periods=0, samples=0, frontier=False, workers=1).seconds


def cost_map() -> float:
    found = fw.robustness(fw.read("chan-malmborg"), periods=0, samples=10**6, frontier=False, workers=1)
    whole = found.cost_map is not None and found.cost_map.samples == 10**6 and found.cost_map.overall.fit
    return found.seconds if whole else np.inf
