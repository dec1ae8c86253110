"""How long a million orders take to read, and how much memory."""

import datetime
import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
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
        plant = Path(folder, "plant.toml")
        plant.write_text(_plant(rng))
        for name, (header, pattern, encoding) in EXPORTS.items():
            lines = (
                pattern.format(row=row, day=days[day], hour=hour, product=product, quantity=quantity)
                for row, (day, hour, product, quantity) in enumerate(orders.tolist())
            )
            Path(folder, "orders.csv").write_text("\n".join([header, *lines]), encoding=encoding)
            output = subprocess.run([sys.executable, "-c", READ, plant], capture_output=True, check=True)
            seconds, peak, monthly = json.loads(output.stdout)
            right = np.isclose(36 * monthly, orders[:, 3].sum())
            met = right and seconds <= SECONDS and peak <= MEGABYTES
            rows.append([name, f"{seconds:.1f}", f"{peak:.0f}", "yes" if right else "no", verdict(met)])
    yield Table(
        "Reading an order history",
        f"A CSV file of {ROWS:,} orders for {PRODUCTS} products over 36 months, read into a problem with its "
        f"covariance. The target is {SECONDS} s and 1 GB.",
        ["file", "seconds", "peak MB", "sums right", "target"],
        rows,
    )


def _plant(rng: np.random.Generator) -> str:
    routes = (rng.choice(DEPARTMENTS, 4, replace=False).tolist() for _ in range(PRODUCTS))
    products = ",\n".join(f'{{ name = "P{k}", route = {route} }}' for k, route in enumerate(routes))
    return (
        f'format = 1\nproducts = [{products}]\ndemand.history = "orders.csv"\n'
        'floor = { kind = "grid", rows = 5, columns = 6 }\n'
    )
