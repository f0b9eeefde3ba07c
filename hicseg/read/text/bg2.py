"""bedGraph2D: two intervals and a value on each line, as `cooler dump --join` writes."""

import logging
from collections.abc import Sequence
from contextlib import ExitStack

import numpy as np

from hicseg.errors import UsageError
from hicseg.model.arrays import IntArray
from hicseg.read.base.bintable import BinTable, check_bin_count
from hicseg.read.base.options import ReadOptions
from hicseg.read.base.stored import StoredSource, select
from hicseg.read.text.labels import interval_table
from hicseg.read.text.records import Block, read_blocks, settle_storage
from hicseg.read.text.spool import CellSpool
from hicseg.read.text.table import Table
from hicseg.read.tracks.bed import read_bin_file

_log = logging.getLogger(__name__)

_Interval = tuple[str, int, int]


def read_bg2(
    table: Table, columns: Sequence[int], width: int, options: ReadOptions, resources: ExitStack
) -> StoredSource:
    """`columns` says which of the `width` columns hold the two intervals and the value."""
    name = table.name
    spool = CellSpool(resources)
    ids: dict[_Interval, int] = {}
    row_chroms: dict[str, None] = {}
    for block in read_blocks(table, width, columns[::3]):
        values = block.values(columns[6])  # First, as they show the decimal mark.
        rows, cols = _identify(block, columns[:3], ids), _identify(block, columns[3:6], ids)
        check_bin_count(len(ids), name)
        row_chroms.update(dict.fromkeys(block.names(columns[0])[1]))
        spool.add(*select((rows, cols, values), values != 0))

    chroms = dict.fromkeys([*row_chroms, *(chrom for chrom, _, _ in ids)])
    rank = {chrom: number for number, chrom in enumerate(chroms)}
    intervals = sorted(ids, key=lambda interval: (rank[interval[0]], interval[1:]))
    starts, ends = np.array([interval[1:] for interval in intervals], dtype=np.int64).T
    seen = interval_table([chrom for chrom, _, _ in intervals], starts, ends, name)
    bins = read_bin_file(options.bins)[0] if options.bins else _with_empty_bins(seen, name)
    numbering = np.empty(len(ids), dtype=np.int64)
    numbering[[ids[interval] for interval in intervals]] = _find_in(bins, seen, name)
    spool.renumber(lambda pixels: (numbering[pixels[0]], numbering[pixels[1]], pixels[2]))
    return StoredSource(name, "bg2", spool, settle_storage(spool, bins, name), bins)


def _identify(block: Block, columns: Sequence[int], ids: dict[_Interval, int]) -> IntArray:
    """A provisional number for each line's interval; new intervals are added to `ids`."""
    codes, chroms = block.names(columns[0])
    keys = np.array([codes, block.coordinates(columns[1]), block.coordinates(columns[2])])
    order = np.lexsort(keys[::-1])
    is_new = np.append(True, np.diff(keys[:, order]).any(axis=0))
    distinct = keys[:, order[is_new]].T.tolist()
    known = [ids.setdefault((chroms[code], start, end), len(ids)) for code, start, end in distinct]
    numbers = np.empty(len(order), dtype=np.int64)
    numbers[order] = np.array(known)[np.cumsum(is_new) - 1]
    return numbers


def _with_empty_bins(seen: BinTable, name: str) -> BinTable:
    """A bin without contacts is never listed, but bins of one width show where it was."""
    width = seen.resolution
    if width is None or (seen.starts % width).any():
        _log.warning("%s: bins without contacts are not counted. To count them, add --bins.", name)
        return seen
    lengths = {chrom: int(seen.bins(chrom).ends[-1]) for chrom in seen.chroms}
    return BinTable.regular(lengths, width, name)


def _find_in(table: BinTable, seen: BinTable, name: str) -> IntArray:
    """The number in `table` of each bin of `seen`."""
    numbers = []
    for chrom in seen.chroms:
        wanted = seen.bins(chrom)
        if chrom in table:
            bins = table.bins(chrom)
            places = np.searchsorted(bins.starts, wanted.starts).clip(max=len(bins) - 1)
            if (bins.starts[places] == wanted.starts).all() and (
                bins.ends[places] == wanted.ends
            ).all():
                numbers.append(table.span(bins).start + places)
                continue
        raise UsageError(f"{name} has bins on {chrom} that --bins does not list. Leave out --bins.")
    return np.concatenate(numbers)
