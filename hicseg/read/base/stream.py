"""Bytes from a file, a pipe or standard input, decompressed and read only once."""

import bz2
import gzip
import io
import lzma
import sys
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hicseg.errors import InputError, UsageError
from hicseg.read.base.faults import reporting_damage
from hicseg.read.base.location import STDIN

_HEAD_BYTES = 4096
_BUFFER_BYTES = 1 << 18
_MAX_LAYERS = 3
_DECOMPRESSORS: dict[bytes, Any] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_UNREADABLE = {
    b"PK\x03\x04": "a zip archive or a workbook. Unpack it, or save it as text",
    b"\x28\xb5\x2f\xfd": "compressed with zstd. Pipe it in: `zstd -dc FILE | hicseg segment -`",
    b"\xd0\xcf\x11\xe0": "an Excel workbook. Save it as CSV",
    b"version https://git-lfs": "a Git LFS pointer, not the data. Fetch it with `git lfs pull`",
}


@dataclass(frozen=True)
class Stream:
    name: str
    head: bytes
    """The first bytes of `content`, which still begins with them."""
    content: io.BufferedReader
    path: Path | None
    """A regular file with exactly this content, if there is one."""


def open_stream(file: str, resources: ExitStack, may_be_empty: bool = False) -> Stream:
    name = "standard input" if file == STDIN else file
    raw = _open_raw(file, resources)
    path = Path(file) if file != STDIN and Path(file).is_file() else None
    with reporting_damage(name):
        head, content = _peek(raw)
        for _ in range(_MAX_LAYERS):
            magic = next((magic for magic in _DECOMPRESSORS if head.startswith(magic)), None)
            if magic is None:
                break
            head, content = _peek(resources.enter_context(_DECOMPRESSORS[magic](content)))
            path = None
    if not head and not may_be_empty:
        raise InputError(f"{name} is empty. Check the step that wrote it.")
    for magic, what in _UNREADABLE.items():
        if head.startswith(magic) and not is_npz(head):
            raise InputError(f"{name} is {what}.")
    return Stream(name, head, content, path)


def is_npz(head: bytes) -> bool:
    """A zip archive whose first member is a NumPy array."""
    length = int.from_bytes(head[26:28], "little")
    return head.startswith(b"PK\x03\x04") and head[30 : 30 + length].endswith(b".npy")


def _open_raw(file: str, resources: ExitStack) -> Any:
    if file == STDIN:
        if sys.stdin is None or sys.stdin.isatty():
            raise UsageError(
                "Nothing is piped to standard input. Pipe a matrix in, or name a file."
            )
        return sys.stdin.buffer
    try:
        return resources.enter_context(Path(file).open("rb"))
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot read {file}: {reason}. Check the path.") from error


def _peek(raw: Any) -> tuple[bytes, io.BufferedReader]:
    head = raw.read(_HEAD_BYTES)
    return head, io.BufferedReader(_Replay(head, raw), _BUFFER_BYTES)


class _Replay(io.RawIOBase):
    """A stream with its first bytes put back, since a pipe cannot seek."""

    def __init__(self, head: bytes, rest: Any) -> None:
        self._head, self._rest = io.BytesIO(head), rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        return self._head.readinto(buffer) or int(self._rest.readinto(buffer))
