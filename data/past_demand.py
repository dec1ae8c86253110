"""Describe a problem's demand by its order history: as normal volumes, or as the past periods themselves."""

from typing import Any

import numpy as np

from ..problems.arrays import Floats
from ..problems.errors import InputError, listed
from .options import Progress, settle
from .sources import Source
from .tables.history import has_history, read_history
from .tables.sheets import Sheet

MAX_CORRELATED = 2_000  # Products. Beyond this their correlation is too large to work with quickly.

_DEMAND_KEYS = ("mean", "sd", "levels", "level_probabilities", "distribution")


def apply_history(
    document: dict[str, Any], source: Source, names: list[str], progress: Progress | None
) -> None:
    if not names or not all(isinstance(product, dict) for product in document["products"]):
        raise InputError("an order history needs products, whose routes say where the orders travel.")
    for key in document["demand"].keys() & {"correlation", "covariance"}:
        raise InputError(f"[demand]: the history gives the {key}; keep only one of them.")
    with source.reading():
        sheet = _sheet_of_orders(source.sheets)
        periods, totals, what = read_history(sheet, names, progress)
    ordered = totals.max(axis=0) > 0
    # A product that is too new to have orders keeps the demand that the problem states.
    products = document["products"]
    fitted = [k for k, product in enumerate(products) if ordered[k] or not product.keys() & {*_DEMAND_KEYS}]
    for k in fitted:
        products[k] = {key: value for key, value in products[k].items() if key not in _DEMAND_KEYS}
        products[k]["mean"] = float(totals[:, k].mean())
    if not ordered.all():
        sheet.remark(f"no orders for {listed([names[k] for k in np.flatnonzero(~ordered)], 3)}")
    if (
        sheet.options.get("history_as", "normal" if len(names) <= MAX_CORRELATED else "scenarios")
        == "scenarios"
    ):
        if document.get("scenarios"):
            raise InputError("the history gives the scenarios; leave out the problem's own.")
        document["scenarios"] = [
            {"name": period, "demand": {names[k]: volumes[k] for k in fitted}}
            for period, volumes in zip(periods, totals.tolist(), strict=True)
        ]
        use = "each a scenario"
    elif len(periods) == 1:
        use = "giving means only, as one period shows no variation"
    else:
        sd, correlation = _spread(totals)
        for k in fitted:
            products[k]["sd"] = float(sd[k])
        if np.count_nonzero(sd) > 1:
            document["demand"]["correlation"] = correlation
        use = "giving means and a covariance"
    source.accounts.append((sheet, f"{what}, {use}"))


def _sheet_of_orders(sheets: list[Sheet]) -> Sheet:
    fitting = sheets if len(sheets) == 1 else [sheet for sheet in sheets if has_history(sheet)]
    if len(fitting) > 1:
        titles = listed([sheet.title for sheet in fitting])
        raise InputError(f"the sheets {titles} all hold orders. Choose one, as in {settle('sheet', 1)}.")
    if not fitting:
        raise InputError("no sheet has columns headed date, product and quantity.")
    return fitting[0]


def _spread(totals: Floats) -> tuple[Floats, Floats]:
    """The sample covariance, as deviations and their correlation.

    The correlation is a product Z'Z, so it is positive semidefinite however few the periods are.
    """
    centred = np.where(np.ptp(totals, axis=0) > 0, totals - totals.mean(axis=0), 0.0)
    norms = np.linalg.norm(centred, axis=0)
    unit = centred / np.where(norms > 0, norms, 1.0)
    correlation = np.clip(unit.T @ unit, -1, 1)
    np.fill_diagonal(correlation, 1.0)
    return norms / np.sqrt(len(totals) - 1), correlation
