"""Each boundary's strength in each sample: the log of the contacts beside it over those across.

Each diagonal is compared with itself, and all samples use the same cells with the same weights, so
depth, distance decay and masked bins cancel.
"""

from collections.abc import Sequence

import numpy as np

from hicseg.analysis.diff.align import aligned
from hicseg.analysis.diff.common import FittedMap
from hicseg.analysis.diff.copy_number import coverage_steps
from hicseg.analysis.diff.significance import Measures, compare_as_assumed, weighted_mean
from hicseg.analysis.diff.units import dispersion
from hicseg.method.contacts.contact_map import BAND
from hicseg.method.contacts.coverage import NEAREST
from hicseg.model.arrays import BoolArray, FloatArray, IntArray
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
_SUSPECT = 0.0455
"""A neighbour with this p-value may have changed, so no cell beyond it is used."""
_CERTAIN = 1e-4
_SAME_PLACE = 2
"""In bins: one of our boundaries this close to one of the user's is that boundary."""


def measure_with_steps(
    samples: Sequence[FittedMap],
    conditions: IntArray,
    points: IntArray,
    others: IntArray,
    add_steps: bool,
) -> tuple[IntArray, Measures, BoolArray]:
    """The points, their strengths in natural logarithms, and which lie at a step in coverage.

    `others` are further boundaries, which are not asked about but may have changed. With
    `add_steps`, the steps that look like a changed boundary become points too.
    """
    steps = coverage_steps(samples, conditions, _with_others(points, others))
    places = np.union1d(points, steps) if add_steps else points
    measures = _measure(samples, conditions, places, others, steps)
    suspect = compare_as_assumed(measures, conditions).pvalues < _SUSPECT
    kept = np.flatnonzero(np.isin(places, points) | suspect)
    return places[kept], measures.at(kept), np.isin(places[kept], steps)


def _measure(
    samples: Sequence[FittedMap],
    conditions: IntArray,
    points: IntArray,
    others: IntArray,
    steps: IntArray,
) -> Measures:
    """No strength reaches across one of the `steps`."""
    samples = aligned(samples, steps)
    usable = np.array([sample.usable for sample in samples])
    shared = np.asarray(usable.all(axis=0))
    places = _with_others(points, others)
    stretch_ends = np.array(mappable_stretches(shared), dtype=np.int64).ravel()
    barriers = np.r_[-1, len(shared) + 1, stretch_ends, steps]
    noise, at_a_hole = dispersion(samples), _at_a_hole(usable, places)

    def up_to(limits: IntArray, maps: Sequence[FittedMap]) -> tuple[Measures, FloatArray]:
        edges = np.union1d(barriers, limits)
        starts = edges[np.searchsorted(edges, places) - 1]
        stops = edges[np.searchsorted(edges, places, side="right")]
        found = _between(maps, noise, np.clip([starts, places, stops], 0, len(shared)), at_a_hole)
        return found, compare_as_assumed(found, conditions).pvalues

    # The two adjacent domains hold few reads, so the final measure reaches past quiet neighbours.
    suspects = places[up_to(places, samples)[1] < _SUSPECT]
    measures, pvalues = up_to(suspects, samples)
    certain = pvalues < _CERTAIN
    if certain.any():
        # Their change bends the fitted coverage, and through it the strengths of their neighbours.
        changed = np.union1d(places[certain], steps)
        others_again, _ = up_to(np.union1d(suspects, changed), aligned(samples, changed))
        measures = measures.where(certain, others_again)
    return measures.at(np.searchsorted(places, points))


def _with_others(points: IntArray, others: IntArray) -> IntArray:
    """The `points`, and those of `others` that are not one of them."""
    first = np.searchsorted(points, others - _SAME_PLACE)
    stop = np.searchsorted(points, others + _SAME_PLACE, side="right")
    return np.union1d(points, others[first == stop])


def _between(
    samples: Sequence[FittedMap], noise: float, spans: IntArray, untestable: BoolArray
) -> Measures:
    starts, points, stops = spans
    rates, variances = np.zeros((2, len(samples), 3, len(points)))
    total_weight = np.zeros(len(points))
    for offset in range(NEAREST, min(BAND, samples[0].level.size // 2)):
        counts, expected = np.array([sample.level.line(offset) for sample in samples]).swapaxes(
            0, 1
        )
        held = (expected > 0).all(axis=0)
        inverse = noise / np.where(held, expected, 1)
        # A cell is worth as much as the samples' differences in it are sure.
        worth = held / inverse.sum(axis=0)
        lines = np.vstack([worth, worth * counts / noise * inverse, worth**2 * inverse])
        flank = max(offset, _FLANK)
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
