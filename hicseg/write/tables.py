"""Boundaries, domains and paths as lines of BED and TSV."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hicseg.method.lars import Steps
from hicseg.model.arrays import IntArray
from hicseg.model.genome import Bins, Region
from hicseg.model.mask import Mask
from hicseg.model.results import RegionResult, Track, axes

Row = tuple[str, int, int, str]
_DOMAIN_NAMES = {"both": "domain", "row": "row_domain", "col": "col_domain"}


def boundaries_bed(results: Sequence[RegionResult], chroms: Sequence[str]) -> Iterator[str]:
    rows = (
        (bins.chrom, start, end, f"{axis}\t{round(1000 * score)}\t.")
        for _, axis, bins, track, points in _each_axis(results)
        for start, end, score in _at(points, bins.starts, bins.ends, track.scores)
    )
    return _sorted_lines(rows, chroms)


def boundaries_tsv(results: Sequence[RegionResult], chroms: Sequence[str]) -> Iterator[str]:
    """Only the domain lasso gives stabilities, so other tables lack that column."""
    stable = any(result.segmentation.scores.tads is not None for result in results)
    header = "chrom\tstart\tend\taxis\tbin\tscore\tregion\tlo\thi\tscale"
    yield header + "\tstability" * stable + "\n"
    rows = (
        (bins.chrom, start, end, f"{axis}\t{index}\t{score:.6f}\t{name}\t{rest}")
        for name, axis, bins, track, points in _each_axis(results)
        for (start, end, score), index, rest in zip(
            _at(points, bins.starts, bins.ends, track.scores),
            (bins.offset + points).tolist(),
            _details(bins, track, points, stable),
            strict=True,
        )
    )
    yield from _sorted_lines(rows, chroms)


def _details(bins: Bins, track: Track, points: IntArray, with_stability: bool) -> list[str]:
    fields = _intervals_and_scales(bins, track, points)
    if not with_stability:
        return fields
    if track.details is None or track.details.stabilities is None:
        return [f"{each}\tNA" for each in fields]
    shares = track.details.stabilities[points].tolist()
    return [f"{each}\t{share:.2f}" for each, share in zip(fields, shares, strict=True)]


def _intervals_and_scales(bins: Bins, track: Track, points: IntArray) -> list[str]:
    if (details := track.details) is None:
        return ["NA\tNA\tNA"] * len(points)
    lows, highs = (bins.starts[ends[points].astype(int)] for ends in (details.lows, details.highs))
    scales = details.poolings[points] * bins.width
    return [
        f"{low}\t{high}\t{'NA' if math.isnan(scale) else int(scale)}"
        for low, high, scale in zip(lows.tolist(), highs.tolist(), scales.tolist(), strict=True)
    ]


def domains_bed(results: Sequence[RegionResult], chroms: Sequence[str]) -> Iterator[str]:
    def rows() -> Iterator[Row]:
        for _, axis, bins, track, points in _each_axis(results):
            firsts, stops = np.array(track.domains(points, bins.grid), np.int64).reshape(-1, 2).T
            spans = zip(bins.starts[firsts].tolist(), bins.ends[stops - 1].tolist(), strict=True)
            yield from ((bins.chrom, start, end, _DOMAIN_NAMES[axis]) for start, end in spans)

    return _sorted_lines(rows(), chroms)


PATH_HEADER = (
    "region\tstep\tlambda\taction\trow\tcol\tactive\trow_change_points\tcol_change_points"
    "\trss\taic\tbic\n"
)


def path_tsv(region: Region, mask: Mask, steps: Steps) -> Iterator[str]:
    """The steps of a path on the kept bins, with bins numbered within their chromosomes."""
    columns = (
        steps.lambdas,
        np.where(steps.entering, "enter", "leave"),
        region.rows.offset + np.flatnonzero(mask.rows)[steps.rows],
        region.cols.offset + np.flatnonzero(mask.cols)[steps.cols],
        steps.active,
        steps.row_change_points,
        steps.col_change_points,
        steps.rss,
        steps.aic,
        steps.bic,
    )
    for step, row in enumerate(zip(*(column.tolist() for column in columns), strict=True), 1):
        fields = (f"{value:.12g}" if isinstance(value, float) else str(value) for value in row)
        yield "\t".join((region.name, str(step), *fields)) + "\n"


def _each_axis(results: Sequence[RegionResult]) -> Iterator[tuple[str, str, Bins, Track, IntArray]]:
    for result in results:
        for axis, bins, track in axes(result.region, result.segmentation.scores):
            points = track.change_points(result.segmentation.thresh)
            yield result.region.name, axis, bins, track, points


def _at(points: IntArray, *columns: NDArray[Any]) -> Iterator[tuple[Any, ...]]:
    """As Python's own numbers, which are formatted several times as fast as NumPy's."""
    return zip(*(column[points].tolist() for column in columns), strict=True)


def _sorted_lines(rows: Iterable[Row], chroms: Sequence[str]) -> Iterator[str]:
    rank = {chrom: index for index, chrom in enumerate(chroms)}
    for chrom, start, end, rest in sorted(rows, key=lambda row: (rank[row[0]], row[1])):
        yield f"{chrom}\t{start}\t{end}\t{rest}\n"
