"""The segmented matrix Û: on its segments, or on the input's own bins."""

import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from hicseg.model.arrays import FloatArray, Pixels
from hicseg.model.blocks import Blocks
from hicseg.model.genome import Bins, Region
from hicseg.model.results import RegionResult
from hicseg.read import Source
from hicseg.write.atomic import Staging, gzipped
from hicseg.write.bedpe import blocks_bedpe
from hicseg.write.cool import write_cool
from hicseg.write.mcool import SIZE_OVER_BASE, write_mcool, zoomable_bins
from hicseg.write.pixels import BinTable, all_symmetric, estimate_bytes, fitted_pixels, input_bins
from hicseg.write.streams import is_stream
from hicseg.write.targets import check_room, format_of

DENSE_SUFFIXES = (".tsv", ".tsv.gz", ".npy")
MATRIX_SUFFIXES = (".cool", ".mcool", ".bedpe", ".bedpe.gz", *DENSE_SUFFIXES)
_CELLS_AT_ONCE = 2**18
_LEAST_BYTES_PER_CELL = {".npy": 8, ".tsv": 4}
_NO_ROOM_REMEDY = "Free some space, or ask for less with --region or a coarser --resolution."


def matrix_suffix(path: Path, choices: Sequence[str] | None = None) -> str:
    return format_of(path, choices) if choices else format_of(path, MATRIX_SUFFIXES, ".tsv")


def check_matrix(target: Path, regions: Sequence[Region], chroms: Mapping[str, Bins]) -> None:
    """Refuse, before the fit, what the regions alone rule out."""
    suffix = matrix_suffix(target)
    if suffix == ".mcool":
        zoomable_bins(regions, chroms)
    elif suffix in _LEAST_BYTES_PER_CELL and not is_stream(target):
        n_rows, n_cols = dense_shape(regions)
        check_room(target, _LEAST_BYTES_PER_CELL[suffix] * n_rows * n_cols, _NO_ROOM_REMEDY)


def write_segments_cool(
    path: Path, source: Source, results: Sequence[RegionResult], chroms: Mapping[str, Bins]
) -> None:
    """Symmetric results as a cooler whose bins are the segments."""
    starts = [
        result.region.rows.starts[result.segmentation.blocks.row_edges[:-1]] for result in results
    ]
    cuts = {chrom: [0, int(bins.ends[-1])] for chrom, bins in chroms.items()}
    for result, segment_starts in zip(results, starts, strict=True):
        cuts[result.region.rows.chrom] += [*segment_starts, result.region.rows.ends[-1]]
    table = BinTable({chrom: np.unique(positions) for chrom, positions in cuts.items()})

    def pixels() -> Iterator[Pixels]:
        for result, segment_starts in zip(results, starts, strict=True):
            blocks = result.segmentation.blocks
            ids = table.ids(result.region.rows.chrom, segment_starts)
            # A sparse map has mostly empty blocks far from the diagonal, which a cooler omits.
            for rows, cols, means in blocks.upper(zeros=isinstance(blocks, Blocks)):
                yield ids[rows], ids[cols], means

    write_cool(
        path,
        table.edges,
        pixels(),
        symmetric=True,
        assembly=source.assembly,
        threads=source.threads,
    )


def write_matrix(
    staging: Staging,
    target: Path,
    source: Source,
    regions: Sequence[Region],
    results: Sequence[RegionResult],
    chroms: Mapping[str, Bins],
) -> None:
    """Û on the input's bins. `regions` includes those that were skipped."""
    suffix = matrix_suffix(target)
    if suffix in DENSE_SUFFIXES:
        staging.data(target, _dense(suffix, dense_shape(regions), _dense_rows(regions, results)))
    elif suffix == ".mcool":
        table = zoomable_bins(regions, chroms)
        check_room(target, SIZE_OVER_BASE * estimate_bytes(table, results), _NO_ROOM_REMEDY)
        with staging.path(target) as path:
            write_mcool(path, table, results, source.assembly, source.threads)
    elif suffix == ".cool":
        table = input_bins(results, chroms)
        check_room(target, estimate_bytes(table, results), _NO_ROOM_REMEDY)
        with staging.path(target) as path:
            write_cool(
                path,
                table.edges,
                fitted_pixels(table, results),
                symmetric=all_symmetric(results),
                assembly=source.assembly,
                threads=source.threads,
            )
    else:
        staging.text(target, blocks_bedpe(results))


def dense_shape(regions: Sequence[Region]) -> tuple[int, int]:
    return sum(len(region.rows) for region in regions), sum(len(region.cols) for region in regions)


def write_dense(
    path: Path, suffix: str, shape: tuple[int, int], chunks: Iterable[FloatArray]
) -> None:
    content = _dense(suffix, shape, chunks)
    with path.open("wb") as out:
        out.writelines(gzipped(content) if suffix.endswith(".gz") else content)


def _dense(suffix: str, shape: tuple[int, int], chunks: Iterable[FloatArray]) -> Iterator[bytes]:
    """Runs of rows as .npy or tab-separated text, whose numbers read back exactly."""
    if suffix == ".npy":
        header, fields = io.BytesIO(), {"descr": "<f8", "fortran_order": False, "shape": shape}
        np.lib.format.write_array_header_1_0(header, fields)  # type: ignore[no-untyped-call,unused-ignore]
        yield header.getvalue()
        yield from (chunk.astype("<f8").tobytes() for chunk in chunks)
    else:
        yield from map(_as_text, chunks)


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
