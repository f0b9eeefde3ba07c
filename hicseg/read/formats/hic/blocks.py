"""The blocks of a .hic matrix: which ones a region needs, and their pixels in row-major order.

The format calls a pixel's bin on the first chromosome x, and that on the second y. Here x is the
row, and on one chromosome it is the smaller of the two.
"""

import math
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hicseg.model.arrays import BoolArray, IntArray, Pixels
from hicseg.read.base.stored import select
from hicseg.read.formats.hic._blocks import by_row
from hicseg.read.formats.hic.index import BlockGrid

_STRIP_PIXELS = 1 << 18
_SAMPLES = 256
"""Pixels sampled for each strip, to find where to cut."""
_MOST_WAITING_PIXELS = 1 << 24
_DEEPEST = 40
"""No chromosome has 2 to the power of this many bins."""


class Layout(NamedTuple):
    """For each block of a grid."""

    wanted: BoolArray
    first_rows: IntArray
    """No pixel of the block should lie in an earlier row."""


def square_layout(grid: BlockGrid, xs: range, ys: range, width: int | None, cis: bool) -> Layout:
    """Between two chromosomes, or before version 9."""
    y, x = np.divmod(grid.blocks["number"].astype(np.int64), grid.columns)
    if cis:
        x, y = np.minimum(x, y), np.maximum(x, y)
    wanted: BoolArray = (xs.start // grid.side <= x) & (x * grid.side < xs.stop)
    wanted &= (ys.start // grid.side <= y) & (y * grid.side < ys.stop)
    if width is not None and cis:
        wanted &= (y - x - 1) * grid.side < width
    return Layout(wanted, x * grid.side)


def slanted_layout(grid: BlockGrid, xs: range, ys: range, width: int | None) -> Layout:
    """Version 9, whose blocks lie along the diagonal and double in depth off it."""
    depth, along = np.divmod(grid.blocks["number"].astype(np.int64), grid.columns)
    wanted: BoolArray = (xs.start + ys.start) // 2 // grid.side <= along
    wanted &= along <= (xs.stop + ys.stop) // 2 // grid.side
    if width is not None:
        wanted &= depth <= math.log2(1 + width / math.sqrt(2) / grid.side)
    reach = (2.0 ** (np.minimum(depth, _DEEPEST) + 1) - 1) / math.sqrt(2)
    return Layout(wanted, np.maximum((along - reach) * grid.side - 1, 0).astype(np.int64))


class Decoded(NamedTuple):
    blocks: list[tuple[int, Pixels]]
    """Each block's number, and its pixels in order of row."""
    complete: int
    """The rows before this one have no pixels in later blocks."""


def in_row_major_order(batches: Iterable[Decoded]) -> Iterator[Pixels]:
    """Hands out rows once they are complete.

    Far blocks of version 9 span much of a chromosome. If too many of their pixels are waiting,
    they are handed out early, and it is left to the caller to merge them.
    """
    waiting: list[tuple[int, Pixels]] = []
    fresh, complete = 0, None
    for batch in batches:
        waiting += batch.blocks
        fresh += sum(len(pixels[0]) for _, pixels in batch.blocks)
        advanced, complete = batch.complete != complete, batch.complete
        if fresh < _STRIP_PIXELS or not advanced:
            continue
        fresh = 0
        ready = []
        for at, (number, pixels) in enumerate(waiting):
            before, after = _cut(pixels, [complete])
            ready.append((number, before))
            waiting[at] = number, after
        yield from _strips(ready)
        waiting = [block for block in waiting if len(block[1][0])]
        if sum(len(pixels[0]) for _, pixels in waiting) > _MOST_WAITING_PIXELS:
            yield from _strips(waiting)
            waiting = []
    yield from _strips(waiting)


def _cut(pixels: Pixels, rows: list[int]) -> list[Pixels]:
    down, across, values = pixels
    edges = [0, *down.searchsorted(np.array(rows, dtype=down.dtype)).tolist(), len(down)]
    return [(down[a:b], across[a:b], values[a:b]) for a, b in pairwise(edges)]


def _strips(blocks: list[tuple[int, Pixels]]) -> Iterator[Pixels]:
    """In both layouts, a row passes through blocks in the order of their numbers."""
    parts = [pixels for _, pixels in sorted(blocks, key=lambda block: block[0]) if len(pixels[0])]
    if not parts:
        return
    step = max(1, _STRIP_PIXELS // _SAMPLES)
    sample = np.sort(np.concatenate([rows[step - 1 :: step] for rows, _, _ in parts]))
    cuts = np.unique(sample[_SAMPLES : -_SAMPLES // 2 : _SAMPLES]).tolist()
    for strip in zip(*(_cut(pixels, cuts) for pixels in parts), strict=True):
        pixels, ordered = by_row(strip)
        if len(pixels[0]):
            yield pixels if ordered else _sorted_once(pixels)


def _sorted_once(pixels: Pixels) -> Pixels:
    """A file that stores both triangles lists each pixel twice."""
    order = np.lexsort(pixels[1::-1])
    rows, cols, values = pixels[0][order], pixels[1][order], pixels[2][order]
    repeated = (np.diff(rows) == 0) & (np.diff(cols) == 0)
    if not np.array_equal(values[1:][repeated], values[:-1][repeated], equal_nan=True):
        raise ValueError("a pixel is stored twice, with different values")
    return select((rows, cols, values), np.append(True, ~repeated))
