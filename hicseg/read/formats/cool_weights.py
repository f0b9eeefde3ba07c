"""A cooler's bin columns: which are weights, and whether they multiply or divide."""

import logging
import re

import h5py
import numpy as np

from hicseg.model.arrays import BoolArray
from hicseg.read.base.faults import damaged
from hicseg.read.base.options import ReadOptions
from hicseg.read.base.stored import StoredSource
from hicseg.read.formats.hdf5 import attribute, read_column
from hicseg.read.formats.weights import apply_weights, choose_weights, warn_if_inverted

_log = logging.getLogger(__name__)
_JUICER_NORM = re.compile(r"((GW|INTER)_?)?(KR|VC|VC_SQRT|SCALE)")
_WEIGHT_NAME = re.compile(
    r"weight|bias|balanc|correction|(?<![a-z])(gw|inter)?(kr|vc|scale|iced?|norm)(?![a-z])", re.I
)


def use_weights(
    source: StoredSource, cooler: h5py.Group, options: ReadOptions, has_pixels: BoolArray
) -> None:
    bins = cooler["bins"]
    source.weight_names = [
        key
        for key in bins
        if key not in ("chrom", "start", "end")
        and bins[key].dtype.kind in "fiu"
        and (key in ("weight", options.weight_name) or _looks_like_weights(cooler, key))
    ]
    column = source.weight_name = choose_weights(options, source.weight_names, source.name)
    if column is None:
        return
    if bins[column].shape != bins["start"].shape:
        raise damaged(source.name, f"the column {column} does not fit the bin table")
    declared = _declared_direction(bins[column], options)
    divide, reason = declared or _likely_direction(cooler, column)
    weights = read_column(bins[column], source.name).astype(np.float64)
    apply_weights(source, weights, divide, has_pixels)
    level = logging.INFO if column == "weight" and not divide else logging.WARNING
    action = "Dividing" if divide else "Multiplying"
    _log.log(level, "%s by the column %r, going by %s.", action, column, reason)
    if not declared:
        warn_if_inverted(source)


def _looks_like_weights(cooler: h5py.Group, key: str) -> bool:
    """Bin tables also hold GC content, coverage, eigenvectors and the like."""
    column = cooler["bins"][key]
    marked = "divisive_weights" in column.attrs or _is_from_cooler_balance(column)
    copied = _hic2cool_version(cooler) is not None and key.isupper()
    return marked or (column.dtype.kind == "f" and (copied or bool(_WEIGHT_NAME.search(key))))


def _declared_direction(column: h5py.Dataset, options: ReadOptions) -> tuple[bool, str] | None:
    """Whether a column holds divisors, and what says so."""
    if options.apply_weights is not None:
        return options.apply_weights == "divide", "--apply-weights"
    if (marked := attribute(column, "divisive_weights")) is not None:
        return marked.lower() in ("true", "1"), "its divisive_weights attribute"
    return None


def _likely_direction(cooler: h5py.Group, key: str) -> tuple[bool, str]:
    version = _hic2cool_version(cooler)
    if version is not None and key != "weight" and not _is_from_cooler_balance(cooler["bins"][key]):
        # hic2cool copies every vector of a .hic file. Before 0.5, it inverted them.
        return version >= (0, 5), "the version of hic2cool that wrote it"
    return bool(_JUICER_NORM.fullmatch(key)), "its name"


def _is_from_cooler_balance(column: h5py.Dataset) -> bool:
    return "converged" in column.attrs or "ignore_diags" in column.attrs


def _hic2cool_version(cooler: h5py.Group) -> tuple[int, int] | None:
    writer = attribute(cooler, "generated-by") or attribute(cooler.file, "generated-by") or ""
    found = re.match(r"hic2cool-(\d+)\.(\d+)", writer)
    return (int(found[1]), int(found[2])) if found else None
