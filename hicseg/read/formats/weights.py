"""Balancing weights: which ones to use, applying them, and whether they do balance."""

import logging
from collections.abc import Sequence

import numpy as np

from hicseg.errors import UsageError
from hicseg.model.arrays import BoolArray, FloatArray
from hicseg.model.genome import Region
from hicseg.model.settings import FEWEST_BINS
from hicseg.read.base.options import ReadOptions
from hicseg.read.base.stored import StoredSource

_log = logging.getLogger(__name__)
_SAMPLE_BINS = 400
_FEWEST_SAMPLE_BINS = 16


def choose_weights(options: ReadOptions, offered: Sequence[str], name: str) -> str | None:
    """The column to apply; None for the stored values."""
    wanted, listed = options.weight_name, ", ".join(offered)
    if wanted is None:
        if "weight" in offered:
            return "weight"
        if offered:
            _log.warning(
                "%s has weights that are not used, as none is named 'weight'. To use them, add "
                "--clr-weight-name with one of: %s.",
                name,
                listed,
            )
    elif wanted and wanted not in offered:
        advice = f"Choose from {listed}, or pass" if offered else "It has none: pass"
        raise UsageError(
            f"{name} has no weights named {wanted!r}. "
            f"{advice} --clr-weight-name '' for the stored values."
        )
    return wanted or None


def apply_weights(
    source: StoredSource, weights: FloatArray, divide: bool, has_pixels: BoolArray
) -> None:
    """`has_pixels` has an entry for each chromosome."""
    with np.errstate(all="ignore"):
        factors = 1 / weights if divide else weights
    good = np.isfinite(factors) & (factors > 0)
    source.factors, source.divisive_weights = np.where(good, factors, np.nan), divide
    edges = source.table.edges
    lacking = has_pixels & ~np.logical_or.reduceat(good, edges[:-1])
    lacking &= np.diff(edges) >= FEWEST_BINS
    source.unweighted_chroms = {source.table.chroms[index] for index in np.flatnonzero(lacking)}


def warn_if_inverted(source: StoredSource) -> None:
    """For weights that may be factors or divisors: try both on a stretch of the map."""
    spreads = _coverage_spreads(source)
    if spreads is None:
        return
    inverted, raw, applied = spreads
    if applied > 1.1 * raw and applied > 1.5 * inverted:
        _log.warning(
            "%s: the weights in %r make coverage less even. They may be %s: if so, add "
            "--apply-weights %s.",
            source.name,
            source.weight_name,
            *(("factors", "multiply") if source.divisive_weights else ("divisors", "divide")),
        )


def _coverage_spreads(source: StoredSource) -> list[float] | None:
    """The interquartile range of log coverage with the weights to the powers -1, 0 and 1."""
    table = source.table
    assert source.factors is not None
    good_bins = np.add.reduceat(~np.isnan(source.factors), table.edges[:-1], dtype=np.int64)
    if good_bins.max() < _FEWEST_SAMPLE_BINS:
        return None
    bins = table.bins(table.chroms[int(good_bins.argmax())])
    good = np.flatnonzero(~source.bad_bins(bins))
    first = int(good[max(0, len(good) - _SAMPLE_BINS) // 2])
    bins = bins.slice(first, first + _SAMPLE_BINS)
    factors = source.weights(bins)
    assert factors is not None
    with np.errstate(all="ignore"):
        # The first two diagonals are left out, as they are in balancing.
        balanced = np.nan_to_num(source.dense(Region(bins.chrom, bins, bins)))
        balanced = np.triu(balanced, 2) + np.tril(balanced, -2)
        covered = balanced.sum(axis=1) > 0
        if covered.sum() < _FEWEST_SAMPLE_BINS:
            return None
        balanced, factors = balanced[covered][:, covered], factors[covered]
        logs = (np.log(balanced @ factors**power * factors**power) for power in (-2, -1, 0))
        return [float(np.ptp(np.percentile(coverage, [25, 75]))) for coverage in logs]
