"""A check of the heap that holds an HDF5 attribute's text.

HDF5 loops for ever, and ignores Ctrl-C, if an object in that heap has lost its size. It offers no
way to ask where the heap is, so this finds it by the specification of the file format.
"""

import os
import struct
from collections.abc import Callable, Iterator

import h5py

_ATTRIBUTE, _CONTINUATION = 0x0C, 0x10
_VARIABLE_LENGTH = 9
_LONGEST_READ = 1 << 24

_Read = Callable[[int, int], bytes]


def check_string_heaps(node: h5py.HLObject) -> None:
    """For the layout that cooler writes. Other layouts are left to HDF5."""
    file = node.file
    if (
        file.driver != "sec2"
        or file.mode != "r"
        or file.id.get_create_plist().get_sizes() != (8, 8)
    ):
        return
    descriptor, base = file.id.get_vfd_handle(), file.userblock_size

    def read(position: int, size: int) -> bytes:
        return os.pread(descriptor, min(size, _LONGEST_READ), base + position)

    messages = _attribute_messages(read, h5py.h5o.get_info(node.id).addr)
    for position in set(filter(None, map(_heap_position, messages))):
        _check_heap(read, position)


def _attribute_messages(read: _Read, header: int) -> Iterator[bytes]:
    version, left, size = struct.unpack("<BxH4xI", read(header, 12))
    parts = [(header + 16, size)] if version == 1 else []
    while parts:
        data, at = read(*parts.pop()), 0
        while left and at + 8 <= len(data):
            kind, size = struct.unpack_from("<HH", data, at)
            message, at, left = data[at + 8 : at + 8 + size], at + 8 + size, left - 1
            if kind == _CONTINUATION:
                parts.append(struct.unpack_from("<QQ", message))
            elif kind == _ATTRIBUTE:
                yield message


def _heap_position(message: bytes) -> int:
    """0 unless the attribute is text of variable length."""
    version, *sizes = struct.unpack_from("<BxHHH", message)
    name, datatype, dataspace = map(_padded, sizes)
    if version != 1 or message[8 + name] & 0x0F != _VARIABLE_LENGTH:
        return 0
    value = 8 + name + datatype + dataspace
    return int.from_bytes(message[value + 4 : value + 12], "little")


def _check_heap(read: _Read, position: int) -> None:
    signature, total = struct.unpack("<4s4xQ", read(position, 16))
    at = 16
    while signature == b"GCOL" and at + 16 <= total:
        number, size = struct.unpack("<H6xQ", read(position + at, 16))
        # Object 0 is the free space, and its size counts its header.
        step = 16 + _padded(size) if number else size
        if not 0 < step <= total - at:
            raise ValueError("the text of its attributes is broken")
        at += step


def _padded(size: int) -> int:
    return -(-size // 8) * 8
