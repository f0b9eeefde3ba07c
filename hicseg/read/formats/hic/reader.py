"""A .hic file as a source."""

import logging
import mmap
import os
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from threading import Lock
from typing import Any

import numpy as np
from numpy.typing import NDArray
from zlib_ng import zlib_ng

from hicseg.errors import InputError
from hicseg.method.workers import ordered_map
from hicseg.model.arrays import BoolArray, FloatArray, Pixels
from hicseg.read.base.bintable import BinTable
from hicseg.read.base.choices import choose_resolution
from hicseg.read.base.faults import reporting_damage
from hicseg.read.base.names import known_assembly
from hicseg.read.base.options import ReadOptions
from hicseg.read.base.stored import CroppedCells, Storage, StoredSource
from hicseg.read.formats.hic._blocks import by_row, unpack
from hicseg.read.formats.hic.blocks import (
    Decoded,
    in_row_major_order,
    slanted_layout,
    square_layout,
)
from hicseg.read.formats.hic.index import HicIndex
from hicseg.read.formats.weights import apply_weights, choose_weights

_log = logging.getLogger(__name__)
_PIECE_BYTES = 1 << 18
_NOTICE_LOCK = Lock()

_Batch = tuple[NDArray[Any], int]
"""Blocks to decode together, and the first row that later blocks may hold."""


def read_hic(path: Path, name: str, options: ReadOptions, resources: ExitStack) -> StoredSource:
    with reporting_damage(name):
        file = resources.enter_context(path.open("rb")).fileno()
        index = HicIndex(resources.enter_context(mmap.mmap(file, 0, access=mmap.ACCESS_READ)), name)
        if not index.resolutions:
            raise InputError(
                f"{name} has only fragment resolutions, and hicseg needs bins in bp. "
                "Make it again, as with `juicer_tools pre -r 10000`."
            )
        resolution = choose_resolution(index.resolutions, options.resolution, name)
        cells = _HicCells(file, index, resolution, name)
        source = StoredSource(name, "hic", cells, Storage.UPPER, cells.table)
        source.resolution, source.resolutions = resolution, index.resolutions
        source.assembly = known_assembly(index.genome)
        source.weight_names = index.vector_names(resolution)
        source.weight_name = choose_weights(options, source.weight_names, name)
        if source.weight_name is not None:
            _log.info("Using the vector %r.", source.weight_name)
            divide = options.apply_weights != "multiply"
            apply_weights(source, cells.vector(source.weight_name), divide, cells.has_pixels())
    return source


class _HicCells(CroppedCells):
    upper = True

    def __init__(self, file: int, index: HicIndex, resolution: int, name: str) -> None:
        self._file, self._index, self._resolution, self._name = file, index, resolution, name
        # The first "chromosome" is an overview of the whole genome.
        self._numbers = {
            chrom: number
            for number, (chrom, _) in enumerate(index.chroms)
            if number or chrom.lower() != "all"
        }
        lengths = dict(index.chroms[number] for number in self._numbers.values())
        self.table = BinTable.regular(lengths, resolution, name)
        self._overrun: set[str] = set()

    def has_pixels(self) -> BoolArray:
        """For each chromosome of the table."""
        numbers = (self._numbers[chrom] for chrom in self.table.chroms)
        return np.array([self._index.has_matrix(number, number) for number in numbers])

    def vector(self, kind: str) -> FloatArray:
        divisors = np.full(len(self.table), np.nan)
        for chrom in self.table.chroms:
            span = self.table.span(self.table.bins(chrom))
            vector = self._index.vector(kind, self._numbers[chrom], self._resolution)[: len(span)]
            divisors[span.start : span.start + len(vector)] = vector
        return divisors

    def crop(self, rows: range, cols: range, width: int | None, threads: int) -> Iterator[Pixels]:
        down, across = self.table.chrom_of(rows.start), self.table.chrom_of(cols.start)
        row_span, col_span = (self.table.span(self.table.bins(chrom)) for chrom in (down, across))
        xs = range(rows.start - row_span.start, rows.stop - row_span.start)
        ys = range(cols.start - col_span.start, cols.stop - col_span.start)
        shape, version = (len(row_span), len(col_span)), self._index.version

        def decode(batch: _Batch) -> Decoded:
            blocks = []
            for number, position, size in batch[0].tolist():
                data = zlib_ng.decompress(os.pread(self._file, size, position), bufsize=4 * size)
                pixels, beyond = unpack(data, version, xs, ys, width, shape, down == across)
                blocks.append((number, by_row([pixels])[0]))
                if beyond:
                    self._note_overrun(down if down == across else f"{down} or {across}")
            return Decoded(blocks, batch[1])

        with reporting_damage(self._name):
            whole = (len(xs), len(ys)) == shape and width is None
            batches = self._batches(
                self._numbers[down], self._numbers[across], xs, ys, width, whole
            )
            yield from in_row_major_order(ordered_map(decode, batches, threads))

    def _batches(
        self, first: int, second: int, xs: range, ys: range, width: int | None, whole: bool
    ) -> list[_Batch]:
        index = self._index
        grid = index.grid(first, second, self._resolution)
        if grid is None:
            return []
        if index.version < 9 or first != second:
            layout = square_layout(grid, xs, ys, width, first == second)
        else:
            doubling = index.attributes.get("v9-depth-base", "2") == "2"
            layout = slanted_layout(grid, xs, ys, width if doubling else None)
        # A block's number has no checksum, so it is relied on only where that saves reading.
        wanted = np.flatnonzero(layout.wanted | whole)
        wanted = wanted[np.argsort(layout.first_rows[wanted], kind="stable")]
        blocks = grid.blocks[wanted]
        cuts = np.flatnonzero(np.diff(np.cumsum(blocks["bytes"]) // _PIECE_BYTES)) + 1
        complete = np.clip(layout.first_rows[wanted[cuts]] - xs.start, 0, len(xs))
        return list(zip(np.split(blocks, cuts), [*complete.tolist(), len(xs)], strict=True))

    def _note_overrun(self, chrom: str) -> None:
        with _NOTICE_LOCK:
            if chrom not in self._overrun:
                self._overrun.add(chrom)
                _log.warning(
                    "%s has contacts beyond the end of %s, which are left out. Check that it was "
                    "made with the right chromosome sizes.",
                    self._name,
                    chrom,
                )
