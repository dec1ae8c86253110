"""A simulation, as facts and tables."""

from rich.console import Console

from ..simulation.result import Interval, Simulation
from .parts import Fact, Table
from .screen import Screen
from .summary import describe
from .wording import counted, figure, percent

MOST_ROWS = 60


def print_simulation(simulation: Simulation, console: Console | None = None) -> None:
    """Warnings are the caller's to print."""
    screen, problem = Screen(console), simulation.problem
    screen.say(f"{problem.name}: {describe(problem)}" if problem.name else describe(problem), "bold")
    screen.say()
    screen.facts(simulation_facts(simulation))
    for table in simulation_tables(simulation):
        screen.table(table, MOST_ROWS)


def simulation_facts(simulation: Simulation) -> list[Fact]:
    vehicles, waiting = simulation.vehicles, simulation.simulated["waiting_time"]
    unit = f" {simulation.problem.unit}" if simulation.problem.unit else ""
    fleet = counted(vehicles.count, "vehicle")
    use = f"{fleet}: {percent(vehicles.loaded)} loaded, {percent(vehicles.empty)} empty"
    stability = (
        Fact("Queues", "stable", "every machine and vehicle has more time than work")
        if simulation.stable
        else Fact("Queues", "not stable", "some periods bring at least as much work as there is time")
    )
    return [
        Fact("Loaded travel", figure(simulation.loaded_travel) + unit, "expected in a period"),
        Fact("Empty travel", figure(simulation.empty_travel) + unit, "expected in a period, by Fu and Kaku"),
        Fact("Waiting time", figure(waiting.mean, 4), f"a job's mean in all queues{_span(waiting)}"),
        Fact("Vehicles in use", percent(vehicles.utilisation.mean), use),
        stability,
        Fact("Period length", figure(simulation.period_length)),
        Fact("Replications", f"{simulation.replications:,}", f"seed {simulation.seed}"),
    ]


def simulation_tables(simulation: Simulation) -> list[Table]:
    titles = {
        "jobs": "Jobs in a period",
        "loaded_travel": "Loaded travel in a period",
        "empty_travel": "Empty travel in a period",
        "total_waiting": "Waiting in a period",
        "waiting_time": "Waiting of a job",
        "flow_time": "Flow time of a job",
    }
    measured = Table(
        "Simulated",
        ("Measure", "Mean", "Low", "High"),
        [(title, *simulation.simulated[name]) for name, title in titles.items()],
        "Low and high bound the mean with 95% confidence.",
    )
    first = 0 if len(simulation.layouts) > 1 else 1
    header = ("Period", "Department", "Site", "Utilisation", "Low", "High", "Wait of a visit", "Periods full")
    rows = [
        (use.period, use.department, use.site, *use.utilisation, use.waiting_time, use.overload_probability)
        for use in simulation.machines
    ]
    machines = Table(
        "Use of the machines",
        header[first:],
        [row[first:] for row in rows],
        "Utilisation is a share of the period's length. A period is full if its planned work takes it all.",
        ("Utilisation", "Low", "High", "Periods full"),
    )
    return [measured, machines] if rows else [measured]


def _span(interval: Interval) -> str:
    if interval.low is None:
        return ""
    return f"; {figure(interval.low, 4)} to {figure(interval.high, 4)} with 95% confidence"
