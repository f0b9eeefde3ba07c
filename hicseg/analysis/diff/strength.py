"""A boundary's strength in each sample: the log of the contacts beside it over those across.

Each diagonal is compared with itself, and all samples use the same cells with the same weights, so
depth, distance decay and masked bins cancel.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hicseg.analysis.diff.align import aligned
from hicseg.analysis.diff.common import FittedMap
from hicseg.analysis.diff.significance import Measures, weighted_mean
from hicseg.analysis.diff.units import dispersion
from hicseg.method.contacts.contact_map import BAND
from hicseg.method.contacts.coverage import NEAREST
from hicseg.model.arrays import BoolArray, IntArray
from hicseg.model.mask import mappable_stretches

LIBRARY_SPREAD = 0.02
LIBRARY_SHARE = 0.1
"""Two libraries of one sample differ beyond their counts: by that much in natural logarithms,
and by this share of the strength."""

_FLANK = 16
"""At least this many cells of each diagonal are taken on either side, if the domains have them."""
_SHARES = np.array([[0.25], [1], [0.25]])
"""Of the variances of the left flank, the cells across and the right flank in a strength's."""
_TINY = 1e-30


@dataclass(frozen=True, eq=False)
class Strengths:
    """Measures the samples at any place."""

    samples: Sequence[FittedMap]
    dispersion: float
    barriers: IntArray
    """No strength reaches across these: the ends of the mappable stretches, and coverage steps."""

    @classmethod
    def of(cls, samples: Sequence[FittedMap], steps: IntArray) -> "Strengths":
        samples = aligned(samples, steps)
        shared = np.all([sample.usable for sample in samples], axis=0)
        stretch_ends = np.array(mappable_stretches(shared), dtype=np.int64).ravel()
        barriers = np.union1d(np.r_[-1, len(shared) + 1, stretch_ends], steps)
        return cls(samples, dispersion(samples), barriers)

    def at(self, points: IntArray, limits: IntArray) -> Measures:
        """From the cells up to the nearest of the `limits` on either side."""
        usable = np.array([sample.usable for sample in self.samples])
        edges = np.union1d(self.barriers, limits)
        starts = edges[np.searchsorted(edges, points) - 1]
        stops = edges[np.searchsorted(edges, points, side="right")]
        spans = np.clip([starts, points, stops], 0, usable.shape[1])
        return _strengths(self.samples, self.dispersion, spans, _at_a_hole(usable, points))


def _strengths(
    samples: Sequence[FittedMap], noise: float, spans: IntArray, untestable: BoolArray
) -> Measures:
    """The rows of `spans` are each strength's first bin, its boundary, and its end."""
    starts, points, stops = spans
    rates, variances = np.zeros((2, len(samples), 3, len(points)))
    total_weight = np.zeros(len(points))
    for offset in range(NEAREST, min(BAND, samples[0].level.size // 2)):
        counts, expected = np.stack([sample.level.line(offset) for sample in samples], axis=1)
        held = (expected > 0).all(axis=0)
        inverse = noise / np.where(held, expected, 1)
        # A cell is worth as much as the samples' differences in it are sure.
        worth = held / inverse.sum(axis=0)
        lines = np.vstack([worth, worth * counts / noise * inverse, worth**2 * inverse])
        flank = max(offset, _FLANK)
        # The cuts part the diagonal into the left flank, the cells across and the right flank.
        cuts = [points - offset - flank, points - offset, points, points + flank]
        cuts = [np.clip(cut, starts, np.maximum(stops - offset, starts)) for cut in cuts]
        running = np.cumsum(np.pad(lines, ((0, 0), (1, offset))), axis=1)
        sums = np.maximum(np.diff(running[:, cuts], axis=1), 0)
        spanned = (sums[0] > 1e-9).all(axis=0)
        total = np.where(spanned, sums[0], 1)
        ratios, inverse_reads = (
            sums[1 : 1 + len(samples)] / total,
            sums[1 + len(samples) :] / total**2,
        )
        reads = 1 / (inverse_reads + _TINY)
        # By its reads, less for far diagonals, which also span other boundaries.
        weight = spanned / (_SHARES / reads.sum(axis=0)).sum(axis=0) / offset**0.5
        rates += weight * ratios
        variances += weight**2 * ((ratios * reads).sum(axis=0) + 0.1) / reads.sum(axis=0) / reads
        total_weight += weight

    depths = 1 / (variances + _TINY)
    common = (rates * depths).sum(axis=0) / depths.sum(axis=0) + _TINY
    reads = common**2 * depths
    # Half a read keeps the logarithm finite, and nearly unbiased.
    logs = np.log(rates + common * 0.5 / np.maximum(reads, _TINY) + _TINY)
    strengths = (logs[:, 0] + logs[:, 2]) / 2 - logs[:, 1]
    spread = (_SHARES / np.maximum(reads, _TINY)).sum(axis=1)
    testable = (total_weight > 0) & (spread < 1).all(axis=0) & ~untestable
    strengths, spread = (np.where(testable, each, np.nan) for each in (strengths, spread))
    assumed = (LIBRARY_SPREAD**2 + (LIBRARY_SHARE * weighted_mean(strengths, spread)) ** 2) / 2
    return Measures(strengths, spread, assumed)


def _at_a_hole(usable: BoolArray, points: IntArray) -> BoolArray:
    """Whether a bin on either side is masked in some samples only."""
    differs = np.asarray(usable.any(axis=0) & ~usable.all(axis=0))
    held = np.r_[0, np.flatnonzero(usable.any(axis=0))]
    before = held[np.maximum(np.searchsorted(held, points) - 1, 0)]
    return np.asarray(differs[points] | differs[before])
