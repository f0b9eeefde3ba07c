"""The terms of the objective at one level of pooling, and the form of its solution."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hicseg.method.contacts.pyramid import Level
from hicseg.model.arrays import BoolArray, FloatArray, IntArray

SMALLEST_DOMAIN = 3
"""In bins. A smaller one holds no cell beyond the first two diagonals."""
SCATTER_PER_BIN = 0.03
"""What domains leave unexplained in observed / expected, for each bin of distance."""
PENALTY = 1.2
"""In standard errors of the summed cells of a typical domain."""
TYPICAL_DOMAIN = 10

_SAMPLE_STRETCHES = 8
_SAMPLE_STRETCH = 256


class Domains(NamedTuple):
    """In order of their stops, the smaller first."""

    starts: IntArray
    stops: IntArray
    coefs: FloatArray

    @classmethod
    def none(cls) -> "Domains":
        return cls(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))

    @classmethod
    def joined(cls, parts: Sequence["Domains"]) -> "Domains":
        return cls(*map(np.concatenate, zip(cls.none(), *parts, strict=True)))

    def where(self, chosen: BoolArray | IntArray | slice) -> "Domains":
        return Domains(self.starts[chosen], self.stops[chosen], self.coefs[chosen])

    def ending_in(self, first: int, stop: int) -> "Domains":
        """Those whose last bin is in that range."""
        return self.where(slice(*np.searchsorted(self.stops, [first, stop], side="right")))

    def shifted(self, bins: int) -> "Domains":
        return Domains(self.starts + bins, self.stops + bins, self.coefs)


@dataclass(frozen=True, eq=False)
class Problem:
    """With e for the expected count, a cell's weight is e / (1 + scatter * e)."""

    counts: NDArray[np.float32]
    """[d, i] is the cell between the bins i and i + d."""
    expected: NDArray[np.float32]
    usable: BoolArray
    """Only these bins begin or end a domain, so no two domains hold the same cells by a gap."""
    earliest: IntArray
    """For each bin, the first one that may share a domain with it."""
    scatter: FloatArray
    """By distance: the variance of observed / expected that no depth removes."""
    intercepts: FloatArray
    """μ by distance. There are as many as the widest domain has bins."""
    penalty: float
    smallest: int = SMALLEST_DOMAIN

    @property
    def size(self) -> int:
        return len(self.usable)

    @property
    def width(self) -> int:
        return len(self.intercepts)

    def sample(self) -> "Problem":
        """A few evenly spaced stretches, side by side, that stand for a long region."""
        used = np.flatnonzero(self.usable)
        if len(used) <= _SAMPLE_STRETCHES * _SAMPLE_STRETCH:
            bins, firsts = np.arange(used[0], used[-1] + 1), used[0]
        else:
            ranks = np.linspace(0, len(used) - _SAMPLE_STRETCH, _SAMPLE_STRETCHES).astype(np.int64)
            firsts = np.repeat(used[ranks], _SAMPLE_STRETCH)
            bins = firsts + np.tile(np.arange(_SAMPLE_STRETCH), _SAMPLE_STRETCHES)
        earliest = np.maximum(self.earliest[bins], firsts) - bins + np.arange(len(bins))
        counts, expected = (band.take(bins, axis=1) for band in (self.counts, self.expected))
        return Problem(
            counts, expected, self.usable[bins], earliest, self.scatter, self.intercepts,
            self.penalty, self.smallest,
        )  # fmt: skip


def build_problem(
    level: Level, stretches: IntArray, width: int, transform: str | None
) -> Problem | None:
    """With intercepts of 0; None if no cell has a weight. A domain lies in one of `stretches`."""
    bins = np.arange(level.size)
    usable, earliest = np.zeros(level.size, dtype=np.bool_), bins + 1
    for first, stop in stretches.tolist():
        usable[first:stop], earliest[first:stop] = level.coverage[first:stop] > 0, first
    earliest = np.where(usable, earliest, bins + 1)
    distances = np.full(width, TYPICAL_DOMAIN / 2) if transform == "oe" else np.arange(width)
    scatter = (SCATTER_PER_BIN * distances) ** 2
    weights = _typical_weights(level, scatter, earliest)
    if not len(weights):
        return None
    counts = _transformed(level.counts, level.expected, transform)
    penalty = PENALTY * float(np.sqrt(np.median(weights)))
    return Problem(counts, level.expected, usable, earliest, scatter, np.zeros(width), penalty)


def _typical_weights(level: Level, scatter: FloatArray, earliest: IntArray) -> FloatArray:
    """The summed weights of each domain of the typical size that has any."""
    # Past the diagonals that are left out, there must be some cells to sum.
    nearest = int(level.expected.any(axis=1).argmax())
    sums, columns = np.zeros((2, level.size))
    for offset in range(min(max(TYPICAL_DOMAIN, 2 * nearest), len(scatter), level.size)):
        _, expected = level.line(offset)
        expected *= np.arange(len(expected)) >= earliest[offset:]
        columns[offset:] += expected / (1 + scatter[offset] * expected)
        sums = np.r_[0, sums[:-1]] + columns
    return np.asarray(sums[sums > 0])


def _transformed(
    counts: NDArray[np.float32], expected: NDArray[np.float32], transform: str | None
) -> NDArray[np.float32]:
    """Counts whose ratio to the expected is the root or logarithm of the true one, with slope 1."""
    if transform not in ("sqrt", "log"):
        return counts
    ratios = (counts + 0.5) / (expected + 0.5)
    bent = 2 * np.sqrt(ratios) - 2 if transform == "sqrt" else np.log(ratios)
    return np.asarray(expected + (expected + 0.5) * bent * (expected > 0), dtype=np.float32)
