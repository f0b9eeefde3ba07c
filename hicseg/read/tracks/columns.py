"""Which columns of a BED-like file hold chrom, start and end, if a header names them."""

from collections.abc import Sequence

from hicseg.read.text.numbers import as_coordinates

MOST_TITLES = 20

_NAMES = (
    {"chrom", "chr", "chromosome", "chrom1", "chr1", "seqnames"},
    {"start", "chromstart", "start1", "x1", "start_pos", "from.coord"},
    {"end", "chromend", "stop", "end1", "x2", "end_pos", "to.coord"},
)


def named_columns(header: Sequence[str]) -> list[int] | None:
    names = [name.strip().lower() for name in header]
    found = [[at for at, name in enumerate(names) if name in known] for known in _NAMES]
    return [places[0] for places in found] if all(found) else None


def count_titles(rows: Sequence[Sequence[str]]) -> int:
    """The rows above a header, unless one of them has numbers enough to be an interval."""
    for at, cells in enumerate(rows[:MOST_TITLES]):
        if named_columns(cells):
            return at
        if (as_coordinates(cells) >= 0).sum() > 1:
            break
    return 0


def find_column(header: Sequence[str], *choices: str) -> int | None:
    """That of the first of these names that the header has."""
    names = [name.strip().lower() for name in header]
    return next((names.index(choice) for choice in choices if choice in names), None)
