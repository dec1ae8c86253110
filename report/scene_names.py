"""The names in a floor's picture: in their blocks where they fit, and otherwise beside them or in a key."""

import numpy as np

from .floor_plan import Block, FloorPlan
from .labels import shortened, wrapped
from .scene import BOX_STYLES, GREY, INK, LINE_HEIGHT, MARGIN, MUTED, Label, Scene, Stroke, box_of, text_width
from .wording import printable

SIZES = (15, 14, 13, 12, 11, 10, 9, 8, 7)


def add_names(scene: Scene, plan: FloorPlan) -> tuple[list[Label], list[str]]:
    """Each machine's label, and the key to those that had room only for their site, or for nothing."""
    machines = plan.machines
    best = [fitted(scene, block, block.name, SIZES) for block in machines]
    # One size for most names looks calmer than the largest for each, and leaves room for sites and arrows.
    usual = float(np.percentile([label.size for label in best if label] or SIZES[-1], 15, method="lower"))
    roomy = scene.scale * float(np.median([block.height for block in machines])) / 5
    largest = min(max(usual, 11), max(roomy, 10), 15 if scene.width > 600 else 13)
    labels, key = [], []
    for block in machines:
        label = fitted(scene, block, block.name, tuple(size for size in SIZES if size <= largest))
        if label is None:
            key.append(_entry(block))
            label = fitted(scene, block, _site(plan, block), SIZES[-4:])
        labels.append(label or Label(*scene.at(block.x, block.y), [], SIZES[-1]))
    scene.labels += labels
    return labels, key


def add_names_below(scene: Scene, plan: FloorPlan) -> tuple[list[Label], list[str]]:
    """For a crowded row: upright names at even steps, each with a line to its block."""
    blocks = sorted(plan.machines, key=lambda block: block.x)
    step = (scene.width - 2 * MARGIN) / len(blocks)
    size, top, key = min(12.0, 0.92 * step), scene.height, []
    for k, block in enumerate(blocks):
        entry = printable(f"{block.name} · {block.site}")
        name = shortened(entry, 18, text_width)
        key += [_entry(block)] * (name != entry)
        x, start = MARGIN + (k + 0.5) * step, scene.at(block.x, 0)[0]
        scene.ways.append(
            Stroke(np.array([(start, top), (start, top + 4), (x, top + 28), (x, top + 32)]), 0.7, GREY)
        )
        scene.labels.append(Label(x, top + 35, [name], size, anchor="end", upright=True))
        scene.height = max(scene.height, top + 42 + size * text_width(name))
    return [Label(*scene.at(block.x, block.y), [], size) for block in plan.machines], key


def fitted(scene: Scene, block: Block, name: str, sizes: tuple[int, ...]) -> Label | None:
    """The name at the largest size that fits the block. It is turned only where that gains much."""
    name, found = printable(name), []
    sides = (scene.scale * block.width, scene.scale * block.height)
    width, height = (max(side * 0.88 - 3, min(side - 1, 11)) for side in sides)
    for upright, (along, across) in ((False, (width, height)), (True, (height, width))):
        for size in sizes:
            lines = wrapped(name, along / size, text_width) if len(name) < 200 else None
            if lines and len(lines) * size * LINE_HEIGHT <= across:
                halo = BOX_STYLES[block.style][0]
                found.append(Label(*scene.at(block.x, block.y), lines, size, upright=upright, halo=halo))
                break
    return max(found, key=lambda label: label.size - 2.5 * label.upright, default=None)


def add_site_names(scene: Scene, plan: FloorPlan, labels: list[Label]) -> None:
    """In the top left corner of each block that has room."""
    for block in plan.blocks:
        box, halo = box_of(scene, plan, block), BOX_STYLES[block.style][0]
        if block.role == "cell":
            _add_cell_name(scene, plan, block)
            continue
        site = _site(plan, block)
        wide, high = labels[block.machine].extent if block.role == "machine" else (0, 0)
        for size in (9, 7) if site else ():
            span = size * text_width(site) + 3
            clear = box.height - high > 2 * size + 2 or (
                box.width - wide > 2 * span and box.height > size + 3
            )
            if clear and span < box.width:
                colour = INK if block.role == "blocked" else MUTED
                scene.labels.append(
                    Label(box.left + 2.5, box.top + size * 0.8, [site], size, colour, "start", halo=halo)
                )
                break


def _add_cell_name(scene: Scene, plan: FloorPlan, cell: Block) -> None:
    """Inside the cell where its machines leave a margin, and otherwise across its top edge."""
    box = box_of(scene, plan, cell)
    inner = min(block.top for block in plan.blocks if block.site.startswith(f"{cell.site}/"))
    name = [shortened(printable(f"{cell.site} {cell.name}"), (box.width - 12) / 10, text_width)]
    if scene.at(0, inner)[1] - box.top > 9:
        scene.labels.append(
            Label(box.left + 4, box.top + 7, name, 10, INK, "start", halo=BOX_STYLES["cell"][0])
        )
    else:
        scene.labels.append(Label(box.left + box.width - 6, box.top, name, 10, INK, "end", halo="#ffffff"))


def _site(plan: FloorPlan, block: Block) -> str:
    return printable(block.site.rpartition("/")[2] if plan.kind == "cells" else block.site)


def _entry(block: Block) -> str:
    return printable(f"{block.site}: {block.name}")


def add_key(scene: Scene, key: list[str]) -> None:
    if not key:
        return
    room = scene.width - 2 * MARGIN
    span = min(room, 10 * max(map(text_width, key)) + 14)
    columns, y = int(room // span), scene.height + 4
    key.sort(key=lambda entry: (len(entry.partition(":")[0]), entry))
    for first in range(0, len(key), columns):
        entries = [
            wrapped(entry, span / 10, text_width, split_words=True) or []
            for entry in key[first : first + columns]
        ]
        for column, lines in enumerate(entries):
            middle = y + 5 * LINE_HEIGHT * len(lines)
            scene.labels.append(Label(MARGIN + column * span, middle, lines, 10, INK, "start"))
        y += 10 * LINE_HEIGHT * max(map(len, entries)) + 2
    scene.height = y + 8
