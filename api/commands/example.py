"""``floorwise example``."""

from pathlib import Path

import click

from . import shared


@click.command()
@click.argument("name", required=False)
@click.option("--xlsx", is_flag=True, help="Write it as a workbook to fill in.")
@click.option("--out", type=shared.PATH, metavar="FILE", help="Where to write it (NAME.toml or NAME.xlsx).")
def example(name: str | None, xlsx: bool, out: Path | None) -> None:
    """List the examples, or copy one into this folder."""
    from ..data.bundled import example_descriptions, example_names, example_text
    from ..data.files import write_whole
    from ..problems.errors import InputError, unknown

    if name is None:
        if xlsx or out:
            raise InputError("name the example to write, as in: floorwise example gearbox --xlsx")
        descriptions = example_descriptions()
        for known, description in descriptions.items():
            click.echo(f"{known:{max(map(len, descriptions))}}  {description}")
        return
    if name not in example_names():
        raise unknown("example", name, example_names())
    path = out or Path(f"{name}.{'xlsx' if xlsx else 'toml'}")
    if path.suffix.lower() not in ((".xlsx",) if xlsx else (".toml", ".xlsx")):
        raise InputError(f"{path}: the name must end in {'.xlsx' if xlsx else '.toml or .xlsx'}.")
    if path.exists():
        raise InputError(f"{path} exists already, and may hold your changes; remove it, or give --out FILE.")
    if path.suffix.lower() == ".toml":
        write_whole(path, example_text(name))
    else:
        from ..data.reading import read
        from ..files import write

        write(read(name), path)
    click.echo(f"Wrote {path}. Next: floorwise solve {path}")
