"""Opening a bigWig or bigBed with pybigtools, after a check of its two indexes.

pybigtools trusts the sizes in them: a wrong one aborts the process, and zeros read as no data.
"""

import mmap
import struct
from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hicseg.read.base.faults import import_extra, reporting_damage
from hicseg.read.base.scratch import as_file
from hicseg.read.base.stream import Stream

BIGWIG = (b"\x26\xfc\x8f\x88", b"\x88\x8f\xfc\x26")
BIGBED = (b"\xeb\xf2\x89\x87", b"\x87\x89\xf2\xeb")
"""The first bytes, little-endian and big-endian."""

_CHROM_TREE, _BLOCK_TREE = 0x78CA8C91, 0x2468ACE0
_LARGEST_BLOCK = 1 << 28


def open_bigwig(stream: Stream, resources: ExitStack) -> Any:
    """Or a bigBed. It stays open until `resources` are closed."""
    library = import_extra("pybigtools", "bigwig", "a bigWig or bigBed")
    content = resources.enter_context(as_file(stream, resources).open("rb"))
    with reporting_damage(stream.name):
        with mmap.mmap(content.fileno(), 0, access=mmap.ACCESS_READ) as data:
            _check_indexes(data, "<" if data[:4] in (BIGWIG[0], BIGBED[0]) else ">")
        return resources.enter_context(library.open(content))


def _check_indexes(data: mmap.mmap, order: str) -> None:
    chroms, blocks, block_bytes = struct.unpack_from(order + "8xQ8xQ20xI", data)
    magic, name_bytes, value_bytes, count = struct.unpack_from(order + "I4xIIQ", data, chroms)
    if (magic, value_bytes) != (_CHROM_TREE, 8) or not 0 < name_bytes < len(data):
        raise ValueError("its list of chromosomes is missing")
    if count != sum(map(len, _leaves(data, order, chroms + 32, name_bytes, 1))):
        raise ValueError("its list of chromosomes is incomplete")
    magic, count = struct.unpack_from(order + "I4xQ", data, blocks)
    if magic != _BLOCK_TREE or block_bytes > _LARGEST_BLOCK:
        raise ValueError("its index is missing")
    for leaf in _leaves(data, order, blocks + 48, 16, 2):
        if count and not (len(leaf) and leaf.all()):
            raise ValueError("part of its index is zeros")
        if (leaf > len(data)).any() or (leaf.sum(axis=1) > len(data)).any():
            raise ValueError("its index points outside the file")


def _leaves(
    data: mmap.mmap, order: str, root: int, key_bytes: int, leaf_numbers: int
) -> Iterator[NDArray[np.uint64]]:
    """In both trees, 64-bit numbers follow each key: a child's position, or a leaf's values."""
    waiting, seen = [root], set()
    while waiting:
        if (at := waiting.pop()) in seen:
            raise ValueError("its index has a loop")
        seen.add(at)
        is_leaf, count = struct.unpack_from(order + "BxH", data, at)
        if is_leaf > 1 or not (count or is_leaf):
            raise ValueError("its index has a broken node")
        numbers = "numbers", order + "u8", (leaf_numbers if is_leaf else 1,)
        item = np.dtype([("key", f"V{key_bytes}"), numbers])
        node = np.frombuffer(data[at + 4 : at + 4 + count * item.itemsize], item, count)["numbers"]
        if is_leaf:
            yield node
        else:
            waiting += node[:, 0].tolist()
