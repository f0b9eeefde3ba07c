"""Cells of text as numbers, correctly rounded, with either decimal mark."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from hicseg.errors import InputError
from hicseg.model.arrays import BoolArray, FloatArray, IntArray
from hicseg.read.base.bintable import MAX_COORDINATE

_MISSING = frozenset({"", "na", "n/a", "#n/a", "<na>", "nan", "-nan", "null", "none"})
_AS_NAN = {spelling: "nan" for word in _MISSING for spelling in (word, word.upper())}
_NUMBER = re.compile(r"[-+−]?((\d+([.,]\d{3})*([.,]\d*)?|[.,]\d+)(e[-+]?\d+)?|inf(inity)?)", re.I)
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
_GROUPED_FRACTION = re.compile(r"(?<![\d.,])\d{1,3}([.,])\d{3}(\1\d{3})*(?!\1)[.,]\d")
_ZERO = re.compile(r"\t0([.,]0+)?([eE]\+0+)?\t")
_LARGEST_MEASURE = 3e38
_LONG_ROW = 1024
_LONGEST_NUMBER = 400
_FEWEST_GROUPED, _MOST_GROUPED = 5, 1000


def is_text(cell: str) -> bool:
    """Neither a number nor a missing value."""
    cell = cell.strip()
    if len(cell) > _LONGEST_NUMBER:
        return True
    return not (_NUMBER.fullmatch(cell) and not cell.endswith(",")) and cell.lower() not in _MISSING


def is_position(cell: str) -> bool:
    """In plain digits, and small enough to compute with."""
    return cell.isdecimal() and len(cell) < len(str(MAX_COORDINATE))


def is_measured(values: FloatArray) -> BoolArray:
    """Of a track. Some programs mark a gap with the largest float, whose sums would overflow."""
    return np.abs(values) < _LARGEST_MEASURE


def as_coordinates(cells: Sequence[str]) -> FloatArray:
    """Each cell as a position, such as 40000, 4e+04 or 40,000; NaN if it is none."""
    try:
        values = np.fromiter(map(float, cells), np.float64, len(cells))
    except ValueError:
        values = np.array([_as_coordinate(cell.strip()) for cell in cells], dtype=np.float64)
    whole = (values >= 0) & (values < MAX_COORDINATE) & (values == np.floor(values))
    return np.where(whole, values, np.nan)


def _as_coordinate(cell: str) -> float:
    for mark, grouped in _GROUPED.items():
        if grouped.fullmatch(cell):
            return float(cell.replace(mark, ""))
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return np.nan


class _PointsAsThousands:
    """Counts such as 847 and 4.074: whole numbers beside points that could all group digits."""

    def __init__(self) -> None:
        self._first: tuple[int, str] | None = None
        self._grouped = self._whole = 0
        self._is_decimal = False

    def note(self, cells: Sequence[str], line_of: Callable[[int], int]) -> None:
        for at, cell in enumerate(cells):
            if self._is_decimal or self._grouped > _MOST_GROUPED:
                return
            cell = cell.strip()
            if _GROUPED["."].fullmatch(cell):
                self._grouped += 1
                self._first = self._first or (line_of(at), cell)
            elif "." in cell:
                self._is_decimal = True
            elif cell.isdecimal() and cell.strip("0"):
                self._whole += 1

    def suspect(self) -> tuple[int, str] | None:
        """The line and text of the first such cell."""
        evident = min(self._grouped, self._whole) >= _FEWEST_GROUPED
        return self._first if evident and not self._is_decimal else None


class NumberParser:
    """Parses one file's values, and remembers what they show about its decimal mark."""

    def __init__(self, name: str, separator: str) -> None:
        self._name = name
        # Semicolons come with the locales where 1,234 is a fraction and 1.234 may not be.
        self._ambiguous_mark = "." if separator == ";" else ","
        self._first_ambiguous: tuple[int, str] | None = None
        self._mark_is_decimal = False
        self._marks: dict[str, int] = {}
        self._points = _PointsAsThousands()

    @property
    def saw_decimal_mark(self) -> bool:
        return bool(self._marks)

    def parse(self, cells: Sequence[str], line_of: Callable[[int], int]) -> FloatArray:
        """NaN for a missing cell. `line_of` gives the line of a cell, by its index."""
        text = "\t".join(cells)
        if "," in text and "." in text:
            text = _GROUPED_FRACTION.sub(_without_grouping, text)
            cells = text.split("\t")
        self._note_marks(text, cells, line_of)
        plain = text.replace(",", ".").split("\t") if "," in text else cells
        try:
            if "_" in text:
                raise ValueError("Python reads 1_0 as ten")
            values = np.fromiter(map(float, map(_AS_NAN.get, plain, plain)), np.float64, len(cells))
        except ValueError:
            values = np.array([self._one(cell, line_of(at)) for at, cell in enumerate(cells)])
        if np.isinf(values).any():
            raise InputError(
                f"{self._name}, line {line_of(int(np.isinf(values).argmax()))}: a value is "
                "infinite. Replace infinities with NA."
            )
        return values

    def parse_row(self, text: str, line: int) -> tuple[IntArray, FloatArray, int]:
        """Columns and values of a tab-separated row's non-zero cells, and its number of cells."""
        skipped = _skip_zeros(text) if len(text) > _LONG_ROW and text.isascii() else None
        if skipped is None:
            cells = text.split("\t")
            skipped = np.arange(len(cells)), cells, len(cells)
        cols, cells, count = skipped
        values = self.parse(cells, lambda _: line)
        return cols[values != 0], values[values != 0], count

    def coordinates(self, cells: Sequence[str], line_of: Callable[[int], int]) -> IntArray:
        pointed = [at for at, cell in enumerate(cells) if "." in cell]
        if pointed and all(_GROUPED["."].fullmatch(cells[at].strip()) for at in pointed):
            if self._ambiguous_mark != "." and "," not in self._marks:
                raise self._ambiguous(line_of(pointed[0]), cells[pointed[0]])
            cells = [cell.replace(".", "") for cell in cells]
        values = as_coordinates(cells)
        if np.isnan(values).any():
            at = int(np.isnan(values).argmax())
            raise InputError(
                f"{self._name}, line {line_of(at)}: {cells[at][:40]!r} is not a position or a bin "
                "number. Write a whole number, 0 or more."
            )
        return values.astype(np.int64)

    def finish(self) -> None:
        """Call after the last value: refuses a file whose decimal mark stayed in doubt."""
        if len(self._marks) > 1:
            raise InputError(
                f"{self._name} has numbers with a point (line {self._marks['.']}) and with a comma "
                f"(line {self._marks[',']}). Save it with one decimal mark and no digit grouping."
            )
        if self._first_ambiguous and not self._mark_is_decimal:
            raise self._ambiguous(*self._first_ambiguous)
        if suspect := self._points.suspect():
            raise self._ambiguous(*suspect)

    def _ambiguous(self, line: int, cell: str) -> InputError:
        return InputError(
            f"{self._name}, line {line}: {cell!r} may be a fraction or a number of thousands. "
            "Save the file with tabs, decimal points and no digit grouping."
        )

    def _note_marks(self, text: str, cells: Sequence[str], line_of: Callable[[int], int]) -> None:
        for mark in ".,":
            if mark not in self._marks and mark in text:
                self._marks[mark] = line_of(text.count("\t", 0, text.index(mark)))
        if "." in text:
            self._points.note(cells, line_of)
        if self._mark_is_decimal or self._ambiguous_mark not in text:
            return
        for at, cell in enumerate(cells):
            if self._ambiguous_mark in cell:
                if not _GROUPED[self._ambiguous_mark].fullmatch(cell.strip()):
                    self._mark_is_decimal = True
                    return
                self._first_ambiguous = self._first_ambiguous or (line_of(at), cell)

    def _one(self, cell: str, line: int) -> float:
        cell = cell.strip()
        if cell.lower() in _MISSING:
            return np.nan
        remedy = "Correct it, or write NA."
        if not is_text(cell):
            if cell.count(",") + cell.count(".") < 2:
                return float(cell.replace(",", ".").replace("−", "-"))
            remedy = "Save the file without digit grouping."
        raise InputError(f"{self._name}, line {line}: {cell[:40]!r} is not a number. {remedy}")


def _without_grouping(number: re.Match[str]) -> str:
    """With both marks in one number, as in 1,234.5, the first groups the digits."""
    return number[0].replace(number[1], "")


def _skip_zeros(text: str) -> tuple[IntArray, list[str], int] | None:
    """The columns and text of a row's other cells, and its length, if most cells are zeros.

    A whole-genome row is nearly all zeros, and finding them as bytes is far faster than parsing.
    """
    text = f"\t{text}\t"
    found = _ZERO.search(text)
    if found is None:
        return None
    zero = found[0].encode()
    raw = np.frombuffer(text.encode() + bytes(len(zero)), np.uint8)
    size = len(text) - 1
    other = np.zeros(size, dtype=np.bool_)
    for shift in range(1, len(zero)):
        other |= raw[shift : size + shift] != zero[shift]
    tabs = raw[:size] == ord("\t")
    starts = np.flatnonzero(other & tabs)
    count = int(np.count_nonzero(tabs))
    if 4 * len(starts) > count:
        return None
    cells = [text[at + 1 : text.index("\t", at + 1)] for at in starts.tolist()]
    # Whatever lies before a cell, other than the cells already cut out, is zeros of one length.
    lengths = np.array([len(cell) + 1 for cell in cells], dtype=np.int64)
    zeros_before = (starts - (np.cumsum(lengths) - lengths)) // (len(zero) - 1)
    return zeros_before + np.arange(len(cells)), cells, count
