"""A result in the terminal."""

from rich.console import Console
from rich.text import Text

from ..problems.result import Result
from .floor_plan import FloorPlan, floor_plan, stages_of
from .screen import Screen
from .summary import describe, further_facts, main_facts, problem_of, why_no_layout
from .tables import detail_tables, plan_tables
from .terminal_floor import FloorDrawing

MOST_ROWS = 60
MOST_DETAILS = 20


def print_result(result: Result, console: Console | None = None) -> None:
    """Draw the floor and give the figures, on standard output. Warnings are the caller's to print."""
    screen, problem = Screen(console), problem_of(result)
    screen.say(f"{problem.name}: {describe(problem)}" if problem.name else describe(problem), "bold")
    screen.say()
    if not result.layouts:
        screen.say(why_no_layout(result))
        return
    stages = stages_of(result)
    for stage in stages:
        if len(stages) > 1:
            screen.say(stage.title, "bold")
        print_floor(screen, floor_plan(problem, stage.layout, stage.before))
        screen.say()
    screen.facts(main_facts(result) + further_facts(result))
    for table in plan_tables(result):
        screen.table(table, MOST_ROWS)
    for table in detail_tables(result):
        screen.table(table, MOST_DETAILS)


def print_floor(screen: Screen, plan: FloorPlan) -> None:
    console = screen.console
    drawing = FloorDrawing(plan, console.width, console.options.ascii_only, screen.safe)
    console.print(Text("\n").join(drawing.lines), soft_wrap=True)
    if drawing.remark:
        screen.say(drawing.remark, "dim")
    screen.key(drawing.key)
