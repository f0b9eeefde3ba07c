"""A simulated genome as a file, with its truth beside it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np

from hicseg.errors import UsageError
from hicseg.model.arrays import Band, IntArray, Matrix, Pixels, cells, row_chunks
from hicseg.model.mask import find_mask
from hicseg.model.settings import check_count
from hicseg.simulate.contacts import ContactModel
from hicseg.simulate.truth import Simulation
from hicseg.write.atomic import Staging, check_targets
from hicseg.write.cool import write_cool
from hicseg.write.matrix import DENSE_SUFFIXES, matrix_suffix, write_dense

MOST_CELLS = 10**8
"""A larger contact map is drawn as it is written, and only into a .cool."""

_Chromosome = Simulation | ContactModel


def write_simulation(
    path: Path,
    chroms: Sequence[str],
    resolution: int | None,
    diagonals: int,
    draw: Callable[[int], _Chromosome],
) -> list[Path]:
    """`draw` gives each chromosome by its number. A contact map gets that many `diagonals`."""
    suffix = matrix_suffix(path, (".cool", ".txt", ".txt.gz", *DENSE_SUFFIXES))
    check_count(resolution, "--resolution")
    if len(set(chroms)) < len(chroms) or any(len(chrom.split()) != 1 for chrom in chroms):
        raise UsageError("Each --chrom must be one word, and differ from the others.")
    if len(chroms) > 1 and suffix != ".cool":
        raise UsageError("Only a .cool holds several chromosomes. Rename the output.")
    # The defaults are those that `segment` gives a bare matrix, so that the two can be compared.
    chroms = chroms or ["chr1" if suffix == ".cool" else "matrix"]
    width = resolution or (40_000 if suffix == ".cool" else 1)
    simulated = dict(zip(chroms, map(draw, range(len(chroms))), strict=True))
    first = simulated[chroms[0]]
    truths = {"truth": _boundaries}
    truths |= {} if first.outer_boundaries is None else {"truth.nested": _nested}
    truths |= {} if first.compartments is None else {"truth.compartments": _compartments}
    paths = {name: path.with_name(f"{path.name[: -len(suffix)]}.{name}.bed") for name in truths}
    check_targets([path, *paths.values()], [])

    with Staging() as staging:
        with staging.path(path) as temporary:
            if suffix == ".cool":
                _write_genome(temporary, simulated, width, diagonals)
            else:
                dense = (
                    first.matrix
                    if isinstance(first, Simulation)
                    else first.band(diagonals).to_dense()
                )
                write_dense(temporary, suffix, dense.shape, (dense[c] for c in row_chunks(dense)))
        for name, rows in truths.items():
            lines = [
                f"{chrom}\t{start * width}\t{stop * width}\t{label}\t1000\t.\n"
                for chrom, each in simulated.items()
                for start, stop, label in rows(each)
            ]
            staging.text(paths[name], lines)
    return staging.targets


def _bin_count(simulated: _Chromosome) -> int:
    return len(simulated.matrix if isinstance(simulated, Simulation) else simulated.mappable)


def _boundaries(simulated: _Chromosome) -> Iterable[tuple[int, int, str]]:
    return ((point, point + 1, "both") for point in simulated.boundaries.tolist())


def _nested(simulated: _Chromosome) -> Iterable[tuple[int, int, str]]:
    assert simulated.outer_boundaries is not None
    levels = enumerate((simulated.outer_boundaries, simulated.boundaries), 1)
    rows = [
        (*span, f"level{level}") for level, points in levels for span in _spans(simulated, points)
    ]
    return sorted(rows, key=lambda row: (row[0], row[2]))


def _compartments(simulated: _Chromosome) -> Iterable[tuple[int, int, str]]:
    signs = simulated.compartments
    assert signs is not None
    switches = np.flatnonzero(np.diff(signs)) + 1
    return (
        (start, stop, "A" if signs[start] > 0 else "B")
        for start, stop in _spans(simulated, switches)
    )


def _spans(simulated: _Chromosome, points: IntArray) -> Iterator[tuple[int, int]]:
    return pairwise([0, *points.tolist(), _bin_count(simulated)])


def _write_genome(
    path: Path, simulated: dict[str, _Chromosome], width: int, diagonals: int
) -> None:
    counts = all(isinstance(each, ContactModel) for each in simulated.values())
    symmetric = all(
        isinstance(each, ContactModel) or find_mask(each.matrix, on_diagonal=True).symmetric
        for each in simulated.values()
    )

    def pixels() -> Iterator[Pixels]:
        for number, each in enumerate(simulated.values()):
            if isinstance(each, Simulation):
                chunks = _pixels(each.matrix, symmetric)
            elif _bin_count(each) * diagonals <= MOST_CELLS:
                chunks = _pixels(each.band(diagonals), symmetric)
            else:
                chunks = each.pixels(diagonals)
            for rows, cols, values in chunks:
                yield number * _bin_count(each) + rows, number * _bin_count(each) + cols, values

    edges = {chrom: width * np.arange(_bin_count(each) + 1) for chrom, each in simulated.items()}
    write_cool(
        path, edges, pixels(), symmetric=symmetric, count_type="int64" if counts else "float64"
    )


def _pixels(matrix: Matrix, upper: bool) -> Iterator[Pixels]:
    for chunk in row_chunks(matrix):
        rows, cols = np.nonzero(cells(matrix)[chunk])
        values, rows = cells(matrix)[chunk][rows, cols], rows + chunk.start
        if isinstance(matrix, Band):
            cols = cols + rows - (matrix.width - 1)
        stored = (rows <= cols) | (not upper)
        yield rows[stored], cols[stored], values[stored]
