"""Which rows and columns of a dense text matrix are labels, even when they are numbers."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hicseg.errors import InputError, UsageError
from hicseg.model.arrays import FloatArray, IntArray
from hicseg.read.text.area import ValueArea, fit_rectangle, fit_square
from hicseg.read.text.labels import FINEST_STEP, followed_on_chrom
from hicseg.read.text.numbers import as_coordinates, is_text
from hicseg.read.text.scan import ScannedRows
from hicseg.read.text.table import MAX_LABEL_COLUMNS, trim

_LABELLED = ("labelled", "cworld", "homer")
_NEVER_BY_CHANCE = 8
"""This many rising whole numbers are labels, even with gaps."""


@dataclass(frozen=True, eq=False)
class DenseLayout:
    area: ValueArea
    header: list[str]
    """One name per column of values; empty if there is no header."""
    chrom_column: int | None = None
    """Where the columns chrom, start and end begin."""


def find_layout(scan: ScannedRows, format: str | None) -> DenseLayout:
    below = np.arange(scan.first + 1, len(scan.filled))
    body = below[scan.filled[below] > 1]
    if format not in _LABELLED:
        rows = body if len(body) else np.array([scan.first])
        for holds_intervals in (_holds_consecutive_bins, _holds_whole_contigs):
            for index in range(MAX_LABEL_COLUMNS - 3):
                if holds_intervals(scan, index, rows, format):
                    return DenseLayout(_fit_after_intervals(scan, index, rows), [], index)
    if format in ("nx3", "nx4"):
        raise UsageError(
            f"{scan.name} does not begin with the columns chrom, start and end. Leave out --format."
        )
    area = _fit_after_labels(scan, below[scan.filled[below] > 0], format)
    header = trim(scan.first_cells) if area.rows[0] > scan.first else scan.heading
    fits = area.n_cols <= len(header) <= area.n_cols + area.labels
    return DenseLayout(area, header[-area.n_cols :] if fits else [])


def counts_up(cells: Sequence[str]) -> bool:
    """Whether the cells look like bin numbers or positions."""
    values = as_coordinates(cells)
    if len(values) < 3 or np.isnan(values).any():
        return False
    steps = np.diff(values)
    if steps[0] > 0 and (steps == steps[0]).all():
        return True
    # Bins may be missing, and positions start again on each chromosome.
    even = np.count_nonzero(steps == np.median(steps)) >= _NEVER_BY_CHANCE // 2
    rising = (steps > 0).all() and len(values) >= _NEVER_BY_CHANCE
    return bool(rising or (even and steps.all() and np.mean(steps == np.median(steps)) > 0.7))


def _is_words(cells: Sequence[str]) -> bool:
    """A stray word among numbers is a fault to report, not a label."""
    return 2 * sum(map(is_text, cells)) > len(cells)


def _intervals(
    scan: ScannedRows, index: int, rows: IntArray
) -> tuple[list[str], FloatArray, FloatArray]:
    if rows[0] != scan.first and not _is_header(scan, index):
        rows = np.append(scan.first, rows)
    chroms, starts, ends = (scan.column(index + shift, rows) for shift in range(3))
    return chroms, as_coordinates(starts), as_coordinates(ends)


def _holds_consecutive_bins(
    scan: ScannedRows, index: int, rows: IntArray, format: str | None
) -> bool:
    """Lenient, so that a stray cell is reported instead of changing the layout."""
    chroms, starts, ends = _intervals(scan, index, rows)
    same = np.array(chroms[1:]) == np.array(chroms[:-1])
    if np.mean(ends > starts) < 0.75 or not same.any():
        return False
    if not any(chroms) and counts_up(scan.column(index + 1, rows)):
        return False  # The positions are read as labels.
    if all(chroms) and _is_words(chroms):
        return True
    adjoining = np.isin(starts[1:] - ends[:-1], (0, 1)) & (starts[1:] > starts[:-1])
    if adjoining[same].mean() < 0.5:
        return False
    if format != "dense" and all(chroms) and adjoining[same].sum() >= _NEVER_BY_CHANCE // 2:
        return True
    return _is_square_after(scan, index)


def _holds_whole_contigs(scan: ScannedRows, index: int, rows: IntArray, format: str | None) -> bool:
    """Every chromosome is one bin long."""
    chroms, starts, ends = _intervals(scan, index, rows)
    plausible = _is_words(chroms) and (starts <= 1).all() and (ends > starts).all()
    return bool(plausible) and _is_square_after(scan, index)


def _is_header(scan: ScannedRows, index: int) -> bool:
    """Whether the first row looks like names rather than a bin, given the chromosome's column."""
    first = trim(scan.first_cells)
    return any(map(is_text, first[index + 1 : index + 3])) or counts_up(first[index + 3 :])


def _is_square_after(scan: ScannedRows, index: int) -> bool:
    top = scan.first + _is_header(scan, index)
    return any(fit_square(scan, top, index + size) for size in (3, 4))


def _fit_after_intervals(scan: ScannedRows, index: int, body: IntArray) -> ValueArea:
    first = trim(scan.first_cells)
    words = np.isnan(as_coordinates(first[index + 1 : index + 3]))
    is_header = words.all() or (words.any() and counts_up(first[index + 3 :]))
    numbered = counts_up(first[1:]) and first[index : index + 1] != scan.column(index, body[:1])
    top = scan.first + 1 if is_header or numbered else scan.first
    labels = index + 3
    extra = scan.column(labels, body)
    choices = [labels + 1] if _is_words(extra) else [labels]
    steps = np.diff(as_coordinates(extra))
    if counts_up(extra) or (len(steps) and np.mean(steps == 1) >= 0.5):
        choices.append(labels + 1)
    # Bin numbers first: a masked last bin would let them pass for values.
    for choice in reversed(choices):
        if area := fit_square(scan, top, choice):
            return area
    area = fit_rectangle(scan, top, choices[0])
    raise InputError(
        f"{scan.name} has {len(area.rows):,} rows but {area.n_cols:,} columns of values after "
        "chrom, start and end. It needs one column per row: check whether it was cut short."
    )


def _fit_after_labels(scan: ScannedRows, body: IntArray, format: str | None) -> ValueArea:
    first = trim(scan.first_cells)
    columns = [scan.column(index, body) for index in range(MAX_LABEL_COLUMNS)]
    sure = max((at + 1 for at, column in enumerate(columns) if _is_words(column)), default=0)
    blank_before_numbering = not any(columns[0]) and counts_up(columns[1])
    if format in _LABELLED or _heading_skips_a_column(scan) or blank_before_numbering:
        sure = max(sure, 1)
    for index in (0, 1):
        if format != "dense" and _holds_chrom_and_position(scan, index, body):
            sure = max(sure, index + 2)
    likely = sure
    everyone = np.append(scan.first, body)
    while likely < min(sure + 2, MAX_LABEL_COLUMNS) and (
        counts_up(columns[likely]) or counts_up(scan.column(likely, everyone))
    ):
        likely += 1

    has_header = counts_up(first[likely:]) or counts_up(first)
    corner = first[sure:likely] if has_header else []
    if has_header and not corner and not sure:
        # Too few rows to see the row names count up, but the corner is there.
        corner = first[:1] if np.isnan(as_coordinates(first[:1])).all() else []
    surely_header = np.isnan(as_coordinates(corner)).any() or _repeats_row_names(first, columns[0])
    if format in _LABELLED and not has_header and len(scan.heading) < len(first) - likely:
        surely_header = not is_text(first[0]) or counts_up(first[1:])
    if surely_header:
        sure = likely = max(likely, 1)
    elif not has_header:
        while likely > sure and not counts_up(scan.column(likely - 1, everyone)):
            likely -= 1
    below = scan.first + 1
    most = below if has_header or surely_header else 0, likely
    least = below if surely_header else 0, sure
    return _choose_reading(scan, least, most, format)


def _holds_chrom_and_position(scan: ScannedRows, index: int, body: IntArray) -> bool:
    """Runs of one name, such as 19, each with positions that rise."""
    chroms, positions = scan.column(index, body), as_coordinates(scan.column(index + 1, body))
    same = followed_on_chrom(chroms)
    steps = np.diff(positions)[same]
    in_runs = len(set(chroms)) == len(chroms) - len(steps) and all(chroms)
    if len(steps) < 1 or not in_runs or not np.mean(steps > 0) > 0.9:
        return False
    if len(steps) >= _NEVER_BY_CHANCE and np.median(steps) >= FINEST_STEP:
        return True
    return any(fit_square(scan, scan.first + skip, index + 2) for skip in (0, 1))


def _heading_skips_a_column(scan: ScannedRows) -> bool:
    """R leaves the header one cell short, and pandas leaves its corner empty."""
    heading, width = scan.heading, int(scan.filled.max())
    if len(heading) < 3:
        return False
    if not heading[0]:
        return width <= len(heading) <= scan.widths.max()
    # A title can have any number of words, but column names look alike.
    return len(heading) == width - 1 and len({name.rstrip("0123456789") for name in heading}) == 1


def _repeats_row_names(first: Sequence[str], names: Sequence[str]) -> bool:
    """A header of distinct numbers, in any order, that is one cell short or has no corner."""
    if len(set(names)) < max(len(names), 2) or np.isnan(as_coordinates(names)).any():
        return False
    in_order = (np.diff(as_coordinates(names)) > 0).all()
    return first == names or (first == ["", *names] and bool(in_order))


def _choose_reading(
    scan: ScannedRows, least: tuple[int, int], most: tuple[int, int], format: str | None
) -> ValueArea:
    """Choose between the fewest and the most labels, each given as (first row, label columns)."""
    stripped = fit_square(scan, *most)
    plain = stripped if least == most else fit_square(scan, *least)
    if format == "dense" and plain:
        return plain
    if stripped and not (plain and least[0] != most[0] and least[1] != most[1]):
        return stripped
    if plain and format in _LABELLED:
        return stripped or fit_rectangle(scan, *most)
    if plain:
        where = "row" if least[0] != most[0] else "column"
        raise UsageError(
            f"{scan.name}: its first {where} counts upwards, so it may hold bin numbers or values. "
            "Add --format labelled if the first row and column are labels, or --format dense if "
            "every number is a value."
        )
    for top in (most[0], least[0]):
        for labels in range(most[1], least[1] - 1, -1):
            if (top == most[0] or format == "dense") and (area := fit_square(scan, top, labels)):
                return area
    indented = not any(lead[0] for lead in scan.leading_cells)
    if indented and (area := fit_square(scan, most[0], max(most[1], 1))):
        return area
    return fit_rectangle(scan, *(least if format == "dense" else most))
