"""Coolers (.cool, .mcool, .scool), read by their published schema.

Going through h5py rather than the cooler package saves its import, and needs no file lock.
"""

import logging

import h5py

from hicseg.errors import InputError
from hicseg.read.base.bintable import BinTable
from hicseg.read.base.faults import damaged
from hicseg.read.base.names import known_assembly
from hicseg.read.base.options import ReadOptions
from hicseg.read.base.stored import Storage, StoredSource
from hicseg.read.formats.cool_groups import bin_size, choose_cooler, sibling_resolutions
from hicseg.read.formats.cool_weights import use_weights
from hicseg.read.formats.hdf5 import attribute, read_integers, read_names, read_offsets
from hicseg.read.formats.rows import RowCells

_log = logging.getLogger(__name__)


def read_cooler(
    file: h5py.File, group: str | None, name: str, options: ReadOptions
) -> StoredSource:
    cooler = choose_cooler(file, group, name, options.resolution)
    table = _read_bins(cooler, name)
    upper = attribute(cooler, "storage-mode") != "square"
    pixels = cooler["pixels"]
    values = pixels[_value_column(pixels, name)]
    index = cooler["indexes/bin1_offset"]
    cells = RowCells(index, pixels["bin2_id"], values, len(table), name, upper=upper)
    # The columns may have room to spare, which the attribute does not count.
    if len(cells) != len(values) and str(len(cells)) != attribute(cooler, "nnz"):
        raise damaged(name, "its index does not cover its pixels")
    source = StoredSource(name, "cool", cells, Storage.UPPER if upper else Storage.FULL, table)
    # Chromosomes shorter than one bin do not show the width.
    if source.resolution and (declared := bin_size(cooler) or 0) > source.resolution:
        source.resolution = declared
    source.resolutions = sibling_resolutions(cooler)
    source.assembly = known_assembly(attribute(cooler, "genome-assembly"))
    use_weights(source, cooler, options, cells.has_pixels(table.edges))
    return source


def _value_column(pixels: h5py.Group, name: str) -> str:
    others = [key for key in pixels if key not in ("bin1_id", "bin2_id")]
    if "count" in others:
        return "count"
    if len(others) != 1:
        raise InputError(
            f"{name} has no pixel column 'count', only {', '.join(pixels)}. "
            "Write it again with the values under that name."
        )
    _log.warning("%s has no pixel column 'count': the values are read from %r.", name, others[0])
    return str(others[0])


def _read_bins(cooler: h5py.Group, name: str) -> BinTable:
    chroms = read_names(cooler["chroms/name"], name)
    starts = read_integers(cooler["bins/start"], name)
    ends = read_integers(cooler["bins/end"], name)
    offsets = read_offsets(cooler["indexes/chrom_offset"], len(chroms), len(starts), name)
    if not offsets[-1] == len(starts) == len(ends):
        raise damaged(name, "the columns of its bin table differ in length")
    return BinTable(chroms, offsets, starts, ends, name)
