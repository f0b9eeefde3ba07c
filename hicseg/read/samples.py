"""Sample sheets, as people type them and as spreadsheets save them."""

import csv
import io
import os
import re
import unicodedata
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from hicseg.errors import InputError
from hicseg.read.base.faults import reporting_damage
from hicseg.read.base.location import split_location
from hicseg.read.base.names import is_usable_name
from hicseg.read.base.stream import open_stream
from hicseg.read.text.lines import encoding_of

_MOST_BYTES = 1 << 24
_SEPARATORS = "\t,;| "
_LOCATIONS = ("file", "matrix")
"""A `file` is relative to the sheet, and a `matrix` to the working directory."""
_MEANINGFUL = (*_LOCATIONS, "condition", "sample", "resolution", "options")
_INVISIBLE = str.maketrans({"\ufeff": "", "\u200b": "", "\x1a": "", "\xa0": " ", "\u202f": " "})
_SPREADSHEET_ERROR = re.compile(r"#(N/A|NAME\?|[A-Z/0]+!)")

_Record = tuple[int, list[str]]


@dataclass(frozen=True)
class SheetRow:
    line: int
    location: str
    """A path that can be opened from the working directory, perhaps with `::group`."""
    cells: dict[str, str]
    """By the column's name in lower case. All are text, so 01 and NA stay as they are."""


def read_sheet(path: Path) -> list[SheetRow]:
    """The rows below the header, which may stand under a title."""
    header, records = _table(path, _text(path))
    for name in _MEANINGFUL:
        if header.count(name) > 1:
            raise InputError(f"{path} has two columns named {name}. Remove or rename one.")
    column = next(name for name in _LOCATIONS if name in header)
    rows = []
    for line, cells in records:
        if _column_names(cells) == header:
            continue
        where = f"{path}, line {line}"
        if any(cells[len(header) :]):
            raise InputError(
                f"{where} has more cells than the header. If a cell holds the separator, put it "
                "in double quotes."
            )
        named = dict(zip(header, cells + [""] * len(header), strict=False))
        for name in _MEANINGFUL:
            cell = named.get(name, "")
            if cell and (not is_usable_name(cell) or _SPREADSHEET_ERROR.fullmatch(cell)):
                raise InputError(f"{where}: {cell[:60]!r} cannot be a {name}. Correct it.")
        if not named[column]:
            raise InputError(f"{where} names no file. Fill it in, or remove the row.")
        folder = path.parent if column == "file" else Path()
        rows.append(SheetRow(line, _located(named[column], folder), named))
    if not rows:
        raise InputError(f"{path} lists no samples. Add a row for each map.")
    return rows


def read_conditions(path: Path) -> dict[str, list[SheetRow]]:
    """Each condition's rows. Conditions keep the order of their first rows."""
    rows = read_sheet(path)
    if "condition" not in rows[0].cells:
        raise InputError(f"{path} has no column named condition. Add one to the header.")
    conditions: dict[str, list[SheetRow]] = {}
    spellings: dict[str, str] = {}
    lines: dict[tuple[str, str], int] = {}
    for row in rows:
        where = f"{path}, line {row.line}"
        name = unicodedata.normalize("NFC", row.cells["condition"])
        if not name:
            raise InputError(
                f"{where} names no condition. Fill it in on every row, without merged cells."
            )
        spelling = spellings.setdefault(_loosely(name), name)
        if spelling != name:
            raise InputError(
                f"{where}: the conditions {spelling!r} and {name!r} differ only in case or spaces. "
                "Spell replicates alike, and different conditions differently."
            )
        file, group = split_location(row.location)
        if not os.path.exists(file):  # noqa: PTH110 (Path raises on a name that is too long)
            raise InputError(
                f"{where}: there is no file {file}. Paths in the file column are relative to the "
                "sheet's folder."
            )
        first = lines.setdefault((os.path.realpath(file), (group or "").strip("/")), row.line)
        if first != row.line:
            raise InputError(f"{where} repeats the file of line {first}. Give each library once.")
        conditions.setdefault(name, []).append(row)
    if len(conditions) < 2:
        raise InputError(f"{path} has only the condition {name!r}. A comparison needs two or more.")
    return conditions


def _loosely(name: str) -> str:
    return "".join(unicodedata.normalize("NFKC", name).casefold().split())


def _text(path: Path) -> str:
    with ExitStack() as resources:
        stream = open_stream(str(path), resources)
        try:
            encoding = encoding_of(stream)
        except InputError:
            raise InputError(f"{path} is not text. Save the sheet as CSV or TSV.") from None
        with reporting_damage(stream.name):
            data = stream.content.read(_MOST_BYTES)
    if len(data) == _MOST_BYTES:
        raise InputError(f"{path} is too large for a sample sheet. Check the path.")
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        # Excel's plain CSV is in the code page of Windows.
        text = data.decode("cp1252" if encoding == "utf-8" else encoding, errors="replace")
    return text.translate(_INVISIBLE).replace("\0", "\ufffd")


def _table(path: Path, text: str) -> tuple[list[str], list[_Record]]:
    """The separator is the one that makes a header of some line."""
    lines = io.StringIO(text, newline=None).readlines()
    candidates = [
        ("condition" not in header, separator == " ", len(header) == 1, top, rank, header)
        for top, line in enumerate(lines)
        if any(name in line.lower() for name in _LOCATIONS)
        for rank, separator in enumerate(_SEPARATORS)
        if set(header := _column_names(_loosely_split(line, separator))) & set(_LOCATIONS)
        # A sentence about the columns is no header.
        and (separator != " " or set(header) <= set(_MEANINGFUL))
    ]
    if not candidates:
        raise InputError(
            f"{path} has no header with a column named file. Begin it with the line file,condition."
        )
    *_, top, rank, header = min(candidates)
    return header, list(_records(path, lines, top + 1, _SEPARATORS[rank]))


def _loosely_split(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line.strip("\n ")], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return []


def _records(path: Path, lines: list[str], top: int, separator: str) -> Iterator[_Record]:
    """Without comments and empty rows. A quoted cell, such as a note, may span lines."""
    number = top
    while number < len(lines):
        line, first = lines[number].lstrip(" "), number + 1
        if line.startswith(("#", "```")) and not _SPREADSHEET_ERROR.match(line):
            number += 1
            continue
        rest = (lines[at].lstrip(" ") for at in range(number, len(lines)))
        reader = csv.reader(rest, delimiter=separator, skipinitialspace=True)
        try:
            cells = [_unquoted(cell) for cell in next(reader)]
        except csv.Error as error:
            raise InputError(f"{path}, line {first}: {error}. Check its quotes.") from error
        number += reader.line_num
        if reader.line_num > 1 and "".join(lines[first - 1 : number]).count('"') % 2:
            raise InputError(f"{path}, line {first}: a quote is never closed. Close it.")
        if any(cells):
            yield first, cells


def _unquoted(cell: str) -> str:
    cell = cell.strip()
    quoted = len(cell) > 1 and cell[0] + cell[-1] in ("''", "\u201c\u201d", "\u2018\u2019")
    return cell[1:-1].strip() if quoted else cell


def _column_names(cells: list[str]) -> list[str]:
    names = [_unquoted(cell).lstrip("# ").lower() for cell in cells]
    while names and not names[-1]:
        names.pop()
    return names


def _located(cell: str, folder: Path) -> str:
    file, group = (cell, None) if os.path.lexists(folder / cell) else split_location(cell)
    if not os.path.lexists(folder / file):
        # As typed on Windows, or for a shell.
        file = os.path.expanduser(file.replace("\\", "/"))  # noqa: PTH111 (Path raises on ~nobody)
    return str(folder / file) + ("" if group is None else f"::{group}")
