"""Coordinates for a matrix that has none, from --bins or from --chrom and --resolution."""

import logging

from hicseg.errors import UsageError
from hicseg.read.base.bintable import BinTable
from hicseg.read.base.options import ReadOptions
from hicseg.read.base.stored import Cells, Storage, StoredSource
from hicseg.read.tracks.bed import read_bin_file

_log = logging.getLogger(__name__)

UNNAMED = "matrix"


def bare_source(
    name: str,
    format: str,
    cells: Cells,
    storage: Storage,
    shape: tuple[int, int],
    options: ReadOptions,
) -> StoredSource:
    n_rows, n_cols = shape
    if options.bins is not None:
        table, _ = read_bin_file(options.bins)
        if n_rows == n_cols != len(table) and options.chrom and options.chrom in table:
            bins = table.bins(options.chrom)
            table = BinTable.from_rows([bins.chrom] * len(bins), bins.starts, bins.ends, name)
        if shape != (len(table), len(table)):
            raise UsageError(
                f"{name} is {n_rows:,} × {n_cols:,}, but {options.bins} lists {len(table):,} bins. "
                "Pass the --bins file that belongs to it, or pick its chromosome with --chrom."
            )
        return StoredSource(name, format, cells, storage, table)
    chrom, width = options.chrom or UNNAMED, options.resolution or 1
    table = BinTable.regular({chrom: n_rows * width}, width, name)
    col_table = None
    if n_rows != n_cols:
        _log.warning("%s is not square: read as %d rows × %d columns.", name, n_rows, n_cols)
        col_table = BinTable.regular({chrom: n_cols * width}, width, name)
    placed = options.resolution is not None
    return StoredSource(name, format, cells, storage, table, col_table, has_coordinates=placed)
