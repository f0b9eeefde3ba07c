"""Which layout a text file has: a dense matrix, triplets or bedGraph2D."""

import logging
from collections import Counter
from collections.abc import Sequence
from contextlib import ExitStack

import numpy as np

from hicseg.errors import InputError, UsageError
from hicseg.read.options import DENSE_FORMATS, ReadOptions
from hicseg.read.stored import StoredSource
from hicseg.read.stream import Stream
from hicseg.read.text.bg2 import read_bg2
from hicseg.read.text.dense import read_dense
from hicseg.read.text.margins import counts_up
from hicseg.read.text.numbers import as_coordinates, is_text
from hicseg.read.text.table import Table, read_table
from hicseg.read.text.triplets import read_triplets

_log = logging.getLogger(__name__)
_WIDEST_LIST = 12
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
    if options.format in DENSE_FORMATS:
        return read_dense(table, options, resources)
    rows = [row for row in table.sample if row]
    lengths = Counter(map(len, rows))
    # The last cell of a list may be empty on most lines, as `cooler dump --balanced` leaves it.
    width = max(lengths, key=lambda length: (3 * lengths[length] > len(rows), length))
    is_wide = max(lengths) > _WIDEST_LIST or table.first_width > 2 * _WIDEST_LIST
    if options.format is None and (is_wide or len(lengths) > 3 or 3 * lengths[width] <= len(rows)):
        return read_dense(table, options, resources)
    full = [row for row in rows if len(row) == width]

    for first in (0, 1):
        if options.format in (None, "bg2") and _is_bg2(full, first, options.format):
            _note_extra_columns(table, first + 7, width)
            return read_bg2(table, first, width, options, resources)
    first = int(width > 3 and _has_row_names(table, full))
    if options.format in ("coo", "juicer") and width >= 3:
        _note_extra_columns(table, first + 3, width)
        return read_triplets(table, first, width, options, resources)
    if options.format is not None:
        raise UsageError(
            f"{table.name} does not have the columns of {options.format}. Leave out --format."
        )
    if width == first + 3 and _are_coordinates(full, first, first + 1):
        if len(rows) > width or (
            len(rows) > 1 and (options.bins or table.heading[-1:] == ["count"])
        ):
            return read_triplets(table, first, width, options, resources)
        if not _is_symmetric(full, first):
            raise _ambiguous(table, width)
    if len(rows) > 2 * width + 2:
        raise _ambiguous(table, width)
    return read_dense(table, options, resources)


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


def _note_extra_columns(table: Table, used: int, width: int) -> None:
    if width > used:
        _log.warning("%s: values come from column %d; later ones are ignored.", table.name, used)
