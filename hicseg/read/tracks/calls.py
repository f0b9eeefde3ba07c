"""The rows of a file that a caller of boundaries or domains wrote."""

import re
from contextlib import ExitStack
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from hicseg.errors import InputError
from hicseg.read.base.faults import reporting_damage
from hicseg.read.base.names import is_totals_label
from hicseg.read.base.stream import open_stream
from hicseg.read.text.lines import encoding_of
from hicseg.read.tracks.columns import named_columns

TOPDOM_TAGS = ("domain", "gap", "boundary")

_TOPDOM_HEADER = ["chr", "from.id", "from.coord", "to.id", "to.coord", "tag", "size"]
# R writes 100000 as 1e+05, and pandas as 100000.0.
_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]*)?([eE]\+?[0-9]{1,2})?")
_LARGEST = 2**53


@dataclass(frozen=True)
class Call:
    line: int
    chrom: str
    start: int
    end: int
    fields: list[str]

    @property
    def name(self) -> str:
        return self.fields[3] if len(self.fields) > 3 else ""


def _read_text(path: Path) -> str:
    with ExitStack() as resources:
        # A caller that found nothing leaves an empty file.
        stream = open_stream(str(path), resources, may_be_empty=True)
        try:
            with reporting_damage(stream.name):
                data = stream.content.read()
            return data.decode(encoding_of(stream))
        except UnicodeDecodeError as error:
            raise InputError(f"{path} is not UTF-8 text. Give a BED file.") from error


def read_calls(path: Path) -> tuple[list[str], list[Call]]:
    """The names of the columns, in lower case, if there is a header; and the rows."""
    header: list[str] = []
    lines: list[tuple[int, list[str]]] = []
    for number, line in enumerate(re.split(r"\r\n|\r|\n", _read_text(path)), start=1):
        fields = _split(line)
        if not any(fields):
            continue
        has_numbers = any(_NUMBER.fullmatch(field) for field in fields[1:3])
        if not has_numbers and not lines:
            names = [field.lower() for field in _split(line.lstrip("# "))]
            if named_columns(names):
                header = names
                continue
        if line.lstrip().startswith("#"):
            continue
        if not has_numbers and line.split()[0] in ("track", "browser"):
            continue
        lines.append((number, fields))
    rows = [fields for _, fields in lines]
    if header and _lacks_name_for_row_numbers(header, rows):
        header = ["", *header]
    elif rows and not header:
        _refuse_bin_numbers(path, rows)
        if all(len(row) == len(_TOPDOM_HEADER) and row[-2] in TOPDOM_TAGS for row in rows):
            header = _TOPDOM_HEADER
    columns = named_columns(header) or [0, 1, 2]
    return header, [_parse_row(path, number, fields, columns) for number, fields in lines]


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
    if not all(len(row) in (2, 5) and row[0].isdecimal() and row[1].isdecimal() for row in rows):
        return
    if all(len(row) == 2 or (row[2].isdecimal() and int(row[2]) < int(row[1])) for row in rows):
        raise InputError(
            f"{path} holds bin numbers, not a chromosome and positions. Write it as BED, as "
            "OnTAD does with -bedout."
        )


def _parse_row(path: Path, number: int, fields: list[str], columns: list[int]) -> Call:
    where = f"{path}, line {number}"
    if len(fields) <= max(columns) or not fields[columns[0]]:
        raise InputError(f"{where}: expected chrom, start and end, separated by tabs or spaces.")
    chrom, start_text, end_text = (fields[column] for column in columns)
    if is_totals_label(chrom):
        raise InputError(f"{where}: a row of totals is no boundary or domain. Delete it.")
    start, end = _parse_position(where, start_text), _parse_position(where, end_text)
    if end < start:
        raise InputError(f"{where}: the end {end} lies before the start {start}. Swap them.")
    return Call(number, chrom, start, end, fields)


def _parse_position(where: str, text: str) -> int:
    if _NUMBER.fullmatch(text):
        value = Decimal(text)
        if 0 <= value < _LARGEST and value == int(value):
            return int(value)
    raise InputError(
        f"{where}: {text[:40]!r} is not a position in bp. The first columns must be chrom, start "
        "and end, unless a header gives those names."
    )
