"""Two conditions compared over the regions of their files."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass

import numpy as np

from hicseg.analysis.diff.changes import call_changes
from hicseg.analysis.diff.common import common_peaks
from hicseg.analysis.diff.measure import Measures, measure
from hicseg.analysis.diff.result import Differences, RegionBoundaries
from hicseg.errors import InputError
from hicseg.method.contacts.contact_map import ContactMap, is_contact_map
from hicseg.method.workers import Progress, Workers
from hicseg.model.genome import Region
from hicseg.model.settings import FEWEST_BINS, Settings
from hicseg.read import Source
from hicseg.run.estimate import bytes_to_stream, check_memory, describe_size
from hicseg.run.schedule import Tally, each_region
from hicseg.run.values import RegionReader

_BETWEEN_REGIONS = 1000
"""Put between regions, so that no boundary is the neighbour of another region's."""


@dataclass(frozen=True, eq=False)
class Sample:
    """One map of a comparison, and where each of the regions lies in it."""

    name: str
    source: Source
    regions: Sequence[Region]


def diff_regions(
    samples: Sequence[Sample],
    count_a: int,
    settings: Settings,
    thresh: float,
    fdr: float,
    nproc: int,
    progress: Progress,
) -> Differences:
    """The first `count_a` samples are of condition A."""
    regions = samples[0].regions
    largest = max(regions, key=lambda region: len(region.rows))
    check_memory(
        describe_size(largest), bytes_to_stream(len(largest.rows)) * (2 + len(samples)) // 2
    )
    tally = Tally([len(region.rows) for region in regions], progress)

    def contact_maps(number: int) -> Iterator[ContactMap]:
        for sample, reader in zip(samples, readers, strict=True):
            with ExitStack() as held:
                found = reader.scan_map(sample.regions[number], held)
                if found.filled.sum() >= FEWEST_BINS and not is_contact_map(found):
                    flat.add((number, sample.name))
                yield found

    def compare(number: int) -> tuple[RegionBoundaries, Measures]:
        region = regions[number]
        points, scores, counted = np.empty(0, np.int64), np.empty(0), True
        measures = Measures(*np.empty((2, len(samples), 0)))
        if len(region.rows) >= FEWEST_BINS:
            peaks, fitted_maps = common_peaks(
                contact_maps(number), settings, workers, lambda part: tally.report(number, part)
            )
            points = peaks.points[peaks.scores[peaks.points] >= thresh]
            for sample in samples:
                if len(points) and (number, sample.name) in flat:
                    raise InputError(
                        f"{sample.name} is not a contact map in {region.name}: its values do not "
                        "fall off with distance. Give counts or balanced values."
                    )
            scores, measures = peaks.scores[points], measure(fitted_maps, count_a, points)
            counted = all(fitted.counted for fitted in fitted_maps)
        bins = np.searchsorted(region.rows.grid, points)
        return RegionBoundaries(region, bins, scores, counted), measures

    flat: set[tuple[int, str]] = set()
    with Workers(nproc) as workers:
        readers = [RegionReader(sample.source, settings, workers) for sample in samples]
        found, measures = zip(*each_region(compare, regions, workers), strict=True)
    firsts = np.cumsum([0, *(len(region.rows) + _BETWEEN_REGIONS for region in regions)])
    positions = np.concatenate(
        [first + each.bins for first, each in zip(firsts, found, strict=False)]
    )
    together = Measures(
        np.hstack([each.strengths for each in measures]),
        np.hstack([each.variances for each in measures]),
    )
    return Differences(list(found), call_changes(together, count_a, positions, fdr), fdr)
