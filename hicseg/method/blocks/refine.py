"""Least-squares refinement for flat blocks in noise.

Given the column segments, the best row change-points solve a 1-D problem exactly, and the other
way round. The axes take turns, starting from the stable set. A change-point must explain more
than noise alone would at the best of all positions.
"""

import math
from dataclasses import dataclass

import numpy as np

from hicseg.method.peaks import strongest
from hicseg.model.arrays import FloatArray, IntArray, row_chunks

_MOST_ROUNDS = 8
_FALSE_ALARMS = 0.05


@dataclass(frozen=True, eq=False)
class Refined:
    points: IntArray
    strengths: FloatArray
    """What each change-point explains, over what it had to: 1 or more."""
    over_kmax: IntArray
    """The change-points that there was no room for."""
    over_kmax_strengths: FloatArray


def refine(
    values: FloatArray, symmetric: bool, rows: IntArray, cols: IntArray, most: int
) -> tuple[Refined, Refined]:
    for _ in range(_MOST_ROUNDS):
        by_row = _best_change_points(values, cols, most)
        by_col = by_row if symmetric else _best_change_points(values.T, by_row.points, most)
        if np.array_equal(rows, by_row.points) and np.array_equal(cols, by_col.points):
            break
        rows, cols = by_row.points, by_col.points
    return by_row, by_col


def _best_change_points(values: FloatArray, cols: IntArray, most: int) -> Refined:
    """The best row change-points for the given `cols`; the `most` best if there are more."""
    edges = np.r_[0, cols, values.shape[1]]
    # Scaled so that each feature has the variance of one cell.
    features = np.add.reduceat(values, edges[:-1], axis=1) / np.sqrt(np.diff(edges))
    features -= features.mean(axis=0)
    n_rows, n_features = features.shape
    noise = _noise_variance(values, features, edges)
    # Laurent and Massart's bound on a chi-square's tail.
    surprise = math.log(n_rows / _FALSE_ALARMS)
    penalty = noise * (n_features + 2 * math.sqrt(n_features * surprise) + 2 * surprise)
    sums = np.vstack([np.zeros(n_features), features.cumsum(axis=0)])
    points = _optimal_partition(sums, penalty)
    bounds = np.r_[0, points, n_rows]
    alone = _explained(sums, bounds[:-1], bounds[1:])
    gains = alone[:-1] + alone[1:] - _explained(sums, bounds[:-2], bounds[2:])
    best = strongest(np.arange(len(points)), gains, most)
    rest = np.setdiff1d(np.arange(len(points)), best)
    return Refined(points[best], gains[best] / penalty, points[rest], gains[rest] / penalty)


def _noise_variance(values: FloatArray, features: FloatArray, edges: IntArray) -> float:
    """From the scatter within column segments, which no row change-point can explain."""
    scatter = 0.0
    widths = np.diff(edges)
    for chunk in row_chunks(values):
        means = np.add.reduceat(values[chunk], edges[:-1], axis=1) / widths
        scatter += float(((values[chunk] - np.repeat(means, widths, axis=1)) ** 2).sum())
    spread = float((features**2).sum()) / values.size
    freedom = len(values) * (values.shape[1] - len(widths))
    # Without noise, rounding errors must still not count as change.
    return max(scatter / max(freedom, 1), 1e-10 * spread, 1e-24 * float(values[0, 0]) ** 2, 1e-300)


def _explained(sums: FloatArray, firsts: IntArray, stops: IntArray | int) -> FloatArray:
    totals = sums[stops] - sums[firsts]
    return np.asarray(np.einsum("ij,ij->i", totals, totals) / (stops - firsts))


def _optimal_partition(sums: FloatArray, penalty: float) -> IntArray:
    """The change-points that explain most, less `penalty` each (PELT, Killick et al. 2012)."""
    size = len(sums) - 1
    best, previous = np.zeros(size + 1), np.zeros(size + 1, dtype=np.int64)
    starts = np.zeros(1, dtype=np.int64)
    for stop in range(1, size + 1):
        totals = best[starts] + _explained(sums, starts, stop)
        winner = totals.argmax()
        best[stop], previous[stop] = totals[winner] - penalty, starts[winner]
        starts = np.append(starts[totals > best[stop]], stop)
    points = []
    while size := previous[size]:
        points.append(size)
    return np.array(points[::-1], dtype=np.int64)
