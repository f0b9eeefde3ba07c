"""Matrix Market's coordinate format: a banner, a line of sizes, and triplets that count from 1.

SciPy's reader would hold the whole list in memory, and knows nothing of how text may be saved.
"""

import re
from contextlib import ExitStack

import numpy as np

from hicseg.errors import InputError
from hicseg.read.bare import UNNAMED, bare_source
from hicseg.read.base.bintable import BinTable
from hicseg.read.base.faults import damaged
from hicseg.read.base.options import ReadOptions
from hicseg.read.base.stored import Storage, StoredSource, announce_mirroring, select
from hicseg.read.text.batches import find_list_storage, read_batches
from hicseg.read.text.numbers import as_coordinates
from hicseg.read.text.spool import CellSpool
from hicseg.read.text.table import Table

_READABLE = re.compile(r"matrix coordinate (real|double|integer) (general|symmetric)")


def find_banner(start: str) -> str | None:
    """What the first line of a Matrix Market file says of it."""
    found = re.search(r"^[^\w\n]*%MatrixMarket(.*)", start.replace("\r", "\n"), re.I | re.M)
    return " ".join(re.findall(r"[\w-]+", found[1].lower())) if found else None


def read_matrix_market(
    table: Table, banner: str, options: ReadOptions, resources: ExitStack
) -> StoredSource:
    name = table.name
    if not _READABLE.fullmatch(banner):
        raise InputError(
            f"{name} is a Matrix Market file of the kind {banner!r}. Save it as a sparse "
            "(coordinate) matrix of real numbers, general or symmetric."
        )
    sizes = as_coordinates(next(row for row in table.sample if row))
    symmetric = banner.endswith("symmetric")
    if len(sizes) != 3 or np.isnan(sizes).any() or (symmetric and sizes[0] != sizes[1]):
        raise damaged(name, "its first row does not give its rows, columns and entries")
    n_rows, n_cols, promised = map(int, sizes)
    square = BinTable.regular({UNNAMED: max(n_rows, n_cols)}, 1, name)
    spool, count = CellSpool(resources), 0
    for batch in read_batches(table, 3, [2], skip=1):
        values = batch.values(2)
        rows, cols = batch.coordinates(0) - 1, batch.coordinates(1) - 1
        outside = (rows < 0) | (rows >= n_rows) | (cols < 0) | (cols >= n_cols)
        if outside.any():
            raise InputError(
                f"{name}, line {batch.line_of(int(outside.argmax()))}: the entry lies outside the "
                f"{n_rows:,} × {n_cols:,} matrix. Rows and columns must count from 1."
            )
        count += len(values)
        spool.add(*select((rows, cols, values), values != 0))
    if count != promised:
        raise damaged(name, f"it has {count:,} entries, not {promised:,}")
    spool.renumber(lambda pixels: pixels)
    storage = find_list_storage(spool, square, name)
    if n_rows != n_cols:
        storage = Storage.FULL
    elif not symmetric:
        announce_mirroring(storage, name)
    return bare_source(name, "mtx", spool, storage, (n_rows, n_cols), options)
