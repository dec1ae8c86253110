"""Which column is which: the headings that people give to each field."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from ...problems.errors import InputError, listed, unknown
from ..options import settle
from .sheets import Row, Sheet
from .text import Cell, name_in

_ID = r"(?: ?(?:name|id|no|nr|num|number|nummer|code))?"
_STOP = (
    r"(?:departments?|depts?|machines?|work ?(?:cent(?:er|re)|station)s?|wc|stations?|resource|facility"
    r"|abteilung|maschine|arbeitsplatz|poste|departamento|maquina)"
)
_END = rf"(?: ?(?:{_STOP}|node|site|location|area|activity))?{_ID}"
_QUANTITY = r"(?:quantity|qty|demand|volume|flow|trips|menge|bedarf|quantite|cantidad|demanda)"
_CARRIER = r"(?:pallet|container|bin|tote|box|crate|cart|trolley)"
_CARRIER_QUANTITY = rf"{_CARRIER} (?:qty|quantity)"  # The quantity, or beside one, the units in a load.
_NUMBERED_STOP = re.compile(rf"(?:op|operation|step|stop|process|seq|schritt|{_STOP})? ?([0-9]{{1,3}})")

# For each field, patterns in falling order of preference. Any other field is headed by its own name.
_HEADINGS = {
    "from": [
        rf"(?:from|source|src|origin|von|de|desde|origen){_END}",
        rf"(?:{_STOP}|activity) ?(?:from|1|a|i)",
    ],
    "to": [
        rf"(?:to|destination|dest|dst|target|nach|vers|hasta|destino){_END}",
        rf"(?:{_STOP}|activity) ?(?:to|2|b|j)",
    ],
    "product": [
        rf"(?:products?|parts?|item|sku|article|artikel|produkt|teil|produit|producto){_ID}",
        rf"(?:material|job|component|family|product family|part type|name){_ID}|(?:parts?|products?) {_STOP}",
    ],
    "department": [_STOP + _ID, "name|activity"],
    "site": [rf"sites?{_ID}", rf"(?:location|position|place|standort){_ID}"],
    "name": ["name", rf"(?:sites?|location|junction|node|cell|device|scenario){_ID}|id"],
    "route": [
        r"(?:\w+ )?(?:route|routing|path|arbeitsplan|gamme|ruta)",
        r"(?:\w+ )?sequence(?: of \w+)?|operations|process(?:es| flow)?|steps|stops|machines|departments",
    ],
    "step": [rf"(?:step|seq|sequence|op seq|schritt){_ID}", rf"(?:op|oper|operation|vorgang|order){_ID}"],
    "operation": ["(?:operation|process|vorgang)(?: name)?"],
    "quantity": [
        rf"mean|{_QUANTITY}",
        r"(?!.*\b(?:sd|std|dev|deviation|batch|lot|cost|per trip|per load|min|max|unit|uom)\b)"
        rf"(?:.* )?(?:{_QUANTITY}|mean)(?: .*)?",
        r"(?:\w+ )?(?:units|pieces|pcs|loads|moves|pallets|frequency|count|anzahl|average|ordered)(?: .*)?",
        r"amount|weight|value|intensity|(?:\w+ )?(?:production|forecast|output)",
    ],
    "sd": [r"(?:\w+ )?(?:sd|std|stdev|std dev|stddev|standard deviation|sigma)(?: .*)?"],
    "batch": [
        r"(?:transfer|transport|move) (?:batch|lot)(?: size)?|unit load|(?!cost)\w+ per (?:trip|load|pallet)",
        r"batch|(?:batch|lot) ?(?:size|qty|quantity)|losgrosse",
        rf"(?:{_CARRIER}|load) (?:size|capacity)|(?!cost)\w+ per {_CARRIER}",
        _CARRIER_QUANTITY,
    ],
    "move_cost": ["move ?cost", "(?:moving|relocation|rearrangement) cost|cost (?:to move|of moving)"],
    "unit_cost": ["unit cost", "handling cost|cost per (?:trip|unit distance|met(?:er|re))"],
    "times": [r"(?:(?:run|processing|process|cycle|unit|op|operation) )?times?(?: per unit)?"],
    "date": [
        r"(?:order ?)?(?:date|datum|fecha)|bestelldatum|auftragsdatum",
        r"(?:.* )?(?:date|datum)(?: .*)?|ordered on|timestamp|datetime|day",
        "month|week",
    ],
    "distance": ["distance|dist|length|entfernung|met(?:er|re)s"],
    "length": ["length|lange", "distance"],
    "area": [r"(?:(?:floor|required) )?(?:area|space)(?: required| m2)?|flache"],
    "rating": ["rating|closeness(?: rating)?|relation(?:ship)?|rel|letter|code"],
    "current": [r"(?:current|present|today)(?: site| location)?"],
}


@lru_cache(maxsize=4096)
def heading(cell: Cell) -> str:
    """A heading in plain lower-case words: 'AnnualDemand (pcs)' gives 'annual demand'."""
    text = unicodedata.normalize("NFKD", name_in(cell)[:100])
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|(?<=.)[(\[].*", " ", re.sub("[\u0300-\u036f]", "", text))
    return " ".join(re.findall(r"[^\W_]+", text.casefold()))


def stop_columns(header: Row) -> list[int]:
    """The columns headed Op 1, Op 2 and so on, in the order of their numbers."""
    found = ((_NUMBERED_STOP.fullmatch(heading(cell)), k) for k, cell in enumerate(header.cells))
    return [k for _, k in sorted((int(match[1]), k) for match, k in found if match)]


def candidates(sheet: Sheet, header: Row, field: str) -> list[int]:
    """The columns that fit a field best."""
    words = [heading(cell) for cell in header.cells]
    if wanted := _assigned(sheet).get(field):
        named = [k for k, cell in enumerate(header.cells) if name_in(cell).casefold() == wanted.casefold()]
        named = named or [k for k, word in enumerate(words) if word and word == heading(wanted)]
        return named or [k for k in header.filled() if str(k + 1) == wanted and len(header.filled()) > 1]
    for pattern in _HEADINGS.get(field) or [field.replace("_", " ?")]:
        if found := [k for k, word in enumerate(words) if re.fullmatch(pattern, word)]:
            return [k for k in found if not re.fullmatch(_CARRIER_QUANTITY, words[k])] or found
    return []


def find_columns(sheet: Sheet, header: Row, fields: Iterable[str]) -> dict[str, int]:
    """The column of each field that is there. An earlier field takes a column that fits two."""
    columns: dict[str, int] = {}
    for field in fields:
        found = [k for k in candidates(sheet, header, field) if k not in columns.values()]
        if not found and field in _assigned(sheet):
            names = [name_in(header.cells[k]) for k in header.filled()]
            raise InputError(
                f"{sheet.place(header.line)}: {unknown('column', _assigned(sheet)[field], names)}"
            )
        # A part's number and its name both identify it.
        if len(found) > 1 and field not in ("product", "department", "name", "step"):
            raise which_column(sheet, header, field, found)
        if found:
            columns[field] = found[0]
    return columns


def which_column(sheet: Sheet, header: Row, field: str, choices: list[int]) -> InputError:
    names = [name_in(header.at(k)) for k in choices]
    return InputError(
        f"{sheet.place(header.line)}: which of the columns {listed(names)} holds the {field}? "
        f"Name it, as in {settle('columns', f'{field}={choices[0] + 1}')}."
    )


def _assigned(sheet: Sheet) -> dict[str, str]:
    pairs = [item.partition("=") for item in sheet.options.get("columns", "").split(",") if item.strip()]
    assigned = {field.strip().lower(): wanted.strip() for field, _, wanted in pairs}
    for field, wanted in assigned.items():
        if not wanted:
            raise InputError(f"columns takes pairs such as quantity=Ordered; got {field!r}.")
        if field not in _HEADINGS:
            raise unknown("field in columns", field, _HEADINGS)
    return assigned
