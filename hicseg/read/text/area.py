"""Whether some of the scanned rows and columns form a square, a triangle or a rectangle."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hicseg.errors import InputError
from hicseg.model.arrays import IntArray
from hicseg.read.text.scan import ScannedRows

_MOST_TITLES = 3


@dataclass(frozen=True, eq=False)
class ValueArea:
    """Where the values lie among the scanned rows."""

    rows: IntArray
    labels: int
    """Columns before the first value."""
    n_cols: int
    indents: IntArray
    """The matrix column of each row's first value; not 0 in a ragged upper triangle."""

    @property
    def is_square(self) -> bool:
        return len(self.rows) == self.n_cols


def fit_square(scan: ScannedRows, top: int, labels: int) -> ValueArea | None:
    """The square or triangle that the rows from `top` form after `labels` columns, if any."""
    for rows in _row_choices(scan, top, labels):
        size = len(rows)
        steps = np.arange(size)
        widths, filled = scan.widths[rows] - labels, scan.filled[rows] - labels
        if not size or filled.max() < 1:
            continue
        flush = np.zeros(size, dtype=np.int64)
        shapes = [(flush + size, flush)] if _odd_row(scan, rows) is None else []
        if widths.min() < widths.max():
            # Lower and upper triangles, with and without the diagonal.
            shapes += [(steps + 1, flush), (size - steps, steps)]
            shapes += [(steps, flush), (size - steps - 1, steps + 1)]
        for lengths, indents in shapes:
            if ((filled <= lengths) & (lengths <= widths)).all():
                return ValueArea(rows, labels, size, indents)
    return None


def fit_rectangle(scan: ScannedRows, top: int, labels: int) -> ValueArea:
    """Refuses ragged rows."""
    filled = top + np.flatnonzero(scan.filled[top:])
    if not len(filled) or scan.filled[filled].max() <= labels:
        raise InputError(f"{scan.name} holds labels but no values. Check that it is a matrix.")
    rows = filled
    if not labels:
        rows = _full_width(scan, np.arange(top, filled[-1] + 1))
    odd = _odd_row(scan, rows)
    if odd is not None:
        raise InputError(
            f"{scan.name}, line {scan.lines[odd]}: a row of length {scan.widths[odd]:,}, where "
            f"most have {_usual(scan.widths[rows]):,}. Repair the row, or copy the file again if "
            "it was cut short."
        )
    n_cols = int(scan.filled[rows].max()) - labels
    return ValueArea(rows, labels, n_cols, np.zeros(len(rows), dtype=np.int64))


def _row_choices(scan: ScannedRows, top: int, labels: int) -> Iterator[IntArray]:
    """A row of empty cells is a masked bin or mere padding, and a lone word a label or a title."""
    rows = np.arange(top, len(scan.widths))
    filled = rows[scan.filled[rows] > 0]
    if not len(filled):
        return
    if not labels:
        rows = _full_width(scan, rows)
        # An empty last column with a filled last row is a trailing separator, not a masked bin.
        if filled[0] == rows[0] and rows[-1] == filled[-1] and _ends_alike(scan, filled):
            yield filled
        yield rows
        yield rows[rows <= filled[-1]]
    for titles in range(min(_MOST_TITLES, int((filled < scan.first).sum())) + 1):
        yield filled[titles:]


def _ends_alike(scan: ScannedRows, rows: IntArray) -> bool:
    return bool((scan.filled[rows] == len(rows)).all())


def _full_width(scan: ScannedRows, rows: IntArray) -> IntArray:
    """Without the empty rows that are too short to be a masked bin."""
    filled = scan.filled[rows]
    return np.compress((filled > 0) | (scan.widths[rows] >= filled.max()), rows)


def _usual(sizes: IntArray) -> int:
    distinct, counts = np.unique(sizes, return_counts=True)
    return int(distinct[::-1][counts[::-1].argmax()])


def _odd_row(scan: ScannedRows, rows: IntArray) -> int | None:
    """A row whose length differs from the others' by more than trailing separators."""
    widths, filled = scan.widths[rows], scan.filled[rows]
    usual = _usual(widths)
    reach = filled[widths == usual].max()
    odd = np.flatnonzero((widths != usual) & (filled != reach))
    return int(rows[odd[0]]) if len(odd) else None
