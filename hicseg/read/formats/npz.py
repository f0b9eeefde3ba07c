"""NumPy's archives: a sparse matrix from `scipy.sparse.save_npz`, or one dense array."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from hicseg.errors import InputError
from hicseg.model.arrays import Pixels
from hicseg.model.phrases import list_some
from hicseg.read.base.faults import reporting_damage
from hicseg.read.base.options import ReadOptions
from hicseg.read.base.stored import CHUNK_CELLS, StoredSource, row_pieces
from hicseg.read.formats.npy import array_source, check_array, matrix_source


def read_npz(path: Path, name: str, options: ReadOptions) -> StoredSource:
    from scipy import sparse  # Imported here, because it would slow every start.

    with reporting_damage(name), path.open("rb") as file:
        with np.load(file, allow_pickle=False) as archive:
            if len(archive.files) == 1:
                return array_source(archive[archive.files[0]], name, "npz", options)
            if not {"format", "shape", "data"} <= set(archive.files):
                raise InputError(
                    f"{name} holds the arrays {list_some(archive.files)}. Save the matrix alone, "
                    "with numpy.save or scipy.sparse.save_npz."
                )
        file.seek(0)
        matrix = sparse.load_npz(file)
        check_array(matrix, name)
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)  # SciPy's conversions trust the indices.
        # As floats first, since repeated pixels are summed.
        matrix.data = matrix.data.astype(np.float64, copy=False)
        rows = matrix.tocsr()
        rows.sum_duplicates()
    return matrix_source(_SparseCells(rows), rows.shape, name, "npz", options)


class _SparseCells:
    def __init__(self, matrix: Any) -> None:
        self._offsets, self._cols, self._values = matrix.indptr, matrix.indices, matrix.data

    def read(
        self, rows: range, cols: range, width: int | None, threads: int = 1
    ) -> Iterator[Pixels]:
        for piece in row_pieces(self._offsets, rows, CHUNK_CELLS):
            edges = self._offsets[piece.start : piece.stop + 1]
            part = slice(edges[0], edges[-1])
            down = np.repeat(np.arange(piece.start, piece.stop), np.diff(edges))
            yield down, self._cols[part].astype(np.int64), self._values[part].copy()
