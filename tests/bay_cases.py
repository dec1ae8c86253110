"""Floors of bays for tests, and a check of a result that looks only at its rectangles."""

import itertools
import math
import random

import pytest


def plant(seed, size, **floor):
    """Random areas that fill the floor or nearly, some fillers, and sparse flows."""
    draw = random.Random(seed)
    areas = [draw.choice((1, 2, 3, 5, 8, 13)) * draw.uniform(0.8, 1.2) for _ in range(size)]
    busy = size - draw.randrange(size // 3 + 1)
    areas[busy:] = [1.0] * (size - busy)
    height = math.sqrt(sum(areas)) * draw.uniform(0.7, 1.3)
    flows = [
        [draw.randint(1, 9) * (i != j and max(i, j) < busy and draw.random() < 3 / size) for j in range(size)]
        for i in range(size)
    ]
    return {
        "format": 1,
        "floor": {
            "kind": "bays",
            "width": sum(areas) / height * draw.choice((1, 1.1)),
            "height": height,
            "metric": draw.choice(("rectilinear", "euclidean")),
            **floor,
        },
        "departments": [{"name": f"D{i}", "area": area} for i, area in enumerate(areas)],
        "flows": {"mean": flows},
    }


def check_rectangles(document, layout):
    floor, close = document["floor"], 1e-8
    boxes = {place.department: place for place in layout.placements}
    assert len(boxes) == len(layout.placements) == len(document["departments"])
    for department in document["departments"]:
        box, limits = boxes[department["name"]], floor | department
        short, long = sorted((box.width, box.height))
        assert short * long == pytest.approx(department["area"], rel=close)
        assert long / short <= limits.get("max_aspect", math.inf) * (1 + close)
        assert short >= limits.get("min_side", 0) * (1 - close)
        assert abs(box.x - floor["width"] / 2) + box.width / 2 <= floor["width"] / 2 * (1 + close)
        assert abs(box.y - floor["height"] / 2) + box.height / 2 <= floor["height"] / 2 * (1 + close)
    for a, b in itertools.combinations(boxes.values(), 2):
        apart_in_x = abs(a.x - b.x) >= (a.width + b.width) / 2 * (1 - close)
        assert apart_in_x or abs(a.y - b.y) >= (a.height + b.height) / 2 * (1 - close)
