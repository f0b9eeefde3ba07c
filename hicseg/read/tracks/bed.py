"""BED files: views (--view) and bin tables (--bins)."""

from contextlib import ExitStack
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hicseg.errors import InputError
from hicseg.model.arrays import IntArray
from hicseg.read.base.bintable import BinTable, check_bin_count
from hicseg.read.base.names import chrom_name
from hicseg.read.base.stream import open_stream
from hicseg.read.text.labels import interval_table
from hicseg.read.text.numbers import as_coordinates, is_text
from hicseg.read.text.table import read_table, trim
from hicseg.read.tracks.columns import MOST_TITLES, count_titles, find_column, named_columns

_BED_COLUMNS = [0, 1, 2, 3]
_LABELS = ("name", "region", "arm", "label", "bin", "bin_id")


class BedRow(NamedTuple):
    line: int
    chrom: str
    start: int
    end: int
    name: str | None


def read_bed(path: Path) -> list[BedRow]:
    """Comments and track lines are skipped. A header may name the columns, in any order."""
    lines: list[int] = []
    rows: list[list[str]] = []
    with ExitStack() as resources:
        table = read_table(open_stream(str(path), resources), find_heading=False)
        columns = _BED_COLUMNS
        head = list(islice(table.rows, MOST_TITLES))
        titles = count_titles([text.split("\t") for _, text in head])
        for line, text in chain(head[titles:], table.rows):
            cells = text.split("\t")
            if not rows and (named := named_columns(cells)):
                # A column of another name labels the rows only in BED's own order.
                label = find_column(cells, *_LABELS)
                if label is None and named == _BED_COLUMNS[:3]:
                    label = 3
                columns = named if label is None else [*named, label]
                continue
            cells = trim([cells[at] for at in columns if at < len(cells)])
            if not cells or (not rows and is_preamble(cells)):
                continue
            if len(cells) < 3:
                raise InputError(f"{path}, line {line}: BED needs chrom, start and end. Add them.")
            check_bin_count(len(rows), str(path))
            lines.append(line)
            rows.append([*cells, "."][:4])
    if not rows:
        raise InputError(f"{path} lists no intervals. Write chrom, start and end on each line.")
    chroms, *positions, names = zip(*rows, strict=True)
    starts, ends = (table.numbers.coordinates(c, lines.__getitem__).tolist() for c in positions)
    given = (None if name == "." else name for name in names)
    return list(map(BedRow, lines, map(chrom_name, chroms), starts, ends, given))


def frame_rows(frame: Any) -> list[BedRow]:
    """Of a DataFrame with the columns chrom, start, end and perhaps name, as bioframe has them."""
    try:
        names = frame["name"] if "name" in frame else [None] * len(frame)
        chroms = (chrom_name(str(chrom)) for chrom in frame["chrom"])
        columns = zip(chroms, frame["start"], frame["end"], names, strict=True)
        rows = [
            BedRow(line, chrom, int(start), int(end), None if name is None else str(name))
            for line, (chrom, start, end, name) in enumerate(columns, 1)
        ]
    except (KeyError, IndexError, TypeError, ValueError) as error:
        raise InputError("A view needs the columns chrom, start and end, without gaps.") from error
    if not rows or any(row.start < 0 for row in rows):
        raise InputError("The view is empty, or has a negative start. Check how it was made.")
    return rows


def is_preamble(cells: list[str]) -> bool:
    if cells[0].partition(" ")[0] in ("track", "browser"):
        return True
    return len(cells) > 2 and is_text(cells[1]) and is_text(cells[2])


def read_bin_file(path: Path) -> tuple[BinTable, IntArray | None]:
    """The bins, and their numbers if the fourth column holds such."""
    _, chroms, starts, ends, names = zip(*read_bed(path), strict=True)
    table = interval_table(chroms, np.array(starts), np.array(ends), str(path))
    ids = as_coordinates([name or "" for name in names])
    if np.isnan(ids).any() or len(np.unique(ids)) < len(ids):
        return table, None
    return table, ids.astype(np.int64)
