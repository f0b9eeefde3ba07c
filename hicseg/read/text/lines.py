"""The numbered lines of a text stream, in whatever encoding it was saved."""

import codecs
import io
import re
from collections.abc import Iterator

from hicseg.errors import InputError
from hicseg.read.base.faults import damaged, reporting_damage
from hicseg.read.base.stream import Stream

Line = tuple[int, str]

MAX_LINE_CHARACTERS = 1 << 25
_BYTE_ORDER_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    ((codecs.BOM_UTF8,), "utf-8-sig"),
)
# A spreadsheet's #N/A or #DIV/0! in the first cell does not make the row a comment.
_COMMENT = re.compile(r'\s*"?(#(?!N/A|[A-Z/0]+!)|%|//|```)')
_GROUPING_SPACE = re.compile(r"(?<=\d)[\xa0\u202f](?=\d{3}(?!\d))")
_INVISIBLE = str.maketrans({"\ufeff": "", "\u200b": "", "\xa0": " ", "\u202f": " "})


def read_lines(stream: Stream) -> Iterator[Line]:
    """The lines that are neither blank nor comments, without their line ends."""
    text = io.TextIOWrapper(stream.content, encoding_of(stream), errors="replace")
    number = 0
    with reporting_damage(stream.name), text:
        while line := text.readline(MAX_LINE_CHARACTERS):
            number += 1
            if len(line) == MAX_LINE_CHARACTERS:
                raise InputError(
                    f"{stream.name}, line {number}: longer than {MAX_LINE_CHARACTERS:,} "
                    "characters. Save a matrix of this size as .cool."
                )
            if "\0" in line:
                raise damaged(stream.name, f"line {number} holds zero bytes")
            if not line.isascii():
                line = without_invisible(line)
            line = line.rstrip(" \n\x1a")
            if line and not _COMMENT.match(line):
                yield number, line


def without_invisible(line: str) -> str:
    """Between tabs or semicolons, a no-break space in a number groups its digits."""
    if "\t" in line or ";" in line:
        line = _GROUPING_SPACE.sub("", line)
    return line.translate(_INVISIBLE)


def encoding_of(stream: Stream) -> str:
    if encoding := find_encoding(stream.head):
        return encoding
    raise unknown_binary(stream.name)


def find_encoding(head: bytes) -> str | None:
    """None for what is not text."""
    for marks, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(marks):
            return encoding
    if b"\0" not in head:
        return "utf-8"
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > 0.4 * len(head) and min(even, odd) < 0.01 * len(head):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def unknown_binary(name: str) -> InputError:
    return InputError(
        f"{name} is a binary file of a kind that hicseg does not read, or its start is damaged. "
        "Convert it to .cool, .npy or text."
    )
