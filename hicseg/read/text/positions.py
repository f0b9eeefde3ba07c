"""Pixels given by positions in bp, which are the starts or the centres of bins."""

import logging
from collections.abc import Sequence
from contextlib import ExitStack

import numpy as np

from hicseg.errors import InputError, UsageError
from hicseg.model.arrays import IntArray
from hicseg.model.units import format_bp
from hicseg.read.base.bintable import BinTable
from hicseg.read.base.options import ReadOptions
from hicseg.read.base.stored import StoredSource
from hicseg.read.text.batches import announce_list_storage
from hicseg.read.text.intervals import IntervalPixels
from hicseg.read.text.labels import FINEST_STEP, followed_on_chrom
from hicseg.read.text.spool import CellSpool
from hicseg.read.text.table import Table

_log = logging.getLogger(__name__)
_ENOUGH_POSITIONS = 10
"""So many positions do not share a coarser step by chance."""


def read_positions(
    table: Table, columns: Sequence[int], width: int, options: ReadOptions, resources: ExitStack
) -> StoredSource:
    """`columns` says which of the `width` columns hold chrom, position, chrom, position, value."""
    name = table.name
    options.refuse_bins(name)
    spool = CellSpool(resources)
    pixels = IntervalPixels(table, [columns[at] for at in (0, 1, 1, 2, 3, 3, 4)], width, spool)
    positions, last = pixels.starts, np.append(~followed_on_chrom(pixels.chroms), True)
    # A chromosome's last bin is shorter, so its centre may be out of step.
    regular = np.unique(positions[~last])
    regular = regular if len(regular) > 1 else np.unique(positions)
    step = int(np.gcd.reduce(np.diff(regular)))
    if 0 < step < FINEST_STEP and options.resolution != step:
        raise _unbinned(name)
    size = bin_width(regular, step, options, name)
    indices, rest = positions // size, int(regular[0]) % size
    out_of_step = positions % size > rest if rest > 1 else positions % size != rest
    if out_of_step.any() or (np.diff(indices) == 0)[~last[:-1]].any():
        raise _unbinned(name)
    chroms = dict.fromkeys(pixels.chroms)
    lengths = dict(zip(chroms, ((indices[last] + 1) * size).tolist(), strict=True))
    bins = BinTable.regular(lengths, size, name)
    pixels.place(bins.offsets[np.cumsum(last) - last] + indices)
    return StoredSource(name, "positions", spool, announce_list_storage(spool, bins, name), bins)


def bin_width(seen: IntArray, step: int, options: ReadOptions, name: str) -> int:
    """From the distinct positions, sorted, and the greatest step that they all keep."""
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
            "Add --resolution, or, for triplets of bin numbers, --bins."
        )
    if rest > 1:
        _log.warning("%s: positions read as the centres of %s bins.", name, format_bp(width))
    return width


def _unbinned(name: str) -> InputError:
    return InputError(
        f"The positions in {name} are not those of bins of one width. Read pairs and fragments "
        "must be binned first, with `cooler cload pairs`; bin numbers must be turned into bp."
    )
