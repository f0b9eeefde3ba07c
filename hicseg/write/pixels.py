"""Û as the pixels of a cooler on the input's own bins."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from hicseg.model.arrays import IntArray, Pixels
from hicseg.model.genome import Bins
from hicseg.model.results import RegionResult
from hicseg.write.cool import stored_bytes

_SAMPLED_PIXELS = 1 << 22
_SAMPLED_RUNS = 32


class BinTable:
    """Bins that tile whole chromosomes, as a cooler's must."""

    def __init__(self, edges: Mapping[str, IntArray]) -> None:
        self.edges = edges
        self.sizes = [len(chrom_edges) - 1 for chrom_edges in edges.values()]
        self._first = dict(zip(edges, np.cumsum([0, *self.sizes])[:-1].tolist(), strict=True))

    def ids(self, chrom: str, starts: IntArray) -> IntArray:
        return np.asarray(self._first[chrom] + np.searchsorted(self.edges[chrom], starts))


def input_bins(results: Sequence[RegionResult], chroms: Mapping[str, Bins]) -> BinTable:
    cuts = {chrom: [np.array([0]), bins.starts, bins.ends] for chrom, bins in chroms.items()}
    for result in results:
        # A bare rectangular matrix may have more columns than rows.
        cuts[result.region.cols.chrom] += [result.region.cols.starts, result.region.cols.ends]
    return BinTable({chrom: np.unique(np.concatenate(parts)) for chrom, parts in cuts.items()})


def all_symmetric(results: Sequence[RegionResult]) -> bool:
    return all(result.segmentation.scores.symmetric for result in results)


def fitted_pixels(table: BinTable, results: Sequence[RegionResult]) -> Iterator[Pixels]:
    """The cells that are neither 0 nor masked, in order; one triangle if all are symmetric."""
    upper = all_symmetric(results)
    for result in results:
        yield from _row_pixels(table, result, range(len(result.region.rows)), upper)


def estimate_bytes(table: BinTable, results: Sequence[RegionResult]) -> float:
    """The size of `fitted_pixels` in a file, from compressing runs of rows spread over them."""
    upper = all_symmetric(results)
    cells = sum(len(result.region.rows) * _band_width(result) for result in results)
    if cells <= 2 * _SAMPLED_PIXELS:
        # Too small to be worth the time: a disk this full stops the writing as soon.
        return 0
    sizes = [len(result.region.rows) for result in results]
    period = sum(sizes) / min(_SAMPLED_RUNS, sum(sizes))
    length = max(1, period * _SAMPLED_PIXELS / cells)
    chosen = (np.arange(sum(sizes)) - (period - length) / 2) % period < length
    sample = (
        row
        for result, own in zip(results, np.split(chosen, np.cumsum(sizes)[:-1]), strict=True)
        if own.any()
        for row in _row_pixels(table, result, np.flatnonzero(own).tolist(), upper)
    )
    return stored_bytes(sample) / float(chosen.mean())


def _band_width(result: RegionResult) -> int:
    n_cols = len(result.region.cols)
    return min(result.segmentation.scores.window or n_cols, n_cols)


def _row_pixels(
    table: BinTable, result: RegionResult, rows: Sequence[int], upper: bool
) -> Iterator[Pixels]:
    """The rows of one segment are alike, so Û is looked up once for them all."""
    region, fit = result.region, result.segmentation
    row_ids = table.ids(region.rows.chrom, region.rows.starts)
    col_ids = table.ids(region.cols.chrom, region.cols.starts)
    row_masked, col_masked = fit.scores.row_track.masked, fit.scores.col_track.masked
    edges = fit.blocks.row_edges
    right = fit.scores.window or max(region.shape)
    left = 0 if upper else right - 1
    stop = 0
    for row in rows:
        if row >= stop:
            stop = int(edges[np.searchsorted(edges, row, side="right")])
            cols = np.arange(max(row - left, 0), min(stop + right, len(col_ids)))
            values = fit.blocks.at(np.array([row]), cols)
            stored = (np.abs(values) > 0) & ~col_masked[cols]
            cols, values = cols[stored], values[stored]
            ids = col_ids[cols]
        if not row_masked[row]:
            low, high = cols.searchsorted((row - left, row + right))
            yield np.full(high - low, row_ids[row]), ids[low:high], values[low:high]
