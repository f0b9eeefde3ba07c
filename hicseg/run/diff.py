"""Conditions compared over the regions of their files."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass

import numpy as np

from hicseg.analysis.diff.changes import call_changes
from hicseg.analysis.diff.common import common_boundaries
from hicseg.analysis.diff.copy_number import coverage_steps
from hicseg.analysis.diff.measure import measure, with_others
from hicseg.analysis.diff.result import Differences, RegionBoundaries
from hicseg.analysis.diff.significance import Measures
from hicseg.analysis.diff.units import Scale
from hicseg.errors import InputError
from hicseg.method.contacts.contact_map import ContactMap, is_contact_map
from hicseg.method.workers import Progress, Workers
from hicseg.model.arrays import BoolArray, FloatArray, IntArray
from hicseg.model.settings import FEWEST_BINS, Settings
from hicseg.run.estimate import bytes_to_stream, check_memory, describe_size
from hicseg.run.given_boundaries import GivenBoundaries
from hicseg.run.samples import Sample
from hicseg.run.schedule import Tally, each_region
from hicseg.run.values import RegionReader

logger = logging.getLogger(__name__)

_BETWEEN_REGIONS = 1000
"""Put between regions, so that no boundary is the neighbour of another region's."""


@dataclass(frozen=True)
class Request:
    conditions: Sequence[str]
    settings: Settings
    thresh: float
    fdr: float
    given: GivenBoundaries | None = None


@dataclass(frozen=True, eq=False)
class _Measured:
    boundaries: RegionBoundaries
    measures: Measures
    at_a_step: BoolArray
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
    tally = Tally([len(region.rows) for region in regions], progress)
    with Workers(nproc) as workers:
        comparison = _Comparison(samples, request, workers, tally)
        measured = each_region(comparison.measure_region, regions, workers)
    _warn_of_logarithms(samples, measured)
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
    return Differences(found, changes, request.fdr, request.conditions, outside)


class _Comparison:
    def __init__(
        self, samples: Sequence[Sample], request: Request, workers: Workers, tally: Tally
    ) -> None:
        self._samples, self._request, self._workers, self._tally = samples, request, workers, tally
        self._readers = [RegionReader(each.source, request.settings, workers) for each in samples]
        self.conditions = np.array([sample.condition for sample in samples])

    def measure_region(self, number: int) -> _Measured:
        request, region = self._request, self._samples[0].regions[number]
        given = request.given.bins[number] if request.given else None
        if len(region.rows) < FEWEST_BINS or (given is not None and not len(given)):
            self._tally.report(number, 1)
            bins = np.empty(0, np.int64) if given is None else given
            return _Measured(
                RegionBoundaries(region, bins, np.zeros(len(bins)), counted=True),
                Measures.none(len(self._samples), len(bins)),
                np.zeros(len(bins), dtype=np.bool_),
            )

        values = _ValueCheck(region.name)
        candidates, scores, maps = common_boundaries(
            self._contact_maps(number, values),
            request.settings,
            self._workers,
            lambda part: self._tally.report(number, part),
        )
        # A boundary that only one of many conditions has is diluted in their sum.
        own = candidates[scores >= request.thresh * 2 / len(request.conditions)]
        points = own if given is None else region.rows.grid[given]
        values.refuse_misfits(any_boundaries=len(points) > 0)
        steps = coverage_steps(maps, self.conditions, with_others(points, own))
        if given is None:
            points = np.union1d(points, steps)
        measures = measure(maps, self.conditions, points, own, steps)
        boundaries = RegionBoundaries(
            region,
            np.searchsorted(region.rows.grid, points),
            _scores_at(points, candidates, scores),
            all(each.counted for each in maps),
        )
        return _Measured(boundaries, measures, np.isin(points, steps), values.suspects)

    def _contact_maps(self, number: int, values: "_ValueCheck") -> Iterator[ContactMap]:
        for sample, reader in zip(self._samples, self._readers, strict=True):
            with ExitStack() as held:
                found = reader.scan_map(sample.regions[number], held)
                values.look_at(sample.name, found)
                yield found


class _ValueCheck:
    """Which samples of one region do not hold contacts, or any multiple of them."""

    def __init__(self, region: str) -> None:
        self._region = region
        self._flat: list[str] = []
        self._scales: dict[str, Scale] = {}

    def look_at(self, name: str, found: ContactMap) -> None:
        if found.filled.sum() >= FEWEST_BINS:
            self._scales[name] = Scale.of(found)
            if not is_contact_map(found):
                self._flat.append(name)

    @property
    def suspects(self) -> list[str]:
        """Those that look like logarithms."""
        scales = list(self._scales.values())
        return [name for name, scale in self._scales.items() if scale.looks_logarithmic(scales)]

    def refuse_misfits(self, any_boundaries: bool) -> None:
        certain = [name for name, scale in self._scales.items() if scale.of_counts]
        if certain and len(self.suspects) < len(self._scales):
            raise InputError(
                f"{certain[0]} holds logarithms of counts, unlike other samples, so every "
                "boundary would seem to change. Give counts or balanced values."
            )
        if self._flat and any_boundaries:
            raise InputError(
                f"{self._flat[0]} is not a contact map in {self._region}: its values do not fall "
                "off with distance as contacts do. Give counts or balanced values, not their "
                "logarithms or observed/expected."
            )


def _scores_at(points: IntArray, candidates: IntArray, scores: FloatArray) -> FloatArray:
    """That of the candidate at each point, or else of one a bin away; 0 without any."""
    by_bin = dict(zip(candidates.tolist(), scores.tolist(), strict=True))
    return np.array(
        [by_bin.get(at, max(by_bin.get(at - 1, 0.0), by_bin.get(at + 1, 0.0))) for at in points]
    )


def _warn_of_logarithms(samples: Sequence[Sample], measured: Sequence[_Measured]) -> None:
    """By most of the boundaries, so that one odd scaffold raises no alarm."""
    weights = [len(each.boundaries.bins) for each in measured]
    for name in dict.fromkeys(sample.name for sample in samples):
        share = sum(w for w, each in zip(weights, measured, strict=True) if name in each.logarithms)
        if 2 * share > sum(weights):
            logger.warning(
                "The values of %s look like logarithms, which make every boundary seem weaker. "
                "If they are, do not trust this result, and give counts or balanced values.",
                name,
            )
