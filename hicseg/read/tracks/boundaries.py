"""Boundary positions from BED-like files, whether their rows are boundaries or domains."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from statistics import median
from typing import NoReturn

import numpy as np

from hicseg.errors import InputError, UsageError
from hicseg.model.arrays import IntArray
from hicseg.model.phrases import count_of
from hicseg.read.tracks.calls import TOPDOM_TAGS, Call, read_calls

BED_KINDS = ("auto", "boundaries", "domains")

_AXES = {"both", "row", "col"}
_DOMAINS = ("domain", "row_domain", "col_domain")
_FLAGS = {"true": True, "1": True, "false": False, "0": False, "": False}
_INSULATION = ("log2_insulation_score", "boundary_strength")
_WIDEST_UNEVEN_BOUNDARY = 50_000
_MOST_EVEN_DOMAINS = 50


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


def read_boundaries(path: Path, kind: str = "auto") -> BoundarySet:
    """Read a file of boundaries or of domains; `-` is standard input.

    With ``kind="auto"``, a file that could be either is refused.
    """
    if kind not in BED_KINDS:
        raise UsageError(f"{kind!r} is no kind of BED file. Choose {', '.join(BED_KINDS)}.")
    header, rows = read_calls(path)
    flags = [name for name in header if name.startswith("is_boundary")]
    if "floor" in header:
        raise InputError(f"{path} holds the scores of all bins. Give the .boundaries.bed instead.")
    if not rows:
        return BoundarySet({}, "boundaries", f"{path}: no boundaries, as it has no rows.")
    if not flags and any(name.startswith(_INSULATION) for name in header) and _tiles(rows):
        raise InputError(
            f"{path} is an insulation table with a row for each bin, but it has no is_boundary "
            "column. Run `cooltools insulation` with --threshold, or keep the boundaries' rows."
        )

    chroms = dict.fromkeys(row.chrom for row in rows)
    own = all(row.name in _AXES for row in rows)
    if not own and "axis" in header:
        _refuse_unknown_axis(path, rows)
    own_domains = all(row.name in _DOMAINS for row in rows)
    kept = _one_axis(rows) if own or own_domains else rows
    why, left_out = "that was asked for", "named col"
    tags = _topdom_tags(header, rows)
    if tags:
        if kind == "auto":
            kind, why = "domains", "its rows are tagged as TopDom tags them"
        others = ("gap", "boundary" if kind == "domains" else "domain")
        kept = [row for row, tag in zip(rows, tags, strict=True) if tag not in others]
        left_out = f"tagged {' or '.join(others)}"
    elif kind == "auto" and flags:
        kind, why = "boundaries", "it is an insulation table"
    elif kind == "auto" and (own or own_domains):
        kind, why = "boundaries" if own else "domains", "its rows are named as hicseg names those"
    elif kind == "auto":
        _refuse_track(path, kept)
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
        how += f", leaving out the {len(rows) - len(kept)} {left_out}"

    found: dict[str, list[int]] = {chrom: [] for chrom in chroms}
    for chrom, position in points:
        found[chrom].append(position)
    positions = {chrom: np.unique(np.array(at, dtype=np.int64)) for chrom, at in found.items()}
    total = count_of(sum(map(len, positions.values())), "position")
    description = f"{path}: read as {kind}, because {why}; {total}: {how}."
    width = int(median(row.end - row.start for row in kept)) if kept and kind != "domains" else 0
    return BoundarySet(positions, kind, description, width)


def _middles(rows: Iterable[Call]) -> list[tuple[str, int]]:
    return [(row.chrom, (row.start + row.end) // 2) for row in rows]


def _one_axis(rows: list[Call]) -> list[Call]:
    """One axis per chromosome, rows if possible: a mix would count most boundaries twice."""
    with_rows = {row.chrom for row in rows if not row.name.startswith("col")}
    return [row for row in rows if not row.name.startswith("col") or row.chrom not in with_rows]


def _topdom_tags(header: list[str], rows: list[Call]) -> list[str] | None:
    """Each row's tag, if some rows lie between the domains."""
    tags = [row.name for row in rows]
    mixed = {"domain", "boundary"} <= set(tags) or "tag" in header
    return tags if "gap" in tags or (mixed and set(tags) <= set(TOPDOM_TAGS)) else None


def _refuse_unknown_axis(path: Path, rows: list[Call]) -> None:
    """One edited cell would otherwise move every boundary to the middle of its row."""
    if any(row.name in _AXES for row in rows):
        line = next(row.line for row in rows if row.name not in _AXES)
        raise InputError(f"{path}, line {line}: the axis must be both, row or col. Correct it.")


def _refuse_track(path: Path, rows: list[Call]) -> None:
    """No caller finds so many domains of one width, but a track of scores has such rows."""
    if len(rows) > _MOST_EVEN_DOMAINS and _are_even(rows) and _tiles(rows):
        raise InputError(
            f"{path} has a row for each bin, and no is_boundary column. Keep only the boundaries' "
            "rows; or, if they are domains, say so with --a-kind, --b-kind or --overlay-kind."
        )


def _are_even(rows: Iterable[Call]) -> bool:
    """Not all of them: the last bin of a chromosome is short."""
    widths = [end - start for _, start, end in _intervals(rows)]
    return Counter(widths).most_common(1)[0][1] >= max(2, 0.8 * len(widths))


def _tiles(rows: Iterable[Call]) -> bool:
    """Most rows begin where another ends."""
    intervals = _intervals(rows)
    joined = sum(a[0] == b[0] and b[1] - a[2] in (0, 1) for a, b in pairwise(intervals))
    return joined > len(intervals) / 2


def _intervals(rows: Iterable[Call]) -> list[tuple[str, int, int]]:
    return sorted({(row.chrom, row.start, row.end) for row in rows})


def _refuse_doubtful(path: Path) -> NoReturn:
    raise InputError(
        f"{path}: its rows could be boundaries or domains. Say which with --a-kind, --b-kind or "
        "--overlay-kind."
    )


def _is_marked(path: Path, row: Call, column: int) -> bool:
    flag = _FLAGS.get(row.fields[column].lower()) if column < len(row.fields) else None
    if flag is None:
        raise InputError(f"{path}, line {row.line}: column {column + 1} must be True or False.")
    return flag


def _infer_kind(rows: list[Call]) -> tuple[str, str] | None:
    """Domains fill much of the stretch they lie in; boundaries are narrow and far apart."""
    intervals = _intervals(rows)
    widths = [end - start for _, start, end in intervals]
    if max(widths) <= 1:
        return "boundaries", "its rows are single positions"
    even = _are_even(rows)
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
