"""The examples that come with the package. Each one's first comment line describes it."""

from pathlib import Path

from ..problems.errors import unknown

_FOLDER = Path(__file__).parent / "examples"


def example_names() -> list[str]:
    return sorted(path.stem for path in _FOLDER.glob("*.toml"))


def example_text(name: str) -> str:
    """The example's problem file."""
    if name not in example_names():
        raise unknown("example", name, example_names())
    return (_FOLDER / f"{name}.toml").read_text(encoding="utf-8")


def example_descriptions() -> dict[str, str]:
    """One line about each example, by name."""
    return {name: example_text(name).partition("\n")[0].lstrip("# ") for name in example_names()}
