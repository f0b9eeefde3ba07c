"""A cooler file (schema version 3) from bins and sorted pixels.

This writes the schema directly because `cooler.create_cooler` wraps coordinates past 2³¹, takes
two or three segments for fixed-width bins and then misplaces queries, and is slow to import.
"""

import logging
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import quote

import numpy as np

from hicseg._version import __version__
from hicseg.method.workers import ordered_map
from hicseg.model.arrays import IntArray, Pixels
from hicseg.write.hdf5 import CHUNK, Hdf5Output, append, compress_chunks, create_column

logger = logging.getLogger(__name__)

_BATCH = 4 * CHUNK
# One thread cannot make pixels for more, and each holds two batches.
_MOST_THREADS = 8


def write_cool(
    path: Path,
    edges: Mapping[str, IntArray],
    pixels: Iterable[Pixels],
    *,
    symmetric: bool,
    count_type: str = "float64",
    assembly: str | None = None,
    threads: int = 1,
) -> None:
    """`edges` holds each chromosome's bin edges from 0 to its length. Pixels come in order."""
    sizes = [len(chrom_edges) - 1 for chrom_edges in edges.values()]
    per_row = np.zeros(sum(sizes), dtype=np.int64)
    total = 0.0
    types = {"bin1_id": "int64", "bin2_id": "int64", "count": count_type}
    with Hdf5Output(path) as output:
        with output.editing() as file:
            _write_bins(file, edges, sizes)
            columns = [create_column(file, f"pixels/{name}", kind) for name, kind in types.items()]
        for (rows, _, values), packed in _packed(pixels, list(types.values()), threads):
            per_row[rows[0] : rows[-1] + 1] += np.diff(
                np.searchsorted(rows, np.arange(rows[0], rows[-1] + 2))
            )
            total += values.sum()
            with output.editing():
                for column, chunks in zip(columns, packed, strict=True):
                    append(column, len(rows), chunks)
        width = _fixed_width(list(edges.values()))
        with output.editing() as file:
            file["indexes/chrom_offset"] = np.r_[0, np.cumsum(sizes)]
            file["indexes/bin1_offset"] = np.r_[0, np.cumsum(per_row)]
            file.attrs.update(
                {
                    "format": "HDF5::Cooler",
                    "format-version": 3,
                    "generated-by": f"hicseg-{__version__}",
                    "genome-assembly": assembly or "unknown",
                    "metadata": "{}",
                    "storage-mode": "symmetric-upper" if symmetric else "square",
                    "bin-type": "fixed" if width else "variable",
                    "bin-size": width or "null",
                    "nchroms": len(sizes),
                    "nbins": len(per_row),
                    "nnz": per_row.sum(),
                    "sum": total,
                }
            )


def stored_bytes(pixels: Iterable[Pixels]) -> int:
    """What these pixels would take in a file."""
    batches = _packed(pixels, ["int64", "int64", "float64"], threads=1)
    return sum(len(chunk) for _, packed in batches for chunks in packed for chunk in chunks)


def _write_bins(file: Any, edges: Mapping[str, IntArray], sizes: Sequence[int]) -> None:
    lengths = np.array([chrom_edges[-1] for chrom_edges in edges.values()])
    position_type = np.int32 if lengths.max() < 2**31 else np.int64
    file["chroms/name"] = np.array(_ascii_names(list(edges)), dtype=np.bytes_)
    file["chroms/length"] = lengths.astype(position_type)
    file["bins/chrom"] = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)
    file["bins/chrom"].attrs["enum_path"] = "/chroms/name"
    file["bins/start"] = np.concatenate([e[:-1] for e in edges.values()]).astype(position_type)
    file["bins/end"] = np.concatenate([e[1:] for e in edges.values()]).astype(position_type)


def _ascii_names(chroms: Sequence[str]) -> list[str]:
    """cooler cannot open a file with any other name."""
    names = {chrom: chrom for chrom in chroms}
    taken = set(chroms)
    foreign = [chrom for chrom in chroms if not chrom.isascii()]
    for chrom in foreign:
        name = quote(chrom, errors="surrogateescape")
        while name in taken:
            name += "_"
        names[chrom] = name
        taken.add(name)
    if foreign:
        logger.warning(
            "A cooler's names must be ASCII, so there %s is spelled %s%s.",
            foreign[0],
            names[foreign[0]],
            f", and {len(foreign) - 1} more likewise" if foreign[1:] else "",
        )
    return list(names.values())


def _packed(
    pixels: Iterable[Pixels], types: Sequence[str], threads: int
) -> Iterator[tuple[Pixels, list[list[bytes]]]]:
    """Each batch with the compressed chunks of its columns, in order."""

    def work(batch: Pixels) -> tuple[Pixels, list[list[bytes]]]:
        typed = zip(batch, types, strict=True)
        return batch, [compress_chunks(values.astype(kind, copy=False)) for values, kind in typed]

    return ordered_map(work, _batches(pixels), min(threads, _MOST_THREADS))


def _batches(pixels: Iterable[Pixels]) -> Iterator[Pixels]:
    """The same pixels, _BATCH at a time, and then the rest."""
    held: list[Pixels] = []
    count = 0
    for rows, cols, values in pixels:
        while count + len(rows) >= _BATCH:
            cut = _BATCH - count
            yield _joined([*held, (rows[:cut], cols[:cut], values[:cut])])
            held, count, rows, cols, values = [], 0, rows[cut:], cols[cut:], values[cut:]
        if len(rows):
            held.append((rows, cols, values))
            count += len(rows)
    if held:
        yield _joined(held)


def _joined(parts: Sequence[Pixels]) -> Pixels:
    rows, cols, values = map(np.concatenate, zip(*parts, strict=True))
    return rows, cols, values


def _fixed_width(edges: Sequence[IntArray]) -> int | None:
    width = max(int(np.diff(chrom_edges).max()) for chrom_edges in edges)
    regular = all((np.diff(chrom_edges)[:-1] == width).all() for chrom_edges in edges)
    return width if regular else None
