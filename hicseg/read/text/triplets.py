"""Triplets of row, column and value: bin numbers (HiC-Pro, graal) or positions (Juicer)."""

import logging
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from hicseg.errors import InputError, UsageError
from hicseg.model.arrays import FloatArray, IntArray
from hicseg.read.bare import UNNAMED
from hicseg.read.base.bintable import MAX_BINS, BinTable, check_bin_count
from hicseg.read.base.faults import damaged
from hicseg.read.base.options import ReadOptions
from hicseg.read.base.stored import StoredSource, select
from hicseg.read.text.batches import announce_list_storage, read_batches
from hicseg.read.text.numbers import as_coordinates
from hicseg.read.text.positions import bin_width
from hicseg.read.text.spool import MAX_INDEX, CellSpool
from hicseg.read.text.table import Table
from hicseg.read.tracks.bed import read_bin_file

_log = logging.getLogger(__name__)
_SORTED_BY_DESIGN = 10

_Numbering = Callable[[IntArray], IntArray]


def read_triplets(
    table: Table, columns: Sequence[int], width: int, options: ReadOptions, resources: ExitStack
) -> StoredSource:
    """`columns` says which of the `width` columns hold row, column and value."""
    name = table.name
    spool = CellSpool(resources)
    seen, size = _read_list(table, columns, width, spool)
    base = 0 if size and options.bin_base is None else options.bin_base
    step = int(np.gcd.reduce(np.diff(seen)))
    in_bp = options.format == "juicer" or (options.format is None and step > 1 and not size)
    if options.bins is not None:
        if options.format == "juicer":
            options.refuse_bins(name)
        normalised = table.numbers.saw_decimal_mark
        format, (bins, number) = "coo", _from_bin_file(seen, options.bins, base, normalised, name)
        if size and size != len(bins):
            raise UsageError(
                f"{name} has {size:,} bins, but {options.bins} lists {len(bins):,}. "
                "Pass the --bins file that belongs to it."
            )
    elif in_bp:
        format, (bins, number) = "juicer", _from_positions(seen, step, options, name)
    else:
        format, (bins, number) = "coo", _from_bin_numbers(seen, size, options, name)
    spool.renumber(lambda pixels: (number(pixels[0]), number(pixels[1]), pixels[2]))
    placed = in_bp or options.bins is not None or options.resolution is not None
    storage = announce_list_storage(spool, bins, name)
    return StoredSource(name, format, spool, storage, bins, has_coordinates=placed)


def _read_list(
    table: Table, columns: Sequence[int], width: int, spool: CellSpool
) -> tuple[IntArray, int | None]:
    """Fills the spool. Gives the distinct coordinates, and the bins that a size line states."""
    name = table.name
    cells = [row[at] if at < len(row) else "" for row in table.sample if row for at in columns]
    sample = as_coordinates(cells).reshape(-1, 3)
    sizes = _possible_size_line(sample)
    skip = sizes is not None or _has_numbered_header(table, columns[0])
    seen, count = np.empty(0, dtype=np.int64), 0
    for batch in read_batches(table, width, columns[2:], skip=skip):
        values = batch.values(columns[2])  # First, as they show the decimal mark.
        rows, cols = batch.coordinates(columns[0]), batch.coordinates(columns[1])
        largest = np.maximum(rows, cols)
        if largest.max() > MAX_INDEX:
            raise InputError(
                f"{name}, line {batch.line_of(int(largest.argmax()))}: {largest.max():,} is over "
                f"the limit of {MAX_INDEX:,} for triplets. Correct it, or convert the file to bg2."
            )
        seen = np.union1d(seen, np.concatenate([rows, cols]))
        check_bin_count(len(seen), name)
        count += len(values)
        spool.add(*select((rows, cols, values), values != 0))
    if not len(seen):
        raise InputError(f"{name} lists no pixels. Check the step that wrote it.")
    if sizes is None:
        return seen, None
    size, promised = sizes
    if seen[-1] < size and count == promised:
        return seen, size
    is_sorted = count >= _SORTED_BY_DESIGN and (np.diff(sample[1:, 0]) >= 0).all()
    if seen[-1] < size and count < promised and is_sorted:
        raise damaged(name, f"its first row promises {promised:,} pixels, and {count:,} follow")
    # It was a pixel after all, in a list that is not sorted.
    spool.add(np.array([size]), np.array([size]), np.array([float(promised)]))
    return np.union1d(seen, [size]), None


def _possible_size_line(sample: FloatArray) -> tuple[int, int] | None:
    """A graal file begins by counting its bins and pixels, as in `300 300 38456`."""
    first, later = sample[0], sample[1:, :2]
    if np.isnan(first).any() or not len(later) or (later >= first[0]).any():
        return None
    return (int(first[0]), int(first[2])) if first[0] == first[1] <= MAX_BINS else None


def _has_numbered_header(table: Table, first: int) -> bool:
    """pandas names columns 0, 1 and 2, which as a pixel would be out of order or out of step."""
    rows = [row[first : first + 3] for row in table.sample if row]
    if table.heading or rows[0] != ["0", "1", "2"] or len(rows) < 2:
        return False
    later = as_coordinates([cell for row in rows[1:] for cell in row[:2]])
    return bool(first or tuple(later[:2]) <= (0, 1) or not (later % 10).any())


def _from_bin_file(
    seen: IntArray, path: Path, base: int | None, normalised: bool, name: str
) -> tuple[BinTable, _Numbering]:
    table, ids = read_bin_file(path)
    if ids is None:
        if base is None and seen[0] > 0 and seen[-1] < len(table):
            raise UsageError(
                f"{name} uses neither bin 0 nor bin {len(table)}, so its bins may count from 0 or "
                "from 1. Say which with --bin-base."
            )
        from_one = seen[0] > 0 and seen[-1] == len(table)
        ids = np.arange(len(table)) + (from_one if base is None else base)
    elif base is not None:
        ids = ids + base - min(int(ids.min()), 1)
    elif normalised and ids.min() == 1 and seen[0] > 0 and seen[-1] < ids.max():
        _log.warning(
            "%s: bins are counted from 1, as in %s. Some versions of iced count from 0; for "
            "their lists, add --bin-base 0.",
            name,
            path,
        )
    if seen[0] == 0 and ids.min() == 1:
        raise UsageError(
            f"{name} uses the bin number 0, but {path} is counted from 1. If the list counts from "
            "0, as those of iced may, add --bin-base 0."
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
    seen: IntArray, size: int | None, options: ReadOptions, name: str
) -> tuple[BinTable, _Numbering]:
    if options.format != "coo" and not (seen[0] == 0 and options.resolution and seen[1:2] == 1):
        companion = Path(name.removesuffix(".gz").removesuffix(".matrix") + "_abs.bed")
        raise UsageError(
            f"{name} lists bin numbers, not positions at one resolution. Add --bins "
            f"{companion if companion.is_file() else 'FILE'}, or --format coo if it is one "
            "chromosome, counted from 0 or as --bin-base says."
        )
    base = options.bin_base or 0
    if seen[0] < base:
        raise UsageError(f"{name} uses the bin number 0. Leave out --bin-base 1.")
    count = max(size or 0, int(seen[-1]) + 1 - base)
    width = options.resolution or 1
    table = BinTable.regular({options.chrom or UNNAMED: count * width}, width, name)
    return table, lambda numbers: numbers - base


def _from_positions(
    seen: IntArray, step: int, options: ReadOptions, name: str
) -> tuple[BinTable, _Numbering]:
    width = bin_width(seen, step, options, name)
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
