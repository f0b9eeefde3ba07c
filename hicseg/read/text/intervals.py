"""Pixel lists that name the chromosomes: their bins are known only after the last line."""

from collections.abc import Sequence

import numpy as np

from hicseg.errors import InputError
from hicseg.model.arrays import IntArray
from hicseg.read.base.bintable import check_bin_count
from hicseg.read.base.names import is_totals_label
from hicseg.read.base.stored import select
from hicseg.read.text.batches import LineBatch, read_batches
from hicseg.read.text.spool import CellSpool
from hicseg.read.text.table import Table

_Interval = tuple[str, int, int]


class IntervalPixels:
    """Reads a list into the spool. `chroms`, `starts` and `ends` are its intervals, sorted."""

    def __init__(self, table: Table, columns: Sequence[int], width: int, spool: CellSpool) -> None:
        """`columns` says which of the `width` columns hold the two intervals and the value."""
        ids: dict[_Interval, int] = {}
        row_chroms: dict[str, None] = {}
        for batch in read_batches(table, width, columns[::3]):
            values = batch.values(columns[6])  # First, as they show the decimal mark.
            rows, cols = _identify(batch, columns[:3], ids), _identify(batch, columns[3:6], ids)
            check_bin_count(len(ids), table.name)
            row_chroms.update(dict.fromkeys(batch.chroms(columns[0])[1]))
            spool.add(*select((rows, cols, values), values != 0))

        if any(map(is_totals_label, row_chroms)):
            raise InputError(f"{table.name} has a row of totals, which is no pixel. Delete it.")
        chroms = dict.fromkeys([*row_chroms, *(chrom for chrom, _, _ in ids)])
        rank = {chrom: number for number, chrom in enumerate(chroms)}
        intervals = sorted(ids, key=lambda interval: (rank[interval[0]], interval[1:]))
        self.chroms = [chrom for chrom, _, _ in intervals]
        self.starts, self.ends = np.array([pair for _, *pair in intervals], dtype=np.int64).T
        self._ids, self._spool = [ids[interval] for interval in intervals], spool

    def place(self, numbers: IntArray) -> None:
        """Give each interval's pixels the number of its bin."""
        numbering = np.empty(len(numbers), dtype=np.int64)
        numbering[self._ids] = numbers
        self._spool.renumber(lambda pixels: (numbering[pixels[0]], numbering[pixels[1]], pixels[2]))


def _identify(batch: LineBatch, columns: Sequence[int], ids: dict[_Interval, int]) -> IntArray:
    """A provisional number for each line's interval; new intervals are added to `ids`."""
    codes, chroms = batch.chroms(columns[0])
    keys = np.array([codes, batch.coordinates(columns[1]), batch.coordinates(columns[2])])
    order = np.lexsort(keys[::-1])
    is_new = np.append(True, np.diff(keys[:, order]).any(axis=0))
    distinct = keys[:, order[is_new]].T.tolist()
    known = [ids.setdefault((chroms[code], start, end), len(ids)) for code, start, end in distinct]
    numbers = np.empty(len(order), dtype=np.int64)
    numbers[order] = np.array(known)[np.cumsum(is_new) - 1]
    return numbers
