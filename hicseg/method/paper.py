"""The published procedure: section 5 of the paper."""

import numpy as np

from hicseg.method.peaks import dips
from hicseg.method.prepare import prepare
from hicseg.method.solver import Solver
from hicseg.method.stability import Draw, Votes, solve, sum_votes
from hicseg.method.tracks import DECIMALS, on_all_bins
from hicseg.method.transform import transform_values
from hicseg.method.workers import Progress, Workers, reported
from hicseg.model.arrays import BoolArray, FloatArray, IntArray, Matrix
from hicseg.model.limits import path_limits
from hicseg.model.mask import Mask
from hicseg.model.results import Scores, Track, settings_used
from hicseg.model.settings import Settings


def score_paper(
    matrix: Matrix, mask: Mask, settings: Settings, workers: Workers, progress: Progress
) -> Scores:
    transform, ignore_diags = settings.transform or "none", settings.ignore_diags or 0
    values, mask = prepare(matrix, mask, ignore_diags, transform)
    transform_values(values, transform)
    n_rows, n_cols = values.shape
    limits = path_limits((n_rows, n_cols), settings)

    def vote(solver: Solver, number: int) -> Votes:
        draw = draw_paper((n_rows, n_cols), settings.seed, number)
        found = solve(solver, values, draw, limits, symmetric=False, centred=False)
        return Votes(_count(draw.rows, found.rows, n_rows), _count(draw.cols, found.cols, n_cols))

    count = settings.path_subsamples
    subsample_votes = reported(workers.map(vote, range(count)), count, progress)
    row_votes, col_votes = sum_votes(subsample_votes, mask.symmetric)
    rows = _track(row_votes, mask.rows)
    cols = rows if mask.symmetric else _track(col_votes, mask.cols)
    return Scores(rows, cols, settings=settings_used("blocks", limits, transform, ignore_diags))


def draw_paper(shape: tuple[int, int], seed: int, number: int) -> Draw:
    """Half the rows and, independently, half the columns."""
    rng = np.random.default_rng([seed, number, *shape])
    rows, cols = (np.sort(rng.choice(size, size // 2, replace=False)) for size in shape)
    return Draw(rows, cols, np.array([len(rows)]), np.array([len(cols)]))


def _count(drawn: IntArray, positions: IntArray, size: int) -> FloatArray:
    """One vote for the sampled bin of each active variable."""
    return np.bincount(drawn[positions[positions > 0]], minlength=size).astype(np.float64)


def _track(votes: FloatArray, kept: BoolArray) -> Track:
    """Scores as shares of the top one; of each contiguous run over a threshold, the best bin."""
    scores = np.round(votes / float(max(votes.max(), 1)), DECIMALS)
    # A bin's run reaches a better bin once the threshold is down to the dip between them.
    floors = dips(scores)
    return on_all_bins(scores, np.where(floors < scores, floors, np.nan), kept)
