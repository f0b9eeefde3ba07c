"""The local view of a domain's edge: fewer contacts across it than beside it.

For the change-point b, the d cells of diagonal d that span b are set against the d cells on either
side of them. The diagonals are taken an octave at a time: 2 to 3, 4 to 7, and so on. No two
octaves share a cell, so their noise is independent.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from hicseg.method.contacts._bands import add_thirds
from hicseg.method.contacts.contact_map import BAND
from hicseg.method.contacts.coverage import NEAREST
from hicseg.method.contacts.noise import running_sum, scatter
from hicseg.method.contacts.pyramid import Level
from hicseg.model.arrays import FloatArray

_NOISE_REACH = 64
_LEAN_REACH = 32
_TINY = 1e-30


@dataclass(frozen=True, eq=False)
class Contrast:
    """A value for each change-point."""

    drop: FloatArray
    """In units of observed over expected."""
    variance: FloatArray
    """Of the drop, where contacts are as expected; huge where there are no cells to compare."""


@dataclass(frozen=True, eq=False)
class Octave(Contrast):
    nearest: int
    """It holds the distances from this many bins up to twice as many."""
    surprise: FloatArray
    """The drop as a z-score."""

    @property
    def pooling(self) -> int:
        """Of the level at which these are the nearest cells that the lasso sees."""
        return self.nearest // NEAREST


def octaves(levels: Sequence[Level], counted: bool, distances: range) -> list[Octave]:
    """Those that begin in `distances`, each from the finest level that holds it."""
    found = []
    for level, nearest in _places(levels):
        if nearest * level.pooling in distances and level.expected[nearest : 2 * nearest].any():
            parts = _measure(level, range(nearest, 2 * nearest), counted)
            drop, variance, surprise = (level.on_grid(part, levels[0].size) for part in parts)
            found.append(Octave(drop, variance, nearest * level.pooling, surprise))
    return found


def lean(level: Level, counted: bool) -> Contrast:
    """The bins on the two sides of an edge each turn their contacts away from it."""
    seen, due = np.zeros((2, 2, level.size))
    offsets = range(2, min(_LEAN_REACH, level.size))
    for offset in offsets:
        for sums, line in zip((seen, due), level.line(offset), strict=True):
            sums[0, :-offset] += line
            sums[1, offset:] += line
    ahead, behind = (seen + _TINY) / (due + _TINY)
    turn, variance = ahead - behind, (1 / (due + _TINY)).sum(axis=0)
    variance = (variance + np.r_[1 / _TINY, variance[:-1]]) / 4
    return Contrast(np.diff(turn, prepend=0) / 2, variance * _dispersion(level, offsets, counted))


def _places(levels: Sequence[Level]) -> Iterator[tuple[Level, int]]:
    for level in levels:
        nearest = 2 if level.pooling == 1 else BAND // 2
        while nearest < min(BAND, level.size // 2):
            yield level, nearest
            nearest *= 2


def _measure(
    level: Level, offsets: range, counted: bool
) -> tuple[FloatArray, FloatArray, FloatArray]:
    seen, due = np.zeros((2, 3, level.size))
    for offset in offsets:
        add_thirds(seen, level.counts[offset], offset)
        add_thirds(due, level.expected[offset], offset)
    dispersion = _dispersion(level, offsets, counted)
    seen, due = np.maximum(seen, 0) / dispersion + _TINY, np.maximum(due, 0) / dispersion + _TINY
    left, across, right = seen / due
    # The flanks count equally, so that a slope in the contacts is no drop.
    beside, beside_due = (left + right) / 2, 4 / (1 / due[0] + 1 / due[2])
    common = (beside * beside_due + seen[1]) / (beside_due + due[1])
    deviance = beside * beside_due * np.log(beside / common) + seen[1] * np.log(across / common)
    surprise = np.sign(beside - across) * np.sqrt(2 * np.maximum(deviance, 0))
    return beside - across, 1 / due[1] + 1 / beside_due, surprise


def _dispersion(level: Level, offsets: range, counted: bool) -> FloatArray:
    """Variance over mean at each place, and no less than it is overall."""
    squares, reads = np.zeros((2, level.size))
    # A few diagonals tell as much as is needed.
    for offset in offsets[:: max(1, len(offsets) // 8)]:
        seen, due = level.line(offset)
        found = scatter(seen[:-1], seen[1:], due[:-1], due[1:])
        middle = slice(offset // 2, offset // 2 + len(found[0]))
        squares[middle] += found[0]
        reads[middle] += found[1]
    overall = max(squares.sum() / (reads.sum() + _TINY), 1 if counted else 0.25)
    # A few reads at the overall rate steady the estimate where there are hardly any.
    local = (running_sum(squares, _NOISE_REACH) + overall) / (running_sum(reads, _NOISE_REACH) + 1)
    return np.asarray(np.maximum(local, overall))
