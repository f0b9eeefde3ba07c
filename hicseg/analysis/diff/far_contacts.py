"""Each bin's compartment value in one sample, along a pattern that all samples share.

Far from the diagonal, observed/expected is about 1 + value[i] * pattern[j]. So a bin's value is the
slope of its row against the pattern. No sample has an eigenvector, or a sign, of its own.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from hicseg.analysis.diff.reads import Reads
from hicseg.model.arrays import BoolArray, FloatArray, IntArray, Pixels

_FAR_SHARE, _FAR_BINS = 0.04, 3
"""Nearer contacts, by the share of the region or in bins, also show domains."""
_CLASS_WIDTH = 0.05
"""Diagonals this close in the log of their distance share one expected value."""
_MOST_RATIO, _SLACK_READS = 5.0, 3.0
"""A cell counts for at most so many times its expected value, and these reads. One bright pixel
would otherwise pass for a switch of both its bins."""
_ROUNDS = 20


@dataclass(frozen=True, eq=False)
class FarContacts:
    """One sample, whose cell (i, j) is expected to be coverage[i] * coverage[j] * decay[j - i]."""

    reads: Reads
    coverage: FloatArray
    decay: FloatArray

    @classmethod
    def of(cls, reads: Reads) -> "FarContacts":
        everywhere = np.ones(reads.grid[-1] + 1, dtype=np.bool_)
        pixels = reads.on_grid(_nearest(len(everywhere)))
        return cls(reads, *_fit_coverage_and_decay(pixels, everywhere))

    def refitted(self, partners: BoolArray) -> "FarContacts":
        """On the contacts with the `partners` alone."""
        return FarContacts(self.reads, *_fit_coverage_and_decay(self._capped(), partners))

    def weighted_sums(self, by_distance: FloatArray, traits: FloatArray) -> FloatArray:
        """[trait, i]: the sum over j of reads[i, j] * by_distance[|i - j|] * trait[j]."""
        sums = np.zeros(traits.shape)
        for rows, cols, reads in self._capped():
            weighted = reads * by_distance[cols - rows]
            for total, trait in zip(sums, traits, strict=True):
                total += _row_sums(rows, cols, weighted, trait)
        return sums

    def _capped(self) -> Iterator[Pixels]:
        for rows, cols, reads in self.reads.on_grid(_nearest(len(self.decay))):
            expected = self.coverage[rows] * self.coverage[cols] * self.decay[cols - rows]
            yield rows, cols, np.minimum(reads, _MOST_RATIO * expected + _SLACK_READS)


def slopes(
    samples: Sequence[FarContacts], pattern: FloatArray, partners: BoolArray
) -> tuple[FloatArray, FloatArray]:
    """[sample, bin of the grid]: the values, and their Poisson variances; NaN where not known.

    Only the contacts with `partners` are used.
    """
    samples = [sample.refitted(partners) for sample in samples]
    decays = np.array([sample.decay for sample in samples])
    common = decays.sum(axis=0) * (decays > 0).all(axis=0)
    powers = pattern ** np.arange(3)[:, None] * partners
    values, variances = np.full((2, len(samples), len(pattern)), np.nan)
    for number, sample in enumerate(samples):
        # Each distance weighs the same in all samples, whatever their decays.
        weights = _ratio(common, sample.decay)
        observed, along = sample.weighted_sums(weights, powers[:2])
        expected, expected_along, expected_squares = _convolved(sample.coverage * powers, common)
        noise = _convolved(sample.coverage * powers, common * weights)
        mean = _ratio(expected_along, expected)
        leverage = _ratio(observed, expected) * (expected_squares - mean * expected_along)
        known = (observed > 0) & (leverage > 1e-6 * observed * powers[2].mean())
        values[number, known] = _ratio(along - mean * observed, leverage)[known]
        scatter = _ratio(observed, expected) * (noise[2] - 2 * mean * noise[1] + mean**2 * noise[0])
        variances[number, known] = _ratio(scatter, leverage**2)[known]
    return values, variances


def _nearest(size: int) -> int:
    return max(round(_FAR_SHARE * size), _FAR_BINS)


def _fit_coverage_and_decay(
    pixels: Iterator[Pixels], partners: BoolArray
) -> tuple[FloatArray, FloatArray]:
    """The coverage and the decay, by Poisson maximum likelihood."""
    size, weights = len(partners), partners.astype(np.float64)
    totals, diagonals = np.zeros((2, size))
    for rows, cols, reads in pixels:
        totals += _row_sums(rows, cols, reads, weights)
        diagonals += np.bincount(cols - rows, reads * weights[rows] * weights[cols], size)
    distances = np.arange(size)
    # Some files hold only a band.
    far = (distances >= _nearest(size)) & (distances <= np.flatnonzero(diagonals).max(initial=0))
    classes = (np.log1p(distances) / _CLASS_WIDTH).astype(np.int64)
    coverage = (totals > 0).astype(np.float64)
    for _ in range(_ROUNDS):
        exposure = np.fft.irfft(np.abs(np.fft.rfft(coverage * weights, 2 * size)) ** 2)[:size]
        observed, expected = np.array(
            [np.bincount(classes, each * far) for each in (diagonals, exposure)]
        )
        decay = _ratio(observed, expected)[classes] * far
        coverage = np.sqrt(coverage * _ratio(totals, _convolved(coverage * weights, decay)))
    return coverage, decay


def _row_sums(rows: IntArray, cols: IntArray, reads: FloatArray, trait: FloatArray) -> FloatArray:
    """Over both triangles, with each cell times the trait of its other bin."""
    above = np.bincount(rows, reads * trait[cols], len(trait))
    return np.asarray(above + np.bincount(cols, reads * trait[rows], len(trait)), np.float64)


def _convolved(values: FloatArray, by_distance: FloatArray) -> FloatArray:
    """[..., i]: the sum over j of values[..., j] * by_distance[|i - j|]."""
    size = len(by_distance)
    kernel = np.fft.rfft(np.r_[by_distance, 0, by_distance[:0:-1]])
    return np.fft.irfft(np.fft.rfft(values, 2 * size) * kernel)[..., :size]


def _ratio(top: FloatArray, bottom: FloatArray) -> FloatArray:
    return np.asarray(np.divide(top, bottom, out=np.zeros(top.shape), where=bottom > 0))
