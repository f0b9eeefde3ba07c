"""The compartments of a comparison's samples in one region, and the notices on them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import closing

import numpy as np

from hicseg.analysis.compartments import find_compartments
from hicseg.analysis.diff.common import FittedMap
from hicseg.analysis.diff.reads import Reads, added
from hicseg.analysis.diff.segments import Segments, measure_segments
from hicseg.analysis.diff.switches import Switches
from hicseg.analysis.diff.units import dispersion
from hicseg.analysis.requested import Analyses
from hicseg.method.contacts.contact_map import scan_map
from hicseg.method.contacts.coverage import fit_coverage
from hicseg.method.workers import Workers
from hicseg.model.arrays import IntArray
from hicseg.model.genome import Bins
from hicseg.model.phrases import list_some
from hicseg.model.pixels import PixelStore
from hicseg.model.settings import Settings

_NAMES_SHOWN = 4
_UNLIKE_PLAIDS = 1.25


def compare_compartments(
    bins: Bins,
    maps: Sequence[FittedMap],
    pixels: Sequence[PixelStore],
    conditions: IntArray,
    analyses: Analyses,
    workers: Workers,
) -> Segments:
    shared = np.all([each.gains > 0 for each in maps], axis=0)
    samples = [
        Reads(store, bins.grid, (each.gains * shared)[bins.grid])
        for each, store in zip(maps, pixels, strict=True)
    ]
    with closing(added(samples)) as total:
        found = scan_map(total, None, bins.grid, None, workers)
        coverage = fit_coverage(found, Settings())
        phase = None if analyses.phase is None else analyses.phase(bins)
        common = find_compartments(found, coverage, phase, analyses.eigenvector)
    return measure_segments(samples, conditions, common, dispersion(maps))


def switch_notices(found: Switches, names: Sequence[str]) -> Iterator[str]:
    """`names` are the samples'."""
    regions: dict[tuple[str, str], list[str]] = defaultdict(list)
    for region, each in zip(found.regions, found.segments, strict=True):
        if each.note:
            opening = "Doubtful compartments in" if len(each.starts) else "No compartments in"
            regions[opening, each.note].append(region.name)
        if len(each.starts) and not each.phased:
            reason = "all samples have one orientation, but only --phase can tell which side is A"
            regions["A and B may be swapped in", reason].append(region.name)
        if each.rearranged:
            reason = "that can pass for switches; `hicseg segment --compartments` tells where"
            regions["Some sample looks rearranged in", reason].append(region.name)
    for (opening, reason), where in regions.items():
        yield f"{opening} {list_some(where, _NAMES_SHOWN)}: {reason}."
    if tested := [each.scales for each in found.segments if len(each.starts)]:
        scales = np.median(tested, axis=0)
        if (ratio := scales.max() / scales.min()) > _UNLIKE_PLAIDS:
            largest, smallest = names[int(scales.argmax())], names[int(scales.argmin())]
            yield (
                f"Compartment values are {ratio:.1f} times as large in {largest} "
                f"as in {smallest}. The samples are brought to one scale, so that "
                "this is not called a change of every segment."
            )
