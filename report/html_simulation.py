"""The page of a simulation: travel, waiting, and what holds the jobs up."""

from ..simulation.result import Simulation
from .floor_plan import stages_in
from .html_page import Page, Section, facts_panel, table_panel
from .html_result import floors_section
from .summary import describe
from .terminal_simulation import simulation_facts, simulation_tables
from .wording import figure, percent


def simulation_page(simulation: Simulation) -> Page:
    problem, facts = simulation.problem, simulation_facts(simulation)
    stages = stages_in(problem, simulation.layouts)
    shown = [(stage.title if len(stages) > 1 else "This layout", stage) for stage in stages]
    panels = [facts_panel("The run", facts[4:]), *map(table_panel, simulation_tables(simulation))]
    return Page(
        f"{problem.name}: simulation" if problem.name else "Simulation",
        describe(problem),
        _verdict(simulation),
        facts[:4],
        [floors_section(problem, shown), Section("The figures", panels)],
        simulation.warnings,
        problem.notes,
    )


def _verdict(simulation: Simulation) -> str:
    waiting, flow = simulation.waiting_time, simulation.simulated["flow_time"].mean
    sentences = [
        f"On average a job takes {figure(flow, 4)} units of time, {figure(waiting, 4)} of them waiting."
    ]
    loads = [(use.utilisation.mean, f"{use.department} at {use.site}") for use in simulation.machines]
    load, name = max([*loads, (simulation.vehicles.utilisation.mean, "transport")])
    if load > 0:
        sentences.append(f"The busiest is {name}, with work for {percent(load)} of a period.")
    if not simulation.stable:
        sentences.append("Some periods bring at least as much work as there is time, so queues build up.")
    return " ".join(sentences)
