"""A source over stored cells: mirroring, weights and checks, written once for all formats."""

import logging
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from enum import Enum, auto
from itertools import compress, pairwise
from typing import Protocol

import numpy as np

from hicseg.errors import InputError
from hicseg.model.arrays import BoolArray, FloatArray, IntArray, Pixels
from hicseg.model.genome import Bins, Region
from hicseg.read.base.bintable import BinTable
from hicseg.read.base.source import Source

_log = logging.getLogger(__name__)

CHUNK_CELLS = 1 << 19


class Storage(Enum):
    FULL = auto()
    """Every cell stands for itself alone."""
    UPPER = auto()
    LOWER = auto()
    EITHER = auto()
    """Each pair of bins is listed once, on either side of the diagonal."""


class Cells(Protocol):
    """The cells of a file, numbered across the whole map."""

    def read(
        self, rows: range, cols: range, width: int | None, threads: int = 1
    ) -> Iterator[Pixels]:
        """Chunks from these rows, with at least the cells in `cols` and within `width`.

        Their numbers may have 32 bits.
        """


class CroppedCells(ABC):
    """Cells that a reader cuts to size itself, on its own threads, as it decodes them."""

    upper = False
    """Whether it is certain that none lies below the diagonal."""

    @abstractmethod
    def crop(self, rows: range, cols: range, width: int | None, threads: int) -> Iterator[Pixels]:
        """Just the cells in these rows and columns and within `width`, numbered from the corner.

        Their numbers may have 32 bits.
        """


class _Cropping(CroppedCells):
    def __init__(self, cells: Cells) -> None:
        self._cells = cells

    def crop(self, rows: range, cols: range, width: int | None, threads: int) -> Iterator[Pixels]:
        for chunk in self._cells.read(rows, cols, width, threads):
            keep = (chunk[1] >= cols.start) & (chunk[1] < cols.stop)
            if width is not None:
                keep &= np.abs(chunk[1] - chunk[0]) < width
            down, across, values = select(chunk, keep)
            yield down - rows.start, across - cols.start, values


def select(pixels: Pixels, keep: BoolArray) -> Pixels:
    rows, cols, values = pixels
    return pixels if keep.all() else (rows[keep], cols[keep], values[keep])


def row_pieces(offsets: IntArray, rows: range, cells: int) -> list[range]:
    """Runs of rows with about so many cells, where row k begins at ``offsets[k]``."""
    offsets = offsets[rows.start : rows.stop + 1]
    cuts = np.flatnonzero(np.diff(offsets[:-1] // cells)) + 1
    edges = pairwise([0, *cuts.tolist(), len(rows)])
    return [rows[first:stop] for first, stop in edges if offsets[first] < offsets[stop]]


def find_storage(chunks: Iterable[Pixels]) -> Storage:
    """UPPER or LOWER if the other triangle holds nothing but 0 and NaN."""
    above = below = False
    for rows, cols, values in chunks:
        filled = (values != 0) & ~np.isnan(values)
        above = above or bool((filled & (cols > rows)).any())
        below = below or bool((filled & (cols < rows)).any())
        if above and below:
            break
    if above == below:
        return Storage.FULL
    return Storage.UPPER if above else Storage.LOWER


def announce_mirroring(storage: Storage, name: str) -> None:
    if storage is Storage.EITHER:
        _log.warning("%s lists each pair of bins in one order only: mirrored.", name)
    elif storage is not Storage.FULL:
        _log.warning("%s fills only the %s triangle: mirrored.", name, storage.name.lower())


class StoredSource(Source):
    def __init__(
        self,
        name: str,
        format: str,
        cells: Cells | CroppedCells,
        storage: Storage,
        table: BinTable,
        col_table: BinTable | None = None,
        *,
        has_coordinates: bool = True,
    ) -> None:
        self.name, self.format = name, format
        self.chroms = table.chroms
        self.has_coordinates = has_coordinates
        self.resolution = table.resolution if has_coordinates else None
        self.factors: FloatArray | None = None
        """What each bin's cells are multiplied by; NaN for a bad bin."""
        self._cells = cells if isinstance(cells, CroppedCells) else _Cropping(cells)
        self._storage = storage
        self.table = table
        self._col_table = table if col_table is None else col_table

    @property
    def col_chroms(self) -> list[str]:
        return self._col_table.chroms

    def bins(self, chrom: str) -> Bins:
        return self.table.bins(chrom)

    def col_bins(self, chrom: str) -> Bins:
        return self._col_table.bins(chrom)

    def region(self, chrom: str) -> Region:
        if self._col_table is self.table:
            return super().region(chrom)
        across = chrom if chrom in self._col_table else self.col_chroms[0]
        return Region(chrom, self.bins(chrom), self.col_bins(across))

    def chroms_with(self, bins: int) -> list[str]:
        if self.chroms is not self.table.chroms:
            return super().chroms_with(bins)
        return list(compress(self.chroms, (np.diff(self.table.edges) >= bins).tolist()))

    def weights(self, bins: Bins) -> FloatArray | None:
        span = self.table.span(bins)
        return None if self.factors is None else self.factors[span.start : span.stop]

    @property
    def one_triangle(self) -> bool:
        return self._storage is not Storage.FULL

    def stored_pixels(self, region: Region, width: int | None = None) -> Iterator[Pixels]:
        span = self.table.span(region.rows)
        for rows, cols, values in self._weighted(span, span, width, None):
            if self._storage in (Storage.LOWER, Storage.EITHER):
                rows, cols = np.minimum(rows, cols), np.maximum(rows, cols)
            yield rows, cols, values

    def pixels(self, region: Region, width: int | None = None) -> Iterator[Pixels]:
        down, across = self.table.span(region.rows), self._col_table.span(region.cols)
        mirrored = self._storage is not Storage.FULL
        # Off the map's diagonal, `width` counts from the region's corner and saves no reading.
        reach = width if down.start == across.start else None
        passes = [(down, across, False)]
        if mirrored and down != across:
            passes.append((across, down, True))
        for row_span, col_span, transposed in passes:
            for chunk in self._weighted(row_span, col_span, reach, self.factors):
                parts = [] if transposed else [chunk]
                if transposed or (mirrored and down == across):
                    off_diagonal = chunk[1] - chunk[0] != row_span.start - col_span.start
                    parts.append(select((chunk[1], chunk[0], chunk[2]), off_diagonal))
                for rows, cols, values in parts:
                    local: Pixels = (
                        rows.astype(np.int64, copy=False),
                        cols.astype(np.int64, copy=False),
                        values.astype(np.float64, copy=False),
                    )
                    if width is not None and reach is None:
                        local = select(local, np.abs(local[0] - local[1]) < width)
                    yield local

    def _weighted(
        self, down: range, across: range, width: int | None, weights: FloatArray | None
    ) -> Iterator[Pixels]:
        """Numbered from the corner."""
        if not down or not across:
            return
        if self._storage is Storage.UPPER and down.start >= across.stop:
            return
        for chunk in self._cells.crop(down, across, width, self.threads):
            rows, cols, values = self._own_triangle(chunk, down.start - across.start)
            if weights is not None:
                with np.errstate(all="ignore"):
                    # The two weights first, so that (i, j) and (j, i) round alike.
                    factors = weights[down.start :][rows] * weights[across.start :][cols]
                    rows, cols, values = select((rows, cols, values * factors), ~np.isnan(factors))
            if (infinite := np.isinf(values)).any():
                row, col = down[rows[infinite.argmax()]], across[cols[infinite.argmax()]]
                raise InputError(
                    f"{self.name}: the value at {self.table.label(row)} × "
                    f"{self._col_table.label(col)} is infinite. Replace infinities with NaN."
                )
            yield rows, cols, values

    def _own_triangle(self, chunk: Pixels, diagonal: int) -> Pixels:
        """The other one may hold zeros and NaN. On the diagonal, column − row is `diagonal`."""
        if self._storage is Storage.UPPER and not self._cells.upper:
            return select(chunk, chunk[1] - chunk[0] >= diagonal)
        if self._storage is Storage.LOWER:
            return select(chunk, chunk[1] - chunk[0] <= diagonal)
        return chunk
