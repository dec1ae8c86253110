import re

import pytest
from report_plants import AWKWARD, KINDS, plant, some_layout, some_result

import floorwise as fw
from floorwise.report.floor_plan import Stage, plan_of
from floorwise.report.html import report_html
from floorwise.report.scene_floor import floor_scenes
from floorwise.report.svg import scene_svg

LIT = """floor => [...floor.querySelectorAll('[data-from]')]
    .filter(flow => flow.checkVisibility() && getComputedStyle(flow).opacity > 0.8)
    .map(flow => [+flow.dataset.from, +flow.dataset.to])"""

# Lines of text that leave the picture, or that overlap another by more than a font's empty margin.
CLASHES = """() => {
    const frame = document.querySelector('svg').getBoundingClientRect(), found = [];
    const lines = [...document.querySelectorAll('tspan')].map(line => [line, line.getBoundingClientRect()]);
    lines.forEach(([line, a], k) => {
        if (a.left < frame.left || a.right > frame.right || a.top < frame.top || a.bottom > frame.bottom)
            found.push(line.textContent);
        for (const [other, b] of lines.slice(0, k))
            if (Math.min(a.right, b.right) - Math.max(a.left, b.left) > 2
                && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 2)
                found.push([line.textContent, other.textContent]);
    });
    return found;
}"""


@pytest.mark.parametrize("kind", ["grid", "aisles"])
def test_pointing_at_a_department_highlights_its_flows_before_and_after(opened, kind):
    result = some_result(kind, 9, list(AWKWARD), name="</title><script>alert(2)</script>")
    page = opened(result)
    chosen = result.problem.products[0].route[1]
    steps = {step for p in result.problem.products for step in zip(p.route, p.route[1:], strict=False)}
    expected = sorted([AWKWARD.index(a), AWKWARD.index(b)] for a, b in steps if chosen in (a, b))
    floors = page.locator("svg.floor").all()
    assert [floor.evaluate(LIT) for floor in floors] == [[], []]
    floors[1].locator(f'[data-department="{AWKWARD.index(chosen)}"]').hover()
    assert [sorted(floor.evaluate(LIT)) for floor in floors] == [expected, expected]
    page.locator("h1").hover()
    assert floors[1].evaluate(LIT) == []
    floors[0].locator(f'[data-department="{AWKWARD.index(chosen)}"]').focus()
    assert sorted(floors[0].evaluate(LIT)) == expected

    assert page.title() == "</title><script>alert(2)</script>"
    assert page.locator("script").count() == 1
    assert "<script>alert(1)</script>" in page.locator("td").all_text_contents()


def test_the_page_fits_a_phone_and_prints(opened):
    page = opened(some_result("bays", 30))
    page.set_viewport_size({"width": 390, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert 2 <= len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) <= 5


@pytest.mark.parametrize("kind", KINDS)
def test_no_name_overlaps_another_or_leaves_the_picture(browser, kind):
    page = browser.new_page(viewport={"width": 1200, "height": 900})
    for size in (5, 30, 100):
        result = some_result(kind, size)
        (scene,) = floor_scenes(result.problem, [Stage(plan_of(result)[0], None, range(1))])
        page.set_content(scene_svg(scene, kind))
        assert page.evaluate(CLASHES) == []
        text = "".join("".join(page.locator("tspan").all_text_contents()).split())
        assert all(name.replace(" ", "") in text for name in result.layout)
    page.close()


def test_the_answer_comes_first_and_then_what_applies():
    problem = plant("grid", 5, horizon={"periods": 3, "policy": "relayout"})
    html = report_html(fw.evaluate(problem, [some_layout(problem, seed) for seed in (2, 3, 3)]))
    assert html.index('class="verdict"') < html.index("<svg")
    assert re.findall("<h3>(.*)</h3>", html) == [
        *("Current layout", "Period 1", "Periods 2 to 3", "Moves", "Expected costs"),
        *("Distribution of cost", "Cost against percentile"),
        *("Costliest lanes", "Costliest products", "Distance against intensity (period 1)"),
    ]


def test_certain_demand_has_no_charts_of_risk_and_no_flow_has_no_lanes():
    problem = fw.Problem(floor=fw.Grid(1, 1), flows=[[0]])
    assert re.findall("<h3>(.*)</h3>", report_html(fw.evaluate(problem, {"1": "A1"}))) == ["This layout"]


def test_a_layout_that_breaks_a_limit_says_so_first():
    problem = plant("row", 2, ["a", "b"], rules=[{"departments": ["a", "b"], "min_distance": 99}])
    header = report_html(fw.evaluate(problem)).split("</header>")[0]
    assert "This layout breaks a limit" in header
    assert "at least 99 apart" in header


def test_a_robustness_page_opens_with_the_verdict(opened):
    problem = plant("row", 4, list(AWKWARD[:4]), scenarios=[{"name": "$a$ <b>"}, {"demand": {"=1+1": 9000}}])
    analysis = fw.robustness(problem, problem.current, samples=200, workers=1)
    page = opened(analysis)
    assert page.locator(".verdict").text_content() == analysis.verdict.text
    assert {"Keeping against moving", "Cost map", "Cost against percentile"} <= {
        *page.locator("h3").all_text_contents()
    }
    assert "$a$ <b>" in page.locator(".chart text").all_text_contents()


def test_a_robustness_page_needs_only_the_indices():
    problem = plant("grid", 3)
    html = report_html(fw.robustness(problem, problem.current, periods=0, samples=0, frontier=False))
    assert "there is no verdict" in html
    assert "LPRI" in html


def test_a_simulation_page_names_the_busiest_machine(opened):
    departments = [{"name": name, "capacity": 100} for name in ("<b>Saw", "Mill")]
    product = {"name": "p", "route": ["<b>Saw", "Mill"], "mean": 10, "times": [8, 1]}
    problem = fw.Problem(floor=fw.Grid(1, 2), departments=departments, products=[product])
    page = opened(fw.simulate(problem, {"<b>Saw": "A2", "Mill": "A1"}, replications=2))
    assert (
        "The busiest is <b>Saw at A2, with work for 80% of a period."
        in page.locator(".verdict").text_content()
    )
    assert page.locator("svg.floor").count() == 1
