"""Stability selection at each level: a lasso path for each window of each subsample."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from hicseg.method.contacts import _halves
from hicseg.method.contacts.coverage import NEAREST
from hicseg.method.contacts.pyramid import Level
from hicseg.method.contacts.survey import BAND
from hicseg.method.crew import Crew, Progress
from hicseg.method.solver import Solver
from hicseg.method.stability import Ballot, Draw, in_typical_votes, poll, solve
from hicseg.method.transform import fill_diagonals, transform_values
from hicseg.model.arrays import Band, FloatArray, IntArray
from hicseg.model.limits import window_limits
from hicseg.model.settings import FEWEST_BINS, USUAL_WINDOW, Settings

_PRIOR = 0.1
"""A cell is drawn toward its expected value as if it had this share of a usual cell's reads."""
_BINS_AT_ONCE = 40_000


def votes_by_level(
    levels: Sequence[Level], settings: Settings, crew: Crew, progress: Progress
) -> dict[int, FloatArray]:
    """By pooling: each place's votes as a change-point, where a typical place gets 1.

    With a window, only the level at which it has about the usual size is polled.
    """
    size, window = levels[0].size, USUAL_WINDOW
    if settings.window is not None:
        levels = levels[-1:]
        window = -(-min(settings.window, size) // levels[0].pooling)
    votes, done, total = {}, 0, sum(level.size for level in levels)
    for level in levels:
        report = partial(_report, progress, done / total, level.size / total)
        pooled = _level_votes(level, window, settings, crew, report)
        votes[level.pooling] = level.on_places(pooled, size)
        done += level.size
    return votes


def _report(progress: Progress, done: float, share: float, part: float) -> None:
    progress(done + share * part)


def _level_votes(
    level: Level, window: int, settings: Settings, crew: Crew, progress: Progress
) -> FloatArray:
    used = np.flatnonzero(level.tilt > 0)
    size = len(used)
    if size < FEWEST_BINS:
        return np.ones(level.size)
    band = _lasso_input(level, used, min(window, size), settings.transform)
    limits = window_limits(band.width, settings)
    seed = (int(settings.seed) * 64 + level.pooling.bit_length()) % 2**64
    step = max(1, _BINS_AT_ONCE // size)

    def vote(solver: Solver, batch: int) -> Ballot:
        stop = min((batch + 1) * step, settings.subsamples)
        bins, counts, tapers, presence = _halves.draw(size, band.width, seed, batch * step, stop)
        draw = Draw(bins, bins, counts, counts, band.width // 2)
        found = solve(solver, band, draw, limits, symmetric=True, centred=True)
        votes, firsts = np.zeros(size), np.cumsum(counts) - counts
        _halves.add_votes(
            bins, firsts, tapers, found.samples, found.rows, found.cols, found.coefs, votes
        )
        return Ballot(votes, votes, presence)

    votes, _ = poll(vote, -(-settings.subsamples // step), True, crew, progress)
    # A change before a bin may as well lie before the unused bins that precede it.
    following = np.minimum(np.searchsorted(used, np.arange(level.size)), size - 1)
    return in_typical_votes(votes)[following]


def _lasso_input(level: Level, used: IntArray, window: int, transform: str | None) -> Band:
    """Observed over expected, divided by the distance, on the used bins.

    Every map then has the same decay, and near cells, which have most reads, weigh most.
    """
    lines = np.ones((window, len(used)))
    tilt = level.tilt[used]
    for offset in range(NEAREST, window):
        rows, apart = used[:-offset], used[offset:] - used[:-offset]
        cells = np.minimum(apart, BAND - 1) * level.size + rows
        due = level.expected.take(cells).astype(np.float64) * (apart < BAND)
        seen = level.counts.take(cells) * (due > 0) * tilt[:-offset] * tilt[offset:]
        if due.any():
            prior = _PRIOR * due.sum() / np.count_nonzero(due)
            lines[offset, :-offset] = (seen + prior) / (due + prior)
        if transform != "oe":
            lines[offset] /= offset
    band = Band.zeros(len(used), window)
    for offset in range(NEAREST, window):
        band.diagonal(offset)[:] = band.diagonal(-offset)[:] = lines[offset, :-offset]
    fill_diagonals(band, NEAREST)
    if transform != "oe":
        transform_values(band, transform or "none")
    return band
