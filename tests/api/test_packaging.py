"""The folders stand at the top level, so the wheel has only what pyproject.toml lists."""

import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def test_every_source_and_data_file_is_listed_for_the_wheel():
    setup = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]
    for package, folder in setup["package-dir"].items():
        for path in (ROOT / folder).rglob("*"):
            if path.is_file() and path.suffix not in (".pyc", ".nbi", ".nbc") and path.name[0] != ".":
                home = ".".join([package, *path.parent.relative_to(ROOT / folder).parts])
                patterns = ["*.py", *setup["package-data"].get(home, [])]
                assert home in setup["packages"] and any(map(path.match, patterns)), path
