"""Limits of size. They lie well above real plants, and are checked before anything is allocated."""

from .errors import InputError

MAX_DEPARTMENTS = 3_000  # Each copy of a machine counts.
MAX_SITES = 5_000
MAX_PRODUCTS = 100_000
MAX_PERIODS = 1_000
MAX_SCENARIOS = 100_000  # Samples count too.
MAX_NUMBERS = 100_000_000  # In any one table that a problem needs, such as lanes × scenarios × periods.
MAX_MAGNITUDE = 1e30  # So that a variance, the square of a product of inputs, stays finite.


def check_size(size: int, limit: int, what: str) -> None:
    if size > limit:
        raise InputError(f"{size:,} {what} are more than the limit of {limit:,}.")
