"""The numbers and strings of a .hic file, read in turn and never past its end."""

import mmap
import struct

_LONGEST_LIST = 50_000_000


class Cursor:
    def __init__(self, data: mmap.mmap, at: int) -> None:
        self._data, self.at = data, at

    @property
    def at_end(self) -> bool:
        return self.at == len(self._data)

    def number(self, code: str) -> int:
        """Of the type that `struct` calls `code`."""
        return int(struct.unpack("<" + code, self.take(struct.calcsize(code)))[0])

    def count(self, code: str = "i") -> int:
        """A size or a position."""
        if (number := self.number(code)) < 0:
            raise ValueError("a size is negative")
        return number

    def items(self) -> int:
        """The length of a list that follows."""
        if (count := self.count()) > min(len(self._data) - self.at, _LONGEST_LIST):
            raise EOFError("a list is longer than the file")
        return count

    def text(self) -> str:
        end = self._data.find(b"\0", self.at)
        return self.take(end + 1 - self.at if end >= 0 else -1)[:-1].decode(errors="replace")

    def unit(self) -> str:
        if (unit := self.text()) not in ("BP", "FRAG"):
            raise ValueError("its index has a unit that is neither BP nor FRAG")
        return unit

    def take(self, size: int) -> bytes:
        self.skip(size)
        return self._data[self.at - size : self.at]

    def skip(self, size: int) -> None:
        if not 0 <= size <= len(self._data) - self.at:
            raise EOFError("it ends too early")
        self.at += size
