"""Which columns of a BED-like file hold chrom, start and end, if a header names them."""

from collections.abc import Sequence

_NAMES = (
    {"chrom", "chr", "chromosome", "chrom1", "chr1", "seqnames"},
    {"start", "chromstart", "start1", "x1", "start_pos", "from.coord"},
    {"end", "chromend", "stop", "end1", "x2", "end_pos", "to.coord"},
)


def named_columns(header: Sequence[str]) -> list[int] | None:
    names = [name.strip().lower() for name in header]
    found = [[at for at, name in enumerate(names) if name in known] for known in _NAMES]
    return [places[0] for places in found] if all(found) else None
