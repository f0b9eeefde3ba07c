"""Which layout a text file has: a dense matrix, triplets or bedGraph2D."""

import logging
import re
from collections import Counter
from collections.abc import Sequence
from contextlib import ExitStack

import numpy as np

from hicseg.errors import InputError, UsageError
from hicseg.read.base.options import DENSE_FORMATS, ReadOptions
from hicseg.read.base.stored import StoredSource
from hicseg.read.base.stream import Stream
from hicseg.read.text.bg2 import read_bg2
from hicseg.read.text.dense import read_dense
from hicseg.read.text.margins import counts_up
from hicseg.read.text.numbers import as_coordinates, is_text
from hicseg.read.text.table import Table, read_table
from hicseg.read.text.triplets import read_triplets

_log = logging.getLogger(__name__)
_WIDEST_LIST = 12
_WIDEST_USUAL_LIST = 8
_VALUE = r"counts?|values?|contacts?|score|if|freq(uency)?"
_COLUMN_NAMES = {
    ("bg2",): ("chr(om)?1", "start1", "end1", "chr(om)?2", "start2", "end2", _VALUE),
    ("coo", "juicer"): (
        r"x|i|row|(bin|pos|region|start)_?[1xi](_id)?",
        r"y|j|col(umn)?|(bin|pos|region|start)_?[2yj](_id)?",
        _VALUE,
    ),
}
_OTHER_TEXT = {
    b"## pairs format": "lists read pairs. Bin them first, with `cooler cload pairs`",
    b"%%MatrixMarket": "is in Matrix Market format. Delete its size line and its %% lines, "
    "and give its bins with --bins",
}

_Rows = Sequence[Sequence[str]]


def read_text(stream: Stream, options: ReadOptions, resources: ExitStack) -> StoredSource:
    for start, what in _OTHER_TEXT.items():
        if stream.head.startswith(start):
            raise InputError(f"{stream.name} {what}.")
    table = read_table(stream)
    rows = [row for row in table.sample if row]
    width = _list_width(table, rows, options.format)
    columns = None
    if width:
        rows = [[*row, *[""] * width][:width] for row in rows]
        columns = _named_columns(table, width, options) or _list_columns(table, rows, options)
    if width is None or columns is None:
        return read_dense(table, options, resources)
    if len(columns) > 3 and table.first_width == width + 1:
        width += 1  # `cooler dump --balanced` leaves its last column empty for bad bins.
    if width > max(columns) + 1:
        _log.warning("%s: the values are read from column %d.", table.name, columns[-1] + 1)
    read = read_triplets if len(columns) == 3 else read_bg2
    return read(table, columns, width, options, resources)


def _list_width(table: Table, rows: _Rows, format: str | None) -> int | None:
    """The number of columns, unless the table is too wide or too ragged to be a pixel list."""
    lengths = Counter(map(len, rows))
    # The last cell may be empty on most lines.
    width = max(lengths, key=lambda length: (3 * lengths[length] > len(rows), length))
    if format is not None:
        return None if format in DENSE_FORMATS else width
    is_wide = max(lengths) > _WIDEST_LIST or table.first_width > 2 * _WIDEST_LIST
    if is_wide or len(lengths) > 3 or 3 * lengths[width] <= len(rows):
        return None
    longest = max(lengths)
    return longest if longest == width + 1 <= table.first_width else width


def _named_columns(table: Table, width: int, options: ReadOptions) -> list[int] | None:
    """The columns of a pixel list, if its header names them."""
    names = [name.lower() for name in table.heading]
    if len(names) not in (width - 1, width):
        return None
    names = [""] * (width - len(names)) + names
    for formats, patterns in _COLUMN_NAMES.items():
        found = [
            [index for index, name in enumerate(names) if re.fullmatch(pattern, name)]
            for pattern in patterns
        ]
        if all(found) and options.format in (None, *formats):
            columns = [indexes[0] for indexes in found]
            # Triplets have no place for a chromosome, so one that is named would be lost.
            if len(columns) > 3 or not any(name.startswith("chr") for name in names):
                return columns
    return None


def _list_columns(table: Table, rows: _Rows, options: ReadOptions) -> Sequence[int] | None:
    """The columns of a pixel list, by their content; None for a dense matrix."""
    width, format = len(rows[0]), options.format
    for first in (1,) if counts_up([row[0] for row in rows[1:]]) and width > 7 else (0, 1):
        if format in (None, "bg2") and _is_bg2(rows, first, format):
            return range(first, first + 7)
    first = int(width > 3 and _has_row_names(table, rows))
    if format in ("coo", "juicer") and width >= 3:
        return range(first, first + 3)
    if format is not None:
        raise UsageError(f"{table.name} does not have the columns of {format}. Leave out --format.")
    if width == first + 3 and _are_coordinates(rows, first, first + 1):
        if len(rows) > width:
            return range(first, first + 3)
        if not _is_symmetric(rows, first):
            positions = as_coordinates([cell for row in rows for cell in row[first : first + 2]])
            if options.bins or (positions.any() and not (positions % 1000).any()):
                return range(first, first + 3)
            raise _ambiguous(table, width)
    if len(rows) > (width + 2 if width <= _WIDEST_USUAL_LIST else 2 * width + 2):
        raise _ambiguous(table, width)
    return None


def _are_coordinates(rows: _Rows, *columns: int) -> bool:
    """A stray cell does not change the layout; it is reported later, with its line."""
    cells = [row[column] for row in rows for column in columns]
    return bool(np.isnan(as_coordinates(cells)).mean() <= 0.1)


def _is_bg2(rows: _Rows, first: int, format: str | None) -> bool:
    width = len(rows[0])
    if width < first + 7 or not _are_coordinates(rows, first + 1, first + 2, first + 4, first + 5):
        return False
    start1, end1, start2, end2 = (
        as_coordinates([row[first + shift] for row in rows]) for shift in (1, 2, 4, 5)
    )
    if np.mean((end1 > start1) & (end2 > start2)) < 0.9:
        return False
    if format == "bg2" or all(is_text(row[first]) and is_text(row[first + 3]) for row in rows):
        # An n × (n+4) matrix has a name there too, but a new one on each row.
        return len(rows) != width - first - 4 or rows[0][first] == rows[0][first + 3]
    return len(rows) > width or bool(np.median(end1 - start1) == np.median(end2 - start2) > 9)


def _has_row_names(table: Table, rows: _Rows) -> bool:
    names = [row[0] for row in rows]
    if len(set(names[1:])) < len(names) - 1 or not _are_coordinates(rows, 1, 2):
        return False
    short_header = len(table.heading) == len(rows[0]) - 1 or table.heading[:1] == [""]
    return short_header or counts_up(names[1:])


def _is_symmetric(rows: _Rows, first: int) -> bool:
    square = [row[first:] for row in rows[-3:]]
    return len(square) == 3 and square == [list(column) for column in zip(*square, strict=True)]


def _ambiguous(table: Table, width: int) -> UsageError:
    return UsageError(
        f"{table.name} has {width} columns, and may be a list of pixels or a narrow matrix. Add "
        "--format coo (bin, bin, value), juicer (position, position, value), bg2 (two intervals "
        "and a value) or dense, after cutting it down to those columns."
    )
