"""The list of TADs: the lasso's domains that the data support."""

from collections.abc import Sequence

import numpy as np

from hicseg.method.contacts._edges import enclosing_sums, merge_neighbours
from hicseg.method.contacts.boundaries import Boundaries
from hicseg.method.contacts.contact_map import BAND
from hicseg.method.contacts.credit import all_coefs
from hicseg.method.contacts.enrichment import Insulation, corner_ratios
from hicseg.method.contacts.levels import GAP_SHARE, LevelFit
from hicseg.method.contacts.pyramid import POOLING, Level
from hicseg.model.arrays import BoolArray, FloatArray, IntArray, NarrowArray
from hicseg.model.mask import LONG_GAP
from hicseg.model.settings import DEFAULT_THRESH
from hicseg.model.tads import Tads

WIDEST_LISTED = 3 * BAND // 4
"""A level tiles what it cannot hold with its widest domains. The next level lists those sizes."""
LEAST_STABILITY = 0.5
LEAST_STRENGTH = 1.1
PARENT_STRENGTH = 1.2
CONFIRMED_STABILITY = 0.8
SIZE_EXPONENT = 0.3
"""Of two domains that add as much, the smaller ranks higher: it adds to more contacts a cell."""
_FITTED_ERROR = 0.25
_MARGIN_ERROR = 0.15
_HALF_SCORE = 0.1
_LEAST_BACKGROUND = 0.1
_DECIMALS = 4


def list_tads(
    levels: Sequence[Level], boundaries: Boundaries, subsamples: NarrowArray, usable: BoolArray
) -> Tads:
    """In bins of the grid."""
    if not boundaries.fits:
        return Tads.none()
    peaks, bins = boundaries.peaks, np.flatnonzero(usable)
    points = peaks.points[peaks.scores[peaks.points] >= DEFAULT_THRESH]
    ends, measures = _merged(boundaries, subsamples)
    at_a_boundary = np.zeros(len(bins) + 2, dtype=np.bool_)
    at_a_boundary[np.searchsorted(bins, points)[:, None] + np.arange(-1, 2)] = True
    kept = at_a_boundary[ends].any(axis=0) & ~_hold_long_gaps(ends[0], ends[1], bins)
    kept &= measures[2] >= LEAST_STABILITY
    starts, stops = bins[ends[0, kept]], bins[ends[1, kept] - 1] + 1
    coefs, fitted_logs, stabilities = measures[:, kept]

    insulation = Insulation(levels[0], points, peaks.stretch_ends)
    logs, variances = corner_ratios(levels, starts, stops, points, peaks.scores[points], insulation)
    lower_bounds = logs - np.sqrt(variances)
    # The penalty shrinks the lasso's own figure, but it is the steadier one where reads are few.
    strengths = np.exp(_weighed(fitted_logs, _FITTED_ERROR, logs, variances))
    margins = insulation.margins(starts, stops)
    is_parent = np.isfinite(margins)
    both = _weighed(np.where(is_parent, margins, 0), _MARGIN_ERROR, logs, variances)
    confirmed = (stabilities >= CONFIRMED_STABILITY) & np.where(
        is_parent,
        (both >= np.log(PARENT_STRENGTH)) & (lower_bounds >= 0),
        lower_bounds >= np.log(LEAST_STRENGTH),
    )
    kept = confirmed | (np.minimum(strengths, np.exp(fitted_logs)) >= LEAST_STRENGTH)
    order = np.flatnonzero(kept)[np.lexsort((-stops[kept], starts[kept]))]
    ranks = coefs / (stops - starts) ** SIZE_EXPONENT
    scores, strengths, stabilities = (
        each[order].round(_DECIMALS)
        for each in (ranks / (ranks + _HALF_SCORE), strengths, stabilities)
    )
    return Tads(starts[order], stops[order], scores, strengths, stabilities, confirmed[order])


def _weighed(
    steady: FloatArray, error: float, noisy: FloatArray, variances: FloatArray
) -> FloatArray:
    """The mean of two measures, by their precisions. Depth does not change the first one's."""
    return np.asarray(steady + (noisy - steady) / (1 + variances / error**2))


def _merged(boundaries: Boundaries, subsamples: NarrowArray) -> tuple[IntArray, FloatArray]:
    """Domains whose ends differ by a bin are one, blurred by noise.

    Returns rows for their first and last edges; and for their coefficients, the logarithms of the
    fold that they add to the fit, and their stabilities.
    """
    fits, ends, last = boundaries.fits, boundaries.credit.ends, boundaries.credit.size - 1
    # No boundary lies a bin from a region's end, so neither does a domain's end.
    ends = np.where(ends == 1, 0, np.where(ends == last - 1, last, ends))
    listed = np.concatenate([_of_own_sizes(fit, fit is fits[-1]) for fit in fits])
    parts = np.flatnonzero(listed & (ends[1] - ends[0] > 1))
    parts = parts[np.lexsort((-ends[0, parts], ends[1, parts]))]
    ends, coefs = ends.take(parts, axis=1), all_coefs(fits)[parts]
    merged = merge_neighbours(ends[0], ends[1], np.argsort(-coefs, kind="stable"))
    leaders, groups = np.unique(merged, return_inverse=True)
    # Two levels may both hold a domain, which must not count twice.
    levels = np.repeat(np.arange(len(fits)), [len(fit.domains.coefs) for fit in fits])[parts]
    coefs = np.max([np.bincount(groups, coefs * (levels == k)) for k in range(len(fits))], axis=0)
    backgrounds = np.concatenate([_backgrounds(fit) for fit in fits])[parts[leaders]]
    stabilities = np.mean([np.bincount(groups, each[parts] > 0) > 0 for each in subsamples], axis=0)
    return ends[:, leaders], np.array([coefs, np.log1p(coefs / backgrounds), stabilities])


def _of_own_sizes(fit: LevelFit, is_coarsest: bool) -> BoolArray:
    sizes = fit.domains.stops - fit.domains.starts
    holds_all = is_coarsest and (fit.problem.size <= BAND or fit.problem.width < BAND)
    smallest = 0 if fit.pooling == 1 else WIDEST_LISTED // POOLING - 2
    return np.asarray((sizes > smallest) & (holds_all | (sizes <= WIDEST_LISTED)))


def _backgrounds(fit: LevelFit) -> FloatArray:
    """The fitted observed / expected at each domain's corner, without that domain."""
    starts, stops, coefs = fit.domains
    around = enclosing_sums(starts, stops, coefs, fit.problem.width)
    backgrounds = 1 + fit.problem.intercepts[stops - starts - 1] + around
    return np.asarray(np.maximum(backgrounds, _LEAST_BACKGROUND))


def _hold_long_gaps(starts: IntArray, stops: IntArray, bins: IntArray) -> BoolArray:
    """`starts` and `stops` are edges between the usable `bins`."""
    gaps = np.diff(bins, prepend=bins[0]) - 1
    holds = np.zeros(len(starts), dtype=np.bool_)
    for length in np.unique(gaps[gaps >= LONG_GAP]).tolist():
        edges = np.flatnonzero(gaps == length)
        inside = np.searchsorted(edges, stops) > np.searchsorted(edges, starts, side="right")
        holds |= inside & (length >= GAP_SHARE * (stops - starts))
    return holds
