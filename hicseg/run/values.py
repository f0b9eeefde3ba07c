"""A region's values, and the one place where the procedure that fits them is chosen."""

import hashlib
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from hicseg.analysis.requested import Analyses
from hicseg.errors import UsageError
from hicseg.method.blocks import score_blocks
from hicseg.method.contacts.axes import SharedAxis, on_two_axes, shared_axis
from hicseg.method.contacts.contact_map import ContactMap, is_contact_map, scan_map
from hicseg.method.contacts.depth import supported_pooling
from hicseg.method.contacts.means import fit_contacts
from hicseg.method.contacts.procedure import score_contacts
from hicseg.method.fit import fit_segmentation
from hicseg.method.paper import score_paper
from hicseg.method.workers import Progress, Workers
from hicseg.model.arrays import BoolArray, IntArray, Matrix, Pixels, cells, row_chunks
from hicseg.model.genome import Region
from hicseg.model.mask import find_mask
from hicseg.model.pixels import PixelStore
from hicseg.model.results import RegionResult, Scores, Segmentation
from hicseg.model.settings import FEWEST_BINS, Settings
from hicseg.read import Source
from hicseg.run.estimate import bytes_to_read, check_dense_fit, check_memory, describe_size

_STREAMED = "pixels-"
"""Begins the fingerprint of values that were never held as a matrix."""


@dataclass(frozen=True, eq=False)
class Values:
    fingerprint: str
    """Of the bins and the values."""
    fit: Callable[[Scores, float], Segmentation] | None = None
    """The block means at a threshold."""
    score: Callable[[Progress], Scores] | None = None
    unfit: str = ""
    """Why there is no `score`."""
    contacts: ContactMap | None = None


class RegionReader:
    """Any thread may ask. One reads the file at a time, and one holds a dense matrix."""

    def __init__(self, source: Source, settings: Settings, workers: Workers) -> None:
        self._source, self._settings, self._workers = source, settings, workers
        source.threads = workers.size
        self._reading, self._dense = threading.Lock(), threading.Lock()

    @contextmanager
    def to_score(self, region: Region) -> Iterator[Values]:
        with ExitStack() as held:
            yield self._choose(region, held)

    @contextmanager
    def as_scored(self, region: Region, fingerprint: str) -> Iterator[Values]:
        """Read in the way that gave `fingerprint`, whichever release that was."""
        with ExitStack() as held:
            if min(region.shape) < FEWEST_BINS:
                yield Values(_digest(region).hexdigest())
            elif fingerprint.startswith(_STREAMED):
                yield self._streamed(region, self.scan_map(region, held))
            else:
                held.enter_context(self._dense)
                check_memory(
                    describe_size(region), bytes_to_read(region.shape, self._width(region))
                )
                yield _held(region, self._matrix(region))

    def fit(self, region: Region, scores: Scores, thresh: float) -> Segmentation:
        """The block means for scores that come without a fingerprint."""
        if not scores.symmetric or scores.settings.get("model") == "blocks":
            return fit_segmentation(self._matrix(region), scores, thresh)
        with ExitStack() as held:
            found = self.scan_map(region, held)
            return fit_contacts(found.pixels, found.weights, self._workers, scores, thresh)

    def analyse(
        self, analyses: Analyses, result: RegionResult, values: Values | None
    ) -> RegionResult:
        region = result.region
        with ExitStack() as held:
            found = None if values is None else values.contacts
            if found is None and region.on_diagonal and result.segmentation.scores.symmetric:
                found = self.scan_map(region, held)
                found = found if is_contact_map(found) else None
            return analyses.analyse(result, found, self._settings, self._workers)

    def _choose(self, region: Region, held: ExitStack) -> Values:
        settings, workers = self._settings, self._workers
        if min(region.shape) < FEWEST_BINS:
            return Values(_digest(region).hexdigest(), unfit=f"fewer than {FEWEST_BINS} bins")
        refined, contacts = settings.method == "refined", None
        if refined and region.on_diagonal:
            found = self.scan_map(region, held)
            if reason := _unfit_reason(found.filled):
                return replace(
                    self._streamed(region, found),
                    unfit=self._source.missing_weights(region) or reason,
                )
            contacts = found if is_contact_map(found) else None
            if contacts is not None and found.pixels.symmetric:
                score = partial(self._score_streamed, region, found)
                return replace(self._streamed(region, found), score=score)

        held.enter_context(self._dense)
        check_dense_fit(
            region, settings if region.on_diagonal else replace(settings, window=None), workers.size
        )
        matrix = self._matrix(region)
        values, mask = _held(region, matrix), find_mask(matrix, region.on_diagonal)
        if reason := _unfit_reason(mask.rows) or _unfit_reason(mask.cols):
            return replace(values, unfit=self._source.missing_weights(region) or reason)
        rows = cols = np.arange(region.shape[0])
        if refined and not region.on_diagonal and (axis := self._shared_axis(region)):
            assert isinstance(matrix, np.ndarray)
            pixels = held.enter_context(closing(axis.square(matrix)))
            found = scan_map(
                pixels, None, axis.bins.grid, settings.window, workers, axis.bins.centres
            )
            contacts, rows, cols = found if is_contact_map(found) else None, axis.rows, axis.cols
        if contacts is not None:
            return replace(values, score=partial(self._two_axes, region, contacts, rows, cols))
        if settings.window is not None and not region.on_diagonal:
            raise UsageError("--window needs a square region on the diagonal. Leave it out.")
        procedure = score_blocks if refined else score_paper
        return replace(values, score=partial(procedure, matrix, mask, settings, workers))

    def scan_map(self, region: Region, held: ExitStack) -> ContactMap:
        source, width = self._source, self._width(region)

        def chunks() -> Iterator[Pixels]:
            for chunk in source.stored_pixels(region, width):
                self._workers.check()
                yield chunk

        with self._reading:
            pixels = PixelStore.gather(len(region.rows), chunks(), source.one_triangle)
            held.callback(pixels.close)
        bins = region.rows
        return scan_map(pixels, source.weights(bins), bins.grid, width, self._workers, bins.centres)

    def _shared_axis(self, region: Region) -> SharedAxis | None:
        # Without coordinates, nothing says that the rows and the columns are the same bins.
        return shared_axis(region) if self._source.has_coordinates else None

    def _score_streamed(self, region: Region, found: ContactMap, progress: Progress) -> Scores:
        scores = score_contacts(found, self._settings, self._workers, progress)
        if not scores.settings["sparse"]:
            return scores
        # A window leaves out the far pixels, which pooling would bring near.
        with self._reading:
            pooling = supported_pooling([(len(region.rows), self._source.stored_pixels(region))])
        return replace(scores, settings={**scores.settings, "supported_pooling": pooling})

    def _two_axes(
        self, region: Region, found: ContactMap, rows: IntArray, cols: IntArray, progress: Progress
    ) -> Scores:
        scores = score_contacts(found, self._settings, self._workers, progress)
        return on_two_axes(
            scores if region.on_diagonal else replace(scores, window=None), rows, cols
        )

    def _streamed(self, region: Region, found: ContactMap) -> Values:
        digest = _digest(region)
        digest.update(found.digest.to_bytes(8, "little"))
        fit = partial(fit_contacts, found.pixels, found.weights, self._workers)
        return Values(_STREAMED + digest.hexdigest(), fit, contacts=found)

    def _matrix(self, region: Region) -> Matrix:
        width = self._width(region)
        with self._reading:
            return self._source.dense(region) if width is None else self._source.band(region, width)

    def _width(self, region: Region) -> int | None:
        window = self._settings.window
        return min(window, len(region.rows)) if window and region.on_diagonal else None


def _held(region: Region, matrix: Matrix) -> Values:
    digest = _digest(region)
    for chunk in row_chunks(matrix):
        # Formats differ in whether a masked bin is NaN or 0; adding 0 also turns -0 into 0.
        values = cells(matrix)[chunk]
        digest.update((np.where(np.isnan(values), 0, values) + 0.0).astype("<f8").tobytes())
    return Values(digest.hexdigest(), partial(fit_segmentation, matrix))


def _digest(region: Region) -> "hashlib.blake2b":
    digest = hashlib.blake2b(digest_size=12)
    for bins in (region.rows, region.cols):
        digest.update(bins.chrom.encode())
        digest.update(np.array([bins.starts, bins.ends], dtype="<i8").tobytes())
    return digest


def _unfit_reason(kept: BoolArray) -> str:
    """Why an axis cannot be subsampled; empty if it can."""
    count = np.count_nonzero(kept)
    if count >= FEWEST_BINS:
        return ""
    return f"fewer than {FEWEST_BINS} bins with data" if count else "no data"
