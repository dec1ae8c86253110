"""Each study in its quick form, against printed values, brute force and hand calculation."""

import itertools
import json
from functools import cache
from pathlib import Path
from statistics import NormalDist

import numpy as np
import pytest

import floorwise as fw
from floorwise.analysis.studies import STUDIES, braglia_campaigns, running
from floorwise.analysis.studies.running import Settings, run_study
from floorwise.cli import run
from floorwise.data import generators_studies as generators
from floorwise.report.plots_study import write_figures
from floorwise.report.terminal_study import print_study


@cache
def quick(name):
    return run_study(name, Settings(quick=True))


def table(name, key):
    return next(one for one in quick(name).tables if one.name == key)


def column(name, key, title):
    found = table(name, key)
    return [row[found.header.index(title)] for row in found.rows]


def by_label(name, key):
    return {row[0]: row[1:] for row in table(name, key).rows}


def test_braglia_gives_the_printed_matrices_and_the_known_optima():
    five, seven = by_label("braglia", "five_machines"), by_label("braglia", "seven_machines")
    assert five["Entries of M and S that are as printed"] == ("20", "20")
    assert five["Best order"] == ("1-5-4-3-2", "2-3-5-4-1")
    assert seven["Best order"][:2] == ("6-7-1-5-4-2-3",) * 2
    assert seven["Expected cost, M(l)"][2] == 2 * 246_366.5
    assert seven["Mean of 2,000 periods"][2] == pytest.approx(2 * 246_366.5, rel=0.003)
    assert seven["Their sd"][2] == pytest.approx(seven["Its sd, √S(l)"][2], rel=0.06)
    lcri = by_label("braglia", "lcri")
    assert lcri["Order with the highest LCRI"][1] == "4-5-3-1-2"
    assert lcri["Highest LCRI"][1] == "0.938"
    assert float(lcri["r of LCRI and penalty"][1]) < -0.95


def test_braglia_finds_more_moves_and_penalty_where_flows_overlap():
    r = dict(zip(*(column("braglia", "relationships", title) for title in ("Raised", "Our r")), strict=True))
    assert r["Sd of M"] < -0.3 and r["Mean of S"] > 0.3
    campaign = by_label("braglia", "campaign")
    assert campaign["The same, by single problems"][2] < -0.3
    assert min(campaign["Least LCRI of a best layout"]) >= 0.5  # The paper's theorem.
    steady, unsteady = column("braglia", "penalty_by_lpri", "Least, ours")
    assert steady < 0.1 and unsteady > 2


def test_a_campaign_depends_on_the_seed_and_not_on_the_workers():
    one, two, other = (
        braglia_campaigns.indices(Settings(seed=seed, workers=workers), 4)
        for seed, workers in ((3, 1), (3, 2), (4, 1))
    )
    assert (one == two).all() and (one[0] != other[0]).all()


def test_norman_smith_meets_table_1_and_names_its_two_misprints():
    first = table("norman-smith", "table_1")
    assert [row[2] for row in first.rows[1::2]] == [1130.43, 1100.44, 1669.66, 1728.35]
    for paper, ours in zip(first.rows[::2], first.rows[1::2], strict=True):
        assert ours[3:6] == pytest.approx(paper[3:6], abs=0.011)
    assert ["1,720.92" in first.notes[0], "1,643.59" in first.notes[1], len(first.notes)] == [True, True, 3]
    second = table("norman-smith", "table_2")
    assert len(second.notes) == 1
    for ours, optimum in zip(second.rows[1::2], (1328.62, 1510.47, 1797.79, 2199.67), strict=True):
        assert optimum <= ours[2] <= 1.05 * optimum


def test_norman_smith_draws_each_distinct_layout_through_its_mean():
    curves = quick("norman-smith").figures[0].charts[0].series
    medians = [np.interp(0.5, curve.x, curve.y) for curve in curves]
    assert medians == pytest.approx([5652.17, 5754.17, 5876.97], abs=0.01)
    for _, p, cost, mean, sd, *_ in table("norman-smith", "percentiles").rows:
        assert cost == pytest.approx(NormalDist(mean, sd).inv_cdf(p), abs=0.03)


def test_chan_malmborg_gives_the_printed_lengths_and_histograms():
    lengths = column("chan-malmborg", "lengths", "Lengths")
    assert lengths[::2] == lengths[1::2] and lengths[1] == "620 96 63 48 39 33 29 26 24 22"
    assert min(column("chan-malmborg", "table_3", "Cost per lane")) > 0.96
    assert max(column("chan-malmborg", "table_3", "Cost per unit")) < 0.85
    small, large = (float(span.split()[0]) for span in column("chan-malmborg", "table_4", "Ours"))
    assert 0.88 < small < 0.96 and large > 0.98


def test_chan_malmborg_lists_layouts_that_meet_the_levels_near_each_optimum():
    for number in (1, 2):
        excess = column("chan-malmborg", f"table_1_problem_{number}", "Excess %, ours")
        assert len(excess) == 8 + 2 * number and 0 <= min(excess) < max(excess) < 15
    assert column("chan-malmborg", "table_1_problem_1", "Excess %, paper")[:2] == [8.21, 5.56]
    ranks = quick("chan-malmborg").figures[0].charts[2].series
    assert len(ranks) == int(by_label("chan-malmborg", "sample_problems")["Layouts that meet the levels"][1])
    assert 0 < max(max(one.y) for one in ranks) <= 2 + 1e-9


def test_moslemipour_finds_the_optimum_of_a_brute_force():
    problem = generators.cells_of_parts(1, 3, 4, Settings().rng(0, 0))
    least = min(
        fw.evaluate(problem, dict(zip("123", sites, strict=True))).objective
        for sites in itertools.permutations(["A1", "A2", "A3"])
    )
    rows = table("moslemipour", "dp_against_sa").rows
    assert rows[0][3] == round(least)
    assert all(row[4] == row[6] == 0 and row[5] <= row[3] for row in rows)
    runs = table("moslemipour", "ten_runs").rows
    assert all(row[2] == row[3] for row in runs[:3]) and runs[0][2] < runs[1][2] < runs[2][2]


def test_moslemipour_ranks_the_inputs_as_the_paper_does():
    mean, variance, percentile, wider = map(float, column("moslemipour", "anova", "F, ours"))
    assert mean > wider > percentile > variance


def test_moslemipour_prices_table_12_as_by_hand():
    """A unit costs 0.1 on a lane. Parts 1 and 3 share lane 1-2, and parts 1 and 2 lane 2-3."""
    z, row = NormalDist().inv_cdf(0.9), table("moslemipour", "table_13").rows[-1]
    variance = 0.01 * (2 * 10_000 + 2500 + 100)
    by_hand = [
        4250 + z * (2 * variance) ** 0.5,
        4250 + z * (2 * (variance + 0.02 * (4000 + 640))) ** 0.5,
        1700 * 1.1 + 2550 * 1.21 + z * (variance * (1.1**2 + 1.21**2)) ** 0.5,
    ]
    assert row[2::2] == pytest.approx(by_hand, abs=0.051)


def test_celik_moves_fall_to_none_while_the_other_costs_rise():
    costs = np.reshape(column("celik", "table_3", "Ours"), (2, 7))
    empty, waiting, moves = (
        np.reshape(column("celik", "table_4", f"{name}, ours"), (2, 5)) for name in ("Empty", "Wait", "Moves")
    )
    assert (np.diff(moves) <= 0).all() and moves[:, 0].max() > 0 and not moves[:, -1].any()
    assert (np.diff(costs[:, 2:] + empty + waiting) >= -2).all()  # Each of the three is rounded.
    assert (costs[:, 2] < costs[:, -1]).any() and empty.min() > 0 and waiting.min() > 0


def test_generated_flows_have_the_figures_asked_for():
    problem = generators.row_of_flows((1000, 100, 200, 30), (10, 100), np.random.default_rng(1))
    found = fw.robustness(problem, periods=0, samples=0, frontier=False, workers=1)
    assert found.flow_summary == pytest.approx((1000, 100, 200, 30))


@pytest.mark.parametrize("name", STUDIES)
def test_every_study_prints_and_gives_json(name, capsys):
    study = quick(name)
    print_study(study)
    printed = " ".join(capsys.readouterr().out.split())
    assert all(" ".join(note.split()) in printed for one in study.tables for note in one.notes)
    assert "Generated" in printed or name == "norman-smith"
    stated = json.loads(study.to_json([figure.name for figure in study.figures]))
    assert all(len(row) == len(one["header"]) for one in stated["tables"] for row in one["rows"])
    series = [one for figure in study.figures for chart in figure.charts for one in chart.series]
    assert series and all(len(one.x) == len(one.y) and np.isfinite(one.y).all() for one in series)


def test_figures_of_every_style_are_drawn(tmp_path):
    files = write_figures(quick("braglia"), tmp_path)
    assert len({file.read_bytes() for file in files}) == 6
    assert all(file.read_bytes().startswith(b"\x89PNG") for file in files)


def test_the_command_prints_json_and_writes_the_figures(tmp_path, monkeypatch, capsys):
    study, asked = quick("celik"), []
    monkeypatch.setattr(running, "run_study", lambda *arguments: asked.append(arguments) or study)
    folder = tmp_path / "new" / "figures"
    assert run(["study", "celik", "--quick", "--seed", "2", "--json", "--out", str(folder)]) == 0
    assert asked == [("celik", Settings(quick=True, seed=2))]
    stated = json.loads(capsys.readouterr().out)
    assert list(stated) == ["format", "name", "paper", "quick", "seed", "tables", "figures"]
    assert [Path(figure["file"]) for figure in stated["figures"]] == list(folder.iterdir())


def test_without_a_name_the_studies_are_listed(capsys):
    assert run(["study"]) == 0
    names = [line.split()[0] for line in capsys.readouterr().out.splitlines()]
    assert names == ["braglia", "norman-smith", "chan-malmborg", "celik", "moslemipour"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["bragila"], "braglia"),
        (["celik", "--seed", "-1"], "seed"),
        (["celik", "--workers", "0"], "workers"),
        (["celik", "--out", "taken"], "not a folder"),
    ],
)
def test_bad_input_is_refused_before_any_work(arguments, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("taken").touch()
    assert run(["study", *arguments]) == 2
    assert message in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["taken"]


def test_an_interrupted_solve_ends_the_study():
    with pytest.raises(KeyboardInterrupt):
        running.finished(fw.Result(status=fw.Status.UNKNOWN, method="ga", interrupted=True))
