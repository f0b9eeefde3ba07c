"""The compartment segments of all samples together, and each sample's value in them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hicseg.analysis.diff.far_contacts import FarContacts, slopes
from hicseg.analysis.diff.reads import Reads
from hicseg.analysis.diff.significance import Measures, compare_as_assumed, scatter_of
from hicseg.model.arrays import BoolArray, FloatArray, IntArray
from hicseg.model.structure import Compartments

LIBRARY_SPREAD = 0.15
"""Two libraries of one sample differ beyond their counts by this share of a typical value."""

_LEAST_SPREAD = 0.03
"""However well replicates agree, a value is no surer than this share of a typical one."""
_CERTAIN = 1e-4
_MOST_LEFT_OUT = 0.5
"""Of the bins: with more changes than this, too few partners would remain."""
_FAINTEST = 0.1
"""A sample whose plaid has less than this share of the strongest's has none to compare."""
_CUT_PVALUE = 1e-8
"""So low that chance cuts no segment of a genome, which would bias the test of its parts."""
_OUTLYING = 4.0
"""In robust standard deviations: a segment this far off does not set its sample's scale."""
_ROUNDS = 10
_NORMAL_OVER_MEDIAN = 1.4826


@dataclass(frozen=True, eq=False)
class Segments:
    starts: IntArray
    stops: IntArray
    measures: Measures
    scales: FloatArray
    """How strong each sample's plaid is. The values are divided by it."""
    note: str = ""
    """Why there are no segments, or what is doubtful about them."""
    phased: bool = False
    rearranged: bool = False

    @classmethod
    def none(cls, samples: int, note: str) -> "Segments":
        nowhere = np.empty(0, np.int64)
        return cls(nowhere, nowhere, Measures.none(samples), np.ones(samples), note)


def measure_segments(
    samples: Sequence[Reads], conditions: IntArray, common: Compartments, dispersion: float
) -> Segments:
    if not len(common.values):
        return Segments.none(len(samples), common.note)
    grid, far = samples[0].grid, [FarContacts.of(sample) for sample in samples]
    partners = np.ones(grid[-1] + 1, dtype=np.bool_)
    found = _measured(far, conditions, common, dispersion, partners)
    changed = compare_as_assumed(found.measures, conditions).pvalues < _CERTAIN
    for start, stop in zip(found.starts[changed], found.stops[changed], strict=True):
        partners[grid[start:stop]] = False
    sizes = found.stops - found.starts
    if not 0 < sizes[changed].sum() < _MOST_LEFT_OUT * sizes.sum():
        return found
    # A segment that changes is a partner of all others, and would pass on a little of its change.
    again = _measured(far, conditions, common, dispersion, partners)
    return again if len(again.starts) else found


def _measured(
    samples: Sequence[FarContacts],
    conditions: IntArray,
    common: Compartments,
    dispersion: float,
    partners: BoolArray,
) -> Segments:
    grid, pattern = samples[0].reads.grid, np.zeros(len(partners))
    pattern[grid] = np.nan_to_num(common.by_bin(len(grid)))
    values, variances = (each[:, grid] for each in slopes(samples, pattern, partners))
    known = np.asarray((np.isfinite(values) & (variances > 0)).all(axis=0))
    values, variances = np.where(known, values, 0), np.where(known, variances * dispersion, 1)
    weights = known / variances.sum(axis=0)
    spans = [
        (start, stop)
        for start, stop in zip(common.starts, common.stops, strict=True)
        if known[start:stop].any()
    ]
    if len(spans) < 2:
        return Segments.none(len(samples), "the samples share too few far contacts")

    typical = float(np.sqrt(np.average(values.mean(axis=0) ** 2, weights=weights)))
    bins = _Bins(values, variances, weights, typical)
    offsets, scales = (each[:, None] for each in _scales(bins.means(*np.transpose(spans))))
    if not scales.min() > _FAINTEST * scales.max() > 0:
        return Segments.none(len(samples), "some samples show hardly any of the others' plaid")
    bins = _Bins((values - offsets) / scales, variances / scales**2, weights, typical)
    starts, stops = np.transpose(_cut_at_changes(bins, spans, conditions))
    return Segments(
        starts, stops, bins.means(starts, stops), scales[:, 0],
        common.note, common.phased, bool(common.rearrangements),
    )  # fmt: skip


class _Bins:
    """The bins have the same weights in all samples."""

    def __init__(
        self, values: FloatArray, variances: FloatArray, weights: FloatArray, typical: float
    ) -> None:
        self.used, self._typical = np.flatnonzero(weights), typical
        self._running = [
            np.cumsum(np.pad(np.atleast_2d(each), ((0, 0), (1, 0))), axis=1)
            for each in (weights, weights * values, weights**2 * variances)
        ]

    def means(self, starts: IntArray, stops: IntArray) -> Measures:
        total, sums, squares = (each[:, stops] - each[:, starts] for each in self._running)
        least, assumed = np.square([_LEAST_SPREAD, LIBRARY_SPREAD]) * self._typical**2 / 2
        return Measures(sums / total, squares / total**2 + least, np.full(len(starts), assumed))


def _scales(segments: Measures) -> tuple[FloatArray, FloatArray]:
    """Each sample's line against the mean of all, by Tukey's biweight.

    Stray ligations fade a whole plaid, and that is no change of any one segment.
    """
    values, variances = segments.values, segments.variances
    mean = values.mean(axis=0)
    errors = np.sqrt(variances.mean(axis=0) + segments.assumed)
    offsets, scales = np.zeros(len(values)), np.ones(len(values))
    for _ in range(_ROUNDS):
        rests = (values - offsets[:, None] - scales[:, None] * mean) / errors
        misfits = np.sqrt(np.square(rests).mean(axis=0))
        limit = _OUTLYING * max(_NORMAL_OVER_MEDIAN * float(np.median(misfits)), 0.5)
        weights = np.maximum(1 - (misfits / limit) ** 2, 1e-3) ** 2 / errors**2
        centre = np.average(mean, weights=weights)
        leverage = weights * (mean - centre)
        scales = (values * leverage).sum(axis=1) / ((mean * leverage).sum() or np.nan)
        offsets = np.average(values, axis=1, weights=weights) - scales * centre
    return offsets, scales


def _cut_at_changes(
    bins: _Bins, spans: Sequence[tuple[int, int]], conditions: IntArray
) -> list[tuple[int, int]]:
    """Neighbours that switch in opposite ways look alike in the sum of the samples."""
    pending, done = list(spans), []
    while pending:
        start, stop = pending.pop()
        cuts = bins.used[slice(*np.searchsorted(bins.used, [start, stop]))][1:]
        left = bins.means(np.full(len(cuts), start), cuts)
        right = bins.means(cuts, np.full(len(cuts), stop))
        steps = Measures(
            right.values - left.values, right.variances + left.variances, 2 * left.assumed
        )
        if (compare_as_assumed(steps, conditions).pvalues < _CUT_PVALUE).any():
            # The assumed spread says whether to cut, but the reads alone say best where.
            cut = cuts[scatter_of(steps.values, steps.variances).argmax()]
            pending += [(start, cut), (cut, stop)]
        else:
            done.append((start, stop))
    return sorted(done)
