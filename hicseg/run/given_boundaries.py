"""The user's boundaries (`diff --at`), placed on the bins of the regions."""

import logging
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hicseg.errors import InputError
from hicseg.model.arrays import IntArray
from hicseg.model.genome import Bins, Region
from hicseg.model.phrases import count_of, list_some
from hicseg.read import read_boundaries
from hicseg.read.base.names import bare_name

logger = logging.getLogger(__name__)

_KIND_FLAGS = re.compile(r"--a-kind, .*-kind")


@dataclass(frozen=True, eq=False)
class GivenBoundaries:
    bins: list[IntArray]
    """For each region, the first bin after each of its boundaries. Two may share one."""
    outside: list[tuple[str, int]]


def place_boundaries(
    path: Path, kind: str, regions: Sequence[Region], whole: bool
) -> GivenBoundaries:
    """Unless the regions are the `whole` maps, boundaries outside them are left out."""
    try:
        given = read_boundaries(path, kind)
    except InputError as error:
        raise InputError(_KIND_FLAGS.sub("--at-kind", str(error))) from error
    logger.warning("%s", given.description)
    chroms = list(dict.fromkeys(region.rows.chrom for region in regions))
    by_bare_name = {bare_name(chrom): chrom for chrom in chroms}
    parts: dict[str, list[IntArray]] = {}
    for name, at in given.positions.items():
        chrom = name if name in chroms else by_bare_name.get(bare_name(name), name)
        parts.setdefault(chrom, []).append(at)
    positions = {chrom: np.unique(np.concatenate(each)) for chrom, each in parts.items()}
    left = dict(positions)
    placed = []
    for region in regions:
        bins = region.rows
        at = positions.get(bins.chrom, np.empty(0, np.int64))
        at = at[(bins.starts[0] <= at) & (at < bins.ends[-1])]
        placed.append(_nearest_starts(bins, at))
        if len(at):
            left[bins.chrom] = np.setdiff1d(left[bins.chrom], at)
    outside = [(chrom, int(position)) for chrom, at in left.items() for position in at]
    if outside and not any(map(len, placed)):
        raise InputError(
            f"No boundary of {path} lies in the maps: it has {list_some(list(positions), 4)}, and "
            f"they have {list_some([region.rows.label for region in regions], 4)}. Check the "
            "assembly and the chromosomes' names."
        )
    if outside:
        logger.warning(
            "%s: %s outside the %s.",
            path,
            count_of(len(outside), "boundary is", "boundaries are"),
            "maps, and untestable" if whole else "chosen regions, and left out",
        )
    return GivenBoundaries(placed, outside if whole else [])


def _nearest_starts(bins: Bins, positions: IntArray) -> IntArray:
    """A bin's middle goes to its start, so a row that is one bin means that bin."""
    under = np.searchsorted(bins.starts, positions, side="right") - 1
    later = 2 * positions > bins.starts[under] + bins.ends[under] + 1
    return np.minimum(under + later, len(bins) - 1)
