"""A bedGraph, a table of several columns, or a list of genes or peaks as BED, GTF or GFF."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain, islice, takewhile

import numpy as np

from hicseg.errors import InputError
from hicseg.model.arrays import FloatArray
from hicseg.read.base.stream import Stream
from hicseg.read.phasing.binning import Binner
from hicseg.read.phasing.columns import Layout, choose_column, compartment_sign
from hicseg.read.phasing.formats import ROWS_AT_ONCE
from hicseg.read.text.lines import Line, encoding_of
from hicseg.read.text.numbers import NumberParser, is_text
from hicseg.read.text.table import read_table, trim
from hicseg.read.tracks.columns import count_titles, named_columns

_SAMPLE_ROWS = 1000
_Row = tuple[int, list[str]]


def read_columns(stream: Stream, binner: Binner, column: str | None) -> str:
    """Returns the words for what it read."""
    table = read_table(stream, find_heading=False)
    rows = _rows(table.rows)
    sample = list(islice(rows, _SAMPLE_ROWS))
    del sample[: count_titles([row for _, row in sample])]
    header = []
    if sample and _is_header(sample[0][1]):
        header = sample.pop(0)[1]
    if not sample:
        raise InputError(f"{stream.name} lists no intervals. Check the step that wrote it.")
    cells = [row for _, row in sample]
    header = header or _commented_header(stream, max(map(len, cells)))
    layout = choose_column(stream.name, header, cells, column)
    rows = (row for row in chain(sample, rows) if row[1] != header and layout.keeps(row[1]))
    while batch := list(islice(rows, ROWS_AT_ONCE)):
        by_chrom = defaultdict(list)
        for line, row in batch:
            if len(row) <= max(layout.place):
                raise InputError(
                    f"{stream.name}, line {line}: a track needs chrom, start and end. Add them."
                )
            by_chrom[row[layout.place[0]]].append((line, row))
        for name in filter(binner.bins, by_chrom):
            _add(binner, name, by_chrom[name], layout, table.numbers, stream.name)
    table.numbers.finish()
    return layout.description


def _add(
    binner: Binner, name: str, rows: list[_Row], layout: Layout, numbers: NumberParser, file: str
) -> None:
    lines = [line for line, _ in rows]

    def cells(at: int) -> list[str]:
        return [row[at] if at < len(row) and row[at] != "." else "" for _, row in rows]

    starts, ends = (numbers.coordinates(cells(at), lines.__getitem__) for at in layout.place[1:])
    if (ends < starts).any():
        line = lines[int((ends < starts).argmax())]
        raise InputError(f"{file}, line {line}: the end is before the start. Mend it.")
    values: FloatArray | None = None
    if layout.values is not None and layout.labelled:
        values = np.array([compartment_sign(cell) for cell in cells(layout.values)])
    elif layout.values is not None:
        values = numbers.parse(cells(layout.values), lines.__getitem__)
    binner.add(name, starts, ends, values)


def _rows(lines: Iterator[Line]) -> Iterator[_Row]:
    for line, text in lines:
        cells = trim(text.split("\t"))
        if cells and cells[0].partition(" ")[0] not in ("track", "browser"):
            yield line, cells


def _is_header(cells: Sequence[str]) -> bool:
    """Any row of data has two positions among its cells."""
    words = sum(map(is_text, cells))
    return bool(named_columns(cells)) or (len(cells) > 2 and words > len(cells) - 2 and words > 2)


def _commented_header(stream: Stream, width: int) -> list[str]:
    """The last comment above the rows, if it has a name for each column."""
    lines = stream.head.decode(encoding_of(stream), "ignore").splitlines()
    comments = list(takewhile(lambda line: line.startswith(("#", "track", "browser")), lines))
    if not comments or not comments[-1].startswith("#"):
        return []
    text = comments[-1].lstrip("# ").rstrip()
    names = [name.strip("'\" ") for name in re.split("\t" if "\t" in text else r"[,;]|\s+", text)]
    return names if len(names) == width and ("\t" in text or named_columns(names)) else []
