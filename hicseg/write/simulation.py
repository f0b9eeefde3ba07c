"""A simulated genome as a file, with its true boundaries beside it."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np

from hicseg.errors import UsageError
from hicseg.model.arrays import Band, IntArray, Matrix, Pixels, cells, row_chunks
from hicseg.model.mask import find_mask
from hicseg.model.settings import check_count
from hicseg.write.atomic import Staging, check_targets
from hicseg.write.cool import write_cool
from hicseg.write.matrix import DENSE_SUFFIXES, matrix_suffix, write_dense


def write_simulation(
    path: Path,
    chroms: Sequence[str],
    resolution: int | None,
    draw: Callable[[int], tuple[Matrix, IntArray]],
) -> list[Path]:
    """`draw` gives the matrix and boundaries of each chromosome, by its number."""
    suffix = matrix_suffix(path, (".cool", ".txt", ".txt.gz", *DENSE_SUFFIXES))
    truth = path.with_name(f"{path.name[: -len(suffix)]}.truth.bed")
    check_count(resolution, "--resolution")
    if len(set(chroms)) < len(chroms) or any(len(chrom.split()) != 1 for chrom in chroms):
        raise UsageError("Each --chrom must be one word, and differ from the others.")
    if len(chroms) > 1 and suffix != ".cool":
        raise UsageError("Only a .cool holds several chromosomes. Rename the output.")
    check_targets([path, truth], [])
    # The defaults are those that `segment` gives a bare matrix, so that the two can be compared.
    chroms = chroms or ["chr1" if suffix == ".cool" else "matrix"]
    width = resolution or (40_000 if suffix == ".cool" else 1)
    matrices, boundaries = zip(*map(draw, range(len(chroms))), strict=True)

    with Staging() as staging:
        with staging.path(path) as temporary:
            if suffix == ".cool":
                _write_genome(temporary, chroms, width, matrices)
            else:
                first = matrices[0]
                dense = first.to_dense() if isinstance(first, Band) else first
                write_dense(temporary, suffix, dense.shape, (dense[c] for c in row_chunks(dense)))
        staging.text(
            truth,
            (
                f"{chrom}\t{point * width}\t{(point + 1) * width}\tboth\t1000\t.\n"
                for chrom, points in zip(chroms, boundaries, strict=True)
                for point in points.tolist()
            ),
        )
    return staging.targets


def _write_genome(
    path: Path, chroms: Sequence[str], width: int, matrices: Sequence[Matrix]
) -> None:
    size = matrices[0].shape[0]
    symmetric = all(find_mask(matrix, on_diagonal=True).symmetric for matrix in matrices)

    def pixels() -> Iterator[Pixels]:
        for number, matrix in enumerate(matrices):
            for chunk in row_chunks(matrix):
                rows, cols = np.nonzero(cells(matrix)[chunk])
                values, rows = cells(matrix)[chunk][rows, cols], rows + chunk.start
                if isinstance(matrix, Band):
                    cols = cols + rows - (matrix.width - 1)
                stored = (rows <= cols) | (not symmetric)
                yield number * size + rows[stored], number * size + cols[stored], values[stored]

    edges = dict.fromkeys(chroms, width * np.arange(size + 1))
    counts = "int64" if isinstance(matrices[0], Band) else "float64"
    write_cool(path, edges, pixels(), symmetric=symmetric, count_type=counts)
