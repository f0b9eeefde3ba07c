"""What a sample's values are: how much they scatter, and whether they are logarithms."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from hicseg.analysis.diff.common import FittedMap
from hicseg.method.contacts.contact_map import BAND, ContactMap
from hicseg.method.contacts.coverage import NEAREST
from hicseg.method.contacts.pyramid import Level

_BASES = (math.e, 2.0, 10.0)
_FEWEST_WHOLE_NUMBERS = 8
_LARGEST_COUNT = 1000
"""Above it, the rounding of a text file hides whether a number was whole."""
_NEGATIVE_SHARE = 0.2
_BRIGHT, _DIM = range(NEAREST, 5), range(24, 48)
_FEWEST_CELLS = 100
_LEAST_GROWTH = 0.35
"""The scatter of contacts grows at least as the root of their mean, and that of logarithms less."""
_LEAST_FALL = 0.5
"""Of the steepest sample's, in logarithms."""


def dispersion(samples: Sequence[FittedMap]) -> float:
    """A cell's variance over its mean, which is 1 for reads, from the same cell in two samples.

    It is never taken to be less. Two forms of the same reads agree in every cell, and are no surer
    for that.
    """
    return max(1.0, *(_pair_dispersion(a.level, b.level) for a, b in pairwise(samples)))


def _pair_dispersion(first: Level, second: Level) -> float:
    squares = variance = 0.0
    for offset in range(NEAREST, BAND):
        observed, expected = first.line(offset)
        other_observed, other_expected = second.line(offset)
        held = (expected > 0) & (other_expected > 0)
        share = expected[held] / (expected + other_expected)[held]
        both = (observed + other_observed)[held]
        # A real change moves neighbouring cells alike, so it cancels in their difference.
        squares += float((np.diff(observed[held] - share * both) ** 2).sum())
        variances = both * share * (1 - share)
        variance += float(variances[1:].sum() + variances[:-1].sum())
    return squares / variance if variance else 1.0


@dataclass(frozen=True)
class Scale:
    """The signs of logarithms in one sample."""

    of_counts: bool
    """Undoing a logarithm gives whole numbers, which chance does not."""
    negative: bool
    fall: float
    """The log of the mean near the diagonal over that farther out; NaN if it is not known."""
    scatter_fall: float
    """The same for the differences between neighbouring cells."""

    @classmethod
    def of(cls, found: ContactMap) -> "Scale":
        near = found.near[NEAREST:]
        negative = np.count_nonzero(near < 0) > _NEGATIVE_SHARE * np.count_nonzero(np.abs(near) > 0)
        bright, dim = (_mean_and_scatter(found, offsets) for offsets in (_BRIGHT, _DIM))
        fall, scatter_fall = (math.log(a / b) for a, b in zip(bright, dim, strict=True))
        return cls(_logarithms_of_counts(found), bool(negative), fall, scatter_fall)

    def looks_logarithmic(self, others: Sequence["Scale"]) -> bool:
        damped = self.fall > 0 and self.scatter_fall < _LEAST_GROWTH * self.fall
        flat = any(self.fall < _LEAST_FALL * other.fall for other in others if other.fall > 0)
        return self.of_counts or self.negative or damped or flat


def _logarithms_of_counts(found: ContactMap) -> bool:
    sample = found.near[NEAREST:, :: max(1, found.near.shape[1] // 1024)]
    values = np.unique(sample[sample > 0])
    values = values[values != np.rint(values)]
    for base in _BASES:
        counts = base ** values[values < math.log(_LARGEST_COUNT, base)]
        whole = np.abs(counts - np.rint(counts)) < np.minimum(0.002 * counts, 0.15)
        if whole.all() and len(np.unique(np.rint(counts))) >= _FEWEST_WHOLE_NUMBERS:
            return True
    return False


def _mean_and_scatter(found: ContactMap, offsets: range) -> tuple[float, float]:
    filled = found.on_grid(found.filled) > 0
    total = differences = cells = 0.0
    for offset in offsets[: max(len(filled) - offsets.start, 0)]:
        line = found.near[offset, :-offset]
        line = line[filled[:-offset] & filled[offset:] & np.isfinite(line)]
        if line.any():
            total, cells = total + line.sum(), cells + len(line)
            differences += np.abs(np.diff(line)).sum()
    if cells < _FEWEST_CELLS or not (0 < total < math.inf and 0 < differences < math.inf):
        return math.nan, math.nan
    return total / cells, differences / cells
