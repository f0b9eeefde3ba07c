"""Values along the genome, as a bedGraph or a bigWig."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hicseg.errors import UsageError
from hicseg.model.arrays import FloatArray, IntArray
from hicseg.write.atomic import Staging
from hicseg.write.bigwig import LONGEST_CHROM, bigwig_bytes

BIGWIG_SUFFIXES = (".bw", ".bigwig")


class Intervals(NamedTuple):
    """In any order, and they may overlap. Those whose value is NaN are left out."""

    chrom: str
    starts: IntArray
    ends: IntArray
    values: FloatArray


def is_bigwig(target: Path) -> bool:
    return target.name.lower().endswith(BIGWIG_SUFFIXES)


def check_track(target: Path, lengths: Mapping[str, int] | None = None) -> None:
    """Refuse, before any long work, a track that `write_track` could not make."""
    if target.suffix.lower() == ".gz" and is_bigwig(Path(target.stem)):
        raise UsageError(f"A bigWig is compressed already. Drop the .gz from {target}.")
    if not is_bigwig(target):
        return
    for chrom, length in (lengths or {}).items():
        if length > LONGEST_CHROM:
            raise UsageError(f"{chrom} is too long for a bigWig. Ask for a .bedgraph.")


def write_track(
    staging: Staging, target: Path, parts: Iterable[Intervals], lengths: Mapping[str, int]
) -> None:
    """A bigWig if the name ends in .bw or .bigwig, else a bedGraph. Overlaps get the larger value.

    bedGraphToBigWig wants chromosomes in the order of their bytes, and rows that do not overlap.
    """
    check_track(target, lengths)
    by_chrom = defaultdict(list)
    for part in parts:
        by_chrom[part.chrom].append(part)
    track = [_disjoint(by_chrom[chrom]) for chrom in sorted(by_chrom)]
    if is_bigwig(target):
        staging.data(target, [bigwig_bytes(track, lengths)])
    else:
        staging.text(target, _bedgraph_lines(track))


def _disjoint(parts: Sequence[Intervals]) -> Intervals:
    starts, ends, values = map(np.concatenate, zip(*(part[1:] for part in parts), strict=True))
    cuts = np.union1d(starts, ends)
    firsts = np.searchsorted(cuts, starts)
    counts = np.searchsorted(cuts, ends) - firsts
    pieces = np.arange(counts.sum()) + np.repeat(firsts - np.cumsum(counts) + counts, counts)
    best = np.full(len(cuts), np.nan)
    np.fmax.at(best, pieces, np.repeat(values, counts))
    known = np.flatnonzero(~np.isnan(best))
    return Intervals(parts[0].chrom, cuts[known], cuts[known + 1], best[known])


def _bedgraph_lines(track: Sequence[Intervals]) -> Iterator[str]:
    for chrom, starts, ends, values in track:
        rows = zip(starts.tolist(), ends.tolist(), values.tolist(), strict=True)
        yield "".join(f"{chrom}\t{start}\t{end}\t{value:.6f}\n" for start, end, value in rows)
