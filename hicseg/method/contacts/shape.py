"""Two ways in which expected contacts depart from coverage times coverage times decay."""

from dataclasses import dataclass

import numpy as np

from hicseg.model.arrays import FloatArray, NarrowArray

_STEPS_IN_AN_OCTAVE = 3
_FEWEST_READS = 30
_PEAK_SHARE = 1 / 3
_LEAST_SHAPE = 0.02


@dataclass(frozen=True, eq=False)
class Shape:
    """A factor on each cell's expected count. It is 1 in ordinary Hi-C."""

    positions: FloatArray | None = None
    """Of unevenly spaced bins, such as restriction fragments, whose contacts decay by the bp."""
    pulled: FloatArray | None = None
    """The share of each bin's coverage that a pull-down added, as in HiChIP.

    Either end of a contact can pull it down, so the two ends' gains add up. The product of their
    coverages then counts too many, by the product of these shares.
    """

    def band(self, counts: NarrowArray, coverage: FloatArray, pooling: int = 1) -> NarrowArray:
        """For the cells of `counts`, whose bins are pooled. `coverage` is not."""
        width, size = counts.shape
        if self.positions is None and self.pulled is None:
            return np.broadcast_to(np.ones(size, np.float32), counts.shape)
        factors = np.ones(counts.shape, np.float32)
        if self.pulled is not None:
            shares = _pooled_means(self.pulled, coverage, pooling)
            for offset in range(min(width, size)):
                both = shares[: size - offset] * shares[offset:]
                factors[offset, : size - offset] = np.maximum(1 - both, _LEAST_SHAPE)
        if self.positions is not None:
            positions = _pooled_means(self.positions, coverage + 1e-9, pooling)
            _decay_by_position(factors, counts, pooled_sums(coverage, pooling), positions)
        return factors


def pooled_sums(values: FloatArray, pooling: int) -> FloatArray:
    return np.add.reduceat(values, np.arange(0, len(values), pooling))


def peak_shortfall(
    counts: NarrowArray, shape: NarrowArray, coverage: FloatArray, decay: FloatArray,
    shares: FloatArray,
) -> tuple[float, float]:  # fmt: skip
    """How far the contacts between two peaks fall short of the product, and the standard error.

    It is 0 if the gains of the two ends multiply, and 1 if they add. `shares` are as `pulled`.
    """
    is_peak = shares > _PEAK_SHARE
    peaks = np.flatnonzero(is_peak)
    offsets = np.flatnonzero(decay)
    partners = np.minimum(peaks[:, None] + offsets, len(shares))
    which, steps = np.nonzero(np.append(is_peak, False)[partners])
    rows, offsets = peaks[which], offsets[steps]
    seen = counts[offsets, rows].astype(np.float64)
    due = coverage[rows] * coverage[rows + offsets] * decay[offsets] * shape[offsets, rows]
    due[np.isnan(seen)] = 0
    missing = np.nan_to_num(due - seen)
    overcount = due * shares[rows] * shares[rows + offsets]
    if overcount.sum() <= 0:
        return 0.0, np.inf
    shortfall = missing.sum() / overcount.sum()
    variance = ((missing - shortfall * overcount) ** 2).sum() + due.sum()
    return float(shortfall), float(np.sqrt(variance) / overcount.sum())


def _pooled_means(values: FloatArray, weights: FloatArray, pooling: int) -> FloatArray:
    totals = pooled_sums(weights, pooling)
    return np.asarray(pooled_sums(values * weights, pooling) / np.where(totals > 0, totals, 1))


def _decay_by_position(
    factors: NarrowArray, counts: NarrowArray, coverage: FloatArray, positions: FloatArray
) -> None:
    """Multiplies `factors` by the mean contacts at each cell's distance in bp."""
    size = len(coverage)
    offsets = [offset for offset in range(2, min(len(counts), size)) if counts[offset].any()]

    def log_distances(offset: int) -> FloatArray:
        return np.asarray(np.log2(np.maximum(positions[offset:] - positions[:-offset], 1)))

    seen, due, centres = sums = np.zeros((3, 64 * _STEPS_IN_AN_OCTAVE))
    for offset in offsets:
        line, logs = counts[offset, :-offset], log_distances(offset)
        exposure = coverage[:-offset] * coverage[offset:] * factors[offset, :-offset]
        exposure *= ~np.isnan(line)
        steps = (logs * _STEPS_IN_AN_OCTAVE).astype(np.int64)
        terms = np.where(exposure > 0, line, 0), exposure, exposure * logs
        for total, values in zip(sums, terms, strict=True):
            total += np.bincount(steps, values, len(total))
    known = seen >= _FEWEST_READS
    if known.sum() < 2:
        return
    rates = np.log(seen[known] / due[known])
    for offset in offsets:
        logs = np.interp(log_distances(offset), centres[known] / due[known], rates - rates.max())
        factors[offset, :-offset] *= np.exp(logs)
