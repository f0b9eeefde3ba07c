"""The samples of a comparison must have the same bins."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hicseg.errors import InputError, UsageError
from hicseg.model.genome import Bins, Region
from hicseg.model.phrases import list_some
from hicseg.model.units import format_bp
from hicseg.read import Source

logger = logging.getLogger(__name__)

_LISTS_OF_PIXELS = ("bg2", "coo", "juicer", "positions")
"""Such a file's bins may end at its last contact."""


@dataclass(frozen=True, eq=False)
class Sample:
    """One map of a comparison, and where each of the regions lies in it."""

    name: str
    source: Source
    condition: int
    regions: Sequence[Region]


def line_up(
    names: Sequence[str],
    sources: Sequence[Source],
    conditions: Sequence[int],
    regions: Sequence[Region],
    whole: bool,
) -> list[Sample]:
    """`regions` are of the first source. With `whole`, the user did not choose them."""
    if not all(region.on_diagonal for region in regions):
        raise UsageError(f"{names[0]} is a rectangle. `diff` compares maps along their diagonal.")
    for name, source in zip(names[1:], sources[1:], strict=True):
        _check_resolution((names[0], sources[0]), (name, source))
        regions = _on_shared_chroms(regions, (names[0], sources[0]), (name, source), whole)
        loose = {sources[0].format, source.format} & set(_LISTS_OF_PIXELS)
        regions = [
            _shared_part(region, names[0], name, source, bool(loose), whole) for region in regions
        ]
    return [
        Sample(name, source, condition, [_same_bins(region, source) for region in regions])
        for name, source, condition in zip(names, sources, conditions, strict=True)
    ]


def _check_resolution(*pair: tuple[str, Source]) -> None:
    def described(source: Source) -> str:
        if not source.has_coordinates:
            return "no coordinates"
        return f"bins of {format_bp(source.resolution) if source.resolution else 'varying width'}"

    (first_name, first), (name, other) = pair
    if described(first) != described(other):
        raise InputError(
            f"{first_name} has {described(first)}, and {name} has {described(other)}. "
            "Give all samples at one resolution."
        )


def _on_shared_chroms(
    regions: Sequence[Region], first: tuple[str, Source], other: tuple[str, Source], whole: bool
) -> list[Region]:
    ours, theirs = first[1].chroms, set(other[1].chroms)
    shared = [region for region in regions if region.rows.chrom in theirs]
    lacking = list(dict.fromkeys(r.rows.chrom for r in regions if r.rows.chrom not in theirs))
    if not shared or (lacking and not whole):
        raise InputError(
            f"{first[0]} has {list_some(lacking, 4)}, but {other[0]} has "
            f"{list_some(other[1].chroms, 4)}. Chromosomes must be named alike in all samples."
        )
    known = set(ours)
    extra = [chrom for chrom in other[1].chroms if whole and chrom not in known]
    for name, chroms in ((other[0], lacking), (first[0], extra)):
        if chroms:
            logger.warning("Not compared, because %s lacks them: %s.", name, list_some(chroms))
    return shared


def _shared_part(
    region: Region, first_name: str, name: str, source: Source, loose: bool, whole: bool
) -> Region:
    ours, theirs = region.rows, source.bins(region.rows.chrom)
    first, stop = np.searchsorted(ours.starts, [theirs.starts[0], theirs.starts[-1] + 1])
    part = ours.slice(int(first), int(stop))
    same_extent = len(part) == len(ours) and (not whole or len(theirs) == len(ours))
    if not len(part) or not (loose or same_extent):
        raise InputError(
            f"{first_name} has {ours.label}, but {name} has {theirs.label}. The samples must be "
            "of one assembly; if they are, give a --region that both have."
        )
    matched = _same_bins(Region(region.name, part, part), source).rows
    differ = np.flatnonzero(matched.starts != part.starts[: len(matched)])
    if len(differ) or len(matched) != len(part):
        at = int(differ[0]) if len(differ) else len(matched) - 1
        raise InputError(
            f"{first_name} has the bin {_bin(part, at)} where {name} has {_bin(matched, at)}. "
            "Give all samples on the same bins."
        )
    if len(part) < len(ours):
        logger.warning("Only %s is compared, because %s has no more of it.", part.label, name)
    return Region(region.name, part, part)


def _same_bins(region: Region, source: Source) -> Region:
    whole = source.bins(region.rows.chrom)
    first = int(np.searchsorted(whole.starts, region.rows.starts[0]))
    bins = whole.slice(first, first + len(region.rows))
    return Region(region.name, bins, bins)


def _bin(bins: Bins, index: int) -> str:
    return bins.slice(index, index + 1).label
