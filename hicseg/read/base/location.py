"""Locations as typed on the command line: a path, `file::group`, or `-`."""

import os
import re
from pathlib import Path

STDIN = "-"
_COMPRESSION = r"(\.(gz|bgz|bz2|xz))?"
_FORMAT = r"(\.([ms]?cool|hic|h5|hdf5|np[yz]|mtx|txt|tsv|csv|tab|mat|matrix|bg2|coo|homer|ren))?"
_SUFFIXES = re.compile(rf"(?<=.){_FORMAT}{_COMPRESSION}$", re.IGNORECASE)


def split_location(location: str) -> tuple[str, str | None]:
    """The file, and the HDF5 group if one is named."""
    if "::" not in location or os.path.lexists(location):
        return location, None
    file, _, group = location.rpartition("::")
    return file, group


def input_path(location: str) -> Path | None:
    """The file behind a location; None for standard input."""
    file, _ = split_location(location)
    return None if file == STDIN else Path(file)


def input_stem(location: str) -> str:
    """The default output prefix: the file's name without its suffixes, and a cell's name."""
    path = input_path(location)
    if path is None or re.fullmatch(r"/dev/stdin|/(dev|proc/\w+)/fd/\d+", str(path)):
        return "stdin"
    stem = _SUFFIXES.sub("", path.name, count=1)
    # Two cells of one file must not share their outputs.
    cell = re.fullmatch(r"/?cells/([^/]+)/?", split_location(location)[1] or "")
    return f"{stem}.{_SUFFIXES.sub('', cell[1], count=1)}" if cell else stem
