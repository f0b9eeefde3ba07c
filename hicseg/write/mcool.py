"""Û at every zoom level of HiGlass. cooler pools the levels, and its sums are turned into means."""

import os
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hicseg.errors import UsageError
from hicseg.model.arrays import FloatArray, IntArray
from hicseg.model.genome import Bins, Region
from hicseg.model.results import RegionResult
from hicseg.write.child_process import write_in_child_process
from hicseg.write.cool import write_cool
from hicseg.write.pixels import BinTable, all_symmetric, fitted_pixels

SIZE_OVER_BASE = 4
"""The room needed, in sizes of the finest level: twice for it, and about twice for the others."""
_BINS_PER_TILE = 256
_PIXELS_AT_ONCE = 1 << 20


class _BinTotals(NamedTuple):
    """For each bin of a level, sums over the input's bins in it."""

    rows: FloatArray
    """Unmasked rows."""
    cols: FloatArray
    diagonal: FloatArray
    """Û on the diagonal."""


def zoomable_bins(regions: Sequence[Region], chroms: Mapping[str, Bins]) -> BinTable:
    """Bins of one width from the start of each chromosome. Refuses an input that has others."""
    every = [*chroms.values(), *(region.cols for region in regions)]
    width = max(int((bins.ends - bins.starts).max()) for bins in every)
    lengths = dict.fromkeys(chroms, 0)
    for bins in every:
        lengths[bins.chrom] = max(lengths[bins.chrom], int(bins.ends[-1]))
        if (bins.starts % width).any() or ((bins.ends - bins.starts)[:-1] != width).any():
            raise UsageError(
                f"An .mcool needs bins of one width that count from 0, and {bins.chrom} has "
                "others. Ask for a .cool."
            )
        if lengths[bins.chrom] >= 2**31:
            raise UsageError(f"{bins.chrom} is too long for cooler to zoom. Ask for a .cool.")
    return BinTable({chrom: np.r_[0:length:width, length] for chrom, length in lengths.items()})


def write_mcool(
    path: Path,
    table: BinTable,
    results: Sequence[RegionResult],
    assembly: str | None,
    threads: int,
) -> None:
    totals = _BinTotals(*np.zeros((3, sum(table.sizes))))
    for result in results:
        region, fit = result.region, result.segmentation
        rows = table.ids(region.rows.chrom, region.rows.starts)
        totals.rows[rows] = ~fit.scores.row_track.masked
        totals.cols[table.ids(region.cols.chrom, region.cols.starts)] = ~fit.scores.col_track.masked
        if fit.scores.symmetric:
            own = np.arange(len(rows))
            totals.diagonal[rows] = np.nan_to_num(fit.at(own, own))
    resolutions = [max(int(edges[1]) for edges in table.edges.values())]
    genome = sum(int(edges[-1]) for edges in table.edges.values())
    while resolutions[-1] * _BINS_PER_TILE < genome:
        resolutions.append(2 * resolutions[-1])
    with tempfile.TemporaryDirectory(prefix=".hicseg-", dir=path.parent) as folder:
        base = Path(folder) / "base.cool"
        write_cool(
            base,
            table.edges,
            fitted_pixels(table, results),
            symmetric=all_symmetric(results),
            assembly=assembly,
            threads=threads,
        )
        write_in_child_process(
            "cooler", _zoom, base, path, resolutions, np.array(table.sizes), totals
        )


def _zoom(
    base: Path, path: Path, resolutions: list[int], sizes: IntArray, totals: _BinTotals
) -> None:
    import cooler
    import h5py

    # cooler takes `::` in a path for the start of a group, so it gets none of the user's folders.
    os.chdir(path.parent)
    fast = {"compression": "gzip", "compression_opts": 1, "shuffle": True}
    source = str(base.relative_to(path.parent))
    cooler.zoomify_cooler(source, path.name, resolutions, _PIXELS_AT_ONCE, h5opts=fast)
    with h5py.File(path.name, "r+") as file:
        assembly = file[f"resolutions/{resolutions[0]}"].attrs["genome-assembly"]
        for resolution in resolutions[1:]:
            firsts = np.cumsum(sizes) - sizes
            pairs = np.concatenate(
                [np.r_[a : a + n : 2] for a, n in zip(firsts, sizes, strict=True)]
            )
            totals = _BinTotals(*(np.add.reduceat(values, pairs) for values in totals))
            sizes = (sizes + 1) // 2
            level = file[f"resolutions/{resolution}"]
            # cooler trims its columns to the pixels that it writes, and so not if there are none.
            for column in level["pixels"].values():
                column.resize((level.attrs["nnz"],))
            # cooler sees no width in a level where every chromosome is one bin.
            level.attrs.update({"bin-type": "fixed", "bin-size": resolution})
            level.attrs.update({"genome-assembly": assembly, "sum": _sums_to_means(level, totals)})


def _sums_to_means(level: Any, totals: _BinTotals) -> float:
    """cooler's own mean would weigh stored pixels alike, whatever cells they stand for."""
    mirrored = level.attrs["storage-mode"] == "symmetric-upper"
    counts, total = level["pixels/count"], 0.0
    for first in range(0, len(counts), _PIXELS_AT_ONCE):
        part = slice(first, first + _PIXELS_AT_ONCE)
        rows, cols, sums = (
            level["pixels/bin1_id"][part],
            level["pixels/bin2_id"][part],
            counts[part],
        )
        if mirrored:
            sums = np.where(rows == cols, 2 * sums - totals.diagonal[rows], sums)
        counts[part] = means = sums / (totals.rows[rows] * totals.cols[cols])
        total += means.sum()
    return total
