"""The method on the regions of a file, one region in memory at a time."""

import hashlib
import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hicseg.errors import InputError, UsageError
from hicseg.method.fit import fit_segmentation
from hicseg.method.score import score_matrix, unfit_reason
from hicseg.method.stability import Progress
from hicseg.model.arrays import Matrix, cells, row_chunks
from hicseg.model.genome import Bins, Region
from hicseg.model.mask import find_mask
from hicseg.model.results import RegionResult, RegionScores
from hicseg.model.settings import FEWEST_BINS, Settings
from hicseg.read import Source
from hicseg.run.checkpoint import Checkpoints
from hicseg.run.estimate import (
    bytes_to_read,
    check_memory,
    check_run,
    describe_size,
    seconds_to_fit,
)

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Run:
    scored: list[RegionScores]
    """Every region, skipped or not, in the file's order."""
    results: list[RegionResult]


def segment_regions(
    source: Source,
    regions: Sequence[Region],
    settings: Settings,
    thresh: float,
    nproc: int,
    progress: Progress,
    checkpoints: Checkpoints | None = None,
) -> Run:
    if settings.window is not None and not all(region.on_diagonal for region in regions):
        raise UsageError("--window needs a square region on the diagonal. Leave it out.")
    check_run(regions, settings, nproc)
    costs = np.array([seconds_to_fit(region.shape, settings) + 1e-9 for region in regions])
    shares = costs / costs.sum()
    run = Run([], [])

    def add(region: Region, done: float, share: float) -> None:
        matrix, fingerprint = _read(source, region, settings.window)
        entry = checkpoints.load(fingerprint) if checkpoints else None
        if entry is not None:
            logger.info("%s: reusing the finished scores", region.name)
            entry = replace(entry, region=region)
        elif matrix is None:
            entry = RegionScores(region, fingerprint, None, f"fewer than {FEWEST_BINS} bins")
        elif reason := unfit_reason(mask := find_mask(matrix, region.on_diagonal)):
            entry = RegionScores(region, fingerprint, None, reason)
        else:
            logger.info("Fitting %s", describe_size(region))
            scores = score_matrix(
                matrix, mask, settings, nproc, lambda part: progress(done + part * share)
            )
            entry = RegionScores(region, fingerprint, scores)
            if checkpoints and len(regions) > 1:
                checkpoints.save(entry)
        _append(run, entry, matrix, thresh)
        progress(done + share)

    for region, done, share in zip(regions, np.cumsum(shares) - shares, shares, strict=True):
        add(region, done, share)
    return run


def select_regions(
    source: Source, saved: Sequence[RegionScores], window: int | None, thresh: float
) -> Run:
    """The same run from saved scores, once each region's values prove to be those scored."""
    rank = {chrom: index for index, chrom in enumerate(source.chroms)}
    located = [replace(entry, region=_locate(source, entry.region)) for entry in saved]
    located.sort(key=lambda entry: (rank[entry.region.rows.chrom], entry.region.rows.offset))
    run = Run([], [])
    for entry in located:
        region = entry.region
        if run.scored and _overlap(run.scored[-1].region.rows, region.rows):
            raise UsageError(
                f"The scores of {run.scored[-1].region.name} and {region.name} overlap. "
                "Give each region's scores once."
            )
        check_memory(describe_size(region), bytes_to_read(region.shape, window))
        matrix, fingerprint = _read(source, region, window)
        if fingerprint != entry.fingerprint:
            raise _another_matrix(f"the values of {region.name} differ")
        _append(run, entry, matrix, thresh)
        del matrix
    return run


def _append(run: Run, entry: RegionScores, matrix: Matrix | None, thresh: float) -> None:
    run.scored.append(entry)
    if entry.scores is not None and matrix is not None:
        run.results.append(
            RegionResult(entry.region, fit_segmentation(matrix, entry.scores, thresh))
        )


def _read(source: Source, region: Region, window: int | None) -> tuple[Matrix | None, str]:
    """A region's values, unless it is too small to fit, and a digest of its bins and values."""
    digest = hashlib.blake2b(digest_size=12)
    for bins in (region.rows, region.cols):
        digest.update(bins.chrom.encode())
        digest.update(np.array([bins.starts, bins.ends], dtype="<i8").tobytes())
    if min(region.shape) < FEWEST_BINS:
        return None, digest.hexdigest()
    matrix: Matrix = (
        source.dense(region)
        if window is None
        else source.band(region, min(window, len(region.rows)))
    )
    for chunk in row_chunks(matrix):
        # Formats differ in whether a masked bin is NaN or 0; adding 0 also turns -0 into 0.
        values = cells(matrix)[chunk]
        digest.update((np.where(np.isnan(values), 0, values) + 0.0).astype("<f8").tobytes())
    return matrix, digest.hexdigest()


def _locate(source: Source, saved: Region) -> Region:
    def same_bins(wanted: Bins, whole: Bins | None) -> Bins:
        if whole is None:
            raise _another_matrix(f"the input has no {wanted.chrom}")
        first = wanted.offset - whole.offset
        found = whole.slice(max(first, 0), first + len(wanted))
        if len(found) != len(wanted) or found.label != wanted.label:
            raise _another_matrix(f"the bins of {saved.name} differ")
        return found

    chrom = saved.rows.chrom
    rows = same_bins(saved.rows, source.bins(chrom) if chrom in source.chroms else None)
    if saved.on_diagonal:
        return Region(saved.name, rows, rows)
    chrom = saved.cols.chrom
    cols = same_bins(saved.cols, source.col_bins(chrom) if chrom in source.col_chroms else None)
    return Region(saved.name, rows, cols)


def _overlap(earlier: Bins, later: Bins) -> bool:
    return earlier.chrom == later.chrom and later.offset < earlier.offset + len(earlier)


def _another_matrix(cause: str) -> InputError:
    return InputError(
        f"The scores come from another matrix: {cause}. Give the input, --resolution and "
        "--clr-weight-name that `segment` had, or run it again."
    )
