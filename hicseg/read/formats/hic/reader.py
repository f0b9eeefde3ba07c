"""A .hic file as a source."""

import logging
import mmap
import os
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hicseg.errors import InputError
from hicseg.model.arrays import BoolArray, FloatArray, IntArray, Pixels
from hicseg.read.base.ahead import read_ahead
from hicseg.read.base.bintable import BinTable
from hicseg.read.base.choices import choose_resolution
from hicseg.read.base.faults import damaged, reporting_damage
from hicseg.read.base.names import known_assembly
from hicseg.read.base.options import ReadOptions
from hicseg.read.base.stored import Storage, StoredSource, select
from hicseg.read.formats.hic.blocks import decode_block, slanted_blocks_in, square_blocks_in
from hicseg.read.formats.hic.index import HicIndex
from hicseg.read.formats.weights import apply_weights, choose_weights

_log = logging.getLogger(__name__)
_PIECE_BYTES = 1 << 18


def read_hic(path: Path, name: str, options: ReadOptions, resources: ExitStack) -> StoredSource:
    with reporting_damage(name):
        file = resources.enter_context(path.open("rb")).fileno()
        index = HicIndex(resources.enter_context(mmap.mmap(file, 0, access=mmap.ACCESS_READ)), name)
        if not index.resolutions:
            raise InputError(
                f"{name} has {'only fragment' if index.has_fragments else 'no'} resolutions, and "
                "hicseg needs bins in bp. Make it again, as with `juicer_tools pre -r 10000`."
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


class _HicCells:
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

    def read(
        self, rows: range, cols: range, width: int | None, threads: int = 1
    ) -> Iterator[Pixels]:
        down, across = self.table.chrom_of(rows.start), self.table.chrom_of(cols.start)
        row_span, col_span = (self.table.span(self.table.bins(chrom)) for chrom in (down, across))
        xs = range(rows.start - row_span.start, rows.stop - row_span.start)
        ys = range(cols.start - col_span.start, cols.stop - col_span.start)
        with reporting_damage(self._name):
            blocks = self._blocks(self._numbers[down], self._numbers[across], xs, ys, width)

        def read_piece(piece: NDArray[Any]) -> Pixels:
            with reporting_damage(self._name), np.errstate(all="ignore"):
                parts = [
                    self._read_block(position, size, (len(row_span), len(col_span)), xs)
                    for _, position, size in piece.tolist()
                ]
            x, y, values = (
                parts[0] if len(parts) == 1 else map(np.concatenate, zip(*parts, strict=True))
            )
            if down == across and (x > y).any():
                raise damaged(self._name, f"{down} has pixels on the wrong side of the diagonal")
            return x + row_span.start, y + col_span.start, values

        if not len(blocks):
            return iter(())
        cuts = np.flatnonzero(np.diff(np.cumsum(blocks["bytes"]) // _PIECE_BYTES)) + 1
        return read_ahead(read_piece, np.split(blocks, cuts), threads)

    def _blocks(
        self, first: int, second: int, xs: range, ys: range, width: int | None
    ) -> NDArray[Any]:
        index = self._index
        grid = index.grid(first, second, self._resolution)
        if grid is None:
            return np.empty(0)
        if index.version < 9 or first != second:
            return grid.blocks[square_blocks_in(grid, xs, ys, width)]
        doubling = index.attributes.get("v9-depth-base", "2") == "2"
        return grid.blocks[slanted_blocks_in(grid, xs, ys, width if doubling else None)]

    def _read_block(self, position: int, size: int, shape: tuple[int, int], xs: range) -> Pixels:
        x, y, values = decode_block(os.pread(self._file, size, position), self._index.version)
        # Juicer has one bin more where a chromosome ends with a whole bin.
        if len(x) and (min(x.min(), y.min()) < 0 or x.max() > shape[0] or y.max() > shape[1]):
            raise ValueError("a pixel lies outside its chromosome")
        return _by_row(*select((x, y, values), (x >= xs.start) & (x < xs.stop)))


def _by_row(x: IntArray, y: IntArray, values: FloatArray) -> Pixels:
    """A block is stored in order of y. NumPy sorts narrow integers in linear time."""
    if not len(x):
        return x, y, values
    down = x - x.min()
    order = np.argsort(down.astype(np.min_scalar_type(down.max())), kind="stable")
    return x[order], y[order], values[order]
