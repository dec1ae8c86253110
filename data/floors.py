"""The floor of a problem whose file gives none, or whose floor an option replaces."""

import math
import re
from typing import Any

from ..problems.errors import InputError
from .options import Options


def _chosen_floor(text: str) -> dict[str, Any]:
    if text.strip().lower() == "row":
        return {"kind": "row"}
    if size := re.fullmatch(r"\s*([0-9]{1,9})\s*[xX×*]\s*([0-9]{1,9})\s*", text):
        return {"kind": "grid", "rows": int(size[1]), "columns": int(size[2])}
    raise InputError(f"floor must be rows x columns, such as 3x4, or row; got {text!r}.")


def _default_floor(machines: int) -> dict[str, Any]:
    """⌈√n⌉ columns, and as many rows as that needs."""
    columns = math.isqrt(max(machines, 1) - 1) + 1
    return {"kind": "grid", "rows": math.ceil(max(machines, 1) / columns), "columns": columns}


def with_floor(
    document: dict[str, Any], options: Options, notes: list[str], *, needed: bool = False
) -> dict[str, Any]:
    """The document with the floor that the options ask for. If one is ``needed``, a grid is the default."""
    floor = document.get("floor")
    if "floor" in options:
        chosen = _chosen_floor(options["floor"])
        # A floor of the same kind keeps its spacing, metric or clearance.
        floor = floor | chosen if isinstance(floor, dict) and floor.get("kind") == chosen["kind"] else chosen
    elif floor is None and needed and isinstance(document.get("departments"), list):
        copies = [d.get("copies", 1) if isinstance(d, dict) else 1 for d in document["departments"]]
        floor = _default_floor(
            sum(int(c) if isinstance(c, int | float) and 1 <= c < 1e6 else 1 for c in copies)
        )
        size = f"{floor['rows']}x{floor['columns']}"
        notes[-1] += f" The floor is a {size} grid of unit squares; --floor sets another."
    if "clearance" in options:
        if not isinstance(floor, dict) or floor.get("kind") != "row":
            raise InputError("clearance applies only to a row; add --floor row, or leave it out.")
        floor = floor | {"clearance": options["clearance"]}
    return document if floor is None else document | {"floor": floor}
