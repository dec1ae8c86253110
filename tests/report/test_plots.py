import io
from dataclasses import replace

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text
from report_plants import plant, some_layout, some_result

import floorwise as fw
from floorwise.problems.run import Improvement
from floorwise.report.plots import KINDS, plot

NAMES = ["$x_1$", r"$\nonsense$", "_hidden", "Saw", "Mill"]


def axis(inches=(6, 4)):
    return Figure(figsize=inches).subplots()


@pytest.fixture(scope="module")
def result():
    found = some_result("grid", 5, NAMES)
    return replace(
        found, convergence=(Improvement(0.1, 1, 2 * found.objective), Improvement(0.2, 9, found.objective))
    )


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_draws_on_the_given_axis_and_changes_no_setting(result, kind):
    ax, settings = axis(), dict(dict.items(matplotlib.rcParams))
    assert plot(result, kind, ax) is ax
    ax.figure.savefig(io.BytesIO(), format="svg")  # This would fail on a name that is taken as mathematics.
    assert ax.has_data()
    assert dict(dict.items(matplotlib.rcParams)) == settings
    assert not any(text.get_parse_math() for text in ax.figure.findobj(Text) if "$" in text.get_text())


def test_the_axis_has_the_floors_coordinates(result):
    ax = plot(result, ax=axis())
    saw = next(text for text in ax.texts if text.get_text() == "Saw")
    placement = result.layout.placements[3]
    where = (saw.get_transform() - ax.transData).transform(saw.get_position())
    assert where == pytest.approx([placement.x, placement.y])


def test_names_keep_their_share_of_a_small_axis(result):
    sizes = []
    for inches in ((8, 6), (4, 3)):
        ax = plot(result, ax=axis(inches))
        ax.figure.draw_without_rendering()
        sizes.append(ax.texts[0].get_fontsize())
    assert sizes[0] == pytest.approx(2 * sizes[1])


def test_rivals_get_their_own_curves(result):
    rival = fw.evaluate(result.problem, some_layout(result.problem, 7))
    ax = plot(result, "percentiles", axis(), rivals={"_$a$": rival, "plain": dict(rival.layout)})
    assert [text.get_text() for text in ax.get_legend().get_texts()] == [
        "This layout",
        "Current layout",
        "_$a$",
        "plain",
    ]
    medians = [np.interp(0.5, *line.get_data()) for line in ax.lines]
    assert medians == pytest.approx([result.mean, result.current_objective, rival.mean, rival.mean])


def test_the_period_picks_the_layout():
    problem = plant("row", 3, ["a", "b", "c"], horizon={"periods": 2, "policy": "relayout"})
    result = fw.evaluate(problem, [{"a": "1", "b": "2", "c": "3"}, {"a": "3", "b": "2", "c": "1"}])
    for period, order in ((1, "abc"), (2, "cba")):
        texts = sorted(plot(result, ax=axis(), period=period).texts[:3], key=lambda text: text.get_position())
        assert "".join(text.get_text() for text in texts) == order


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"kind": "percentile"}, "did you mean 'percentiles'"),
        ({"period": 0}, "period must be from 1 to 1; got 0"),
        ({"period": "2"}, "period must be from 1 to 1"),
        ({"rivals": {}}, "rivals is a dict"),
        ({"kind": "percentiles", "rivals": {"B": {"Saw": "A1"}}}, "rival 'B': no site is given"),
    ],
)
def test_bad_arguments_are_named(result, arguments, message):
    with pytest.raises(fw.InputError, match=message):
        plot(result, **arguments)


def test_a_notebook_gets_the_answer_and_the_floor_without_scripts():
    html = some_result("grid", 2, ["<script>x</script>", "Saw"], name="<style>")._repr_html_()
    assert "<svg" in html
    assert "Expected cost" in html
    assert "&lt;script&gt;" in html
    assert "<script" not in html
    assert "<style" not in html
