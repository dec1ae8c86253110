"""Annealing on lists of lanes: a move's time follows the lanes of the machines that it moves."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...problems.arrays import Floats
from ..compilation import inlined, inner, kernel
from ..randoms import Stream, index_below, uniform
from ..references import by_reference
from .floor import nearest_sites
from .gain_moves import BEST, COST, ROW
from .gains import copy_order
from .points import LaneEnds, lanes_change, new_lane_ends, note_site
from .reduction import Indices, Matrices, Reduction, keeps_rules, layout_cost
from .spacing import breach

NEAR_SITES = 24
LONGEST_CHAIN = 32
ANYWHERE, TO_PARTNER = 0.03, 0.3  # Shares of the moves. The rest stay near the machine's own site.


class Targets(NamedTuple):
    """Where moves lead."""

    near: Indices  # (m, some) the nearest sites of each site
    first: Indices  # (n + 1,) where each machine's options begin
    option: Indices  # the allowed sites of the machines that have few


class Placement(NamedTuple):
    order: Indices  # (m,)
    best: Indices  # (m,)
    slot_at: Indices  # (m,) the inverse of the order
    chain: Indices  # the sites that a move has passed through
    ends: LaneEnds


def find_targets(data: Matrices, should_stop: Callable[[], bool]) -> Targets | None:
    n, m = data.allowed.shape
    near = nearest_sites(data.distance, min(m - 1, NEAR_SITES), should_stop)
    if near is None:
        return None
    choices = np.count_nonzero(data.allowed, axis=1) if data.restricted else np.full(n, m)
    few = choices <= m // 4
    first = np.concatenate([[0], np.cumsum(choices * few)]).astype(np.uint32)
    return Targets(near, first, np.nonzero(data.allowed[few])[1].astype(np.uint32))


def new_placement(reduction: Reduction) -> Placement:
    order, best, slot_at = np.zeros((3, reduction.m), np.uint32)
    return Placement(order, best, slot_at, np.zeros(LONGEST_CHAIN, np.uint32), new_lane_ends(reduction))


@kernel
def try_lane_moves(
    matrices: Matrices,
    destinations: Targets,
    layout: Placement,
    state: Floats,
    stream: Stream,
    slack: Floats,
    moves: int,
    temperature: float,
    decay: float,
    stiffness: float,
) -> None:
    """Try a move of each machine in turn, while the temperature falls by the factor exp(-decay) with each."""
    data, targets, placement = by_reference(matrices), by_reference(destinations), by_reference(layout)
    order, slot_at, allowed = placement.order, placement.slot_at, data.allowed
    n, m = allowed.shape
    if state[ROW] < 0:
        for slot in range(m):
            _put(data, placement, np.uint32(slot), order[slot])
        state[COST], state[ROW] = layout_cost(data, order), 0
    turn, factor = int(state[ROW]), np.exp(-decay)
    for _ in range(moves):
        turn = turn + 1 if turn + 1 < n else 0
        temperature *= factor
        i = np.uint32(turn)
        u, v = order[i], _destination(data, targets, order, i, stream)
        if data.restricted and not allowed[i, v]:
            v = _allowed_site(data, targets, i, stream)
        k = slot_at[v]
        if data.kind[i] == data.kind[k]:
            continue
        limit = temperature * slack[index_below(stream, len(slack))]
        if data.restricted and k < n and not allowed[k, u]:
            state[COST] += _try_chain(data, targets, placement, u, v, limit, stiffness / temperature, stream)
        else:
            if data.ruled:
                limit -= stiffness / temperature * _breach_change(data, order, i, k)
            change = _move_change(data, placement, i, k)
            # Where pricing is slow, a swap that suits only the other machine waits for that machine's turn.
            if k < n and (len(placement.ends.points) > 0 or change < max(limit, 0.0)):
                change += _move_change(data, placement, k, i)
            if change >= limit:
                continue
            _swap_sites(data, placement, u, v)
            state[COST] += change
        if state[COST] < state[BEST] and keeps_rules(data, order):
            state[BEST] = state[COST]
            copy_order(order, placement.best)
    state[ROW] = turn


@inlined
def _destination(data: Matrices, targets: Targets, order: Indices, i: np.uint32, stream: Stream) -> np.uint32:
    draw, centre, degree = uniform(stream), order[i], data.first[i + 1] - data.first[i]
    if draw < ANYWHERE:
        return index_below(stream, len(order))
    if draw < ANYWHERE + TO_PARTNER and degree > 0:
        centre = order[data.partner[data.first[i] + index_below(stream, degree)]]
    return targets.near[centre, np.uint32(int(uniform(stream) ** 2 * targets.near.shape[1]))]


@inner
def _allowed_site(data: Matrices, targets: Targets, i: np.uint32, stream: Stream) -> np.uint32:
    listed = targets.first[i + 1] - targets.first[i]
    if listed > 0:
        return targets.option[targets.first[i] + index_below(stream, listed)]
    while True:
        site = index_below(stream, len(data.distance))
        if data.allowed[i, site]:
            return site


@inner
def _try_chain(
    data: Matrices,
    targets: Targets,
    placement: Placement,
    home: np.uint32,
    site: np.uint32,
    limit: float,
    penalty: float,
    stream: Stream,
) -> float:
    """Move the machine at ``home``, and each displaced one onward, until one may take ``home``.

    Where few sites are allowed, swaps alone do not lead to every layout. Returns the change of cost,
    which is 0 if the chain was undone.
    """
    slot_at, chain = placement.slot_at, placement.chain
    change, length = 0.0, 0
    while length < len(chain):
        if site != home:
            change += _swap_change(data, placement, slot_at[home], slot_at[site])
            limit -= penalty * _breach_change(data, placement.order, slot_at[home], slot_at[site])
            _swap_sites(data, placement, home, site)
        chain[length] = site
        length += 1
        displaced = slot_at[home]
        if displaced >= len(data.flow) or data.allowed[displaced, home]:
            if change < limit:
                return change
            break
        site = _allowed_site(data, targets, displaced, stream)
    for link in range(length - 1, -1, -1):
        _swap_sites(data, placement, home, chain[link])
    return 0.0


@inner
def _breach_change(data: Matrices, order: Indices, i: np.uint32, k: np.uint32) -> float:
    spacing, change = data.spacing, 0.0
    for side in range(2):
        mover, target = (k, i) if side else (i, k)
        u, v = order[mover], order[target]
        for entry in range(spacing.first[mover], spacing.first[mover + 1]):
            w = order[spacing.other[entry]]
            after = breach(spacing, data.distance, entry, v, u if w == v else w)
            change += (0.5 if w == v else 1.0) * (after - breach(spacing, data.distance, entry, u, w))
    return change


@inlined
def _swap_sites(data: Matrices, placement: Placement, u: np.uint32, v: np.uint32) -> None:
    i, k = placement.slot_at[u], placement.slot_at[v]
    _put(data, placement, i, v)
    _put(data, placement, k, u)


@inlined
def _put(data: Matrices, placement: Placement, slot: np.uint32, site: np.uint32) -> None:
    placement.order[slot], placement.slot_at[site] = site, slot
    if len(placement.ends.points):
        note_site(data, placement.ends, slot, site)


@inlined
def _swap_change(data: Matrices, placement: Placement, i: np.uint32, k: np.uint32) -> float:
    change = _move_change(data, placement, i, k)
    return change + _move_change(data, placement, k, i) if k < len(data.flow) else change


@inlined
def _move_change(data: Matrices, placement: Placement, i: np.uint32, k: np.uint32) -> float:
    """What machine i's own lanes and site cost add if it swaps with slot k. Each takes half of their lane."""
    partner, outward, inward, distance = data.partner, data.outward, data.inward, data.distance
    order = placement.order
    u, v = order[i], order[k]
    change = data.site_cost[i, v] - data.site_cost[i, u] if data.priced else 0.0
    if len(placement.ends.points):
        return change + lanes_change(placement.ends, i, u, v)
    if data.symmetric:
        for lane in range(data.first[i], data.first[i + 1]):
            if partner[lane] != k:
                w = order[partner[lane]]
                change += outward[lane] * (distance[v, w] - distance[u, w])
        return change
    for lane in range(data.first[i], data.first[i + 1]):
        w = order[partner[lane]]
        if w == v:
            change += outward[lane] * (distance[v, u] - distance[u, v])
        else:
            change += outward[lane] * (distance[v, w] - distance[u, w])
            change += inward[lane] * (distance[w, v] - distance[w, u])
    return change
