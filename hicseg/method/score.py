"""The scores of one matrix, by the procedure that suits it."""

import numpy as np

from hicseg.method.prepare import prepare
from hicseg.method.selection import paper_tracks, refined_tracks
from hicseg.method.stability import Progress, stability_votes
from hicseg.model.arrays import Matrix
from hicseg.model.limits import path_limits
from hicseg.model.mask import Mask
from hicseg.model.results import Scores
from hicseg.model.settings import FEWEST_BINS, Settings


def unfit_reason(mask: Mask) -> str:
    """Why a matrix cannot be subsampled; empty if it can."""
    fewest = min(np.count_nonzero(mask.rows), np.count_nonzero(mask.cols))
    if fewest >= FEWEST_BINS:
        return ""
    return f"fewer than {FEWEST_BINS} bins with data" if fewest else "no data"


def score_matrix(
    matrix: Matrix, mask: Mask, settings: Settings, nproc: int, progress: Progress
) -> Scores:
    prepared = prepare(matrix, mask, settings)
    limits = path_limits(prepared.values.shape, settings)
    votes = stability_votes(prepared, settings, limits, nproc, progress)
    if settings.method == "paper":
        rows, cols, note = paper_tracks(prepared, votes)
    else:
        most = limits.kmax if settings.window is None else settings.kmax or len(votes[0])
        rows, cols, note = refined_tracks(prepared, votes, most)
    used: dict[str, str | int] = {
        "kmax": limits.kmax,
        "max_active": limits.max_active,
        "transform": prepared.transform,
        "ignore_diags": prepared.ignore_diags,
        "model": "contacts" if prepared.decays else "blocks",
    }
    return Scores(rows, cols, settings.window, note, used)


def was_clamped(scores: Scores, settings: Settings) -> bool:
    """Whether the region was too small for the kmax that was asked for."""
    asked = settings.kmax if settings.window is None else None
    return asked is not None and scores.settings.get("kmax", asked) != asked
