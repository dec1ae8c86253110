"""A model as the text of an LP or MPS file."""

import re
import tempfile
import unicodedata
from pathlib import Path
from typing import Any

import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from ..problems.errors import InputError
from .answers import objective_of

LONGEST_NAME = 200
# Readers take these for a number, or for a keyword of the format.
RESERVED = re.compile(
    r"\d|inf|nan|e(\d|$)|(min|max|gen|bin|int|semi|bound|sos|subject|such|st$|free|end|rhs|ranges|marker|one_var)",
    re.IGNORECASE,
)


def model_text(model: Any, kind: str) -> str:
    """``kind`` is "lp" or "mps"."""
    objective = objective_of(model)
    options = {"labeler": _Labeler()}
    try:
        with tempfile.TemporaryDirectory() as folder:
            draft = Path(folder, f"model.{kind}")
            model.write(str(draft), io_options=options)
            return draft.read_text().replace(" ^ 2", "^2")  # SCIP reads a square only without spaces.
    except OSError as error:
        raise InputError(f"cannot write the model to the temporary folder: {error.strerror}.") from None
    except (ValueError, RuntimeError):
        for part in (objective, *model.component_data_objects(pyo.Constraint, active=True)):
            if (
                generate_standard_repn(part.expr if part is objective else part.body).nonlinear_expr
                is not None
            ):
                raise InputError(
                    f"an {kind.upper()} file cannot hold {part.name!r}: it is not linear or quadratic."
                ) from None
        raise


class _Labeler:
    """Readable names in ASCII. Those that would be equal, in any case, get a number."""

    def __init__(self) -> None:
        self._uses: dict[str, int] = {}

    def __call__(self, component: Any) -> str:
        name = component.getname(fully_qualified=True).removeprefix("core.")
        name = "".join(
            c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c) and c != "'"
        )
        name = re.sub(r"[^A-Za-z0-9()]", "_", name.replace("[", "(").replace("]", ")"))[:LONGEST_NAME]
        label = stem = f"_{name}" if RESERVED.match(name) else name
        while label.lower() in self._uses:
            self._uses[stem.lower()] += 1
            label = f"{stem}_{self._uses[stem.lower()]}"
        self._uses[label.lower()] = 1
        return label
