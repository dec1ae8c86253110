"""Proofs by the Pyomo models and HiGHS. The section on bays measures that floor's model."""

from collections.abc import Iterator
from pathlib import Path

from tables import Table, best_known, verdict

import floorwise as fw

PROOF_SECONDS = {"qaplib/chr12a.dat": 15, "qaplib/scr12.dat": 15, "single-row/P15.txt": 10}


def run(shared: Path) -> Iterator[Table]:
    rows = []
    for file, limit in PROOF_SECONDS.items():
        path = shared / "benchmarks" / file
        best = float(best_known(path.parent)[path.stem]["best_known"])
        result = fw.solve(fw.read(path), "mip", time_limit=limit, workers=1)
        met = result.status == "optimal" and result.objective == best
        found = [f"{result.objective:g}", result.status, result.iterations, f"{result.seconds:.2f}"]
        rows.append([path.stem, *found, limit, verdict(met)])
    yield Table(
        "Proofs by HiGHS",
        "`mip` on one worker, with the search for a start and the building of the model."
        " A proof counts if it ends at the known optimum.",
        ["instance", "cost", "status", "nodes", "seconds", "target", "verdict"],
        rows,
    )
