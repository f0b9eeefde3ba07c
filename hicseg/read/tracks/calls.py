"""The rows of a file that a caller of boundaries or domains wrote."""

import re
from contextlib import ExitStack
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from hicseg.errors import InputError
from hicseg.read.base.faults import damaged, reporting_damage
from hicseg.read.base.names import chrom_name, is_totals_label
from hicseg.read.base.stream import open_stream
from hicseg.read.text.lines import encoding_of, without_invisible
from hicseg.read.text.numbers import is_position
from hicseg.read.text.table import is_units
from hicseg.read.tracks.columns import MOST_TITLES, count_titles, find_column, named_columns

TOPDOM_TAGS = ("domain", "gap", "boundary")

_TOPDOM_HEADER = ["chr", "from.id", "from.coord", "to.id", "to.coord", "tag", "size"]
# R writes 100000 as 1e+05, and pandas as 100000.0.
_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]*)?([eE]\+?[0-9]{1,2})?|[1-9][0-9]{0,2}(,[0-9]{3})+")
_MAYBE_GROUPED = re.compile(r"[1-9][0-9]{0,2}\.[0-9]{3}")
_LARGEST = 2**53


@dataclass(frozen=True)
class Call:
    line: int
    chrom: str
    start: int
    end: int
    name: str
    """In lower case."""
    fields: list[str]


def _read_text(path: Path) -> str:
    with ExitStack() as resources:
        # A caller that found nothing leaves an empty file.
        stream = open_stream(str(path), resources, may_be_empty=True)
        try:
            with reporting_damage(stream.name):
                data = stream.content.read()
            text = data.decode(encoding_of(stream))
        except UnicodeDecodeError as error:
            raise InputError(f"{path} is not UTF-8 text. Give a BED file.") from error
    if "\0" in text:
        raise damaged(stream.name, "it holds zero bytes")
    return text


def read_calls(path: Path) -> tuple[list[str], list[Call]]:
    """The names of the columns, in lower case, if there is a header; and the rows."""
    header, lines = _header_and_rows(_read_text(path))
    rows = [fields for _, fields in lines]
    if header and _lacks_name_for_row_numbers(header, rows):
        header = ["", *header]
    elif rows and not header:
        _refuse_bin_numbers(path, rows)
        if all(len(row) == len(_TOPDOM_HEADER) and row[-2] in TOPDOM_TAGS for row in rows):
            header = _TOPDOM_HEADER
    columns = named_columns(header) or [0, 1, 2]
    label = find_column(header, "axis", "tag", "name")
    columns.append(max(columns) + 1 if label is None else label)
    return header, [_parse_row(path, number, fields, columns) for number, fields in lines]


def _header_and_rows(text: str) -> tuple[list[str], list[tuple[int, list[str]]]]:
    """The header may be a comment, or stand under a title, and files may have been joined."""
    header: list[str] = []
    rows: list[tuple[int, list[str]]] = []
    for number, line in enumerate(re.split(r"\r\n|\r|\n", text), start=1):
        line = line if line.isascii() else without_invisible(line)
        fields = _split(line)
        if not any(fields):
            continue
        has_numbers = any(_NUMBER.fullmatch(field) for field in fields[1:3])
        names = [] if has_numbers else [field.lower() for field in _split(line.lstrip("# "))]
        above = [cells for _, cells in rows[:MOST_TITLES]] if names else []
        if named_columns(names) and count_titles([*above, names]) == len(rows):
            header, rows = names, []
        elif not (
            line.lstrip().startswith(("#", "```"))
            or (names and (names == header or line.split()[0] in ("track", "browser")))
            or (header and not rows and is_units(fields))
        ):
            rows.append((number, fields))
    return header, rows


def _split(line: str) -> list[str]:
    fields = line.split("\t") if line.count("\t") >= 2 else line.split()
    if len(fields) < 3 and (separator := next((s for s in ";," if line.count(s) >= 2), None)):
        fields = line.split(separator)
    return [field.strip().strip('"') for field in fields]


def _lacks_name_for_row_numbers(header: list[str], rows: list[list[str]]) -> bool:
    """As R writes a table."""
    numbers = {row[0] for row in rows if row[0].isdecimal()}
    longer = all(len(row) == len(header) + 1 and row[-1] for row in rows)
    if not rows or not longer or len(numbers) < len(rows):
        return False
    # Otherwise the numbers are chromosomes, each with one row, and a position follows them.
    return all(len(row[1]) < 3 or not _NUMBER.fullmatch(row[1]) for row in rows)


def _refuse_bin_numbers(path: Path, rows: list[list[str]]) -> None:
    """OnTAD's rows are first bin, last bin, level, mean and score."""
    if not all(len(row) in (2, 5) and is_position(row[0]) and is_position(row[1]) for row in rows):
        return
    if all(len(row) == 2 or (is_position(row[2]) and int(row[2]) < int(row[1])) for row in rows):
        raise InputError(
            f"{path} holds bin numbers, not a chromosome and positions. Write it as BED, as "
            "OnTAD does with -bedout."
        )


def _parse_row(path: Path, number: int, fields: list[str], columns: list[int]) -> Call:
    where = f"{path}, line {number}"
    if len(fields) <= max(columns[:3]) or not fields[columns[0]]:
        raise InputError(f"{where}: expected chrom, start and end, separated by tabs or spaces.")
    chrom, start_text, end_text, name = (fields[at] if at < len(fields) else "" for at in columns)
    if is_totals_label(chrom):
        raise InputError(f"{where}: a row of totals is no boundary or domain. Delete it.")
    start, end = _parse_position(where, start_text), _parse_position(where, end_text)
    if end < start:
        raise InputError(f"{where}: the end {end} lies before the start {start}. Swap them.")
    return Call(number, chrom_name(chrom), start, end, name.lower(), fields)


def _parse_position(where: str, text: str) -> int:
    if _MAYBE_GROUPED.fullmatch(text):
        raise InputError(
            f"{where}: {text!r} may be a fraction or a number of thousands. Save the file "
            "without digit grouping."
        )
    if _NUMBER.fullmatch(text):
        value = Decimal(text.replace(",", ""))
        if 0 <= value < _LARGEST and value == int(value):
            return int(value)
    raise InputError(
        f"{where}: {text[:40]!r} is not a position in bp. The first columns must be chrom, start "
        "and end, unless a header gives those names."
    )
