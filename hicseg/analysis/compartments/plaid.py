"""Whether a pattern is a plaid, or only noise, domains or the shape of the chromosome."""

from typing import NamedTuple

import numpy as np

from hicseg.analysis.compartments.linear import times
from hicseg.analysis.compartments.patterns import Excess
from hicseg.analysis.compartments.pooled_map import mean_rates, ratio
from hicseg.model.arrays import FloatArray, IntArray

FAR = 0.05
"""Within this share of the region, domains outshine the plaid."""
_FARTHEST = 1 / 3
"""Beyond this share, not even the parents of domains meet."""
_LEAST_SLOPE = 0.7
_LEAST_CONTRAST = 0.04
_LEAST_SHARE = 0.1
_SLOW_WAVES = 8
_MOSTLY_SLOW = 0.8


class _Fit(NamedTuple):
    slope: float
    """1 where the cells are as bright as the pattern says."""
    contrast: float
    """The root mean square of the excess that it explains."""
    over_noise: float


def is_plaid(excess: Excess, pattern: FloatArray, above_noise: float) -> bool:
    """Whether like seeks like between the runs of a pattern, all over the region and far apart."""
    sizes, distances = excess.table.sizes, excess.table.distances
    mass = sizes * pattern**2
    if mass.sum() ** 2 < _LEAST_SHARE * sizes.sum() * (mass * pattern**2).sum():
        return False
    runs = np.cumsum(np.diff(pattern > 0, prepend=False))
    weights = excess.precision * (runs[:, None] != runs)
    reach = distances.max(where=excess.expected > 0, initial=0)
    far = _fit(excess, pattern, weights * (distances >= FAR * reach))
    if far.over_noise < above_noise or far.contrast < _LEAST_CONTRAST:
        return False
    farthest = _fit(excess, pattern, weights * (distances >= _FARTHEST * reach))
    return farthest.slope >= _LEAST_SLOPE and farthest.over_noise >= min(1, far.over_noise / 2)


def hardly_alternates(pattern: FloatArray) -> bool:
    """Whether a few slow waves make up the pattern, as when it follows the chromosome's shape."""
    size = len(pattern)
    waves = np.cos(np.pi * np.outer(np.arange(1, _SLOW_WAVES + 1), np.arange(size) + 0.5) / size)
    return bool(2 * (times(waves, pattern) ** 2).sum() > _MOSTLY_SLOW * size**2 * pattern.var())


def _fit(excess: Excess, pattern: FloatArray, weights: FloatArray) -> _Fit:
    """In n groups of noise with deviation s, the best pattern reaches 2 s sqrt(n), the edge of
    Wigner's semicircle."""
    seen, model = (
        _centred(cells, weights, excess.table.distances)
        for cells in (excess.values, np.outer(pattern, pattern))
    )
    if (norm := np.sqrt(_inner(weights, model, model))) <= 0:
        return _Fit(0, 0, 0)
    found = _inner(weights, seen, model) / norm
    variance = max(_inner(weights, seen, seen) - found**2, 1e-300) / np.count_nonzero(weights)
    noise = 2 * np.sqrt(variance * len(pattern))
    return _Fit(float(found / norm), float(found / np.sqrt(weights.sum())), float(found / noise))


def _inner(weights: FloatArray, first: FloatArray, second: FloatArray) -> float:
    return float(np.einsum("ij,ij,ij->", weights, first, second))


def _centred(cells: FloatArray, weights: FloatArray, distances: IntArray) -> FloatArray:
    """Less what distance explains, and what a group has with all others alike."""
    rest = cells - mean_rates(cells * weights, weights, distances)
    totals, sums = weights.sum(axis=1), np.einsum("ij,ij->i", rest, weights)
    levels = np.zeros(len(cells))
    for _ in range(10):
        levels += (ratio(sums - times(weights, levels), totals) - levels) / 2
    rest -= levels
    rest -= levels[:, None]
    return rest
