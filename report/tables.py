"""The tables of a result: its moves, its costs by period, and what a method adds in its details."""

from ..problems.result import PeriodCost, Result
from .parts import Table
from .wording import percent

# The details that are lists of records, with their titles.
_DETAILS = {
    "aisles": "Aisle traffic",
    "flows": "Flows between machines",
    "machines": "Use of the machines",
}


def plan_tables(result: Result) -> list[Table]:
    return [table for table in (moves_table(result), _periods_table(result)) if table is not None]


def moves_table(result: Result) -> Table | None:
    if not result.moves:
        return None
    first = 0 if len(result.periods) > 1 else 1
    end = 5 if any(move.cost for move in result.moves) else 4
    header = ("Period", "Department", "From", "To", "Cost")
    # In a row or in bays a department can keep its place in the order, and yet shift or change shape.
    rows = [
        move._replace(destination=f"{move.origin} (shifted)") if move.origin == move.destination else move
        for move in result.moves
    ]
    return Table("Moves", header[first:end], [row[first:end] for row in rows], _scaling(result) * (end == 5))


def _periods_table(result: Result) -> Table | None:
    periods = result.periods
    kinds = [k for k in range(1, len(PeriodCost._fields)) if k == 1 or any(period[k] for period in periods)]
    if not periods or (len(periods) == 1 and len(kinds) == 1):
        return None
    header = ["Period", *(_title(PeriodCost._fields[k]) for k in kinds)]
    costs = [[period[k] for k in kinds] for period in periods]
    labels = [str(period.period) for period in periods]
    if len(periods) > 1:
        costs.append([sum(column) for column in zip(*costs, strict=True)])
        labels.append("All")
    if len(kinds) > 1:
        header.append("Total")
        costs = [[*row, sum(row)] for row in costs]
    rows = [[label, *row] for label, row in zip(labels, costs, strict=True)]
    return Table("Expected costs", header, rows, _scaling(result))


def _scaling(result: Result) -> str:
    """Why the costs differ from those that the user typed."""
    if result.problem is None:
        return ""
    horizon = result.problem.horizon
    rates = {"interest": horizon.interest, "discount": horizon.discount}
    words = " and ".join(f"{percent(rate, 6)} {name}" for name, rate in rates.items() if rate)
    return f"Costs are after {words} a period." if words else ""


def detail_tables(result: Result) -> list[Table]:
    """Columns that are empty throughout are left out."""
    tables = []
    if "aspiration" in result.details:
        from .terminal_robustness import aspiration_tables

        tables += aspiration_tables(result)
    for key, title in _DETAILS.items():
        if not (records := list(result.details.get(key, ()))):
            continue
        if "trips" in records[0]:
            records.sort(key=lambda row: (row.get("period") or 0, -row["trips"] - row.get("trips_back", 0)))
        columns = [column for column in records[0] if any(record[column] is not None for record in records)]
        rows = [[record[column] for column in columns] for record in records]
        shares = [_title(column) for column in columns if column.endswith("utilisation")]
        tables.append(Table(title, list(map(_title, columns)), rows, "Expected values in a period.", shares))
    return tables


def _title(key: str) -> str:
    return key.replace("origin", "from").replace("destination", "to").replace("_", " ").capitalize()
