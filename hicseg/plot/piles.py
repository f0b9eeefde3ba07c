"""The numbers of the pile-up and the saddle, for the scenes in view."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from hicseg.analysis.expected import CisContacts
from hicseg.analysis.pileup import (
    FEWEST_DOMAIN_BINS,
    Pileup,
    Profile,
    pile_up_domains,
    pile_up_sites,
)
from hicseg.analysis.saddle import Saddle, find_saddle
from hicseg.errors import InputError, UsageError
from hicseg.method.workers import Progress, ignore_progress
from hicseg.model.arrays import FloatArray, IntArray, Pixels
from hicseg.model.genome import Region
from hicseg.model.phrases import count_of, list_some
from hicseg.plot.scene import Scene
from hicseg.read.base.source import Source
from hicseg.read.tracks.features import GenomeTrack, even_steps

MOST_FLANK_BINS = 250

_FLANK_BP = 500_000
_FLANK_BINS = (10, 50)
_FLANK_WITHOUT_COORDINATES = 20
_PROFILE_STEPS = 100
_STEPS_IN_A_BIN = 8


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
    places = [find(scene, given) for scene in scenes]
    if not any(map(len, places)):
        raise InputError(_why_nothing_to_pile(scenes, given is not None, rescaled))
    parts = zip(_contacts(source, scenes, progress), places, strict=True)
    if rescaled:
        pileup = pile_up_domains(parts)
        places = [s.rows.spans(*spans.T) for s, spans in zip(scenes, places, strict=True)]
    else:
        pileup = pile_up_sites(parts, flank or _usual_flank(scenes))
    if not pileup.count:
        raise InputError(
            f"The map has no data around the {'domains' if rescaled else 'sites'} in "
            f"{name_views(scenes)}. Check that they are of the map's assembly."
        )
    profiles = tuple(_profile(track, scenes, places, pileup) for track in tracks)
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


def _sites(scene: Scene, given: Mapping[str, IntArray] | None) -> IntArray:
    side = scene.rows
    sites = side.boundaries if given is None else given.get(side.whole.chrom, side.boundaries[:0])
    return sites[side.in_view(sites)]


def _domains(scene: Scene, given: Mapping[str, IntArray] | None) -> IntArray:
    """The first bin and the stop of each one that is wholly in view."""
    side = scene.rows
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


def _profile(
    track: GenomeTrack, scenes: Sequence[Scene], places: Sequence[IntArray], pileup: Pileup
) -> Profile:
    """`places` are positions or, for domains, rows of start and end."""
    edges = np.linspace(pileup.edges[0], pileup.edges[-1], _PROFILE_STEPS + 1)
    if not pileup.rescaled:
        # An odd number of steps, so that one is centred on the site.
        reach = min(-edges[0], edges[-1])
        edges = np.linspace(-reach, reach, _PROFILE_STEPS // 2 + 2)
    counts, sums, squares = np.zeros((3, len(edges) - 1))
    for scene, at in zip(scenes, places, strict=True):
        if len(at) and track.covers(scene.rows.whole.chrom):
            origins = at[:, :1] if pileup.rescaled else at[:, None]
            units = np.diff(at) if pileup.rescaled else scene.rows.whole.width
            means = _means_between(track, scene, origins + units * edges)
            counts += np.isfinite(means).sum(axis=0)
            sums += np.nansum(means, axis=0)
            squares += np.nansum(means**2, axis=0)
    mean = sums / np.where(counts > 0, counts, np.nan)
    variance = np.maximum(squares - sums * mean, 0) / np.where(counts > 1, counts - 1, np.nan)
    middles = (edges[:-1] + edges[1:]) / 2
    return Profile(track.name, track.unit, middles, mean, np.sqrt(variance / np.maximum(counts, 1)))


def _means_between(track: GenomeTrack, scene: Scene, edges: FloatArray) -> FloatArray:
    """Between neighbours in each row of positions; NaN beyond the region."""
    bins = scene.rows.whole
    start, end = max(bins.starts[0], int(edges.min())), min(bins.ends[-1], int(edges.max()) + 1)
    count = _STEPS_IN_A_BIN * -(-(end - start) // bins.width)
    steps = even_steps(bins.chrom, int(start), int(end), int(count))
    levels = track.levels(steps)
    lengths = (steps.ends - steps.starts) * np.isfinite(levels)

    def totals(values: FloatArray) -> FloatArray:
        running = np.append(0, np.cumsum(values))
        return np.asarray(np.diff(np.interp(edges, np.append(steps.starts, end), running)))

    covered = totals(lengths)
    sums = totals(np.nan_to_num(levels) * lengths)
    return np.asarray(sums / np.where(covered > 1e-3, covered, np.nan))
