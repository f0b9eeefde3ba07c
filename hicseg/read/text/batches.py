"""Text with one pixel per line, parsed a batch of lines at a time."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from hicseg.errors import InputError
from hicseg.model.arrays import FloatArray, IntArray
from hicseg.read.base.bintable import MAX_COORDINATE, BinTable
from hicseg.read.base.names import chrom_name
from hicseg.read.base.stored import Storage, announce_mirroring, find_storage
from hicseg.read.text.lines import Line
from hicseg.read.text.spool import CellSpool
from hicseg.read.text.table import Table

_BATCH_LINES = 1 << 17
_MAYBE_GROUPED = re.compile(r"\.\d{3}(?!\d)")
"""pandas would read the position 40.000 as forty."""


class LineBatch:
    """Some lines of a table, each with `width` cells."""

    def __init__(self, table: Table, lines: Sequence[Line], width: int, verbatim: Sequence[int]):
        import pandas as pd  # Imported here, because it would slow every start.

        self._numbers, self._lines = table.numbers, lines
        rows = [row for _, row in lines]
        for at, row in enumerate(rows):
            if row.count("\t") != width - 1:
                rows[at] = _without_padding(table.name, lines[at], width)
        text = "\n".join(rows)
        # Values stay text: before version 3, pandas does not round them correctly by default.
        self._frame = pd.read_csv(
            io.StringIO(text),
            sep="\t",
            header=None,
            dtype=object if _MAYBE_GROUPED.search(text) else dict.fromkeys(verbatim, object),
            na_filter=False,
            quoting=csv.QUOTE_NONE,
            low_memory=False,
        )

    def line_of(self, index: int) -> int:
        return self._lines[index][0]

    def chroms(self, column: int) -> tuple[IntArray, list[str]]:
        """A code for each line, and the chromosome behind each code."""
        codes, names = self._frame[column].factorize()
        return codes, list(map(chrom_name, names))

    def coordinates(self, column: int) -> IntArray:
        cells = self._frame[column].to_numpy()
        if cells.dtype.kind == "i" and 0 <= cells.min() <= cells.max() < MAX_COORDINATE:
            return np.asarray(cells, dtype=np.int64)
        return self._numbers.coordinates(list(map(str, cells.tolist())), self.line_of)

    def values(self, column: int) -> FloatArray:
        return self._numbers.parse(self._frame[column].tolist(), self.line_of)


def read_batches(
    table: Table, width: int, verbatim: Sequence[int], *, skip: int = 0
) -> Iterator[LineBatch]:
    """`verbatim` are the columns that stay text; `skip` counts header rows made of numbers."""
    lines = islice((line for line in table.rows if line[1].strip()), skip, None)
    while batch := list(islice(lines, _BATCH_LINES)):
        yield LineBatch(table, batch, width, verbatim)
    table.numbers.finish()


def _without_padding(name: str, line: Line, width: int) -> str:
    cells = line[1].split("\t")
    if len(cells) < width or any(map(str.strip, cells[width:])):
        raise InputError(
            f"{name}, line {line[0]}: a row of length {len(cells)}, where others have {width}. "
            "Repair the row, or copy the file again if it was cut short."
        )
    return "\t".join(cells[:width])


def announce_list_storage(spool: CellSpool, table: BinTable, name: str) -> Storage:
    storage = find_list_storage(spool, table, name)
    announce_mirroring(storage, name)
    return storage


def find_list_storage(spool: CellSpool, table: BinTable, name: str) -> Storage:
    """Which cells of a pixel list stand for their mirror image too. Refuses repeated pixels."""
    size = len(table)
    storage = find_storage(spool.read(range(size), range(size), None))
    off_diagonal = paired = False
    for rows, cols, _ in spool.whole_rows(size):
        keys = np.sort(rows * size + cols)
        repeated = keys[1:][keys[1:] == keys[:-1]]
        if len(repeated):
            row, col = divmod(int(repeated[0]), size)
            raise InputError(
                f"{name} lists the pixel {table.label(row)} × {table.label(col)} more than once. "
                "Sum the repeats; if they come from several chromosomes, split the file."
            )
        if storage is Storage.FULL and not paired:
            # A full Hi-C map has mirror pairs next to its diagonal, so within one chunk.
            mirrors = (cols * size + rows)[rows != cols]
            off_diagonal = off_diagonal or bool(len(mirrors))
            paired = bool(np.isin(mirrors, keys).any())
    return Storage.EITHER if off_diagonal and not paired else storage
