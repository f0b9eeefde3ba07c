"""Boundary positions from BED-like files, whether their rows are boundaries or domains."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from statistics import median
from typing import NoReturn

import numpy as np

from hicseg.errors import InputError, UsageError
from hicseg.model.arrays import IntArray
from hicseg.model.phrases import count_of
from hicseg.read.base.faults import reporting_damage
from hicseg.read.base.stream import open_stream
from hicseg.read.text.lines import encoding_of

BED_KINDS = ("auto", "boundaries", "domains")

_COLUMN_NAMES = (
    {"chrom", "chr", "chromosome", "chrom1", "chr1", "seqnames"},
    {"start", "chromstart", "start1", "x1"},
    {"end", "chromend", "stop", "end1", "x2"},
)
_AXES = {"both", "row", "col"}
_DOMAINS = ("domain", "row_domain", "col_domain")
_FLAGS = {"true": True, "1": True, "false": False, "0": False, "": False}
# R writes 100000 as 1e+05, and pandas as 100000.0.
_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]*)?([eE]\+?[0-9]{1,2})?")
_LARGEST = 2**53
_WIDEST_UNEVEN_BOUNDARY = 50_000


@dataclass(frozen=True, eq=False)
class BoundarySet:
    positions: dict[str, IntArray]
    """In bp, sorted and distinct, by chromosome in the file's order."""
    kind: str
    """How the rows were read: `boundaries` or `domains`."""
    description: str
    """A sentence for the user that says how the file was read, and why."""
    bin_width: int = 0
    """The usual width of a boundary's row; 0 for domains."""


@dataclass(frozen=True)
class _Row:
    line: int
    chrom: str
    start: int
    end: int
    fields: list[str]

    @property
    def name(self) -> str:
        return self.fields[3] if len(self.fields) > 3 else ""


def read_boundaries(path: Path, kind: str = "auto") -> BoundarySet:
    """Read a file of boundaries or of domains; `-` is standard input.

    With ``kind="auto"``, a file that could be either is refused.
    """
    if kind not in BED_KINDS:
        raise UsageError(f"{kind!r} is no kind of BED file. Choose {', '.join(BED_KINDS)}.")
    header, rows = _parse(path, _read_text(path))
    flags = [name for name in header if name.startswith("is_boundary")]
    if "floor" in header:
        raise InputError(f"{path} holds the scores of all bins. Give the .boundaries.bed instead.")
    if not rows:
        return BoundarySet({}, "boundaries", f"{path}: no boundaries, as it has no rows.")

    chroms = dict.fromkeys(row.chrom for row in rows)
    own = all(row.name in _AXES for row in rows)
    own_domains = all(row.name in _DOMAINS for row in rows)
    kept = _one_axis(rows) if own or own_domains else rows
    why = "that was asked for"
    if kind == "auto" and flags:
        kind, why = "boundaries", "it is an insulation table"
    elif kind == "auto" and (own or own_domains):
        kind, why = "boundaries" if own else "domains", "its rows are named as hicseg names those"
    elif kind == "auto":
        kind, why = _infer_kind(kept) or _refuse_doubtful(path)

    if kind == "domains":
        how = "both edges of each row, shared edges once"
        points = [(row.chrom, edge) for row in kept for edge in (row.start, row.end)]
    elif flags:
        how = f"the middle of each bin marked in {flags[0]}"
        points = _middles(row for row in kept if _is_marked(path, row, header.index(flags[0])))
    elif own:
        points, how = [(row.chrom, row.start) for row in kept], "the start of each row"
    else:
        points, how = _middles(kept), "the middle of each row"
    if len(kept) < len(rows):
        how += f", leaving out the {len(rows) - len(kept)} named col"

    found: dict[str, list[int]] = {chrom: [] for chrom in chroms}
    for chrom, position in points:
        found[chrom].append(position)
    positions = {chrom: np.unique(np.array(at, dtype=np.int64)) for chrom, at in found.items()}
    total = count_of(sum(map(len, positions.values())), "position")
    description = f"{path}: read as {kind}, because {why}; {total}: {how}."
    width = int(median(row.end - row.start for row in kept)) if kind == "boundaries" else 0
    return BoundarySet(positions, kind, description, width)


def _middles(rows: Iterable[_Row]) -> list[tuple[str, int]]:
    return [(row.chrom, (row.start + row.end) // 2) for row in rows]


def _one_axis(rows: list[_Row]) -> list[_Row]:
    """One axis per chromosome, rows if possible: a mix would count most boundaries twice."""
    with_rows = {row.chrom for row in rows if not row.name.startswith("col")}
    return [row for row in rows if not row.name.startswith("col") or row.chrom not in with_rows]


def _refuse_doubtful(path: Path) -> NoReturn:
    raise InputError(
        f"{path}: its rows could be boundaries or domains. Say which with --a-kind, --b-kind or "
        "--overlay-kind."
    )


def _is_marked(path: Path, row: _Row, column: int) -> bool:
    flag = _FLAGS.get(row.fields[column].lower()) if column < len(row.fields) else None
    if flag is None:
        raise InputError(f"{path}, line {row.line}: column {column + 1} must be True or False.")
    return flag


def _infer_kind(rows: list[_Row]) -> tuple[str, str] | None:
    """Domains fill much of the stretch they lie in; boundaries are narrow and far apart."""
    intervals = sorted({(row.chrom, row.start, row.end) for row in rows})
    widths = [end - start for _, start, end in intervals]
    if max(widths) <= 1:
        return "boundaries", "its rows are single positions"
    # Not all of them: the last bin of a chromosome is short.
    even = Counter(widths).most_common(1)[0][1] >= max(2, 0.8 * len(widths))
    cover = _covered_share(intervals)
    if cover is None:
        if all(start == 0 for _, start, _ in intervals):
            return "domains", "each row starts its chromosome"
        if even:
            return "boundaries", "its rows are equally wide, one per chromosome"
    else:
        covering = f"cover {cover:.0%} of the stretch they span"
        could_be_two_bins = len(intervals) == 2 and intervals[0][1] > 0
        if even and cover <= 1 / 2:
            return "boundaries", f"its rows are equally wide and {covering}"
        if even and cover >= 4 / 5 and not could_be_two_bins:
            return "domains", f"its rows {covering}"
        if not even and cover >= 1 / 3:
            return "domains", f"its rows vary in width and {covering}"
        if not even and cover <= 1 / 5 and median(widths) <= _WIDEST_UNEVEN_BOUNDARY:
            return "boundaries", f"its rows are narrow and {covering}"
    return None


def _covered_share(intervals: list[tuple[str, int, int]]) -> float | None:
    """Of sorted intervals; None when no chromosome has two of them."""
    by_chrom = defaultdict(list)
    for chrom, start, end in intervals:
        by_chrom[chrom].append((start, end))
    covered = spanned = 0
    for spans in by_chrom.values():
        if len(spans) > 1:
            reached = spans[0][0]
            for start, end in spans:
                covered += max(0, end - max(start, reached))
                reached = max(reached, end)
            spanned += reached - spans[0][0]
    return covered / spanned if spanned else None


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


def _parse(path: Path, text: str) -> tuple[list[str], list[_Row]]:
    header: list[str] = []
    columns = [0, 1, 2]
    rows: list[_Row] = []
    for number, line in enumerate(re.split(r"\r\n|\r|\n", text), start=1):
        if not line.strip():
            continue
        fields = [field.strip().strip('"') for field in _split(line)]
        has_numbers = any(_NUMBER.fullmatch(field) for field in fields[1:3])
        if not has_numbers and not rows:
            names = [field.lower() for field in _split(line.lstrip("# ").replace('"', ""))]
            if named := _named_columns(names):
                header, columns = names, named
                continue
        if line.lstrip().startswith("#"):
            continue
        if not has_numbers and line.split()[0] in ("track", "browser"):
            continue
        rows.append(_parse_row(path, number, fields, columns))
    return header, rows


def _split(line: str) -> list[str]:
    return line.split("\t") if line.count("\t") >= 2 else line.split()


def _named_columns(names: list[str]) -> list[int] | None:
    found = [[i for i, name in enumerate(names) if name.strip() in set_] for set_ in _COLUMN_NAMES]
    return [places[0] for places in found] if all(found) else None


def _parse_row(path: Path, number: int, fields: list[str], columns: list[int]) -> _Row:
    where = f"{path}, line {number}"
    if len(fields) <= max(columns) or not fields[columns[0]]:
        raise InputError(f"{where}: expected chrom, start and end, separated by tabs or spaces.")
    chrom, start_text, end_text = (fields[column] for column in columns)
    start, end = _parse_position(where, start_text), _parse_position(where, end_text)
    if end < start:
        raise InputError(f"{where}: the end {end} lies before the start {start}. Swap them.")
    return _Row(number, chrom, start, end, fields)


def _parse_position(where: str, text: str) -> int:
    if _NUMBER.fullmatch(text):
        value = Decimal(text)
        if 0 <= value < _LARGEST and value == int(value):
            return int(value)
    raise InputError(
        f"{where}: {text[:40]!r} is not a position in bp. The first columns must be chrom, start "
        "and end, unless a header gives those names."
    )
