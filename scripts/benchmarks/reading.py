"""How long a million orders take to read, and how much memory."""

import datetime
import io
import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import openpyxl
from openpyxl.utils.datetime import to_excel
from tables import Table, verdict

ROWS, PRODUCTS, DEPARTMENTS = 1_000_000, 500, 30
SECONDS, MEGABYTES = 10, 1_000

# Each file is read in a process of its own. VmHWM is its peak alone, where ru_maxrss counts its parent's too.
READ = """
import json, re, sys, time
import floorwise as fw
start = time.perf_counter()
problem = fw.read(sys.argv[1])
seconds = time.perf_counter() - start
peak = int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) * 1024 / 1e6
print(json.dumps([seconds, peak, sum(product.mean for product in problem.products)]))
"""
EXPORTS = {
    "3 columns, ISO dates": ("date,product,quantity", "{day},P{product},{quantity}", "utf-8"),
    "8 columns, semicolons, times of day, decimal commas, UTF-16": (
        "Order;Order date;Customer;Item;Description;Qty;Unit;Price",
        "{row};{day.day}.{day.month}.{day.year} {hour}:15;Customer {hour};P{product};"
        "Gehäuse {product};{quantity},0;pcs;1.204,50",
        "utf-16",
    ),
}


def run(shared: Path) -> Iterator[Table]:
    rng = np.random.default_rng(0)
    days = [datetime.date(2022, 1, 1) + datetime.timedelta(k) for k in range(3 * 365)]
    orders = rng.integers((0, 0, 0, 1), (len(days), 24, PRODUCTS, 200), (ROWS, 4))
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        plant, text = Path(folder, "plant.toml"), _plant(rng)
        for name, file in _exports(Path(folder), days, orders.tolist()):
            plant.write_text(text.replace("orders.csv", file))
            output = subprocess.run([sys.executable, "-c", READ, plant], capture_output=True, check=True)
            seconds, peak, monthly = json.loads(output.stdout)
            right = np.isclose(36 * monthly, orders[:, 3].sum())
            met = right and seconds <= SECONDS and peak <= MEGABYTES
            rows.append([name, f"{seconds:.1f}", f"{peak:.0f}", "yes" if right else "no", verdict(met)])
    yield Table(
        "Reading an order history",
        f"A file of {ROWS:,} orders for {PRODUCTS} products over 36 months, read into a problem with its "
        f"covariance. The target is {SECONDS} s and 1 GB.",
        ["file", "seconds", "peak MB", "sums right", "target"],
        rows,
    )


def _exports(folder: Path, days: list[datetime.date], orders: list[list[int]]) -> Iterator[tuple[str, str]]:
    """Write each file in turn, and give its description and name."""
    for name, (header, pattern, encoding) in EXPORTS.items():
        lines = (
            pattern.format(row=row, day=days[day], hour=hour, product=product, quantity=quantity)
            for row, (day, hour, product, quantity) in enumerate(orders)
        )
        (folder / "orders.csv").write_text("\n".join([header, *lines]), encoding=encoding)
        yield f"CSV, {name}", "orders.csv"
    # openpyxl would take minutes to write the rows, so they are put into a workbook that has their header.
    book, empty = openpyxl.Workbook(), io.BytesIO()
    book.worksheets[0].append(["date", "product", "quantity"])
    book.worksheets[0]["D1"].number_format = "yyyy-mm-dd"  # Becomes style 1.
    book.save(empty)
    first = int(to_excel(days[0]))
    rows = "".join(
        f'<row r="{k}"><c r="A{k}" s="1"><v>{first + day}</v></c><c r="B{k}" t="inlineStr"><is><t>P{product}'
        f'</t></is></c><c r="C{k}"><v>{quantity}</v></c></row>'
        for k, (day, _, product, quantity) in enumerate(orders, 2)
    )
    with ZipFile(empty) as old, ZipFile(folder / "orders.xlsx", "w", ZIP_DEFLATED, compresslevel=1) as new:
        for part in old.namelist():
            new.writestr(part, old.read(part).decode().replace("</sheetData>", rows + "</sheetData>"))
    yield "xlsx, 3 columns", "orders.xlsx"


def _plant(rng: np.random.Generator) -> str:
    routes = (rng.choice(DEPARTMENTS, 4, replace=False).tolist() for _ in range(PRODUCTS))
    products = ",\n".join(f'{{ name = "P{k}", route = {route} }}' for k, route in enumerate(routes))
    return (
        f'format = 1\nproducts = [{products}]\ndemand.history = "orders.csv"\n'
        'floor = { kind = "grid", rows = 5, columns = 6 }\n'
    )
