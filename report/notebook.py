"""A result in a notebook: the answer, the floor and the moves, without scripts or style sheets."""

from markupsafe import Markup

from ..problems.result import Result
from .html_page import rendered, table_panel
from .pictures import plan_svg
from .summary import describe, further_facts, main_facts, problem_of, why_no_layout
from .tables import moves_table


def result_html(result: Result) -> str:
    problem, moves = problem_of(result), moves_table(result)
    found = bool(result.layouts)
    page = rendered(
        "notebook.html",
        title=f"{problem.name}: {describe(problem)}" if problem.name else describe(problem),
        remarks=[why_no_layout(result)] * (not found) + [f"Warning: {text}" for text in result.warnings],
        facts=main_facts(result) + further_facts(result) if found else [],
        picture=Markup(plan_svg(result) if found else ""),
        moves=moves and table_panel(moves, 30),
    )
    return str(page)
