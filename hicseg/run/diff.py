"""Conditions compared over the regions of their files."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass

import numpy as np

from hicseg.analysis.diff.changes import call_changes
from hicseg.analysis.diff.common import common_boundaries
from hicseg.analysis.diff.measure import measure_boundaries
from hicseg.analysis.diff.result import Differences, RegionBoundaries
from hicseg.analysis.diff.segments import Segments
from hicseg.analysis.diff.significance import Measures
from hicseg.analysis.diff.switches import call_switches
from hicseg.analysis.requested import Analyses
from hicseg.method.contacts.contact_map import ContactMap
from hicseg.method.workers import Progress, Workers
from hicseg.model.arrays import BoolArray, FloatArray, IntArray
from hicseg.model.settings import FEWEST_BINS, Settings
from hicseg.run.diff_compartments import compare_compartments
from hicseg.run.diff_values import ValueCheck, warn_of_logarithms
from hicseg.run.estimate import bytes_to_stream, check_memory, describe_size
from hicseg.run.given_boundaries import GivenBoundaries
from hicseg.run.samples import Sample
from hicseg.run.schedule import RunProgress, each_region
from hicseg.run.values import RegionReader

_BETWEEN_REGIONS = 1000
"""Put between regions, so that no boundary is the neighbour of another region's."""


@dataclass(frozen=True)
class Request:
    conditions: Sequence[str]
    settings: Settings
    thresh: float
    fdr: float
    given: GivenBoundaries | None
    analyses: Analyses


@dataclass(frozen=True, eq=False)
class _Measured:
    boundaries: RegionBoundaries
    measures: Measures
    at_a_step: BoolArray
    segments: Segments
    logarithms: Sequence[str] = ()
    """The samples that look like such."""


def diff_regions(
    samples: Sequence[Sample], request: Request, nproc: int, progress: Progress
) -> Differences:
    regions = samples[0].regions
    largest = max(regions, key=lambda region: len(region.rows))
    check_memory(
        describe_size(largest), bytes_to_stream(len(largest.rows)) * (2 + len(samples)) // 2
    )
    overall = RunProgress([len(region.rows) for region in regions], progress)
    with Workers(nproc) as workers:
        comparison = _Comparison(samples, request, workers, overall)
        measured = each_region(comparison.measure_region, regions, workers)
    warn_of_logarithms(
        [each.logarithms for each in measured],
        [len(each.boundaries.bins) + len(each.segments.starts) for each in measured],
    )
    found = [each.boundaries for each in measured]
    firsts = np.cumsum([0, *(len(region.rows) + _BETWEEN_REGIONS for region in regions)])
    changes = call_changes(
        Measures.joined([each.measures for each in measured]),
        comparison.conditions,
        np.concatenate([first + each.bins for first, each in zip(firsts, found, strict=False)]),
        np.concatenate([each.at_a_step for each in measured]),
        request.fdr,
    )
    outside = request.given.outside if request.given else ()
    switches = None
    if request.analyses.compartments:
        segments = [each.segments for each in measured]
        switches = call_switches(regions, segments, comparison.conditions, request.fdr)
    tested = Differences(found, changes, request.fdr, request.conditions, outside, switches)
    return tested if request.given else tested.without_weak_places(request.thresh)


class _Comparison:
    def __init__(
        self, samples: Sequence[Sample], request: Request, workers: Workers, overall: RunProgress
    ) -> None:
        self._samples, self._request, self._workers, self._overall = (
            samples,
            request,
            workers,
            overall,
        )
        self._readers = [RegionReader(each.source, request.settings, workers) for each in samples]
        self.conditions = np.array([sample.condition for sample in samples])

    def measure_region(self, number: int) -> _Measured:
        with ExitStack() as held:
            measured = self._measure(number, held)
        self._overall.report(number, 1)
        return measured

    def _measure(self, number: int, held: ExitStack) -> _Measured:
        request, region = self._request, self._samples[0].regions[number]
        given = request.given.bins[number] if request.given else None
        wanted = request.analyses.compartments
        segments = Segments.none(len(self._samples), f"it has fewer than {FEWEST_BINS} bins")
        if len(region.rows) < FEWEST_BINS or not (given is None or len(given) or wanted):
            bins = np.empty(0, np.int64) if given is None else given
            return _Measured(
                RegionBoundaries(region, bins, np.zeros(len(bins)), counted=True),
                Measures.none(len(self._samples), len(bins)),
                np.zeros(len(bins), dtype=np.bool_),
                segments,
            )

        values, pixels = ValueCheck(region.name), []

        def contact_maps() -> Iterator[ContactMap]:
            for sample, reader in zip(self._samples, self._readers, strict=True):
                with ExitStack() as briefly:
                    found = reader.scan_map(sample.regions[number], held if wanted else briefly)
                    values.look_at(sample.name, found)
                    pixels.append(found.pixels)
                    yield found

        candidates, scores, maps = common_boundaries(
            contact_maps(),
            request.settings,
            self._workers,
            lambda part: self._overall.report(number, part),
        )
        # A boundary that only one of many conditions has is diluted in their sum.
        common = candidates[scores >= request.thresh * 2 / len(request.conditions)]
        points = common if given is None else region.rows.grid[given]
        if wanted:
            segments = compare_compartments(
                region.rows, maps, pixels, self.conditions, request.analyses, self._workers
            )
        values.refuse_misfits(anything_to_test=len(points) + len(segments.starts) > 0)
        points, measures, at_a_step = measure_boundaries(
            maps, self.conditions, common, None if given is None else points
        )
        boundaries = RegionBoundaries(
            region,
            np.searchsorted(region.rows.grid, points),
            _scores_at(points, candidates, scores),
            all(each.counted for each in maps),
        )
        return _Measured(boundaries, measures, at_a_step, segments, values.suspects)


def _scores_at(points: IntArray, candidates: IntArray, scores: FloatArray) -> FloatArray:
    """That of the candidate at each point, or else of one a bin away; 0 without any."""
    by_bin = dict(zip(candidates.tolist(), scores.tolist(), strict=True))
    return np.array(
        [by_bin.get(at, max(by_bin.get(at - 1, 0.0), by_bin.get(at + 1, 0.0))) for at in points]
    )
