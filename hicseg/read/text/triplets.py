"""Triplets of row, column and value: bin numbers (HiC-Pro, cooler) or positions (Juicer)."""

import logging
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from hicseg.errors import InputError, UsageError
from hicseg.model.arrays import IntArray
from hicseg.model.units import format_bp
from hicseg.read.bare import UNNAMED
from hicseg.read.base.bintable import BinTable, check_bin_count
from hicseg.read.base.options import ReadOptions
from hicseg.read.base.stored import StoredSource, select
from hicseg.read.text.numbers import as_coordinates
from hicseg.read.text.records import read_blocks, settle_storage
from hicseg.read.text.spool import MAX_INDEX, CellSpool
from hicseg.read.text.table import Table
from hicseg.read.tracks.bed import read_bin_file

_log = logging.getLogger(__name__)
_ENOUGH_POSITIONS = 10
"""So many positions do not share a coarser step by chance."""

_Numbering = Callable[[IntArray], IntArray]


def read_triplets(
    table: Table, columns: Sequence[int], width: int, options: ReadOptions, resources: ExitStack
) -> StoredSource:
    """`columns` says which of the `width` columns hold row, column and value."""
    name = table.name
    spool = CellSpool(resources)
    seen = np.empty(0, dtype=np.int64)
    for block in read_blocks(
        table, width, columns[2:], skip=_has_numbered_header(table, columns[0])
    ):
        values = block.values(columns[2])  # First, as they show the decimal mark.
        rows, cols = block.coordinates(columns[0]), block.coordinates(columns[1])
        largest = np.maximum(rows, cols)
        if largest.max() > MAX_INDEX:
            raise InputError(
                f"{name}, line {block.line_of(int(largest.argmax()))}: {largest.max():,} is over "
                f"the limit of {MAX_INDEX:,} for triplets. Correct it, or convert the file to bg2."
            )
        seen = np.union1d(seen, np.concatenate([rows, cols]))
        check_bin_count(len(seen), name)
        spool.add(*select((rows, cols, values), values != 0))
    if not len(seen):
        raise InputError(f"{name} lists no pixels. Check the step that wrote it.")
    step = int(np.gcd.reduce(np.diff(seen)))
    in_bp = options.format == "juicer" or (options.format is None and step > 1)
    if options.bins is not None:
        if options.format == "juicer":
            options.refuse_bins(name)
        format, (bins, number) = "coo", _from_bin_file(seen, options.bins, name)
    elif in_bp:
        format, (bins, number) = "juicer", _from_positions(seen, step, options, name)
    else:
        format, (bins, number) = "coo", _from_bin_numbers(seen, options, name)
    spool.renumber(lambda pixels: (number(pixels[0]), number(pixels[1]), pixels[2]))
    placed = in_bp or options.bins is not None or options.resolution is not None
    storage = settle_storage(spool, bins, name)
    return StoredSource(name, format, spool, storage, bins, has_coordinates=placed)


def _has_numbered_header(table: Table, first: int) -> bool:
    """pandas names columns 0, 1 and 2, which as a pixel would be out of order or out of step."""
    rows = [row[first : first + 3] for row in table.sample if row]
    if table.heading or rows[0] != ["0", "1", "2"] or len(rows) < 2:
        return False
    later = as_coordinates([cell for row in rows[1:] for cell in row[:2]])
    return bool(first or tuple(later[:2]) <= (0, 1) or not (later % 10).any())


def _from_bin_file(seen: IntArray, path: Path, name: str) -> tuple[BinTable, _Numbering]:
    table, ids = read_bin_file(path)
    if ids is None:
        from_one = seen[0] > 0 and seen[-1] == len(table)
        ids = np.arange(len(table)) + from_one
        if seen[0] > 0 and seen[-1] < len(table):
            raise UsageError(
                f"{name} uses neither bin 0 nor bin {len(table)}, so its bins may count from 0 or "
                f"from 1. Add each bin's number to {path} as a fourth column."
            )
    unknown = seen[~np.isin(seen, ids)]
    if len(unknown):
        raise UsageError(
            f"{name} uses the bin number {unknown[0]}, but {path} lists {ids.min()} to "
            f"{ids.max()}. Pass the --bins file that belongs to it, or none if it holds positions."
        )
    order = np.argsort(ids)
    ordered = ids[order]
    return table, lambda numbers: order[np.searchsorted(ordered, numbers)]


def _from_bin_numbers(
    seen: IntArray, options: ReadOptions, name: str
) -> tuple[BinTable, _Numbering]:
    if options.format != "coo" and not (seen[0] == 0 and options.resolution and seen[1:2] == 1):
        companion = Path(name.removesuffix(".gz").removesuffix(".matrix") + "_abs.bed")
        raise UsageError(
            f"{name} lists bin numbers, not positions at one resolution. Add --bins "
            f"{companion if companion.is_file() else 'FILE'}, or --format coo if it is one "
            "chromosome with bins numbered from 0."
        )
    width = options.resolution or 1
    table = BinTable.regular({options.chrom or UNNAMED: (int(seen[-1]) + 1) * width}, width, name)
    return table, lambda numbers: numbers


def _from_positions(
    seen: IntArray, step: int, options: ReadOptions, name: str
) -> tuple[BinTable, _Numbering]:
    width = options.resolution or step
    if not width:
        raise UsageError(f"{name} has one position only. Add --resolution.")
    if step % width or (step > width and len(seen) >= _ENOUGH_POSITIONS):
        raise UsageError(
            f"The positions in {name} are {format_bp(step)} apart, not {format_bp(width)}, and "
            "hicseg does not rebin. Leave out --resolution."
        )
    rest = int(seen[0]) % width
    if rest > 1 and 2 * rest != width:
        raise UsageError(
            f"The positions in {name} are neither starts nor centres of {format_bp(width)} bins. "
            "Add --resolution, or --bins if they are bin numbers."
        )
    if rest > 1:
        _log.warning("%s: positions read as the centres of %s bins.", name, format_bp(width))
    if options.chrom is None:
        _log.warning("%s names no chromosome: called %r. Name it with --chrom.", name, UNNAMED)
    lowest, stop = int(seen[0]) // width, int(seen[-1]) // width + 1
    # A short stretch far along a chromosome should not cost the memory of all that precedes it.
    skipped = lowest if 2 * lowest > stop else 0
    check_bin_count(stop - skipped, name)
    starts = np.arange(skipped, stop, dtype=np.int64) * width
    offsets = np.array([0, len(starts)])
    table = BinTable([options.chrom or UNNAMED], offsets, starts, starts + width, name)
    table.skipped = skipped
    return table, lambda positions: positions // width - skipped
