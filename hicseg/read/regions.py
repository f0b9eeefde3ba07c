"""The regions to segment, from --region, --view and --region2."""

import logging
import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np

from hicseg.errors import InputError, UsageError
from hicseg.model.genome import Bins, Region
from hicseg.model.phrases import list_some
from hicseg.model.settings import FEWEST_BINS
from hicseg.model.units import parse_bp
from hicseg.read.base.names import chrom_name, is_usable_name, no_such_chrom
from hicseg.read.base.source import Source
from hicseg.read.tracks.bed import frame_rows, read_bed

_log = logging.getLogger(__name__)
_MOST_SHORT_CHROMS = 10_000


@dataclass(frozen=True)
class _Request:
    """A stretch as the user asked for it, before it is widened to whole bins."""

    origin: str
    chrom: str
    start: int = 0
    end: int | None = None
    name: str | None = None


def parse_region(source: Source, text: str) -> Bins:
    """The bins that overlap `chr2`, `chr2:8M-48M` or `chr2:8M-`."""
    return _overlapping_bins(_parse(text, source.chroms, "--region"), source.bins)


def choose_regions(
    source: Source,
    regions: Sequence[str] = (),
    view: Any = None,
    region2: str | None = None,
) -> list[Region]:
    """Disjoint regions in the file's order; every chromosome if none is named.

    `view` is the path of a BED file, or a DataFrame with its columns.
    """
    chosen = _choose(source, regions, view, region2)
    named = (bins.chrom for region in chosen for bins in (region.rows, region.cols))
    if source.unweighted_chroms and (
        lacking := [chrom for chrom in dict.fromkeys(named) if chrom in source.unweighted_chroms]
    ):
        _log.warning(
            "%s is missing on %s, so every bin there is masked. To use those contacts, choose "
            "other weights with --clr-weight-name, or '' for the stored values.",
            source.weight_name,
            list_some(lacking),
        )
    return chosen


def _choose(source: Source, regions: Sequence[str], view: Any, region2: str | None) -> list[Region]:
    if regions and view is not None:
        raise UsageError("--region and --view both choose the regions. Use one of them.")
    if view is not None:
        requests = _read_view(view, source.chroms)
    else:
        requests = [_parse(text, source.chroms, "--region") for text in regions]
    if region2 is not None:
        return [_rectangle(source, requests, region2)]
    if not requests:
        return [source.region(chrom) for chrom in _default_chroms(source)]
    rank = {chrom: number for number, chrom in enumerate(source.chroms)}
    requests.sort(key=lambda request: (rank[request.chrom], request.start))
    chosen = []
    for request, following in zip_longest(requests, requests[1:]):
        neighbour = following if following and following.chrom == request.chrom else None
        chosen.append(_region(source, request, neighbour))
    _check_names(chosen)
    return chosen


def _default_chroms(source: Source) -> list[str]:
    """All of them, unless listing those that are too short to fit would take most of the run."""
    long = source.chroms_with(FEWEST_BINS)
    short = len(source.chroms) - len(long)
    if short <= _MOST_SHORT_CHROMS:
        return source.chroms
    if not long:
        raise InputError(
            f"All {short:,} chromosomes have fewer than {FEWEST_BINS} bins. "
            "Use a finer resolution, or a scaffolded assembly."
        )
    _log.warning("Left out %s chromosomes of fewer than %d bins.", f"{short:,}", FEWEST_BINS)
    return long


def _parse(text: str, chroms: Collection[str], option: str) -> _Request:
    origin = f"{option} {text}"
    for whole in (text, text.strip()):
        if whole in chroms:
            return _Request(origin, whole)
    chrom, colon, stretch = text.strip().rpartition(":")
    if not colon or chrom not in chroms:
        raise UsageError(f"{origin}: {no_such_chrom(chrom if colon else text, list(chroms))}")
    ends = re.split(r"[-\u2013]|\.\.", stretch)
    if len(ends) != 2:
        raise UsageError(f"{origin}: write a start and an end, as in {chrom}:8M-48M.")
    start, end = (parse_bp(part, origin) if part.strip() else None for part in ends)
    return _Request(origin, chrom, start or 0, end)


def _read_view(view: Any, chroms: Sequence[str]) -> list[_Request]:
    known = {chrom_name(chrom): chrom for chrom in chroms} | {chrom: chrom for chrom in chroms}
    rows, view = (read_bed(view), view) if isinstance(view, Path) else (frame_rows(view), "view")
    unknown = [row for row in rows if row.chrom not in known]
    if unknown:
        # A whole-genome view serves a file with fewer chromosomes, but a misspelling does not.
        problem = f"{view}, line {unknown[0].line}: {no_such_chrom(unknown[0].chrom, chroms)}"
        if len(unknown) == len(rows):
            raise UsageError(problem)
        _log.warning("Left out %d of the view's %d regions. %s", len(unknown), len(rows), problem)
    return [
        _Request(f"{view}, line {row.line}", known[row.chrom], row.start, row.end, row.name)
        for row in rows
        if row.chrom in known
    ]


def _overlapping_bins(request: _Request, bins_of: Callable[[str], Bins]) -> Bins:
    bins = bins_of(request.chrom)
    if request.end is not None and request.end <= request.start:
        raise UsageError(f"{request.origin}: the end must come after the start.")
    first = int(np.searchsorted(bins.ends, request.start, side="right"))
    stop = len(bins) if request.end is None else int(np.searchsorted(bins.starts, request.end))
    if first >= stop:
        raise UsageError(f"{request.origin} holds no bin. Choose a stretch within {bins.label}.")
    return bins.slice(first, stop)


def _region(source: Source, request: _Request, following: _Request | None = None) -> Region:
    rows = _overlapping_bins(request, source.bins)
    if following is not None:
        if request.end is None or following.start < request.end:
            raise UsageError(
                f"{request.origin} and {following.origin} overlap, so their outputs would "
                "collide. Segment them in separate runs."
            )
        # Arms meet inside a bin: it goes to the later one.
        if rows.ends[-1] > following.start:
            if len(rows) == 1:
                raise UsageError(f"{request.origin} has no bin to itself. Widen or remove it.")
            rows = rows.slice(0, len(rows) - 1)
    whole = source.region(request.chrom)
    name = request.name or _name(rows, whole.rows)
    if whole.on_diagonal:
        return Region(name, rows, rows)
    # In a rectangular matrix, --region chooses the rows and --region2 the columns.
    return Region(name, rows, whole.cols)


def _rectangle(source: Source, requests: list[_Request], region2: str) -> Region:
    if not requests and len(source.chroms) == 1:
        requests = [_Request("--region", source.chroms[0])]
    if len(requests) != 1:
        raise UsageError(
            "--region2 chooses the columns. Choose the rows with exactly one --region."
        )
    down = _region(source, requests[0])
    cols = _overlapping_bins(_parse(region2, source.col_chroms, "--region2"), source.col_bins)
    if down.on_diagonal and cols.label == down.rows.label:
        return down
    return Region(f"{down.name}|{_name(cols, source.col_bins(cols.chrom))}", down.rows, cols)


def _name(part: Bins, whole: Bins) -> str:
    return part.chrom if len(part) == len(whole) else part.label


def _check_names(regions: Sequence[Region]) -> None:
    seen = set()
    for region in regions:
        if region.name in seen or not is_usable_name(region.name):
            raise UsageError(
                f"The region name {region.name!r} is repeated or cannot be written. "
                "Give each region a plain name of its own, or leave out the fourth column."
            )
        seen.add(region.name)
