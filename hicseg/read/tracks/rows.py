"""The rows of a BED-like track, with their cells in the order of BED or BEDPE."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from hicseg.errors import InputError
from hicseg.read.base.names import is_totals_label
from hicseg.read.base.stream import Stream
from hicseg.read.text.lines import Line, encoding_of
from hicseg.read.text.numbers import NumberParser, is_text
from hicseg.read.text.table import read_table, trim
from hicseg.read.tracks.bed import is_preamble
from hicseg.read.tracks.columns import count_titles, named_columns

_SECOND_ANCHOR = (("chrom2", "chr2"), ("start2", "y1"), ("end2", "y2"))
_NAME = ("gene_name", "symbol", "gene", "name2", "name", "gene_id")
_ABSENT = 10**6
_SNIFFED_BYTES = 4096


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def name(self) -> str:
        return "" if self.cell(3) == "." else self.cell(3)


def read_rows(stream: Stream) -> tuple[Iterator[Row], NumberParser]:
    """A header may name the columns, in any order. An empty file has no rows."""
    lines = [
        line.strip() for line in stream.head.decode(encoding_of(stream), "ignore").splitlines()
    ]
    if len(stream.head) < _SNIFFED_BYTES and all(line[:1] in "#" for line in lines):
        return iter(()), NumberParser(stream.name, "\t")
    table = read_table(stream, find_heading=False)
    below_titles = islice(table.rows, count_titles(table.sample), None)
    return _in_bed_order(below_titles, stream.name), table.numbers


def _in_bed_order(lines: Iterator[Line], name: str) -> Iterator[Row]:
    order, started = None, False
    for line, text in lines:
        cells = trim(text.split("\t"))
        if not started and named_columns(cells):
            order = _column_order(cells)
            continue
        if cells and cells[0].startswith(("fixedStep", "variableStep")):
            raise InputError(f"{name} is a wig file. Convert it to bigWig or bedGraph.")
        if order:
            cells = trim([cells[at] if at < len(cells) else "" for at in order])
        if not cells or (is_preamble(cells) and not (started and _is_data(cells))):
            continue
        if len(cells) < 3 or not cells[0] or is_totals_label(cells[0]):
            raise InputError(
                f"{name}, line {line}: a track needs chrom, start and end on each line. "
                "Mend or delete it."
            )
        started = True
        yield Row(line, cells)


def _is_data(cells: list[str]) -> bool:
    """Below the first row, words in place of positions are a fault, unless they are a header."""
    return cells[0].partition(" ")[0] not in ("track", "browser") and not named_columns(cells)


def _column_order(header: list[str]) -> list[int]:
    names = [name.lower() for name in header]

    def place(choices: tuple[str, ...]) -> int:
        return next((names.index(choice) for choice in choices if choice in names), _ABSENT)

    first = named_columns(header) or []
    second = [place(choices) for choices in _SECOND_ANCHOR]
    if _ABSENT not in second:
        return first + second
    bed6 = [*first, place(_NAME), _ABSENT, place(("strand",))]
    if bed6[3] != _ABSENT or bed6[5] != _ABSENT:
        return bed6 + list(range(6, 12)) * (bed6[5] == 5)
    if "value" in names:
        return [*first, names.index("value")]
    # A column without a name holds the row numbers of R or pandas.
    return first + [at for at, name in enumerate(names) if at not in first and is_text(name)]
