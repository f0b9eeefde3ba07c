"""Nested domains and compartments, as files for browsers and bedtools."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from hicseg.model.genome import Bins
from hicseg.model.results import RegionResult
from hicseg.model.structure import Compartments
from hicseg.write.atomic import Staging
from hicseg.write.bedpe import bedpe_header
from hicseg.write.targets import format_of
from hicseg.write.tracks import BIGWIG_SUFFIXES, Intervals, check_track, write_track

_BED = (".bed", ".bed.gz")
_NESTED = (*_BED, ".bedpe", ".bedpe.gz")
_COMPARTMENTS = (*_BED, ".bedgraph", ".bedgraph.gz", ".bg", ".bg.gz", *BIGWIG_SUFFIXES)


def check_structure(nested: Path | None, compartments: Path | None) -> None:
    if nested is not None:
        format_of(nested, _NESTED, ".bed")
    if compartments is not None and format_of(compartments, _COMPARTMENTS, ".bed") not in _BED:
        check_track(compartments)


def write_nested(staging: Staging, target: Path, results: Sequence[RegionResult]) -> None:
    is_bed = format_of(target, _NESTED, ".bed") in _BED
    staging.text(target, nested_bed(results) if is_bed else _nested_bedpe(results))


def write_compartments(
    staging: Staging, target: Path, results: Sequence[RegionResult], lengths: Mapping[str, int]
) -> None:
    if format_of(target, _COMPARTMENTS, ".bed") in _BED:
        staging.text(target, compartments_bed(results))
    else:
        parts = (_intervals(r.region.rows, r.compartments) for r in results if r.compartments)
        write_track(staging, target, (part for part in parts if len(part.values)), lengths)


def nested_bed(results: Sequence[RegionResult]) -> Iterator[str]:
    return (f"{place}\t{rest}\t.\n" for place, rest in _nested(results))


def compartments_bed(results: Sequence[RegionResult]) -> Iterator[str]:
    for result in results:
        if (found := result.compartments) is not None:
            chrom, starts, ends, values = _intervals(result.region.rows, found)
            rows = zip(starts, ends, found.labels, 1000 * np.abs(found.shares), values, strict=True)
            for start, end, label, score, value in rows:
                yield f"{chrom}\t{start}\t{end}\t{label}\t{score:.0f}\t.\t{value:.4f}\n"


def _nested_bedpe(results: Sequence[RegionResult]) -> Iterator[str]:
    yield bedpe_header()
    yield from (f"{place}\t{place}\t{rest}\n" for place, rest in _nested(results))


def _nested(results: Sequence[RegionResult]) -> Iterator[tuple[str, str]]:
    for result in results:
        if (nested := result.nested) is not None:
            bins = result.region.rows
            columns = bins.starts[nested.starts], bins.ends[nested.stops - 1], nested.levels
            for start, end, level, score in zip(*columns, nested.scores, strict=True):
                yield f"{bins.chrom}\t{start}\t{end}", f"level{level}\t{1000 * score:.0f}"


def _intervals(bins: Bins, found: Compartments) -> Intervals:
    return Intervals(
        bins.chrom, bins.starts[found.starts], bins.ends[found.stops - 1], found.values
    )
