"""The segmented matrix Û: on its segments, or on the input's own bins."""

import gzip
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from hicseg.errors import UsageError
from hicseg.model.arrays import FloatArray, IntArray, Pixels
from hicseg.model.blocks import Blocks
from hicseg.model.genome import Bins, Region
from hicseg.model.results import RegionResult
from hicseg.write.cool import write_cool
from hicseg.write.tables import blocks_bedpe

DENSE_SUFFIXES = (".tsv", ".tsv.gz", ".npy")
MATRIX_SUFFIXES = (".cool", ".bedpe", *DENSE_SUFFIXES)
_CELLS_AT_ONCE = 2**18


def matrix_suffix(path: Path, choices: Sequence[str] = MATRIX_SUFFIXES) -> str:
    for suffix in choices:
        if path.name.lower().endswith(suffix):
            return suffix
    raise UsageError(f"Cannot tell the format of {path}. End its name with {', '.join(choices)}.")


def write_segments_cool(
    path: Path, results: Sequence[RegionResult], chroms: Mapping[str, Bins]
) -> None:
    """Symmetric results as a cooler whose bins are the segments."""
    starts = [
        result.region.rows.starts[result.segmentation.blocks.row_edges[:-1]] for result in results
    ]
    cuts = {chrom: [0, int(bins.ends[-1])] for chrom, bins in chroms.items()}
    for result, segment_starts in zip(results, starts, strict=True):
        cuts[result.region.rows.chrom] += [*segment_starts, result.region.rows.ends[-1]]
    table = _BinTable({chrom: np.unique(positions) for chrom, positions in cuts.items()})

    def pixels() -> Iterator[Pixels]:
        for result, segment_starts in zip(results, starts, strict=True):
            blocks = result.segmentation.blocks
            ids = table.ids(result.region.rows.chrom, segment_starts)
            # A sparse map has mostly empty blocks far from the diagonal, which a cooler omits.
            for rows, cols, means in blocks.upper(zeros=isinstance(blocks, Blocks)):
                yield ids[rows], ids[cols], means

    write_cool(path, table.edges, pixels(), symmetric=True)


def write_matrix(
    path: Path,
    suffix: str,
    regions: Sequence[Region],
    results: Sequence[RegionResult],
    chroms: Mapping[str, Bins],
) -> None:
    """Û on the input's bins. `regions` includes those that were skipped."""
    if suffix == ".cool":
        _write_bins_cool(path, results, chroms)
    elif suffix == ".bedpe":
        with path.open("w", encoding="utf-8", newline="\n") as out:
            out.writelines(blocks_bedpe(results))
    else:
        write_dense(path, suffix, dense_shape(regions), _dense_rows(regions, results))


def dense_shape(regions: Sequence[Region]) -> tuple[int, int]:
    return sum(len(region.rows) for region in regions), sum(len(region.cols) for region in regions)


def write_dense(
    path: Path, suffix: str, shape: tuple[int, int], chunks: Iterable[FloatArray]
) -> None:
    """Runs of rows as .npy or tab-separated text, whose numbers read back exactly."""
    with path.open("wb") as raw:
        if suffix == ".npy":
            header = {"descr": "<f8", "fortran_order": False, "shape": shape}
            np.lib.format.write_array_header_1_0(raw, header)  # type: ignore[no-untyped-call,unused-ignore]
            raw.writelines(chunk.astype("<f8").tobytes() for chunk in chunks)
        elif suffix.endswith(".gz"):
            with gzip.GzipFile("", "wb", 1, raw, mtime=0) as packed:
                packed.writelines(map(_as_text, chunks))
        else:
            raw.writelines(map(_as_text, chunks))


def _as_text(rows: FloatArray) -> bytes:
    # Û is made of runs of one value, and each run is formatted once.
    lines = []
    for row in np.ascontiguousarray(rows):
        bits = row.view(np.int64)
        firsts = np.flatnonzero(np.r_[True, bits[1:] != bits[:-1]])
        runs = zip(row[firsts].tolist(), np.diff(firsts, append=len(row)).tolist(), strict=True)
        line = "".join((repr(value).removesuffix(".0") + "\t") * count for value, count in runs)
        lines.append(line[:-1] + "\n")
    return "".join(lines).encode()


def _dense_rows(regions: Sequence[Region], results: Sequence[RegionResult]) -> Iterator[FloatArray]:
    """The regions along one diagonal, with NaN between them."""
    fits = {result.region: result.segmentation for result in results}
    width, left = dense_shape(regions)[1], 0
    step = max(1, _CELLS_AT_ONCE // width)
    for region in regions:
        n_rows, n_cols = region.shape
        for first in range(0, n_rows, step):
            rows = np.arange(first, min(first + step, n_rows))
            chunk = np.full((len(rows), width), np.nan)
            if region in fits:
                chunk[:, left : left + n_cols] = fits[region].at(rows[:, None], np.arange(n_cols))
            yield chunk
        left += n_cols


def _write_bins_cool(
    path: Path, results: Sequence[RegionResult], chroms: Mapping[str, Bins]
) -> None:
    cuts = {chrom: [np.array([0]), bins.starts, bins.ends] for chrom, bins in chroms.items()}
    for result in results:
        # A bare rectangular matrix may have more columns than rows.
        cuts[result.region.cols.chrom] += [result.region.cols.starts, result.region.cols.ends]
    table = _BinTable({chrom: np.unique(np.concatenate(parts)) for chrom, parts in cuts.items()})
    symmetric = all(result.segmentation.scores.symmetric for result in results)

    def pixels() -> Iterator[Pixels]:
        for result in results:
            region, fit = result.region, result.segmentation
            row_ids = table.ids(region.rows.chrom, region.rows.starts)
            col_ids = table.ids(region.cols.chrom, region.cols.starts)
            n_rows, n_cols = region.shape
            window = fit.scores.window or max(region.shape)
            step = max(1, min(_CELLS_AT_ONCE // n_cols if window >= n_cols else 256, 256))
            for first in range(0, n_rows, step):
                left = first if symmetric else max(first - window + 1, 0)
                rows = np.arange(first, min(first + step, n_rows))[:, None]
                cols = np.arange(left, min(first + step + window, n_cols))
                values = fit.at(rows, cols)
                i, j = np.nonzero((np.abs(values) > 0) & ((rows <= cols) | (not symmetric)))
                yield row_ids[first + i], col_ids[left + j], values[i, j]

    write_cool(path, table.edges, pixels(), symmetric=symmetric)


class _BinTable:
    """Bins that tile whole chromosomes, as a cooler's must."""

    def __init__(self, edges: Mapping[str, IntArray]) -> None:
        self.edges = edges
        firsts = np.cumsum([0, *(len(chrom_edges) - 1 for chrom_edges in edges.values())])
        self._first = dict(zip(edges, firsts[:-1].tolist(), strict=True))

    def ids(self, chrom: str, starts: IntArray) -> IntArray:
        return np.asarray(self._first[chrom] + np.searchsorted(self.edges[chrom], starts))
