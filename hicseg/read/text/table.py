"""Lines as rows of cells: the separator, quotes, titles and a header of words."""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

from hicseg.errors import InputError
from hicseg.read.base.stream import Stream
from hicseg.read.text.lines import Line, read_lines
from hicseg.read.text.numbers import NumberParser, is_text

MAX_LABEL_COLUMNS = 6

_SEPARATORS = "\t;, |"
_SAMPLE_LINES = 100
_SAMPLE_CHARACTERS = 1 << 24
_SNIFFED_CHARACTERS = 600
_SNIFFED_CELLS = 40
_UNIT = re.compile(r"-+|bp|\(.*\)|\[.*\]")
_SINGLE_QUOTED = re.compile(r"(?<![^\t]) *'([^'\t]*)' *(?![^\t])")


@dataclass(frozen=True)
class Table:
    name: str
    heading: list[str]
    """The last line of words above the numbers, a header or a title but not units; or empty."""
    sample: list[list[str]]
    """The leading cells of the first rows."""
    first_width: int
    """The number of cells in the first row, empty ones included."""
    rows: Iterator[Line]
    """All rows below the heading, tab-separated and unquoted. Can be read once."""
    numbers: NumberParser


def read_table(stream: Stream, *, find_heading: bool = True) -> Table:
    name = stream.name
    lines = read_lines(stream)
    head = _take_sample(lines)
    if not head:
        raise InputError(f"{name} holds nothing but comments and blank lines. Check the file.")
    sniffed = [line[:_SNIFFED_CHARACTERS] for _, line in head[len(head) // 2 :]]
    separator = min(_SEPARATORS, key=lambda separator: _count_non_numbers(sniffed, separator))
    # A BED-like file with tabs may have spaces in its cells. A matrix may mix the two.
    if not find_heading and separator == " " and all(line.count("\t") > 1 for line in sniffed):
        separator = "\t"
    # BED12 lists its exons between commas.
    if not find_heading and all(line.count("\t") > 10 for line in sniffed):
        separator = "\t"
    rows = ((number, _as_tabs(line, separator, name, number)) for number, line in lines)
    head = [(number, _as_tabs(line, separator, name, number)) for number, line in head]
    sample = [trim(row.split("\t", _SNIFFED_CELLS)[:_SNIFFED_CELLS]) for _, row in head]
    top = _count_heading_rows(sample) if find_heading else 0
    if not any(sample[top:]):
        raise InputError(
            f"{name} has no rows of numbers (line {head[0][0]} begins {head[0][1][:40]!r}). "
            "Check that it is a contact matrix."
        )
    above = [trim(row.split("\t")) for _, row in head[:top]]
    heading = next((row for row in reversed(above) if not is_units(row)), [])
    first_width = head[top][1].count("\t") + 1
    numbers = NumberParser(name, separator)
    return Table(name, heading, sample[top:], first_width, chain(head[top:], rows), numbers)


def trim(cells: Sequence[str]) -> list[str]:
    """Without the spaces around each cell, and without empty cells at the end."""
    trimmed = [cell.strip() for cell in cells]
    while trimmed and not trimmed[-1]:
        trimmed.pop()
    return trimmed


def _take_sample(lines: Iterator[Line]) -> list[Line]:
    sample, size = [], 0
    for line in lines:
        sample.append(line)
        size += len(line[1])
        if len(sample) == _SAMPLE_LINES or size > _SAMPLE_CHARACTERS:
            break
    return sample


def _split(line: str, separator: str) -> list[str]:
    if '"' not in line:
        return line.split(None if separator == " " else separator)
    if separator == " ":
        line = line.strip().replace("\t", " ")
    return next(csv.reader([line + "\n"], delimiter=separator, skipinitialspace=True), [])


def _count_non_numbers(lines: Sequence[str], separator: str) -> int:
    """The right separator leaves the fewest cells that are not numbers."""
    count = 0
    for line in lines:
        cells = trim(_split(line, separator))
        words = sum(_count_words(cell, separator) for cell in cells if is_text(cell))
        count += words if len(cells) > 1 else 1 + MAX_LABEL_COLUMNS * words
    return count


def _count_words(text: str, separator: str) -> int:
    """Several numbers between two commas count extra: those commas are decimal marks."""
    parts = text.replace('"', "").replace(";", " ").split()
    words = sum(map(is_text, parts))
    return max(words, 1) + (separator == "," and len(parts) - words > 2)


def _as_tabs(line: str, separator: str, name: str, number: int) -> str:
    if '"' in line:
        try:
            cells = _split(line, separator)
        except csv.Error as error:
            raise InputError(f"{name}, line {number}: {error}. Check its quotes.") from error
        line = "\t".join(cell.strip("\t") for cell in cells)
        if line.count("\t") >= max(len(cells), 1) or "\n" in line:
            raise InputError(
                f"{name}, line {number}: a quoted cell holds a tab or a line break. Remove it."
            )
    elif separator == " ":
        line = "\t".join(line.split())
    elif separator != "\t":
        if "\t" in line:
            line = separator.join(
                cell.strip().replace("\t", "\v") for cell in line.split(separator)
            )
        line = line.replace(separator, "\t")
    return _SINGLE_QUOTED.sub(r"\1", line) if "'" in line else line


def _count_heading_rows(sample: Sequence[Sequence[str]]) -> int:
    """The rows down to the last title or header that is made of words."""
    body = [row for row in sample[len(sample) // 2 :] if len(row) > 1] or [[""]]
    labels = sorted(map(_label_columns, body), key=len)[(len(body) - 1) // 2]
    top = 0
    for index, row in enumerate(sample):
        cells = [cell for column, cell in enumerate(row) if cell and column not in labels]
        words = sum(map(is_text, cells))
        following = next((len(below) for below in sample[index + 1 :] if below), 0)
        is_wordy = words and (2 * words > len(cells) or len(row) < following - 1)
        # Words only where the labels go: a bin without values, unless unlike the other labels.
        is_title = (row and not cells) and (
            len(row) <= max(labels, default=0) or (" " in row[0] and " " not in body[-1][0])
        )
        if is_wordy or is_title:
            top = index + 1
        elif cells:
            break
    return top


def is_units(row: Sequence[str]) -> bool:
    """Whether this is a row of units, as below a header."""
    return any(row) and all(_UNIT.fullmatch(cell) for cell in row if cell)


def _label_columns(row: Sequence[str]) -> list[int]:
    lead = row[: min(MAX_LABEL_COLUMNS, len(row) - 1)]
    return [column for column, cell in enumerate(lead) if is_text(cell)]
