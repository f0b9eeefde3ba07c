"""One pass over a dense text matrix, before it is known which cells are labels.

Numbers can be labels too, and only the shape of the whole file tells. So the first row and the
first columns stay text, while all other cells go to the spool.
"""

from dataclasses import dataclass

import numpy as np

from hicseg.model.arrays import IntArray
from hicseg.read.base.bintable import check_bin_count
from hicseg.read.text.numbers import is_text
from hicseg.read.text.spool import CellSpool
from hicseg.read.text.table import MAX_LABEL_COLUMNS, Table, trim


@dataclass(frozen=True, eq=False)
class ScannedRows:
    name: str
    heading: list[str]
    first: int
    """The first row with a number in it, which may be a header."""
    first_cells: list[str]
    leading_cells: list[list[str]]
    """Each row's first cells."""
    lines: IntArray
    widths: IntArray
    """Cells in each row."""
    filled: IntArray
    """Cells in each row, up to the last one that is not empty."""

    def column(self, index: int, rows: IntArray) -> list[str]:
        leading_cells = (self.leading_cells[row] for row in rows.tolist())
        return [lead[index] if index < len(lead) else "" for lead in leading_cells]


def scan_rows(table: Table, spool: CellSpool) -> ScannedRows:
    first, first_cells = None, []
    leading_cells: list[list[str]] = []
    sizes = []
    for row, (line, text) in enumerate(table.rows):
        check_bin_count(row, table.name)
        cells = text.split("\t", MAX_LABEL_COLUMNS)
        leading_cells.append([cell.strip() for cell in cells[:MAX_LABEL_COLUMNS]])
        width = len(cells)
        if first is None and not all(is_text(cell) for cell in trim(text.split("\t")) if cell):
            first, first_cells = row, [cell.strip() for cell in text.split("\t")]
            width = len(first_cells)
        elif width > MAX_LABEL_COLUMNS:
            cols, values, count = table.numbers.parse_row(cells[-1], line)
            spool.add(np.full(len(cols), row), cols + MAX_LABEL_COLUMNS, values)
            width = MAX_LABEL_COLUMNS + count
        content = len(text.rstrip("\t "))
        sizes.append((line, width, width - text.count("\t", content) if content else 0))
    lines, widths, filled = np.array(sizes, dtype=np.int64).T
    return ScannedRows(
        table.name, table.heading, first or 0, first_cells, leading_cells, lines, widths, filled
    )
