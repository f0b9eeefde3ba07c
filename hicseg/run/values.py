"""A region's values: reading them, and telling whether they are a contact map."""

import hashlib
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from hicseg.method.contacts.axes import shared_axis
from hicseg.method.contacts.contact_map import ContactMap, is_contact_map, scan_map
from hicseg.method.contacts.means import fit_contacts
from hicseg.method.fit import fit_segmentation
from hicseg.method.workers import Workers
from hicseg.model.arrays import BoolArray, IntArray, Matrix, Pixels, cells, row_chunks
from hicseg.model.genome import Region
from hicseg.model.mask import Mask, find_mask
from hicseg.model.pixels import PixelStore
from hicseg.model.results import Scores, Segmentation
from hicseg.model.settings import FEWEST_BINS, Settings
from hicseg.read import Source
from hicseg.run.estimate import bytes_to_read, check_dense_fit, check_memory, describe_size

_STREAMED = "pixels-"
"""Begins the fingerprint of values that were never held as a matrix."""


class TwoAxes(NamedTuple):
    """A contact map that is not symmetric, made so on one axis of both its rows and columns."""

    contacts: ContactMap
    rows: IntArray
    """Each row's bin on that axis."""
    cols: IntArray


class PlainMatrix(NamedTuple):
    matrix: Matrix
    mask: Mask


@dataclass(frozen=True, eq=False)
class Values:
    fingerprint: str
    """Of the bins and the values."""
    fit: Callable[[Scores, float], Segmentation] | None = None
    """The block means at a threshold."""
    content: ContactMap | TwoAxes | PlainMatrix | None = None
    unfit: str = ""
    """Why they cannot be scored, if that is so."""


class RegionReader:
    """Any thread may ask. Only one holds a dense matrix at a time."""

    def __init__(self, source: Source, settings: Settings, workers: Workers) -> None:
        self._source, self._settings, self._workers = source, settings, workers
        source.threads = workers.size
        self._dense = threading.Lock()

    @contextmanager
    def to_score(self, region: Region) -> Iterator[Values]:
        with ExitStack() as held:
            if min(region.shape) < FEWEST_BINS:
                yield Values(_digest(region).hexdigest(), unfit=f"fewer than {FEWEST_BINS} bins")
            elif self._settings.method == "paper":
                yield self._read_plain(region, held)
            elif region.on_diagonal:
                yield self._read_square(region, held)
            else:
                yield self._read_rectangle(region, held)

    @contextmanager
    def as_scored(self, region: Region, fingerprint: str) -> Iterator[Values]:
        """Read in the way that gave `fingerprint`, whichever release that was."""
        with ExitStack() as held:
            if min(region.shape) < FEWEST_BINS:
                yield Values(_digest(region).hexdigest())
            elif fingerprint.startswith(_STREAMED):
                yield self._streamed(region, self.scan_map(region, held))
            else:
                held.enter_context(self._workers.holding(self._dense))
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

    @contextmanager
    def contact_map(self, region: Region, values: Values | None) -> Iterator[ContactMap | None]:
        """Of a symmetric region, read again unless `values` hold it; None if it is no such map."""
        if values is not None and isinstance(values.content, ContactMap):
            yield values.content
            return
        with ExitStack() as held:
            found = self.scan_map(region, held)
            yield found if is_contact_map(found) else None

    def scan_map(self, region: Region, held: ExitStack) -> ContactMap:
        source, width = self._source, self._width(region)

        def chunks() -> Iterator[Pixels]:
            for chunk in source.stored_pixels(region, width):
                self._workers.check()
                yield chunk

        pixels = PixelStore.gather(len(region.rows), chunks(), source.one_triangle)
        held.callback(pixels.close)
        bins = region.rows
        return scan_map(pixels, source.weights(bins), bins.grid, width, self._workers, bins.centres)

    def _read_square(self, region: Region, held: ExitStack) -> Values:
        found = self.scan_map(region, held)
        if reason := self._why_unfit(region, found.filled):
            return replace(self._streamed(region, found), unfit=reason)
        if not is_contact_map(found):
            return self._read_plain(region, held)
        if found.pixels.symmetric:
            return self._streamed(region, found)
        bins = np.arange(len(region.rows))
        return replace(self._read_plain(region, held), content=TwoAxes(found, bins, bins))

    def _read_rectangle(self, region: Region, held: ExitStack) -> Values:
        values = self._read_plain(region, held)
        # Without coordinates, nothing says that the rows and the columns are the same bins.
        axis = shared_axis(region) if self._source.has_coordinates else None
        if axis is None or values.unfit:
            return values
        assert isinstance(values.content, PlainMatrix)
        pixels = held.enter_context(closing(axis.square(np.asarray(values.content.matrix))))
        bins, window = axis.bins, self._settings.window
        found = scan_map(pixels, None, bins.grid, window, self._workers, bins.centres)
        if not is_contact_map(found):
            return values
        return replace(values, content=TwoAxes(found, axis.rows, axis.cols))

    def _read_plain(self, region: Region, held: ExitStack) -> Values:
        held.enter_context(self._workers.holding(self._dense))
        settings = self._settings if region.on_diagonal else replace(self._settings, window=None)
        check_dense_fit(region, settings, self._workers.size)
        matrix = self._matrix(region)
        mask = find_mask(matrix, region.on_diagonal)
        reason = self._why_unfit(region, mask.rows) or self._why_unfit(region, mask.cols)
        return replace(_held(region, matrix), content=PlainMatrix(matrix, mask), unfit=reason)

    def _why_unfit(self, region: Region, kept: BoolArray) -> str:
        """Empty if the axis has enough bins to be subsampled."""
        count = np.count_nonzero(kept)
        if count >= FEWEST_BINS:
            return ""
        reason = f"fewer than {FEWEST_BINS} bins with data" if count else "no data"
        return self._source.missing_weights(region) or reason

    def _streamed(self, region: Region, found: ContactMap) -> Values:
        digest = _digest(region)
        digest.update(found.digest.to_bytes(8, "little"))
        fit = partial(fit_contacts, found.pixels, found.weights, self._workers)
        return Values(_STREAMED + digest.hexdigest(), fit, found)

    def _matrix(self, region: Region) -> Matrix:
        width = self._width(region)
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
