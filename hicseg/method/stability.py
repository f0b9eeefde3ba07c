"""Stability selection: one lasso path for each subsample, on threads, and their votes added up."""

import threading
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from hicseg import _core
from hicseg.method.prepare import Prepared
from hicseg.method.subsample import Draw, draw_paper, draw_whole, draw_windows
from hicseg.method.vote import count_votes, in_typical_votes, spread_votes
from hicseg.model.arrays import Band, FloatArray, IntArray, cells
from hicseg.model.limits import PathLimits, path_limits
from hicseg.model.settings import USUAL_WINDOW, Settings

Progress = Callable[[float], None]
"""Called with the share of the work that is done."""

_Ballot = tuple[FloatArray, FloatArray, FloatArray | None]
"""One subsample's votes for rows and for columns, and its taper."""


def stability_votes(
    prepared: Prepared, settings: Settings, limits: PathLimits, nproc: int, progress: Progress
) -> tuple[FloatArray, FloatArray]:
    """The votes for each kept row and column. Bin 0 starts no segment and gets none."""
    rows, cols = _poll(prepared, settings, limits, nproc, progress)
    if prepared.decays and settings.window is None:
        # A path on a whole contact map spends its change-points on the large domains in the
        # middle, so windows get an equal say for the small ones and those near the ends.
        local = replace(settings, window=USUAL_WINDOW, ignore_diags=None)
        local_limits = path_limits(prepared.values.shape, local)
        local_rows, local_cols = _poll(prepared, local, local_limits, nproc, lambda share: None)
        rows = in_typical_votes(rows) + in_typical_votes(local_rows)
        cols = in_typical_votes(cols) + in_typical_votes(local_cols)
    return rows, cols


def _poll(
    prepared: Prepared, settings: Settings, limits: PathLimits, nproc: int, progress: Progress
) -> tuple[FloatArray, FloatArray]:
    cancelled = np.zeros(1, dtype=np.uint8)
    n_rows, n_cols = prepared.values.shape
    row_votes, col_votes, coverage = np.zeros(n_rows), np.zeros(n_cols), np.zeros(n_rows)

    # Each thread keeps its solver: handing memory back to the system stalls the other threads.
    own = threading.local()

    def run(number: int) -> _Ballot:
        if not hasattr(own, "solver"):
            own.solver = _core.Homotopy()
        return _vote_once(prepared, settings, limits, number, own.solver, cancelled)

    with ThreadPoolExecutor(nproc) as pool:
        try:
            # Added in the subsamples' order, so that the sums do not depend on the threads.
            futures = _in_order(lambda n: pool.submit(run, n), settings.subsamples, 4 * nproc)
            for done, future in enumerate(futures, 1):
                rows, cols, taper = future.result()
                row_votes += rows
                col_votes += cols
                if taper is not None:
                    coverage += taper
                progress(done / settings.subsamples)
        finally:
            cancelled[0] = 1
            pool.shutdown(cancel_futures=True)
    if settings.window is not None:
        row_votes /= np.maximum(coverage, 1e-9)
        col_votes /= np.maximum(coverage, 1e-9)
    if prepared.mask.symmetric:
        row_votes = col_votes = row_votes + col_votes
    return row_votes, col_votes


def _in_order(
    submit: Callable[[int], Future[_Ballot]], count: int, ahead: int
) -> Iterator[Future[_Ballot]]:
    pending = deque(map(submit, range(min(ahead, count))))
    for number in range(ahead, count + ahead):
        yield pending.popleft()
        if number < count:
            pending.append(submit(number))


def _vote_once(
    prepared: Prepared,
    settings: Settings,
    limits: PathLimits,
    number: int,
    solver: _core.Homotopy,
    cancelled: NDArray[np.uint8],
) -> _Ballot:
    n_rows, n_cols = shape = prepared.values.shape
    refined = settings.method == "refined"
    symmetric = refined and prepared.mask.symmetric
    if settings.window is not None:
        draw = draw_windows(n_rows, settings.window, symmetric, settings.seed, number)
    elif refined:
        draw = draw_whole(shape, symmetric, settings.seed, number)
    else:
        draw = draw_paper(shape, settings.seed, number)
    pieces, rows, cols, coefs = _end_points(
        prepared, draw, limits, symmetric, refined, solver, cancelled
    )
    if not refined:
        return count_votes(draw.rows, rows, n_rows), count_votes(draw.cols, cols, n_cols), None

    def votes(drawn: IntArray, counts: IntArray, positions: IntArray, size: int) -> FloatArray:
        inner = positions > 0
        places = (np.cumsum(counts) - counts)[pieces[inner]] + positions[inner]
        spread = spread_votes(drawn, places, np.abs(coefs[inner]), size)
        return spread if draw.taper is None else spread * draw.taper

    return (
        votes(draw.rows, draw.row_counts, rows, n_rows),
        votes(draw.cols, draw.col_counts, cols, n_cols),
        draw.taper,
    )


def _end_points(
    prepared: Prepared,
    draw: Draw,
    limits: PathLimits,
    symmetric: bool,
    centred: bool,
    solver: _core.Homotopy,
    cancelled: NDArray[np.uint8],
) -> tuple[IntArray, IntArray, IntArray, FloatArray]:
    """(piece, row, column, coefficient) of every active variable."""
    stored = cells(prepared.values)
    row_offsets = draw.rows * stored.shape[1]
    if isinstance(prepared.values, Band):
        row_offsets += prepared.values.width - 1 - draw.rows
    samples = np.empty((len(draw.row_counts), 4), dtype=np.int64)
    samples[:, 0], samples[:, 1] = draw.row_counts, draw.col_counts
    samples[:, 2], samples[:, 3] = limits.kmax, limits.max_active
    if draw.taper is not None:
        # A square cut short by the region's end gets its share of the change-points.
        samples[:, 2] = np.ceil(limits.kmax * draw.row_counts / draw.row_counts.max())
    found = _core.end_points(
        solver,
        stored.ravel(),
        row_offsets,
        np.ascontiguousarray(draw.cols),
        samples,
        symmetric,
        centred,
        cancelled,
    )
    pieces, rows, cols = found[:, :3].astype(np.int64).T
    return pieces, rows, cols, found[:, 3]
