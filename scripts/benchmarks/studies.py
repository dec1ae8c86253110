"""The speed of the largest experiment of the studies."""

import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from tables import Table, verdict

from floorwise.analysis.studies.braglia_campaigns import indices
from floorwise.analysis.studies.running import Settings

PROBLEMS, TARGET = 1_000, 60


def run(shared: Path) -> Iterator[Table]:
    settings = Settings(workers=1)
    indices(settings, 1)  # Compiles.
    began = time.perf_counter()
    found = indices(settings, PROBLEMS)
    seconds, analysed = time.perf_counter() - began, int(np.isfinite(found).all(axis=0).sum())
    yield Table(
        "Braglia's campaign",
        "The campaign of `floorwise study braglia`, on one worker. Each row of 5 machines and 20 products is"
        " generated and solved, and gets both indices and the optimum of each of 100 periods.",
        ["problems", "seconds", "target", "verdict"],
        [[f"{analysed:,}", f"{seconds:.1f}", TARGET, verdict(analysed == PROBLEMS and seconds <= TARGET)]],
    )
