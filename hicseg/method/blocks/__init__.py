"""The procedure for flat blocks in noise: any matrix that is not a contact map."""

import numpy as np

from hicseg.method import decay
from hicseg.method.blocks.subsample import votes_of_subsample
from hicseg.method.blocks.tracks import block_tracks, window_tracks
from hicseg.method.prepare import bins_on_both_axes, prepare
from hicseg.method.solver import Solver
from hicseg.method.stability import Votes, sum_votes
from hicseg.method.tracks import ONLY_NOISE
from hicseg.method.transform import transform_values
from hicseg.method.workers import Progress, Workers, reported
from hicseg.model.arrays import Band, Matrix, cells
from hicseg.model.limits import path_limits
from hicseg.model.mask import Mask
from hicseg.model.results import Scores, settings_used
from hicseg.model.settings import DEFAULT_THRESH, Settings

_FEWEST_TO_JUDGE = 30


def score_blocks(
    matrix: Matrix, mask: Mask, settings: Settings, workers: Workers, progress: Progress
) -> Scores:
    transform, ignore_diags = settings.transform or "none", settings.ignore_diags
    if ignore_diags is None:
        ignore_diags = _odd_diagonals(matrix, mask)
    values, mask = prepare(matrix, mask, ignore_diags, transform)
    _clip_outliers(values)
    transform_values(values, transform)
    limits = path_limits(values.shape, settings)

    def vote(solver: Solver, number: int) -> Votes:
        return votes_of_subsample(solver, values, mask.symmetric, settings, limits, number)

    count = settings.path_subsamples
    subsample_votes = reported(workers.map(vote, range(count)), count, progress)
    votes = sum_votes(subsample_votes, mask.symmetric)
    if isinstance(values, Band):
        rows, cols = window_tracks(values, mask, votes, settings.kmax)
    else:
        rows, cols = block_tracks(values, mask, votes, limits.kmax)
    found = any(len(track.change_points(DEFAULT_THRESH)) for track in (rows, cols))
    note = "" if found else f"{ONLY_NOISE}; a coarser resolution or deeper data may show some"
    used = settings_used("blocks", limits, transform, ignore_diags)
    return Scores(rows, cols, settings.window, note, used)


def _odd_diagonals(matrix: Matrix, mask: Mask) -> int:
    """Those that are empty, or that stand out as a correlation matrix's does."""
    shared = bins_on_both_axes(mask)
    if shared is None:
        return 0
    diagonals = decay.Diagonals.of(matrix, shared)
    bright = shared.sum() >= _FEWEST_TO_JUDGE and decay.diagonal_stands_out(diagonals)
    return max(decay.blank_diagonals(diagonals), int(bright))


def _clip_outliers(values: Matrix) -> None:
    """A single bright cell would otherwise be a block of its own."""
    stored = cells(values)
    low, high = np.quantile(stored[:: max(1, stored.size // 10**6)], [0.001, 0.999])
    if high > low:
        np.clip(stored, low - (high - low) / 4, high + (high - low) / 4, out=stored)
