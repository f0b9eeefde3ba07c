"""The blocks of a .hic matrix: which ones a region needs, and the pixels in one.

The format calls a pixel's bin on the first chromosome x, and that on the second y.
"""

import math
import struct

import numpy as np
from zlib_ng import zlib_ng as zlib

from hicseg.model.arrays import BoolArray, Pixels
from hicseg.read.base.stored import select
from hicseg.read.formats.hic.index import BlockGrid

_LIST_OF_ROWS, _DENSE = 1, 2
_NO_COUNT = -32768
_PLAIN_RECORD = np.dtype([("x", "<i4"), ("y", "<i4"), ("value", "<f4")])


def square_blocks_in(grid: BlockGrid, xs: range, ys: range, width: int | None) -> BoolArray:
    """Which blocks may hold these pixels, between two chromosomes or before version 9."""
    y, x = np.divmod(grid.blocks["number"].astype(np.int64), grid.columns)
    wanted: BoolArray = (xs.start // grid.side <= x) & (x * grid.side < xs.stop)
    wanted &= (ys.start // grid.side <= y) & (y * grid.side < ys.stop)
    return wanted if width is None else wanted & ((y - x - 1) * grid.side < width)


def slanted_blocks_in(grid: BlockGrid, xs: range, ys: range, width: int | None) -> BoolArray:
    """The same for version 9, whose blocks lie along the diagonal and double in depth off it."""
    depth, along = np.divmod(grid.blocks["number"].astype(np.int64), grid.columns)
    wanted: BoolArray = (xs.start + ys.start) // 2 // grid.side <= along
    wanted &= along <= (xs.stop + ys.stop) // 2 // grid.side
    if width is not None:
        wanted &= depth <= math.log2(1 + width / math.sqrt(2) / grid.side)
    return wanted


def decode_block(packed: bytes, version: int) -> Pixels:
    data = zlib.decompress(packed)
    (count,) = struct.unpack_from("<i", data)
    if version < 7:
        records = np.frombuffer(data, _PLAIN_RECORD, count, offset=4)
        x, y = records["x"].astype(np.int64), records["y"].astype(np.int64)
        return x, y, records["value"].astype(np.float64)
    left, top = struct.unpack_from("<ii", data, 4)
    body = 16 if version >= 9 else 14
    is_float, *is_long, layout = data[12:body]
    x_code, y_code = ("i" if flag else "h" for flag in is_long or (0, 0))
    value_code = "f" if is_float else "h"
    if layout == _LIST_OF_ROWS:
        x, y, values = _from_rows(data[body:], x_code, y_code, value_code)
    elif layout == _DENSE:
        x, y, values = _from_dense(data[body:], value_code)
    else:
        raise ValueError("a block has an unknown layout")
    return x + left, y + top, values


def _from_rows(data: bytes, x_code: str, y_code: str, value_code: str) -> Pixels:
    """Each row is its y and its length, then that many pairs of x and value."""
    head = struct.Struct(f"<{y_code}{x_code}")
    record = np.dtype([("x", "<" + x_code), ("value", "<" + value_code)])
    (count,) = struct.unpack_from("<" + y_code, data)
    first = at = struct.calcsize(y_code)
    unpack, head_bytes, record_bytes = head.unpack_from, head.size, record.itemsize
    heads: list[int] = []
    for _ in range(count):
        row = unpack(data, at)
        if row[1] < 0:
            raise ValueError("a row has a negative length")
        heads += row
        at += head_bytes + row[1] * record_bytes
    ys, lengths = np.array(heads, dtype=np.int64).reshape(-1, 2).T
    # Every field is one or two 16-bit words, so the heads can be cut out word by word.
    words = np.column_stack([np.full(len(ys), head_bytes), lengths * record_bytes]).ravel() // 2
    stored = np.frombuffer(data, np.uint16, (at - first) // 2, offset=first)
    records = stored[np.repeat(np.tile([False, True], len(ys)), words)].view(record)
    values = records["value"].astype(np.float64)
    return records["x"].astype(np.int64), np.repeat(ys, lengths), values


def _from_dense(data: bytes, value_code: str) -> Pixels:
    count, width = struct.unpack_from("<ih", data)
    if count < 0 or width < 1:
        raise ValueError("a block has no size")
    values = np.frombuffer(data, "<" + value_code, count, offset=6).astype(np.float64)
    y, x = np.divmod(np.arange(count), width)
    return select((x, y, values), ~np.isnan(values) if value_code == "f" else values != _NO_COUNT)
