"""Recognising lists whose rows give two ends by chromosome and position: pixels, or read pairs."""

from collections.abc import Sequence

import numpy as np

from hicseg.model.arrays import FloatArray
from hicseg.read.base.names import chrom_name
from hicseg.read.text.labels import FINEST_STEP
from hicseg.read.text.numbers import as_coordinates, is_text
from hicseg.read.text.table import MAX_LABEL_COLUMNS

Rows = Sequence[Sequence[str]]

_LAYOUTS = {4: (0, 1, 0, 2, 3), 5: (0, 1, 2, 3, 4)}
_FEWEST_PAIRS = 3
_LAST_END_COLUMN = 10


def are_coordinates(rows: Rows, *columns: int) -> bool:
    """A stray cell does not change the layout; it is reported later, with its line."""
    return bool(np.isnan(_coordinates(rows, *columns)).mean() <= 0.1)


def position_columns(rows: Rows, first: int, claimed: bool) -> list[int] | None:
    """The columns of chrom, position, chrom, position and value, if the rows are such a list."""
    width = len(rows[0]) - first
    # Further columns, such as Fit-Hi-C's p-values, may follow two chromosomes.
    for size in (5, 4) if claimed or width == 4 else (5,):
        if size > width:
            continue
        chrom1, at1, chrom2, at2, _ = columns = [first + shift for shift in _LAYOUTS[size]]
        # Told the format, a single chromosome column may hold anything.
        sure = claimed and size == 4
        if not (are_coordinates(rows, at1, at2) and (sure or _are_chroms(rows, chrom1, chrom2))):
            continue
        long = len(rows) > width + 2
        named = all(is_text(row[chrom1]) for row in rows)
        binned = _step(rows, at1, at2) >= FINEST_STEP
        if size == 4 and _is_track(rows, at1, at2) and not claimed:
            continue
        if claimed or (binned and (long or named)) or (long and named and width == size):
            return columns
    return None


def has_two_strands(rows: Rows) -> bool:
    signs = [found for column in zip(*rows, strict=False) if (found := set(column)) <= {"+", "-"}]
    # A dash alone may stand for a missing value.
    return len(signs) >= 2 and any("+" in found for found in signs)


def has_unbinned_ends(rows: Rows) -> bool:
    """Two pairs of chromosome and position, whose positions keep no step."""
    width = min(map(len, rows))
    if len(rows) < _FEWEST_PAIRS:
        return False
    # Among numbers alone, anything could pass for a chromosome.
    has_words = all(any(map(is_text, row[MAX_LABEL_COLUMNS:])) for row in rows)
    ends = [
        column
        for column in range(min(width - 1, _LAST_END_COLUMN))
        if (has_words and _repeats(rows, column)) or all(is_text(row[column]) for row in rows)
        if are_coordinates(rows, column + 1)
        and 0 < _step(rows, column + 1) < FINEST_STEP
        and np.nanmax(_coordinates(rows, column + 1)) > FINEST_STEP
    ]
    return any(_are_chroms(rows, a, b) for a in ends for b in ends if a < b)


def _coordinates(rows: Rows, *columns: int) -> FloatArray:
    return as_coordinates([row[column] for column in columns for row in rows])


def _repeats(rows: Rows, column: int) -> bool:
    return 3 * len({row[column] for row in rows}) <= len(rows)


def _are_chroms(rows: Rows, first: int, second: int) -> bool:
    """Names that repeat, and that both ends share."""
    ones, others = ({row[column] for row in rows} for column in (first, second))
    shared = ones & others
    return len(ones) < len(rows) and any(
        is_text(name) or 0 < len(chrom_name(name)) < 4 for name in shared
    )


def _step(rows: Rows, *columns: int) -> int:
    """The greatest step that the positions keep, but for the last: its bin may be short."""
    positions = _coordinates(rows, *columns)
    distinct = np.unique(positions[~np.isnan(positions)]).astype(np.int64)
    return int(np.gcd.reduce(np.diff(distinct[:-1] if len(distinct) > 3 else distinct)))


def _is_track(rows: Rows, start: int, end: int) -> bool:
    """In a bedGraph, each interval begins at or after the end of the one before."""
    starts, ends = _coordinates(rows, start, end).reshape(2, -1)
    return bool((ends > starts).all() and np.mean(starts[1:] >= ends[:-1]) > 0.75)
