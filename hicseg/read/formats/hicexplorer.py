"""HiCExplorer's .h5 matrices."""

import h5py
import numpy as np

from hicseg.read.base.bintable import BinTable
from hicseg.read.base.faults import damaged
from hicseg.read.base.stored import StoredSource, find_storage
from hicseg.read.formats.hdf5 import read_integers, read_names
from hicseg.read.formats.rows import RowCells


def is_hicexplorer(file: h5py.File) -> bool:
    return "intervals" in file and "matrix" in file


def read_hicexplorer(file: h5py.File, name: str) -> StoredSource:
    """The values are stored already corrected, so the correction factors are not applied."""
    chroms = read_names(file["intervals/chr_list"], name)
    starts = read_integers(file["intervals/start_list"], name)
    ends = read_integers(file["intervals/end_list"], name)
    if not len(chroms) == len(starts) == len(ends):
        raise damaged(name, "its interval lists differ in length")
    table = BinTable.from_rows(chroms, starts, ends, name)
    matrix = file["matrix"]
    cells = RowCells(matrix["indptr"], matrix["indices"], matrix["data"], len(table), name)
    if len(cells) != len(matrix["data"]):
        raise damaged(name, "its index does not cover its pixels")
    everything = range(len(table))
    storage = find_storage(cells.crop(everything, everything, None, 1))
    source = StoredSource(name, "h5", cells, storage, table)
    if "nan_bins" in file:
        bad = read_integers(file["nan_bins"], name)
        source.factors = np.where(np.isin(np.arange(len(table)), bad), np.nan, 1.0)
    return source
