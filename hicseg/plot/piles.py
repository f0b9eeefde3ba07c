"""The numbers of the pile-up and the saddle, for the scenes in view."""

import logging
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from hicseg.analysis.expected import CisContacts
from hicseg.analysis.pileup import (
    FEWEST_DOMAIN_BINS,
    Pileup,
    pile_up_domains,
    pile_up_sites,
)
from hicseg.analysis.saddle import CORNER, Saddle, find_saddle
from hicseg.errors import InputError, UsageError
from hicseg.method.workers import Progress, ignore_progress
from hicseg.model.arrays import FloatArray, IntArray, Pixels
from hicseg.model.genome import Region
from hicseg.model.phrases import count_of, list_some
from hicseg.plot.profiles import mean_profile
from hicseg.plot.scene import Scene, Side
from hicseg.read.base.source import Source
from hicseg.read.tracks.features import GenomeTrack

logger = logging.getLogger(__name__)

MOST_FLANK_BINS = 250

_FLANK_BP = 500_000
_FLANK_BINS = (10, 50)
_FLANK_WITHOUT_COORDINATES = 20


def measure_pileup(
    source: Source,
    scenes: Sequence[Scene],
    *,
    given: Mapping[str, IntArray] | None = None,
    rescaled: bool = False,
    flank: int | None = None,
    tracks: Sequence[GenomeTrack] = (),
    progress: Progress = ignore_progress,
) -> Pileup:
    """Around our boundaries or, if `rescaled`, over our TADs.

    `given` replaces them: by chromosome, positions or rows of start and end. `flank` is in bins.
    """
    scenes = _symmetric(scenes, "A pile-up")
    find = _domains if rescaled else _sites
    piled = [find(scene, given) for scene in scenes]
    if not any(map(len, piled)):
        raise InputError(_why_nothing_to_pile(scenes, given is not None, rescaled))
    parts = zip(_contacts(source, scenes, progress), piled, strict=True)
    if rescaled:
        pileup = pile_up_domains(parts)
        piled = [s.rows.spans(*spans.T) for s, spans in zip(scenes, piled, strict=True)]
    else:
        pileup = pile_up_sites(parts, flank or _usual_flank(scenes))
    if not pileup.count:
        raise InputError(
            f"The map has no data around the {'domains' if rescaled else 'sites'} in "
            f"{name_views(scenes)}. Check that they are of the map's assembly."
        )
    profiles = tuple(mean_profile(track, scenes, piled, pileup) for track in tracks)
    return replace(pileup, profiles=profiles)


def measure_saddle(
    source: Source, scenes: Sequence[Scene], progress: Progress = ignore_progress
) -> Saddle:
    scenes = _symmetric(scenes, "A saddle")
    with_values = [scene for scene in scenes if scene.compartments]
    if not with_values:
        raise InputError(f"A saddle needs compartments, and {name_views(scenes)} has none.")
    values = map(compartments_in_view, with_values)
    saddle = find_saddle(list(zip(_contacts(source, with_values, progress), values, strict=True)))
    if saddle is None:
        raise InputError(
            f"A saddle needs both compartments, and {name_views(with_values)} lies in one. "
            "Choose a longer --region."
        )
    in_a = np.diff(saddle.quantiles)[saddle.values > 0].sum()
    if min(in_a, 1 - in_a) < CORNER:
        logger.warning(
            "Under a fifth of %s lies in %s, so that corner of the saddle mixes A and B, "
            "and its strength says little.",
            name_views(with_values),
            "A" if in_a < CORNER else "B",
        )
    return saddle


def compartments_in_view(scene: Scene) -> FloatArray:
    """A value for each bin of the whole region; NaN where there is none, or out of view."""
    size, found = len(scene.rows.whole), scene.compartments
    values = found.by_bin(size) if found else np.full(size, np.nan)
    values[: scene.rows.shown.start] = values[scene.rows.shown.stop :] = np.nan
    return values


def describe_pileup(pileup: Pileup, *, own: bool = True) -> str:
    """`own` tells our calls from the user's sites."""
    if pileup.rescaled:
        count, measure = count_of(pileup.count, "TAD" if own else "domain"), "enrichment"
    else:
        nouns = ("boundary", "boundaries") if own else ("site",)
        count, measure = count_of(pileup.count, *nouns), "insulation"
    return count + f"; {measure} {pileup.enrichment:.2f}-fold" * math.isfinite(pileup.enrichment)


def describe_saddle(saddle: Saddle) -> str:
    return f"{saddle.bins:,} bins" + f"; strength {saddle.strength:.2f}" * math.isfinite(
        saddle.strength
    )


def name_views(scenes: Sequence[Scene]) -> str:
    return list_some([scene.view_name for scene in scenes], 3)


def usual_width(scenes: Sequence[Scene]) -> int:
    return _longest(scenes).rows.whole.width


def bin_width(scenes: Sequence[Scene]) -> int | None:
    """None if the bins vary, or have no coordinates."""
    scene = _longest(scenes)
    bins = scene.rows.whole
    even = ((bins.ends - bins.starts)[:-1] == bins.width).all()
    return bins.width if even and scene.has_coordinates else None


def _usual_flank(scenes: Sequence[Scene]) -> int:
    if not scenes[0].has_coordinates:
        return _FLANK_WITHOUT_COORDINATES
    return int(np.clip(_FLANK_BP // usual_width(scenes), *_FLANK_BINS))


def _longest(scenes: Sequence[Scene]) -> Scene:
    return max(scenes, key=lambda scene: len(scene.rows.whole))


def _symmetric(scenes: Sequence[Scene], what: str) -> list[Scene]:
    if not scenes:
        raise InputError("No region was segmented.")
    if not (kept := [scene for scene in scenes if scene.symmetric]):
        raise UsageError(f"{what} needs a symmetric map, which {name_views(scenes)} is not.")
    return kept


def _contacts(source: Source, scenes: Sequence[Scene], progress: Progress) -> Iterator[CisContacts]:
    total, done = sum(len(scene.rows.whole) for scene in scenes), 0

    def read(region: Region, before: int, width: int | None) -> Iterator[Pixels]:
        for chunk in source.stored_pixels(region, width):
            yield chunk
            progress((before + int(chunk[0].max(initial=0))) / total)

    for scene in scenes:
        bins = scene.rows.whole
        region, given = Region(scene.name, bins, bins), source.weights(bins)
        usable = ~scene.rows.track.masked
        weights = np.where(usable, 1.0 if given is None else np.nan_to_num(given), 0.0)
        balanced = bool(scene.segmentation.scores.settings.get("balanced"))
        yield CisContacts(region, weights, partial(read, region, done), balanced)
        done += len(bins)


def _eligible(scene: Scene) -> Side:
    """A site in a region's empty end still has data in its window."""
    return (
        scene.rows if scene.zoomed else replace(scene.rows, shown=slice(0, len(scene.rows.whole)))
    )


def _sites(scene: Scene, given: Mapping[str, IntArray] | None) -> IntArray:
    side = _eligible(scene)
    sites = side.boundaries if given is None else given.get(side.whole.chrom, side.boundaries[:0])
    return sites[side.in_view(sites)]


def _domains(scene: Scene, given: Mapping[str, IntArray] | None) -> IntArray:
    """The first bin and the stop of each one that is wholly in view."""
    side = _eligible(scene)
    spans = scene.tad_spans if given is None else given.get(side.whole.chrom, scene.tad_spans[:0])
    spans = spans[(side.span[0] <= spans[:, 0]) & (spans[:, 1] <= side.span[1])]
    bins = np.searchsorted((side.whole.starts + side.whole.ends) / 2, spans)
    return np.asarray(bins[bins[:, 1] - bins[:, 0] >= FEWEST_DOMAIN_BINS])


def _why_nothing_to_pile(scenes: Sequence[Scene], given: bool, rescaled: bool) -> str:
    where = name_views(scenes)
    if rescaled:
        owner = "of --at " if given else ""
        return f"No domain {owner}of {FEWEST_DOMAIN_BINS} bins or more lies within {where}."
    if given:
        return f"No site of --at lies in {where}. Check the file's assembly, and --region."
    thresh = scenes[0].segmentation.thresh
    return (
        f"There is no boundary to pile up in {where} at threshold {thresh:g}. "
        "Lower --thresh, or name other sites with --at."
    )
