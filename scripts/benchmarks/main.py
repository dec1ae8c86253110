"""Measure floorwise against its targets, and print the tables of docs/benchmarks.md."""

import argparse
import importlib
from pathlib import Path

HERE = Path(__file__).resolve().parent


def main() -> None:
    sections = sorted(
        path.stem for path in HERE.glob("*.py") if "\ndef run(shared" in path.read_text("utf-8")
    )
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    parser.add_argument(
        "sections", nargs="*", metavar="SECTION", help=f"{', '.join(sections)} (default: all)"
    )
    parser.add_argument(
        "--shared",
        type=Path,
        default=HERE.parents[2] / "shared",
        help="the folder that holds benchmarks/ and yardstick/ (default: ../shared)",
    )
    arguments = parser.parse_args()
    if unknown := sorted(set(arguments.sections) - set(sections)):
        parser.error(f"no section {unknown[0]!r}; choose from {', '.join(sections)}")
    if not (arguments.shared / "benchmarks").is_dir():
        parser.error(f"{arguments.shared} has no benchmarks folder; name the right one with --shared")
    for section in arguments.sections or sections:
        print(f"## `scripts/benchmark {section}`\n", flush=True)
        for table in importlib.import_module(section).run(arguments.shared):
            print(table.markdown(), flush=True)


if __name__ == "__main__":
    main()
