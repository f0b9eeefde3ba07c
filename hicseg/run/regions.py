"""The method on the regions of a file."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from hicseg.analysis.requested import Analyses
from hicseg.errors import InputError, UsageError
from hicseg.method.workers import Progress, Workers, ignore_progress
from hicseg.model.genome import Bins, Region
from hicseg.model.results import RegionResult, RegionScores
from hicseg.model.settings import Settings
from hicseg.read import Source
from hicseg.run.checkpoint import Checkpoints
from hicseg.run.estimate import check_run, describe_size, seconds_to_fit
from hicseg.run.procedures import Procedures
from hicseg.run.resources import usable_cpus
from hicseg.run.schedule import RunProgress, each_region
from hicseg.run.values import Values

logger = logging.getLogger(__name__)

_NO_ANALYSES = Analyses()
_Outcome = tuple[RegionScores, RegionResult | None]


@dataclass(frozen=True)
class Run:
    scored: list[RegionScores]
    """Every region, skipped or not, in the file's order."""
    results: list[RegionResult]

    @classmethod
    def of(cls, outcomes: Sequence[_Outcome]) -> "Run":
        return cls([entry for entry, _ in outcomes], [result for _, result in outcomes if result])


def segment_regions(
    source: Source,
    regions: Sequence[Region],
    settings: Settings,
    thresh: float,
    nproc: int,
    progress: Progress,
    checkpoints: Checkpoints | None = None,
    analyses: Analyses = _NO_ANALYSES,
) -> Run:
    check_run(regions, settings, nproc)
    overall = RunProgress([seconds_to_fit(region, settings) + 1e-9 for region in regions], progress)

    def segment(number: int) -> _Outcome:
        region = regions[number]
        with procedures.reader.to_score(region) as values:
            if values.unfit:
                entry = RegionScores(region, values.fingerprint, None, values.unfit)
            elif checkpoints and (finished := checkpoints.load(values.fingerprint)):
                logger.info("%s: reusing the finished scores", region.name)
                entry = replace(finished, region=region)
            else:
                logger.info("Fitting %s", describe_size(region))
                scores = procedures.score(region, values, lambda part: overall.report(number, part))
                entry = RegionScores(region, values.fingerprint, scores)
                if checkpoints and len(regions) > 1:
                    checkpoints.save(entry)
            overall.report(number, 1)
            return _outcome(entry, procedures, values, thresh, analyses)

    with Workers(nproc) as workers:
        procedures = Procedures(source, settings, workers)
        return Run.of(each_region(segment, regions, workers))


def select_regions(
    source: Source,
    saved: Sequence[RegionScores],
    settings: Settings,
    thresh: float,
    analyses: Analyses = _NO_ANALYSES,
    nproc: int | None = None,
    progress: Progress = ignore_progress,
) -> Run:
    """The same run from saved scores, once each region's values prove to be those scored."""
    rank = {chrom: index for index, chrom in enumerate(source.chroms)}
    located = [replace(entry, region=_locate(source, entry.region)) for entry in saved]
    located.sort(key=lambda entry: (rank[entry.region.rows.chrom], entry.region.rows.offset))
    regions = [entry.region for entry in located]
    for earlier, later in pairwise(regions):
        if _overlap(earlier.rows, later.rows):
            raise UsageError(
                f"The scores of {earlier.name} and {later.name} overlap. "
                "Give each region's scores once."
            )

    overall = RunProgress([len(region.rows) + 1 for region in regions], progress)

    def select(number: int) -> _Outcome:
        entry = located[number]
        with procedures.reader.as_scored(entry.region, entry.fingerprint) as values:
            if values.fingerprint != entry.fingerprint:
                raise _another_matrix(f"the values of {entry.region.name} differ")
            outcome = _outcome(entry, procedures, values, thresh, analyses)
        overall.report(number, 1)
        return outcome

    with Workers(nproc or usable_cpus()) as workers:
        procedures = Procedures(source, settings, workers)
        return Run.of(each_region(select, regions, workers))


def _outcome(
    entry: RegionScores, procedures: Procedures, values: Values, thresh: float, analyses: Analyses
) -> _Outcome:
    if entry.scores is None or values.fit is None:
        return entry, None
    result = RegionResult(entry.region, values.fit(entry.scores, thresh))
    return entry, procedures.analyse(analyses, result, values)


def _locate(source: Source, saved: Region) -> Region:
    def same_bins(wanted: Bins, whole: Bins | None) -> Bins:
        if whole is None:
            raise _another_matrix(f"the input has no {wanted.chrom}")
        first = wanted.offset - whole.offset
        found = whole.slice(max(first, 0), first + len(wanted))
        if len(found) != len(wanted) or found.label != wanted.label:
            raise _another_matrix(f"the bins of {saved.name} differ")
        return found

    chrom = saved.rows.chrom
    rows = same_bins(saved.rows, source.bins(chrom) if chrom in source.chroms else None)
    if saved.on_diagonal:
        return Region(saved.name, rows, rows)
    chrom = saved.cols.chrom
    cols = same_bins(saved.cols, source.col_bins(chrom) if chrom in source.col_chroms else None)
    return Region(saved.name, rows, cols)


def _overlap(earlier: Bins, later: Bins) -> bool:
    return earlier.chrom == later.chrom and later.offset < earlier.offset + len(earlier)


def _another_matrix(cause: str) -> InputError:
    return InputError(
        f"The scores come from another matrix: {cause}. Give the input, --resolution and "
        "--clr-weight-name that `segment` had, or run it again."
    )
