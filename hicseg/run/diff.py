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
from hicseg.method.contacts.survey import Survey, is_contact_map
from hicseg.method.crew import Crew, Progress
from hicseg.model.genome import Region
from hicseg.model.settings import FEWEST_BINS, Settings
from hicseg.read import Source
from hicseg.run.estimate import bytes_to_stream, check_memory, describe_size
from hicseg.run.schedule import Tally, each_region
from hicseg.run.values import RegionReader

_APART = 1000
"""Put between regions, so that no boundary is the neighbour of another region's."""


@dataclass(frozen=True, eq=False)
class Member:
    """One sample, and where each of the regions lies in it."""

    name: str
    source: Source
    regions: Sequence[Region]


def diff_regions(
    members: Sequence[Member],
    count_a: int,
    settings: Settings,
    thresh: float,
    fdr: float,
    nproc: int,
    progress: Progress,
) -> Differences:
    """The first `count_a` members are of condition A."""
    regions = members[0].regions
    largest = max(regions, key=lambda region: len(region.rows))
    check_memory(
        describe_size(largest), bytes_to_stream(len(largest.rows)) * (2 + len(members)) // 2
    )
    tally = Tally([len(region.rows) for region in regions], progress)

    def surveys(number: int) -> Iterator[Survey]:
        for member, reader in zip(members, readers, strict=True):
            with ExitStack() as held:
                found = reader.survey(member.regions[number], held)
                if found.filled.sum() >= FEWEST_BINS and not is_contact_map(found):
                    flat.add((number, member.name))
                yield found

    def compare(number: int) -> tuple[RegionBoundaries, Measures]:
        region = regions[number]
        points, scores, counted = np.empty(0, np.int64), np.empty(0), True
        measures = Measures(*np.empty((2, len(members), 0)))
        if len(region.rows) >= FEWEST_BINS:
            peaks, samples = common_peaks(
                surveys(number), settings, crew, lambda part: tally.report(number, part)
            )
            points = peaks.points[peaks.scores[peaks.points] >= thresh]
            for member in members:
                if len(points) and (number, member.name) in flat:
                    raise InputError(
                        f"{member.name} is not a contact map in {region.name}: its values do not "
                        "fall off with distance. Give counts or balanced values."
                    )
            scores, measures = peaks.scores[points], measure(samples, count_a, points)
            counted = all(sample.counted for sample in samples)
        bins = np.searchsorted(region.rows.places, points)
        return RegionBoundaries(region, bins, scores, counted), measures

    flat: set[tuple[int, str]] = set()
    with Crew(nproc) as crew:
        readers = [RegionReader(member.source, settings, crew) for member in members]
        found, measures = zip(*each_region(compare, regions, crew), strict=True)
    firsts = np.cumsum([0, *(len(region.rows) + _APART for region in regions)])
    places = np.concatenate([first + each.bins for first, each in zip(firsts, found, strict=False)])
    together = Measures(
        np.hstack([each.strengths for each in measures]),
        np.hstack([each.variances for each in measures]),
    )
    return Differences(list(found), call_changes(together, count_a, places, fdr), fdr)
