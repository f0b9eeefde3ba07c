"""A bigWig file (version 4; Kent et al. 2010, Bioinformatics 26:2204) from sorted intervals.

This writes the format directly because neither library gets it right. pyBigWig 0.3.29 gives the
last zoom record a sum of 0. pybigtools 0.3.0 fills parts of gaps with the next value in its zoom
records, and leaves out chromosomes without values. Neither writes a valid file without any values.
"""

import struct
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hicseg.model.arrays import FloatArray, IntArray

LONGEST_CHROM = 2**32 - 1

_SIGNATURE, _CHROM_TREE_SIGNATURE, _INDEX_SIGNATURE = 0x888FFC26, 0x78CA8C91, 0x2468ACE0
_VERSION = 4
_BEDGRAPH_SECTION = 1
_HEADER = struct.Struct("<IHH3Q4xQQI8x")
_ZOOM_HEADER = struct.Struct("<I4xQQ")
_SUMMARY = struct.Struct("<Q4d")
_CHROM_TREE_HEADER = struct.Struct("<4IQ8x")
_INDEX_HEADER = struct.Struct("<IIQ16sQI4x")
_NODE_HEADER = struct.Struct("<?xH")
_SECTION_HEADER = struct.Struct("<3I8xBxH")
_SPAN = struct.Struct("<4I")
"""The first chromosome and base, and the last."""

_ROW = np.dtype([("start", "<u4"), ("end", "<u4"), ("value", "<f4")])
_ZOOM_RECORD = np.dtype(
    [(name, "<u4") for name in ("chrom", "start", "end", "bases")]
    + [(name, "<f4") for name in ("min", "max", "sum", "squares")]
)
# The defaults of UCSC's bedGraphToBigWig.
_ITEMS_PER_BLOCK, _CHILDREN_PER_NODE = 1024, 256
_ZOOM_FACTOR, _MOST_ZOOMS = 4, 10
_LARGEST_BLOCK = _ITEMS_PER_BLOCK * _ZOOM_RECORD.itemsize

_Table = NDArray[np.void]


class _Block(NamedTuple):
    span: bytes
    packed: bytes


def bigwig_bytes(
    track: Iterable[tuple[str, IntArray, IntArray, FloatArray]], lengths: Mapping[str, int]
) -> bytes:
    """`track` has each chromosome at most once, with sorted intervals that do not overlap."""
    chroms = sorted(lengths, key=_encoded)
    numbers = {chrom: number for number, chrom in enumerate(chroms)}
    given = {numbers[chrom]: _table(_ROW, *columns) for chrom, *columns in track}
    rows = {number: given[number] for number in sorted(given) if len(given[number])}
    every_row = np.concatenate([np.empty(0, _ROW), *rows.values()])
    widths = _zoom_widths(every_row, max(lengths.values(), default=0))

    summary_at = _HEADER.size + len(widths) * _ZOOM_HEADER.size
    file = bytearray(summary_at) + _summary(every_row)
    chroms_at = len(file)
    file += _chrom_tree({_encoded(chrom): lengths[chrom] for chrom in chroms}, chroms_at)
    sections = list(_blocks(rows))
    data_at, index_at = _append_indexed(file, struct.pack("<Q", len(sections)), sections)
    for level, width in enumerate(widths):
        records = {number: _zoom_records(number, own, width) for number, own in rows.items()}
        count = struct.pack("<I", sum(map(len, records.values())))
        offsets = _append_indexed(file, count, list(_blocks(records)))
        _ZOOM_HEADER.pack_into(file, _HEADER.size + level * _ZOOM_HEADER.size, width, *offsets)
    _HEADER.pack_into(
        file, 0, _SIGNATURE, _VERSION, len(widths), chroms_at, data_at, index_at, 0, summary_at,
        _LARGEST_BLOCK,
    )  # fmt: skip
    return bytes(file + struct.pack("<I", _SIGNATURE))


def _encoded(chrom: str) -> bytes:
    return chrom.encode(errors="surrogateescape")


def _table(layout: np.dtype[np.void], *columns: Any) -> _Table:
    table = np.empty(len(columns[-1]), layout)
    for name, column in zip(layout.names or (), columns, strict=True):
        table[name] = column
    return table


def _summary(rows: _Table) -> bytes:
    bases, values = (rows["end"] - rows["start"]).astype(np.int64), rows["value"].astype(float)
    low, high = (values.min(), values.max()) if len(rows) else (0, 0)
    return _SUMMARY.pack(bases.sum(), low, high, (bases * values).sum(), (bases * values**2).sum())


def _zoom_widths(rows: _Table, longest: int) -> list[int]:
    """Multiples of the bin width, up to the first that spans a chromosome."""
    if not len(rows):
        return []
    bases = rows["end"] - rows["start"]
    # With the mean, a few long intervals cannot be cut into more records than there are rows.
    usual = int(max(np.median(bases), bases.mean()))
    widths = (usual * _ZOOM_FACTOR ** (level + 1) for level in range(_MOST_ZOOMS))
    # UCSC's reader takes a width for a signed number.
    return [width for width in widths if width < min(_ZOOM_FACTOR * longest, 2**31)]


def _zoom_records(chrom: int, rows: _Table, width: int) -> _Table:
    """A record for each window of `width` bases that has values, trimmed to them."""
    starts, ends = rows["start"].astype(np.int64), rows["end"].astype(np.int64)
    counts = (ends - 1) // width - starts // width + 1
    row = np.repeat(np.arange(len(rows)), counts)
    window = starts[row] // width + np.arange(len(row)) - (np.cumsum(counts) - counts)[row]
    starts = np.maximum(starts[row], window * width)
    ends = np.minimum(ends[row], (window + 1) * width)
    bases, values = ends - starts, rows["value"][row].astype(float)
    firsts = np.flatnonzero(np.diff(window, prepend=-1))
    return _table(
        _ZOOM_RECORD,
        chrom,
        starts[firsts],
        np.maximum.reduceat(ends, firsts),
        np.add.reduceat(bases, firsts),
        np.minimum.reduceat(values, firsts),
        np.maximum.reduceat(values, firsts),
        np.add.reduceat(bases * values, firsts),
        np.add.reduceat(bases * values**2, firsts),
    )


def _blocks(tables: Mapping[int, _Table]) -> Iterator[_Block]:
    for chrom, table in tables.items():
        for first in range(0, len(table), _ITEMS_PER_BLOCK):
            items = table[first : first + _ITEMS_PER_BLOCK]
            start, end, content = items["start"][0], items["end"][-1], items.tobytes()
            if table.dtype == _ROW:
                header = _SECTION_HEADER.pack(chrom, start, end, _BEDGRAPH_SECTION, len(items))
                content = header + content
            yield _Block(_SPAN.pack(chrom, start, chrom, end), zlib.compress(content))


def _append_indexed(file: bytearray, count: bytes, blocks: Sequence[_Block]) -> tuple[int, int]:
    """Adds the blocks and their R-tree, and returns the offsets of both."""
    data_at = len(file)
    file += count
    leaves = []
    for span, packed in blocks:
        leaves.append((span, struct.pack("<QQ", len(file), len(packed))))
        file += packed
    index_at = len(file)
    whole = _joint_span([block.span for block in blocks]) if blocks else bytes(_SPAN.size)
    file += _INDEX_HEADER.pack(
        _INDEX_SIGNATURE, _CHILDREN_PER_NODE, len(blocks), whole, index_at, _ITEMS_PER_BLOCK
    )
    file += _tree(leaves, _joint_span, len(file))
    return data_at, index_at


def _joint_span(spans: Sequence[bytes]) -> bytes:
    half = _SPAN.size // 2
    return spans[0][:half] + spans[-1][half:]


def _chrom_tree(lengths: Mapping[bytes, int], offset: int) -> bytes:
    key_size = max(map(len, lengths), default=1)
    leaves = [
        (name.ljust(key_size, b"\0"), struct.pack("<II", number, length))
        for number, (name, length) in enumerate(lengths.items())
    ]
    per_node = min(_CHILDREN_PER_NODE, len(leaves) or 1)
    header = _CHROM_TREE_HEADER.pack(_CHROM_TREE_SIGNATURE, per_node, key_size, 8, len(leaves))
    return header + _tree(leaves, lambda names: names[0], offset + len(header))


def _tree(
    leaves: Sequence[tuple[bytes, bytes]],
    key_of_node: Callable[[Sequence[bytes]], bytes],
    offset: int,
) -> bytes:
    """The nodes of a B+ tree or an R-tree over sorted (key, value) pairs, to stand at `offset`.

    The root must come first, so the levels are built from the leaves, and laid from the end.
    """
    levels: list[bytes] = []
    items = leaves
    while True:
        firsts = range(0, max(len(items), 1), _CHILDREN_PER_NODE)
        groups = [items[first : first + _CHILDREN_PER_NODE] for first in firsts]
        nodes = [
            _NODE_HEADER.pack(not levels, len(group)) + b"".join(map(b"".join, group))
            for group in groups
        ]
        levels.append(b"".join(nodes))
        if len(nodes) == 1:
            return b"".join(reversed(levels))
        keys = [key_of_node([key for key, _ in group]) for group in groups]
        start = offset + _bytes_above(len(nodes), len(keys[0]))
        items = [(key, struct.pack("<Q", start + n * len(nodes[0]))) for n, key in enumerate(keys)]


def _bytes_above(nodes: int, key_size: int) -> int:
    """The size of all the levels above one with this many nodes."""
    if nodes == 1:
        return 0
    parents = -(-nodes // _CHILDREN_PER_NODE)
    return parents * _NODE_HEADER.size + nodes * (key_size + 8) + _bytes_above(parents, key_size)
