"""HDF5's compression filters: loading those that h5py lacks, and naming those that are missing."""

import importlib
from contextlib import suppress

import h5py

from hicseg.errors import InputError

_IN_HDF5PLUGIN = {
    307: "BZip2", 32001: "Blosc", 32004: "LZ4", 32008: "Bitshuffle", 32013: "ZFP",
    32015: "Zstandard", 32017: "SZ", 32018: "FCIDECOMP", 32024: "SZ3", 32026: "Blosc2",
    32028: "SPERR", 32033: "HTJ2K",
}  # fmt: skip
"""By the numbers that The HDF Group gave them."""
_WITH_PARAMETERS = {
    h5py.h5z.FILTER_SZIP, h5py.h5z.FILTER_NBIT, h5py.h5z.FILTER_SCALEOFFSET,
    32001, 32008, 32013, 32017, 32024, 32026,
}  # fmt: skip
"""These store at least three, and some use them without counting them."""


def load_filters(dataset: h5py.Dataset) -> list[int]:
    """The dataset's filters. Importing hdf5plugin registers its own, and is slow."""
    filters = list(_filter_names(dataset))
    if not all(map(h5py.h5z.filter_avail, filters)):
        with suppress(ImportError):
            importlib.import_module("hdf5plugin")
    return filters


def filters_that_cannot_run(dataset: h5py.Dataset) -> int:
    """A bit for each filter that lacks its parameters, as after damage to its number."""
    settings = dataset.id.get_create_plist()
    filters = map(settings.get_filter, range(settings.get_nfilters()))
    return sum(
        1 << at
        for at, (number, _, parameters, _) in enumerate(filters)
        if number in _WITH_PARAMETERS and len(parameters) < 3
    )


def explain_missing_filter(dataset: h5py.Dataset, name: str) -> None:
    """Call when a read has failed: until then, every chunk may have skipped the filter."""
    for number, label in _filter_names(dataset).items():
        if h5py.h5z.filter_avail(number):
            continue
        if number in _IN_HDF5PLUGIN:
            raise InputError(
                f"{name} is compressed with {_IN_HDF5PLUGIN[number]}, which needs the package "
                "hdf5plugin. Install it with `pip install --upgrade hdf5plugin`."
            )
        if number:
            raise InputError(
                f"{name} is compressed with HDF5 filter {number} ({label[:40]!r}), which neither "
                "h5py nor hdf5plugin has here. Set HDF5_PLUGIN_PATH to the folder that has it, or "
                "save the file again with gzip."
            )


def _filter_names(dataset: h5py.Dataset) -> dict[int, str]:
    settings = dataset.id.get_create_plist()
    filters = map(settings.get_filter, range(settings.get_nfilters()))
    return {number: label.decode(errors="replace") for number, _, _, label in filters}
