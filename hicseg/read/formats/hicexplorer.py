"""HiCExplorer's .h5 matrices."""

import h5py
import numpy as np

from hicseg.read.base.bintable import BinTable
from hicseg.read.base.faults import damaged, import_extra
from hicseg.read.base.stored import StoredSource, find_storage
from hicseg.read.formats.chunks import filters_of
from hicseg.read.formats.hdf5 import read_integers, read_names
from hicseg.read.formats.rows import RowCells


def is_hicexplorer(file: h5py.File) -> bool:
    return "intervals" in file and "matrix" in file


def read_hicexplorer(file: h5py.File, name: str) -> StoredSource:
    """The values are stored already corrected, so the correction factors are not applied."""
    if not all(map(h5py.h5z.filter_avail, filters_of(file["matrix/data"]))):
        import_extra("hdf5plugin", "h5", "HiCExplorer .h5 files")
    chroms = read_names(file["intervals/chr_list"], name)
    starts = read_integers(file["intervals/start_list"], name)
    ends = read_integers(file["intervals/end_list"], name)
    if not len(chroms) == len(starts) == len(ends):
        raise damaged(name, "its interval lists differ in length")
    table = BinTable.from_rows(chroms, starts, ends, name)
    matrix = file["matrix"]
    cells = RowCells(matrix["indptr"], matrix["indices"], matrix["data"], len(table), name)
    everything = range(len(table))
    storage = find_storage(cells.read(everything, everything, None))
    source = StoredSource(name, "h5", cells, storage, table)
    if "nan_bins" in file:
        bad = read_integers(file["nan_bins"], name)
        source.factors = np.where(np.isin(np.arange(len(table)), bad), np.nan, 1.0)
    return source
