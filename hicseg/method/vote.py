"""From the coefficients at the end of a subsample's paths to votes for bins."""

import numpy as np

from hicseg.model.arrays import FloatArray, IntArray


def count_votes(drawn: IntArray, positions: IntArray, size: int) -> FloatArray:
    """The paper's votes: 1 for the sampled bin of each active variable."""
    return np.bincount(drawn[positions[positions > 0]], minlength=size).astype(np.float64)


def spread_votes(
    drawn: IntArray, positions: IntArray, weights: FloatArray, size: int
) -> FloatArray:
    """A change between sampled bins a < b lies anywhere in (a, b], so those bins share its weight.

    `positions` index `drawn`, and none is the first of its piece.
    """
    totals = np.bincount(positions, weights, len(drawn))
    voted = np.flatnonzero(totals)
    before, after = drawn[voted - 1], drawn[voted]
    lengths = np.abs(after - before)
    first = np.minimum(before, after) + 1
    bins = np.repeat(first - (np.cumsum(lengths) - lengths), lengths) + np.arange(lengths.sum())
    return np.bincount(bins, np.repeat(totals[voted] / lengths, lengths), size).astype(np.float64)


def in_typical_votes(votes: FloatArray) -> FloatArray:
    """Votes over their mean, which the few towering ones do not get to set."""
    typical = np.minimum(votes, np.quantile(votes, 0.95)).mean() or votes.mean()
    return np.asarray(votes / (typical or 1))
