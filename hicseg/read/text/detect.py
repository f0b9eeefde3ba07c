"""Which layout a text file has: a dense matrix, or one of the lists of pixels."""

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
from hicseg.read.text.layout import counts_up
from hicseg.read.text.lines import encoding_of
from hicseg.read.text.matrix_market import find_banner, read_matrix_market
from hicseg.read.text.numbers import as_coordinates, is_text
from hicseg.read.text.pairs import (
    Rows,
    are_coordinates,
    has_two_strands,
    has_unbinned_ends,
    position_columns,
)
from hicseg.read.text.positions import read_positions
from hicseg.read.text.table import Table, read_table
from hicseg.read.text.triplets import read_triplets

_log = logging.getLogger(__name__)
_WIDEST_LIST = 12
_WIDEST_USUAL_LIST = 8
_VALUE = r"counts?|values?|(n_)?contacts?|contact_?counts?|score|if|freq(uency)?"
_CHROM = r"(chr|chrom|chromosome)_?"
_POSITION = r"(pos|position|region|start|mid|midpoint|fragment_?mid|locus)_?"
_COLUMN_NAMES = (
    (("bg2",), ("chr(om)?1", "start1", "end1", "chr(om)?2", "start2", "end2", _VALUE)),
    (
        ("positions",),
        (f"{_CHROM}[1a]?", f"{_POSITION}[1a]|x", f"{_CHROM}[2b]?", f"{_POSITION}[2b]|y", _VALUE),
    ),
    (
        ("coo", "juicer"),
        (
            r"x|i|row|(bin|pos|region|start)_?[1xi](_id)?|id_frag(ment)?_a",
            r"y|j|col(umn)?|(bin|pos|region|start)_?[2yj](_id)?|id_frag(ment)?_b",
            _VALUE,
        ),
    ),
)
_READERS = {3: read_triplets, 5: read_positions, 7: read_bg2}
"""By the number of columns that they take."""


def read_text(stream: Stream, options: ReadOptions, resources: ExitStack) -> StoredSource:
    start = stream.head.decode(encoding_of(stream), errors="replace")
    if start.startswith("## pairs format"):
        raise _unbinned(stream.name)
    table = read_table(stream)
    if banner := find_banner(start):
        if options.format not in (None, "mtx"):
            raise UsageError(f"{table.name} is in Matrix Market format. Leave out --format.")
        return read_matrix_market(table, banner, options, resources)
    rows = [row for row in table.sample if row]
    if options.format is None and has_two_strands(rows):
        raise _unbinned(table.name)
    width = _list_width(table, rows, options.format)
    columns = None
    if width:
        rows = [[*row, *[""] * width][:width] for row in rows]
        columns = _named_columns(table, width, options) or _list_columns(table, rows, options)
    elif options.format is None and has_unbinned_ends(rows):
        raise _unbinned(table.name)
    if width is None or columns is None:
        return read_dense(table, options, resources)
    names = _column_names(table, width)
    if len(columns) > 3 and table.first_width == width + 1:
        width += 1  # `cooler dump --balanced` leaves its last column empty for bad bins.
    if "balanced" in names and options.weight_name != "" and options.balanced_column is not False:
        columns = [*columns[:-1], names.index("balanced")]
        _log.warning(
            "%s: the values are read from the column 'balanced'. For the raw ones, pass "
            "--clr-weight-name ''.",
            table.name,
        )
    elif width > max(columns) + 1 and "balanced" not in names:
        _log.warning("%s: the values are read from column %d.", table.name, columns[-1] + 1)
    return _READERS[len(columns)](table, columns, width, options, resources)


def _list_width(table: Table, rows: Rows, format: str | None) -> int | None:
    """The number of columns, unless the table is too wide or too ragged to be a pixel list."""
    lengths = Counter(map(len, rows))
    # The last cell may be empty on most lines.
    width = max(lengths, key=lambda length: (3 * lengths[length] > len(rows), length))
    # The column is empty for bad bins, and a chromosome's first bins usually are.
    if table.heading[-1:] == ["balanced"] and format not in DENSE_FORMATS:
        return max(*lengths, len(table.heading))
    if format is not None:
        return None if format in DENSE_FORMATS else width
    is_wide = max(lengths) > _WIDEST_LIST or table.first_width > 2 * _WIDEST_LIST
    if is_wide or len(lengths) > 3 or 3 * lengths[width] <= len(rows):
        return None
    longest = max(lengths)
    return longest if longest == width + 1 <= table.first_width else width


def _column_names(table: Table, width: int) -> list[str]:
    """One for each column, if the heading is a header. R gives the row names none."""
    names = [name.lower() for name in table.heading]
    return [""] * (width - len(names)) + names if len(names) in (width - 1, width) else []


def _named_columns(table: Table, width: int, options: ReadOptions) -> list[int] | None:
    """The columns of a pixel list, if its header names them."""
    names = _column_names(table, width)
    for formats, patterns in _COLUMN_NAMES:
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


def _list_columns(table: Table, rows: Rows, options: ReadOptions) -> Sequence[int] | None:
    """The columns of a pixel list, by their content; None for a dense matrix."""
    width, format = len(rows[0]), options.format
    for first in (1,) if counts_up([row[0] for row in rows[1:]]) and width > 7 else (0, 1):
        if format in (None, "bg2") and _is_bg2(rows, first, format):
            return range(first, first + 7)
    if format in (None, "positions"):
        numbered = _has_row_names_before_chrom(rows)
        if columns := position_columns(rows, int(numbered), claimed=format is not None):
            return columns
    if format is None and has_unbinned_ends(rows):
        raise _unbinned(table.name)
    first = int(width > 3 and _has_row_names(table, rows))
    if format in ("coo", "juicer") and width >= 3:
        return range(first, first + 3)
    if format is not None:
        raise UsageError(f"{table.name} does not have the columns of {format}. Leave out --format.")
    if width == first + 3 and are_coordinates(rows, first, first + 1):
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


def _is_bg2(rows: Rows, first: int, format: str | None) -> bool:
    width = len(rows[0])
    if width < first + 7 or not are_coordinates(rows, first + 1, first + 2, first + 4, first + 5):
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


def _has_row_names(table: Table, rows: Rows) -> bool:
    names = [row[0] for row in rows]
    if len(set(names[1:])) < len(names) - 1 or not are_coordinates(rows, 1, 2):
        return False
    short_header = len(table.heading) == len(rows[0]) - 1 or table.heading[:1] == [""]
    return short_header or counts_up(names[1:])


def _has_row_names_before_chrom(rows: Rows) -> bool:
    return len(rows[0]) > 4 and counts_up([row[0] for row in rows])


def _is_symmetric(rows: Rows, first: int) -> bool:
    square = [row[first:] for row in rows[-3:]]
    return len(square) == 3 and square == [list(column) for column in zip(*square, strict=True)]


def _unbinned(name: str) -> InputError:
    return InputError(f"{name} lists read pairs. Bin them first, with `cooler cload pairs`.")


def _ambiguous(table: Table, width: int) -> UsageError:
    return UsageError(
        f"{table.name} has {width} columns, and may be a list of pixels or a narrow matrix. Add "
        "--format coo (bin, bin, value), juicer (position, position, value), positions (the same "
        "with chromosomes), bg2 (two intervals and a value) or dense, after cutting it down to "
        "those columns."
    )
