"""bedGraph2D: two intervals and a value on each line, as `cooler dump --join` writes."""

import logging
from collections.abc import Sequence
from contextlib import ExitStack

import numpy as np

from hicseg.errors import UsageError
from hicseg.model.arrays import IntArray
from hicseg.read.base.bintable import BinTable
from hicseg.read.base.options import ReadOptions
from hicseg.read.base.stored import StoredSource
from hicseg.read.text.batches import announce_list_storage
from hicseg.read.text.intervals import IntervalPixels
from hicseg.read.text.labels import interval_table
from hicseg.read.text.spool import CellSpool
from hicseg.read.text.table import Table
from hicseg.read.tracks.bed import read_bin_file

_log = logging.getLogger(__name__)


def read_bg2(
    table: Table, columns: Sequence[int], width: int, options: ReadOptions, resources: ExitStack
) -> StoredSource:
    """`columns` says which of the `width` columns hold the two intervals and the value."""
    name = table.name
    spool = CellSpool(resources)
    pixels = IntervalPixels(table, columns, width, spool)
    seen = interval_table(pixels.chroms, pixels.starts, pixels.ends, name)
    bins = read_bin_file(options.bins)[0] if options.bins else _with_empty_bins(seen, name)
    pixels.place(_find_in(bins, seen, name))
    return StoredSource(name, "bg2", spool, announce_list_storage(spool, bins, name), bins)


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
            indices = np.searchsorted(bins.starts, wanted.starts).clip(max=len(bins) - 1)
            if (bins.starts[indices] == wanted.starts).all() and (
                bins.ends[indices] == wanted.ends
            ).all():
                numbers.append(table.span(bins).start + indices)
                continue
        raise UsageError(f"{name} has bins on {chrom} that --bins does not list. Leave out --bins.")
    return np.concatenate(numbers)
