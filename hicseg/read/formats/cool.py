"""Coolers (.cool, .mcool, .scool), read by their published schema.

Going through h5py rather than the cooler package saves its import, and needs no file lock.
"""

import logging
import re

import h5py
import numpy as np

from hicseg.errors import InputError, UsageError
from hicseg.model.phrases import list_some
from hicseg.read.base.bintable import BinTable
from hicseg.read.base.choices import choose_resolution
from hicseg.read.base.faults import damaged
from hicseg.read.base.names import known_assembly
from hicseg.read.base.options import ChoiceNeeded, ReadOptions
from hicseg.read.base.stored import Storage, StoredSource
from hicseg.read.formats.hdf5 import (
    attribute,
    read_column,
    read_integers,
    read_names,
    read_offsets,
)
from hicseg.read.formats.rows import RowCells
from hicseg.read.formats.weights import as_factors, choose_weights, is_juicer_norm

_log = logging.getLogger(__name__)
_DEEPEST_GROUP = 3


def read_cooler(
    file: h5py.File, group: str | None, name: str, options: ReadOptions
) -> StoredSource:
    cooler = _choose_cooler(file, group, name, options.resolution)
    table = _read_bins(cooler, name)
    upper = attribute(cooler, "storage-mode") != "square"
    pixels = cooler["pixels"]
    if "count" not in pixels:
        raise InputError(
            f"{name} has no pixel column 'count', only {', '.join(pixels)}. "
            "Write it again with the values under that name."
        )
    index = cooler["indexes/bin1_offset"]
    cells = RowCells(index, pixels["bin2_id"], pixels["count"], len(table), name, upper=upper)
    source = StoredSource(name, "cool", cells, Storage.UPPER if upper else Storage.FULL, table)
    # Chromosomes shorter than one bin do not show the width.
    if source.resolution and (declared := _bin_size(cooler) or 0) > source.resolution:
        source.resolution = declared
    source.assembly = known_assembly(attribute(cooler, "genome-assembly"))
    _apply_weights(source, cooler, options.weight_name)
    return source


def _choose_cooler(
    file: h5py.File, group: str | None, name: str, resolution: int | None
) -> h5py.Group:
    root = file.get(group or "/")
    if root is None and group:
        root = file.get(f"cells/{group.strip('/')}")
    coolers = _find_coolers(root)
    if not coolers:
        if offered := list(_find_coolers(file)):
            raise UsageError(
                f"{name} has no cooler at {group!r}. After '::' put one of: {list_some(offered)}."
            )
        raise InputError(
            f"{name} is an HDF5 file, but neither a cooler nor a HiCExplorer matrix. "
            "Convert it to .cool."
        )
    sizes = {path: _bin_size(cooler) for path, cooler in coolers.items()}
    by_size = {size: path for path, size in sizes.items() if size}
    if len(coolers) > 1 and len(by_size) == len(coolers):
        return coolers[by_size[choose_resolution(by_size, resolution, name)]]
    paths = [path for path, size in sizes.items() if size == resolution] if resolution else []
    paths = paths or list(coolers)
    if len(paths) > 1:
        kind = "cells" if paths[0].startswith("/cells/") else "coolers"
        raise ChoiceNeeded(
            f"{name} holds {len(paths):,} {kind}. Name one, as in '{name}::{paths[0]}'. "
            "`hicseg info` lists them all.",
            kind,
            {path: (f"{name}::{path}", None) for path in paths},
        )
    return coolers[paths[0]]


def _find_coolers(node: object, depth: int = _DEEPEST_GROUP) -> dict[str, h5py.Group]:
    if not isinstance(node, h5py.Group):
        return {}
    if "pixels" in node and "bins" in node:
        return {node.name: node}
    children = node.values() if depth else ()
    return {
        path: cooler
        for child in children
        for path, cooler in _find_coolers(child, depth - 1).items()
    }


def _bin_size(cooler: h5py.Group) -> int | None:
    size = (attribute(cooler, "bin-size") or "").removesuffix(".0")
    return int(size) if size.isdecimal() else None


def _read_bins(cooler: h5py.Group, name: str) -> BinTable:
    chroms = read_names(cooler["chroms/name"], name)
    starts = read_integers(cooler["bins/start"], name)
    ends = read_integers(cooler["bins/end"], name)
    offsets = read_offsets(cooler["indexes/chrom_offset"], len(chroms), len(starts), name)
    if not offsets[-1] == len(starts) == len(ends):
        raise damaged(name, "the columns of its bin table differ in length")
    return BinTable(chroms, offsets, starts, ends, name)


def _apply_weights(source: StoredSource, cooler: h5py.Group, wanted: str | None) -> None:
    bins = cooler["bins"]
    source.weight_names = [
        key
        for key in bins
        if key not in ("chrom", "start", "end") and bins[key].dtype.kind in "fiu"
    ]
    column = source.weight_name = choose_weights(wanted, source.weight_names, source.name)
    if column is None:
        return
    if bins[column].shape != bins["start"].shape:
        raise damaged(source.name, f"the column {column} does not fit the bin table")
    source.divisive_weights, reason = _is_divisive(cooler, column)
    weights = read_column(bins[column], source.name).astype(np.float64)
    source.factors = as_factors(weights, source.divisive_weights)
    action = "Dividing" if source.divisive_weights else "Multiplying"
    level = logging.INFO if column == "weight" and not source.divisive_weights else logging.WARNING
    _log.log(level, "%s by the column %r, going by %s.", action, column, reason)
    if np.isnan(source.factors).all():
        _log.warning(
            "%r masks every bin. For the stored values, pass --clr-weight-name ''.", column
        )


def _is_divisive(cooler: h5py.Group, column: str) -> tuple[bool, str]:
    """Whether a column holds divisors, and what says so."""
    marked = attribute(cooler["bins"][column], "divisive_weights")
    if marked is not None:
        return marked.lower() in ("true", "1"), "its divisive_weights attribute"
    # Before 0.5, hic2cool inverted Juicer's vectors.
    if re.match(r"hic2cool-0\.[0-4]\.", attribute(cooler, "generated-by") or ""):
        return False, "the version of hic2cool that wrote it"
    return is_juicer_norm(column), "its name"
