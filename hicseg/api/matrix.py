"""One matrix in memory: its boundaries, nested domains and compartments."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import ArrayLike

from hicseg.analysis.requested import Analyses
from hicseg.api.inputs import check_phase
from hicseg.errors import InputError, UsageError
from hicseg.method.tracks import no_track
from hicseg.method.workers import Workers, ignore_progress
from hicseg.model.genome import Region
from hicseg.model.results import RegionResult, Scores, Segmentation
from hicseg.model.settings import (
    DEFAULT_THRESH,
    Settings,
    check_count,
    check_thresh,
)
from hicseg.model.structure import Compartments, NestedDomains
from hicseg.model.tads import Tads
from hicseg.model.units import parse_window
from hicseg.read.formats.array import ArraySource
from hicseg.run.notices import kmax_notices, structure_notices
from hicseg.run.procedures import Procedures
from hicseg.run.regions import segment_regions
from hicseg.run.resources import usable_cpus

logger = logging.getLogger(__name__)


def segment(
    Y: ArrayLike,
    kmax: int | None = None,
    thresh: float = DEFAULT_THRESH,
    *,
    method: str = "refined",
    window: int | str | None = None,
    subsamples: int | None = None,
    max_active: int | None = None,
    seed: int = 0,
    transform: str | None = None,
    ignore_diags: int | None = None,
    nproc: int | None = None,
    balance: str = "auto",
) -> Segmentation:
    """The block boundaries of an array or a SciPy sparse matrix, as `hicseg segment` finds them.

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
        balance=balance,
    )
    source = _as_source(Y, settings.window)
    region = source.region(source.chroms[0])
    run = segment_regions(
        source, [region], settings, thresh, nproc or usable_cpus(), ignore_progress
    )
    for notice in kmax_notices(run.scored, settings, thresh):
        logger.warning("%s", notice)
    if run.results:
        return run.results[0].segmentation
    kept_rows, kept_cols = source.filled()
    rows = no_track(kept_rows)
    cols = rows if source.one_triangle else no_track(kept_cols)
    return select(Y, Scores(rows, cols, settings.window, run.scored[0].skipped), thresh)


def select(Y: ArrayLike, scores: Scores, thresh: float = DEFAULT_THRESH) -> Segmentation:
    """The segmentation of `Y` at another threshold, from the `scores` of an earlier `segment`."""
    check_thresh(thresh)
    with _reading(Y, scores) as (procedures, region):
        return procedures.reader.fit(region, scores, thresh)


def find_tads(Y: ArrayLike, segmentation: Segmentation) -> Tads:
    """The domains that the lasso chose, as `--tads` lists them."""
    tads = _analyse(Y, segmentation, Analyses(tads=True)).tads
    assert tads is not None
    return tads


def find_nested(Y: ArrayLike, segmentation: Segmentation) -> NestedDomains:
    """The hierarchy that has the domains of `segmentation` as its leaves."""
    nested = _analyse(Y, segmentation, Analyses(nested=True)).nested
    assert nested is not None
    return nested


def find_compartments(
    Y: ArrayLike,
    segmentation: Segmentation,
    phase: ArrayLike | None = None,
    *,
    eigenvector: int | None = None,
) -> Compartments:
    """A and B for each segment. `phase` has a value for each bin, which is high in A.

    It may be NaN where it is not known. `eigenvector` chooses the pattern, counting from 1.
    """
    check_phase(phase, True, eigenvector=eigenvector)
    track = None if phase is None else np.asarray(phase, dtype=np.float64)
    if track is not None and track.shape != segmentation.scores.row_track.scores.shape:
        raise UsageError(f"phase must have one value for each bin, but its shape is {track.shape}.")
    analyses = Analyses(
        compartments=True,
        phase=None if track is None else lambda bins: track,
        eigenvector=eigenvector,
    )
    compartments = _analyse(Y, segmentation, analyses).compartments
    assert compartments is not None
    return compartments


def _analyse(values: ArrayLike, segmentation: Segmentation, analyses: Analyses) -> RegionResult:
    with _reading(values, segmentation.scores) as (procedures, region):
        result = procedures.analyse(analyses, RegionResult(region, segmentation))
    for notice in structure_notices([result]):
        logger.warning("%s", notice)
    return result


@contextmanager
def _reading(values: ArrayLike, scores: Scores) -> Iterator[tuple[Procedures, Region]]:
    source = _as_source(values, scores.window)
    region = source.region(source.chroms[0])
    if region.shape != (len(scores.row_track.scores), len(scores.col_track.scores)):
        raise InputError("The scores come from a matrix of another shape. Pass the one segmented.")
    with Workers(1) as workers:
        yield Procedures(source, Settings(window=scores.window), workers), region


def _as_source(values: ArrayLike, window: int | None) -> ArraySource:
    source = ArraySource.of(values)
    if window is not None and not source.region(source.chroms[0]).on_diagonal:
        raise UsageError("A window needs a square matrix. Leave it out.")
    return source
