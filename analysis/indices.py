"""The indices of Braglia, Zanoni and Zavanella: LPRI for a problem, and LCRI for a layout."""

import math

import numpy as np
from scipy.special import ndtr

from ..heuristics.sampling import every_layout, out_of_time, sample_layouts
from ..problems.arrays import TOLERANCE, Floats, Ints
from ..problems.instance import Instance
from ..problems.run import Run
from ..problems.spaces.row import RowSpace
from ..problems.spaces.sites import SiteSpace
from ..problems.spaces.space import Space
from ..problems.volumes import Outcomes
from .indices_lanes import ROUNDING, Lanes
from .robustness_result import FlowSummary

MOST_PAIRS = 26_000_000  # Every pair of lanes of a full chart of 100 departments.
MOST_PRODUCTS = 1e10  # Multiplications for the covariances.
BLOCK = 200_000
LCRI_SAMPLES = 20_000
MOST_LISTED = 50_000


def flow_matrices(lanes: Lanes, size: int) -> tuple[Floats, Floats, FlowSummary]:
    """M and S, upper triangular, and their summary."""
    means, sds = np.zeros((2, size, size))
    means[lanes.first, lanes.second], sds[lanes.first, lanes.second] = lanes.mean, np.sqrt(lanes.variance)
    upper = np.triu_indices(size, 1) if size > 1 else np.diag_indices(1)
    figures = [float(figure(matrix[upper])) for matrix in (means, sds) for figure in (np.mean, np.std)]
    return means, sds, FlowSummary(*figures)


def lpri(lanes: Lanes, size: int) -> tuple[float, bool]:
    """The mean over pairs of lanes of Φ(|μ_a - μ_b| / sd(x_a - x_b)), and whether all pairs were taken.

    Lanes without flow are all alike, so they are counted, not listed. Where the others are too many, an even
    spread of them by mean flow is compared with all.
    """
    total, busy = size * (size - 1) // 2, len(lanes.mean)
    mean, variance, idle = lanes.mean, lanes.variance, total - busy
    if total < 2 or not variance.any():
        return 1.0, True
    taken = min(busy, max(20, int(min(MOST_PAIRS, MOST_PRODUCTS / lanes.left.shape[1]) / busy)))
    rows = np.lexsort((variance, mean))[((np.arange(taken) + 0.5) * busy / taken).astype(np.int64)]
    among_busy = -float(taken)  # A lane paired with itself gives 1.
    for block in np.array_split(rows, min(taken, 1 + taken * busy // BLOCK)):
        scale = variance[block, None] + variance
        spread = scale - 2 * lanes.covariances(block)
        among_busy += _keeps_order(mean[block, None] - mean, spread, ROUNDING * scale).sum()
    with_idle = 2 * idle * _keeps_order(mean, variance, 0.0).sum() + idle * (idle - 1)
    return float((among_busy * busy / taken + with_idle) / (total * (total - 1))), taken == busy


def _keeps_order(gap: Floats, variance: Floats, rounding: Floats | float) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(variance > rounding, ndtr(np.abs(gap) / np.sqrt(variance)), 1.0)


def lcri(instance: Instance, lanes: Lanes, layout: Ints, run: Run) -> tuple[float | None, str, int]:
    """Φ((M̄ - M(l)) / √(S̄ + S(l))), the basis of the means over all layouts, and how many were drawn."""
    space, count = instance.space, 0
    free = space.allowed.all() and not len(instance.rules) and not space.has_copies
    if free and isinstance(space, RowSpace | SiteSpace):
        basis = "closed form"
        typical = sum(p * _closed_form(space, lanes, geometry) for geometry, p in _geometries(instance))
    else:
        basis, layouts = "all layouts", every_layout(instance, run.side(0.5), MOST_LISTED)
        if layouts is None:
            layouts, basis = sample_layouts(instance, LCRI_SAMPLES, run.side(0.6), layout)
        if not len(layouts):
            return None, basis, 0
        typical, count = _mean_figures(instance, lanes, layouts, run if basis != "all layouts" else Run())
    (mean, variance), (own_mean, own_variance) = typical, _mean_figures(instance, lanes, layout[None], run)[0]  # type: ignore[misc]
    gap = mean - own_mean if abs(mean - own_mean) > TOLERANCE * abs(mean) else 0.0
    sd = math.sqrt(variance + own_variance)
    return float(ndtr(gap / sd) if sd else (1 + np.sign(gap)) / 2), basis, count


def _geometries(instance: Instance) -> list[tuple[int, float]]:
    """Each set of lengths, with its probability."""
    demand = instance.demand
    if not isinstance(demand, Outcomes):
        return [(0, 1.0)]
    return [(one, float(demand.probability[demand.geometry == one].sum())) for one in instance.geometries]


def _closed_form(space: RowSpace | SiteSpace, lanes: Lanes, geometry: int) -> Floats:
    """M̄ and S̄ where every layout is feasible."""
    if not len(lanes.mean):
        return np.zeros(2)
    if isinstance(space, SiteSpace):
        apart = space.distance[~np.eye(len(space.sites), dtype=bool)]
        return np.array([lanes.mean.sum() * apart.mean(), lanes.variance.sum() * (apart**2).mean()])
    # Another department lies between a pair with probability 1/3, and two others both do with 1/6.
    spans = space.lengths[geometry] + space.clearance
    one, other = spans[lanes.first], spans[lanes.second]
    ends, rest, squares = (one + other) / 2, spans.sum() - one - other, spans @ spans - one**2 - other**2
    squared = ends**2 + 2 * ends * rest / 3 + (rest**2 + squares) / 6
    return np.array([lanes.mean @ (ends + rest / 3), lanes.variance @ squared])


def _mean_figures(instance: Instance, lanes: Lanes, layouts: Ints, run: Run) -> tuple[Floats, int]:
    """The means of M(l) and S(l) over as many of the layouts as time allows, and their number."""
    first, second, starts = _machine_pairs(instance.space, lanes)
    sums, done, geometries = np.zeros(2), 0, _geometries(instance)
    while done < len(layouts) and not (done and out_of_time(run)):
        some = layouts[done : done + max(1, BLOCK // max(1, len(first)))]
        for geometry, chance in geometries:
            distances = instance.space.distances(some, first, second, geometry)
            if len(first) > len(starts):
                distances = np.minimum.reduceat(distances, starts, axis=1)
            sums += chance * np.array([(distances @ lanes.mean).sum(), (distances**2 @ lanes.variance).sum()])
        done += len(some)
    return sums / done, done


def _machine_pairs(space: Space, lanes: Lanes) -> tuple[Ints, Ints, Ints]:
    """Every pair of copies on each lane, and where each lane's pairs start."""
    copies = np.bincount(space.owner)
    lead = np.cumsum(copies) - copies
    counts = copies[lanes.first] * copies[lanes.second]
    starts, lane = np.cumsum(counts) - counts, np.repeat(np.arange(len(counts)), counts)
    one, other = np.divmod(np.arange(len(lane)) - starts[lane], copies[lanes.second][lane])
    return lead[lanes.first][lane] + one, lead[lanes.second][lane] + other, starts
