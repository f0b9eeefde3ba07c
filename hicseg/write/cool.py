"""A cooler file (schema version 3) from bins and sorted pixels.

This writes the schema directly because `cooler.create_cooler` wraps coordinates past 2³¹, takes
two or three segments for fixed-width bins and then misplaces queries, and is slow to import.
"""

import io
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np

from hicseg._version import __version__
from hicseg.model.arrays import IntArray, Pixels


def write_cool(
    path: Path,
    edges: Mapping[str, IntArray],
    pixels: Iterable[Pixels],
    *,
    symmetric: bool,
    count_type: str = "float64",
) -> None:
    """`edges` holds each chromosome's bin edges from 0 to its length. Pixels come in order."""
    import h5py

    sizes = [len(chrom_edges) - 1 for chrom_edges in edges.values()]
    lengths = np.array([chrom_edges[-1] for chrom_edges in edges.values()])
    position_type = np.int32 if lengths.max() < 2**31 else np.int64
    per_row = np.zeros(sum(sizes), dtype=np.int64)
    total = 0.0
    # HDF5 crashes when a write fails, so the compressed file is put together in memory.
    image = io.BytesIO()
    with h5py.File(image, "w") as file:
        file["chroms/name"] = np.array([chrom.encode() for chrom in edges])
        file["chroms/length"] = lengths.astype(position_type)
        file["bins/chrom"] = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)
        file["bins/chrom"].attrs["enum_path"] = "/chroms/name"
        file["bins/start"] = np.concatenate([e[:-1] for e in edges.values()]).astype(position_type)
        file["bins/end"] = np.concatenate([e[1:] for e in edges.values()]).astype(position_type)
        columns = [
            file.create_dataset(
                f"pixels/{name}", (0,), dtype, maxshape=(None,), chunks=(16384,),
                compression="gzip", compression_opts=1, shuffle=True,
            )
            for name, dtype in (("bin1_id", "int64"), ("bin2_id", "int64"), ("count", count_type))
        ]  # fmt: skip
        for chunk in pixels:
            written = len(columns[0])
            for column, values in zip(columns, chunk, strict=True):
                column.resize((written + len(values),))
                column[written:] = values
            np.add.at(per_row, chunk[0], 1)
            total += chunk[2].sum()
        file["indexes/chrom_offset"] = np.r_[0, np.cumsum(sizes)]
        file["indexes/bin1_offset"] = np.r_[0, np.cumsum(per_row)]
        width = _fixed_width(list(edges.values()))
        file.attrs.update(
            {
                "format": "HDF5::Cooler",
                "format-version": 3,
                "generated-by": f"hicseg-{__version__}",
                "genome-assembly": "unknown",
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
    path.write_bytes(image.getbuffer())


def _fixed_width(edges: Sequence[IntArray]) -> int | None:
    width = max(int(np.diff(chrom_edges).max()) for chrom_edges in edges)
    regular = all((np.diff(chrom_edges)[:-1] == width).all() for chrom_edges in edges)
    return width if regular else None
