"""What a user must be told of a run, on the command line and in Python alike."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from hicseg.model.genome import Bins
from hicseg.model.phrases import count_of, list_some
from hicseg.model.results import RegionResult, RegionScores, Scores, axes
from hicseg.model.settings import Settings
from hicseg.model.structure import Rearrangement
from hicseg.read import Source
from hicseg.read.depth import name_resolution
from hicseg.run.regions import Run

NAMES_SHOWN = 4
_NO_TRACK = (
    "A is taken to be the side with the shorter domains or the looser packing; "
    "--phase can tell, given GC content or genes"
)
_WEAK_TRACK = "the sign is that of a weak correlation with the --phase track"


def notices(run: Run, source: Source, settings: Settings, thresh: float) -> Iterator[str]:
    skipped = [f"{entry.region.name} ({entry.skipped})" for entry in run.scored if entry.skipped]
    if skipped:
        yield f"Skipped {count_of(len(skipped), 'region')}: {list_some(skipped, NAMES_SHOWN)}."
    fitted = [entry.scores for entry in run.scored if entry.scores]
    if any(scores.settings.get("balanced") for scores in fitted):
        why = "as asked" if settings.balance == "on" else "as no weights were applied"
        yield f"Balanced the map for the fit and masked its bad bins, {why} (--balance)."
    yield from kmax_notices(run.scored, settings, thresh)
    yield from _depth_notices(run.scored, source)
    yield from structure_notices(run.results)


def unscored_notices(scored: Sequence[RegionScores], source: Source) -> Iterator[str]:
    """The parts of the input that the scores files leave out, as when one file was forgotten."""
    covered = {chrom: np.zeros(len(source.bins(chrom)), np.bool_) for chrom in source.chroms}
    for entry in scored:
        for bins in (entry.region.rows, entry.region.cols):
            if bins.chrom in covered:
                first = bins.offset - source.bins(bins.chrom).offset
                covered[bins.chrom][max(first, 0) : first + len(bins)] = True
    missing = []
    for chrom, flags in covered.items():
        stretches = np.flatnonzero(np.diff(flags, prepend=True, append=True)).reshape(-1, 2)
        for first, stop in stretches.tolist():
            missing.append(source.bins(chrom).slice(first, stop).label if flags.any() else chrom)
    if missing:
        yield (
            f"There are no scores for {list_some(missing, NAMES_SHOWN)}, so the outputs leave "
            f"{'it' if len(missing) == 1 else 'them'} out. If that is not meant, give every "
            "scores file."
        )


def structure_notices(results: Sequence[RegionResult]) -> Iterator[str]:
    regions: dict[tuple[str, str], list[str]] = defaultdict(list)
    for result in results:
        nested, compartments = result.nested, result.compartments
        if result.tads and result.tads.note:
            regions["No TADs in", result.tads.note].append(result.region.name)
        if nested and nested.note:
            regions["No nested domains in", nested.note].append(result.region.name)
        if compartments and compartments.note:
            opening = (
                "Doubtful compartments in" if len(compartments.values) else "No compartments in"
            )
            regions[opening, compartments.note].append(result.region.name)
        if compartments and len(compartments.values) and not compartments.phased:
            rule = _WEAK_TRACK if compartments.correlations else _NO_TRACK
            regions["A and B may be swapped in", rule].append(result.region.name)
        if compartments and compartments.rearrangements:
            where = _describe_rearrangements(result.region.rows, compartments.rearrangements)
            regions["The map looks rearranged in", where].append(result.region.name)
    for (opening, reason), names in regions.items():
        yield f"{opening} {list_some(names, NAMES_SHOWN)}: {reason}."


def _describe_rearrangements(bins: Bins, found: Sequence[Rearrangement]) -> str:
    breakpoints, parts = [], []
    for spans in sorted(each.positions(bins) for each in found):
        if len(spans) == 1:
            breakpoints.append(f"{bins.chrom}:{spans[0][0]:,}")
        else:
            first, second = (f"{bins.chrom}:{start:,}-{end:,}" for start, end in spans)
            parts.append(f"{first} meets {second} far too often, as after a translocation")
    if breakpoints:
        where = " and ".join(breakpoints)
        parts.insert(0, f"contacts break off near {where}, as after an inversion or a misjoin")
    return "; ".join([*parts, "the search for compartments allowed for that"])


def kmax_notices(
    scored: Sequence[RegionScores], settings: Settings, thresh: float
) -> Iterator[str]:
    clamped, cut = [], {}
    for entry in scored:
        if (scores := entry.scores) is not None:
            if _was_clamped(scores, settings):
                clamped.append(f"{scores.settings['kmax']} for {entry.region.name}")
            tracks = (track for _, _, track in axes(entry.region, scores))
            if more := sum(track.count_over_kmax(thresh) for track in tracks):
                cut[entry.region.name] = more
    if clamped:
        yield f"--kmax was lowered to what a subsample can hold: {list_some(clamped, NAMES_SHOWN)}."
    if cut:
        total = count_of(sum(cut.values()), "more boundary", "more boundaries")
        where = list_some([f"{more:,} in {name}" for name, more in cut.items()], NAMES_SHOWN)
        remedy = "Raise it" if settings.kmax is None else "Raise it or leave it out"
        yield f"--kmax cut the list: {total} passed the threshold ({where}). {remedy} to get them."


def _was_clamped(scores: Scores, settings: Settings) -> bool:
    """Whether the region was too small for the kmax that was asked for."""
    asked = settings.kmax if settings.window is None else None
    return asked is not None and scores.settings.get("kmax", asked) != asked


def _depth_notices(scored: Sequence[RegionScores], source: Source) -> Iterator[str]:
    """Only when most of the run is too sparse: a genome always has a few empty scaffolds."""
    sparse, sizes, total = [], [], 0
    for entry in scored:
        if entry.scores is not None:
            total += len(entry.region.rows)
            pooling = entry.scores.settings.get("supported_pooling", 1)
            if pooling != 1:
                sparse.append(float(pooling or np.inf))
                sizes.append(len(entry.region.rows))
    if 2 * sum(sizes) > total:
        usual = float(np.sort(np.repeat(sparse, sizes))[sum(sizes) // 2])
        if np.isinf(usual):
            yield "The map is too sparse for domains at any resolution."
        else:
            yield f"The map is too sparse for its resolution. Try {name_resolution(source, usual)}."
