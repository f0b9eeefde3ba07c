"""Observed over expected contacts between the segments of a fit."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hicseg.method.contacts import _pixels
from hicseg.method.contacts._bands import add_thirds
from hicseg.method.contacts.contact_map import ContactMap
from hicseg.method.contacts.coverage import NEAREST, Coverage
from hicseg.model.arrays import BoolArray, FloatArray, IntArray

_MOST_RATIO = 20.0
_ROUNDS = 8
_SMOOTHING = 1.05
"""Far diagonals hold few reads, so those whose distances differ by less than this share a mean."""


@dataclass(frozen=True, eq=False)
class Ratios:
    """Arrays are by place. The expected value is that between different segments."""

    found: ContactMap
    factors: FloatArray
    """They balance a bin's values; 0 for a bin that is left out."""
    segments: IntArray
    decay: FloatArray
    spans: IntArray
    """The first place of each segment, and the one after its last."""

    @classmethod
    def between(cls, spans: IntArray, found: ContactMap, fitted: Coverage) -> "Ratios":
        """`spans` has a row for each segment: its first bin and its stop."""
        spans = np.column_stack([found.grid[spans[:, 0]], found.grid[spans[:, 1] - 1] + 1])
        places = np.arange(len(fitted.coverage))
        segments = np.maximum(np.searchsorted(spans[:, 0], places, side="right") - 1, 0)
        used = (
            (fitted.coverage > 0) & (spans[segments, 0] <= places) & (places < spans[segments, 1])
        )
        factors = np.divide(fitted.gains, fitted.coverage, out=np.zeros(len(used)), where=used)
        factors *= _far_balance(found, factors, segments, int(np.diff(spans).max()))
        sums, _ = _totals(found, factors, segments, NEAREST)
        cells = _pairs_by_distance(used)
        for first, stop in spans.tolist():
            cells[: stop - first] -= _pairs_by_distance(used[first:stop])
        return cls(found, factors, segments, _smoothed(sums, cells), spans)

    @property
    def sizes(self) -> FloatArray:
        """The bins of each segment that are not left out."""
        return np.bincount(self.segments, self.factors > 0, len(self.spans)).astype(np.float64)

    @property
    def reach(self) -> int:
        """The distance at which the map's contacts end."""
        return int(np.flatnonzero(self.decay).max(initial=0)) + 1

    def insulation(self, offsets: range) -> FloatArray:
        """At each segment's start, the log of the contacts beside it over those across it."""
        seen, due = np.zeros((2, 3, len(self.factors)))
        for offset in offsets:
            values = self.found.near[offset, :-offset]
            weights = self.factors[:-offset] * self.factors[offset:] * ~np.isnan(values)
            line = np.where(weights > 0, np.maximum(values, 0) * weights, 0)
            add_thirds(seen, line, offset)
            add_thirds(
                due, (weights > 0) * (line.sum() / max(np.count_nonzero(weights), 1)), offset
            )
        prior = 0.05 * due.mean() + 1e-300
        left, across, right = ((seen + prior) / (due + prior))[:, self.spans[:, 0]]
        return np.asarray(np.log((left + right) / 2 / across))

    def with_neighbours(self, count: int) -> tuple[FloatArray, FloatArray]:
        """[s, k]: the sum and the sum of squares over the cells between segments s and s + k."""
        sums, squares = np.zeros((2, len(self.spans), count))
        inverse = np.divide(1, self.decay, out=np.zeros(len(self.decay)), where=self.decay > 0)
        for chunk in self.found.pixels.chunks():
            _pixels.add_ratios(
                chunk, self.found.grid, self.factors, self.segments, inverse, _MOST_RATIO,
                None, sums, squares,
            )  # fmt: skip
        # The cell between adjacent bins is left out, and counts as average.
        sums[:-1, 1] += 1
        squares[:-1, 1] += 1
        return sums, squares


def _totals(
    found: ContactMap, factors: FloatArray, segments: IntArray, nearest: int
) -> tuple[FloatArray, FloatArray]:
    """Of the balanced values between segments that far apart: by distance, and by place."""
    by_distance, by_bin = np.zeros((2, len(factors)))
    for chunk in found.pixels.chunks():
        _pixels.add_totals(chunk, found.grid, factors, segments, nearest, by_distance, by_bin)
    return by_distance, by_bin


def _far_balance(
    found: ContactMap, factors: FloatArray, segments: IntArray, longest: int
) -> FloatArray:
    """A correction for each segment. Near the diagonal, a compact one only seems well covered."""
    used, size = factors > 0, len(factors)
    by_distance, by_bin = _totals(found, factors, segments, min(longest, size // 8))
    seen = np.bincount(segments, by_bin)
    # An average bin's worth of contacts steadies the segments that have few.
    prior = seen.sum() / max(used.sum(), 1)
    coverage = np.ones(len(seen))
    for _ in range(_ROUNDS if prior else 0):
        spread = coverage[segments] * used
        spectrum = _spectrum(spread)
        pairs = np.fft.irfft(np.abs(spectrum) ** 2)[:size]
        decay = np.divide(by_distance, pairs, out=np.zeros(size), where=by_distance > 0)
        due = spread * np.fft.irfft(spectrum * 2 * _spectrum(decay).real)[:size]
        coverage *= np.sqrt((seen + prior) / (np.bincount(segments, due) + prior * coverage))
    return 1 / coverage[segments]


def _pairs_by_distance(used: BoolArray) -> FloatArray:
    return np.rint(np.fft.irfft(np.abs(_spectrum(used)) ** 2)[: len(used)])


def _spectrum(values: FloatArray | BoolArray) -> NDArray[np.complex128]:
    """Padded so that nothing wraps around, to a power of two, which is fastest."""
    return np.fft.rfft(values, 2 << (len(values) - 1).bit_length())


def _smoothed(sums: FloatArray, cells: FloatArray) -> FloatArray:
    """The mean by distance; 0 where the map holds nothing."""
    decay = np.zeros(len(sums))
    reach = int(np.flatnonzero(sums).max(initial=0)) + 1
    if reach > NEAREST:
        distances = np.arange(NEAREST, reach)
        steps = (np.log(distances) / np.log(_SMOOTHING)).astype(np.int64)
        totals, counts = (np.bincount(steps, each[NEAREST:reach]) for each in (sums, cells))
        middles = np.bincount(steps, cells[NEAREST:reach] * distances)
        known = (counts > 0) & (totals > 0)
        if known.any():
            means = totals[known] / counts[known]
            decay[NEAREST:reach] = np.interp(distances, middles[known] / counts[known], means)
    return decay
