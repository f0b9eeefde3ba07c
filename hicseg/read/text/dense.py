"""Dense text: bare, labelled (cworld, HOMER), n × (n+3) and n × (n+4)."""

import logging
from contextlib import ExitStack
from dataclasses import replace

import numpy as np

from hicseg.errors import InputError, UsageError
from hicseg.model.arrays import Pixels
from hicseg.read.bare import UNNAMED, bare_source
from hicseg.read.base.bintable import BinTable
from hicseg.read.base.names import chrom_name, is_totals_label
from hicseg.read.base.options import ReadOptions
from hicseg.read.base.stored import Storage, StoredSource, announce_mirroring, find_storage, select
from hicseg.read.text.area import ValueArea
from hicseg.read.text.labels import interval_table, label_table, start_table
from hicseg.read.text.layout import DenseLayout, find_layout
from hicseg.read.text.lines import Line
from hicseg.read.text.numbers import NumberParser, as_coordinates
from hicseg.read.text.scan import ScannedRows, scan_rows
from hicseg.read.text.spool import CellSpool
from hicseg.read.text.table import MAX_LABEL_COLUMNS, Table
from hicseg.read.tracks.columns import named_columns

_log = logging.getLogger(__name__)


def read_dense(table: Table, options: ReadOptions, resources: ExitStack) -> StoredSource:
    name = table.name
    spool = CellSpool(resources)
    scan = scan_rows(_with_intervals_in_order(table), spool)
    layout = find_layout(scan, options.format)
    area = layout.area
    _refuse_totals(scan, area)
    _place_values(scan, area, table.numbers, spool)
    located = _locate_rows(scan, layout, table.numbers, options)
    col_table = _locate_columns(name, layout, located[0], options) if located else None
    storage = Storage.FULL
    if area.is_square and col_table is None:
        storage = find_storage(spool.read(range(area.n_cols), range(area.n_cols), None))
    announce_mirroring(storage, name)
    if located:
        options.refuse_bins(name)
        return StoredSource(name, located[1], spool, storage, located[0], col_table)
    if options.format in ("cworld", "homer"):
        raise UsageError(f"{name} has no labels like chr1:1-500 or chr1-0. Leave out --format.")
    labelled = bool(area.labels or layout.header)
    if labelled:
        level = logging.INFO if options.bins or options.resolution else logging.WARNING
        _log.log(level, "%s: the row or column names are not used as coordinates.", name)
    format = "labelled" if labelled else "dense"
    return bare_source(name, format, spool, storage, (len(area.rows), area.n_cols), options)


def _with_intervals_in_order(table: Table) -> Table:
    """A header may name chrom, start and end in any order, if they come before the values."""
    named = named_columns(table.heading)
    if named is None:
        return table
    shift = int(table.first_width == len(table.heading) + 1)  # R gives the row names no header.
    first = min(named)
    if max(named) != first + 2 or first + shift > MAX_LABEL_COLUMNS - 4:
        raise InputError(
            f"{table.name}: the columns chrom, start and end must stand together, before the "
            "values. Move them there."
        )
    if named == sorted(named):
        return table

    def in_order(line: Line) -> Line:
        cells = line[1].split("\t", first + shift + 3)
        if len(cells) >= first + shift + 3:
            cells[first + shift : first + shift + 3] = [cells[at + shift] for at in named]
        return line[0], "\t".join(cells)

    return replace(table, rows=map(in_order, table.rows))


def _refuse_totals(scan: ScannedRows, area: ValueArea) -> None:
    last = area.rows[-1]
    label = scan.leading_cells[last][0]
    # pandas calls its margins "All".
    if area.labels and (is_totals_label(label) or label.lower() == "all"):
        raise InputError(
            f"{scan.name}, line {scan.lines[last]}: a row of totals is not a bin. "
            "Delete it, and any column of totals."
        )


def _place_values(
    scan: ScannedRows, area: ValueArea, numbers: NumberParser, spool: CellSpool
) -> None:
    """Parse the cells that turned out not to be labels, and number all from the first value."""
    rows: list[int] = []
    cols: list[int] = []
    cells: list[str] = []
    for row in area.rows.tolist():
        held = scan.first_cells if row == scan.first else scan.leading_cells[row]
        cells += held[area.labels :]
        cols += range(area.labels, len(held))
        rows += [row] * (len(cells) - len(rows))
    values = numbers.parse(cells, lambda at: int(scan.lines[rows[at]]))
    numbers.finish()
    spool.add(*select((np.array(rows), np.array(cols), values), values != 0))
    numbering = np.full(len(scan.lines), -1)
    numbering[area.rows] = np.arange(len(area.rows))

    def place(pixels: Pixels) -> Pixels:
        down = numbering[pixels[0]]
        across = pixels[1] - area.labels + area.indents[down]
        return select((down, across, pixels[2]), (down >= 0) & (across < area.n_cols))

    spool.renumber(place)


def _locate_rows(
    scan: ScannedRows, layout: DenseLayout, numbers: NumberParser, options: ReadOptions
) -> tuple[BinTable, str] | None:
    """The bins of the rows and the name of the format, if the file has coordinates."""
    area = layout.area
    columns = [scan.column(index, area.rows) for index in range(area.labels)]
    if layout.chrom_column is not None:
        chroms, *positions = columns[layout.chrom_column :][:3]
        starts, ends = (
            numbers.coordinates(cells, lambda at: int(scan.lines[area.rows[at]]))
            for cells in positions
        )
        format = "nx3" if area.labels == 3 else "nx4"
        return interval_table(list(map(chrom_name, chroms)), starts, ends, scan.name), format
    coordinates = as_coordinates(columns[-1] if columns else [])
    if len(columns) >= 2 and all(columns[-2]) and not np.isnan(coordinates).any():
        table = start_table(
            list(map(chrom_name, columns[-2])), coordinates.astype(np.int64), scan.name
        )
        if table is not None:
            return table, "homer"
    candidates = columns[::-1]
    if area.is_square:
        candidates.append(layout.header)
    for labels in candidates:
        if located := _read_labels(labels, scan.name, options):
            return located
    return None


def _read_labels(labels: list[str], name: str, options: ReadOptions) -> tuple[BinTable, str] | None:
    if located := label_table(labels, name):
        return located
    # Bare positions are coordinates only for a user who asks for coordinates.
    starts = as_coordinates([label.removeprefix("X") for label in labels])
    if options.bins or not (options.chrom or options.resolution) or np.isnan(starts).any():
        return None
    if (np.diff(starts) < 0).any():
        raise UsageError(
            f"{name}: the positions in its labels start again, as on a new chromosome. "
            "Give its bins with --bins."
        )
    table = start_table([options.chrom or UNNAMED] * len(labels), starts.astype(np.int64), name)
    return None if table is None else (table, "labelled")


def _locate_columns(
    name: str, layout: DenseLayout, rows: BinTable, options: ReadOptions
) -> BinTable | None:
    """The bins of the columns, if they are not those of the rows."""
    area = layout.area
    located = _read_labels(layout.header, name, options)
    cols = located[0] if located else None
    if area.is_square and (cols is None or cols.same_as(rows) or _renamed_by_r(cols, rows)):
        return None
    if cols is None or cols.label(0) == rows.label(0):
        raise InputError(
            f"{name} has {len(area.rows):,} rows and {area.n_cols:,} columns, and their labels "
            "do not match. Check whether it was cut short."
        )
    _log.warning("%s has other bins along its columns than along its rows.", name)
    return cols


def _renamed_by_r(cols: BinTable, rows: BinTable) -> bool:
    """R puts an X before a column name that starts with a digit."""
    return cols.label(0) == f"X{rows.label(0)}" and np.array_equal(cols.starts, rows.starts)
