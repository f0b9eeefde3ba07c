"""Stability selection at each level: a lasso path for each window of each subsample."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from hicseg.method.contacts import _bands, _halves
from hicseg.method.contacts.contact_map import BAND
from hicseg.method.contacts.coverage import NEAREST
from hicseg.method.contacts.pyramid import LEVEL_WINDOW, Level
from hicseg.method.solver import Solver
from hicseg.method.stability import Ballot, Draw, in_typical_votes, poll, solve
from hicseg.method.transform import fill_diagonals, transform_values
from hicseg.method.workers import Progress, Workers, reported
from hicseg.model.arrays import Band, FloatArray
from hicseg.model.limits import PathLimits, window_limits
from hicseg.model.settings import FEWEST_BINS, Settings

_PRIOR = 0.1
"""A cell is drawn toward its expected value as if it had this share of a usual cell's reads."""
_FEWEST_SUBSAMPLES = 16
_BINS_AT_ONCE = 40_000


def votes_by_level(
    levels: Sequence[Level], settings: Settings, workers: Workers, progress: Progress
) -> dict[int, FloatArray]:
    """By pooling: each place's votes as a change-point, where a typical place gets 1.

    With a window, only the level at which it has about the usual size is polled.
    """
    size, window = levels[0].size, LEVEL_WINDOW
    if settings.window is not None:
        levels = levels[-1:]
        window = -(-min(settings.window, size) // levels[0].pooling)
    polled = [level for level in levels if np.count_nonzero(level.residual_bias) >= FEWEST_BINS]
    # One stream of batches, so that the threads stay busy while the next level is prepared.
    batches = (batch for level in polled for batch in _batches(level, window, settings))
    counts = [-(-subsamples_at(level.pooling, settings) // _step(level)) for level in polled]
    ballots = reported(workers.map(_vote, batches), sum(counts), progress)
    votes = {level.pooling: np.ones(size) for level in levels}
    for level, count in zip(polled, counts, strict=True):
        pooled, _ = poll(islice(ballots, count), symmetric=True)
        # A change before a bin may as well lie before the unused bins that precede it.
        following = np.searchsorted(np.flatnonzero(level.residual_bias), np.arange(level.size))
        pooled = in_typical_votes(pooled)[np.minimum(following, len(pooled) - 1)]
        votes[level.pooling] = level.on_grid(pooled, size)
    return votes


def subsamples_at(pooling: int, settings: Settings) -> int:
    """The levels share them, in pairs: half go to the finest, a quarter to the next, and so on."""
    if settings.window is not None:
        return settings.subsamples
    pairs = -(-settings.subsamples // (4 * pooling))
    return min(max(2 * pairs, _FEWEST_SUBSAMPLES), settings.subsamples)


class _Batch(NamedTuple):
    band: Band
    limits: PathLimits
    seed: int
    numbers: range
    """Of its subsamples."""


def _step(level: Level) -> int:
    return max(1, _BINS_AT_ONCE // level.size)


def _batches(level: Level, window: int, settings: Settings) -> Iterator[_Batch]:
    band = _lasso_input(level, window, settings.transform)
    limits = window_limits(band.width, settings)
    seed = (int(settings.seed) * 64 + level.pooling.bit_length()) % 2**64
    numbers, step = range(subsamples_at(level.pooling, settings)), _step(level)
    return (_Batch(band, limits, seed, numbers[first : first + step]) for first in numbers[::step])


def _vote(solver: Solver, batch: _Batch) -> Ballot:
    band, limits, seed, numbers = batch
    size = band.shape[0]
    bins, counts, tapers, presence = _halves.draw(
        size, band.width, seed, numbers.start, numbers.stop
    )
    draw = Draw(bins, bins, counts, counts, band.width // 2)
    found = solve(solver, band, draw, limits, symmetric=True, centred=True)
    votes, firsts = np.zeros(size), np.cumsum(counts) - counts
    _halves.add_votes(
        bins, firsts, tapers, found.samples, found.rows, found.cols, found.coefs, votes
    )
    return Ballot(votes, votes, presence)


def _lasso_input(level: Level, window: int, transform: str | None) -> Band:
    """Observed over expected, divided by the distance, on the used bins.

    Every map then has the same decay, and near cells, which have most reads, weigh most.
    """
    used = np.flatnonzero(level.residual_bias)
    band = Band.zeros(len(used), min(window, len(used)))
    cells = np.maximum(np.count_nonzero(level.expected, axis=1), 1)
    priors = _PRIOR * level.expected.sum(axis=1, dtype=np.float64) / cells
    scales = np.ones(BAND) if transform == "oe" else 1 / np.maximum(np.arange(BAND), 1)
    _bands.fill_ratios(
        level.counts,
        level.expected,
        level.residual_bias,
        used,
        priors,
        scales,
        NEAREST,
        band.diagonals,
    )
    fill_diagonals(band, NEAREST)
    if transform != "oe":
        transform_values(band, transform or "none")
    return band
