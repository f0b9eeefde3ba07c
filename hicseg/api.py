"""The whole method on one matrix: prepare, subsample, vote, select, fit."""

import logging

from numpy.typing import ArrayLike

from hicseg.errors import InputError, UsageError
from hicseg.method.fit import fit_segmentation
from hicseg.method.score import score_matrix, unfit_reason, was_clamped
from hicseg.method.selection import no_track
from hicseg.model.arrays import Band, Matrix, as_matrix
from hicseg.model.mask import find_mask
from hicseg.model.results import Scores, Segmentation
from hicseg.model.settings import (
    DEFAULT_SUBSAMPLES,
    DEFAULT_THRESH,
    Settings,
    check_count,
    check_thresh,
)
from hicseg.model.units import parse_window
from hicseg.run.estimate import bytes_to_fit, bytes_to_read, check_memory
from hicseg.run.resources import usable_cpus

logger = logging.getLogger(__name__)


def segment(
    Y: ArrayLike,
    kmax: int | None = None,
    thresh: float = DEFAULT_THRESH,
    *,
    method: str = "refined",
    window: int | str | None = None,
    subsamples: int = DEFAULT_SUBSAMPLES,
    max_active: int | None = None,
    seed: int = 0,
    transform: str | None = None,
    ignore_diags: int | None = None,
    nproc: int | None = None,
) -> Segmentation:
    """Find the block boundaries of a 2-D array, as `hicseg segment` does for one region.

    `window` is in bins. Rows and columns that hold only 0 and NaN are masked.
    """
    check_thresh(thresh)
    check_count(nproc, "--nproc")
    settings = Settings(
        method=method,
        kmax=kmax,
        max_active=max_active,
        window=parse_window(window, 1) if isinstance(window, str) else window,
        subsamples=subsamples,
        seed=seed,
        transform=transform,
        ignore_diags=ignore_diags,
    )
    nproc = nproc or usable_cpus()
    matrix = _within_window(Y, settings.window)
    shape = matrix.shape[0], matrix.shape[1]
    needed = bytes_to_fit(shape, settings, nproc) - bytes_to_read(shape, settings.window)
    check_memory("This matrix", needed)
    mask = find_mask(matrix, on_diagonal=shape[0] == shape[1])
    if reason := unfit_reason(mask):
        rows = no_track(mask.rows)
        scores = Scores(
            rows, rows if mask.symmetric else no_track(mask.cols), settings.window, reason
        )
    else:
        scores = score_matrix(matrix, mask, settings, nproc, lambda share: None)
    if was_clamped(scores, settings):
        logger.warning(
            "kmax was lowered to %s, as a subsample holds no more.", scores.settings["kmax"]
        )
    return fit_segmentation(matrix, scores, thresh)


def select(Y: ArrayLike, scores: Scores, thresh: float = DEFAULT_THRESH) -> Segmentation:
    """The segmentation of `Y` at another threshold, from the `scores` of an earlier `segment`."""
    check_thresh(thresh)
    matrix = _within_window(Y, scores.window)
    if matrix.shape != (len(scores.row_track.scores), len(scores.col_track.scores)):
        raise InputError("The scores come from a matrix of another shape. Pass the one segmented.")
    return fit_segmentation(matrix, scores, thresh)


def _within_window(values: ArrayLike, window: int | None) -> Matrix:
    matrix = as_matrix(values)
    if window is None:
        return matrix
    if matrix.shape[0] != matrix.shape[1]:
        raise UsageError("A window needs a square matrix. Leave it out.")
    return Band.from_dense(matrix, min(window, len(matrix)))
