"""Which cooler of an HDF5 file to read: a resolution, a cell or a sample."""

import logging
from collections.abc import Iterator
from typing import TypeAlias

import h5py

from hicseg.errors import InputError, UsageError
from hicseg.model.phrases import list_some
from hicseg.read.base.choices import choose_resolution
from hicseg.read.base.faults import damaged
from hicseg.read.base.options import ChoiceNeeded
from hicseg.read.formats.hdf5 import attribute

_log = logging.getLogger(__name__)
_DEEPEST_GROUP = 3

_Link: TypeAlias = h5py.ExternalLink | h5py.HardLink


def choose_cooler(
    file: h5py.File, group: str | None, name: str, resolution: int | None
) -> h5py.Group:
    root = "/".join(["", *filter(None, (group or "").split("/"))])
    if root and file.get(root) is None and file.get(f"/cells{root}") is not None:
        root = f"/cells{root}"
    coolers, broken = _find_coolers(file, root)
    if not coolers and not broken:
        offered, broken = _find_coolers(file, "")
        broken = {path: link for path, link in broken.items() if f"{root}/".startswith(f"{path}/")}
        if offered and not broken:
            raise UsageError(
                f"{name} has no cooler at {group!r}. After '::' put one of: "
                f"{list_some(list(offered))}."
            )
    sizes = {path: bin_size(cooler) for path, cooler in coolers.items()}
    for path, link in broken.items():
        may_be_wanted = resolution is None or resolution not in sizes.values()
        if not isinstance(link, h5py.ExternalLink):
            if may_be_wanted:
                raise damaged(name, f"{path} cannot be opened")
            continue
        problem = f"{name}::{path} is a link to {link.filename}, which cannot be opened."
        if may_be_wanted:
            raise InputError(f"{problem} Put that file back, or name another group after '::'.")
        _log.warning("%s", problem)
    if not coolers:
        raise InputError(
            f"{name} is an HDF5 file, but neither a cooler nor a HiCExplorer matrix. "
            "Convert it to .cool."
        )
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


def sibling_resolutions(cooler: h5py.Group) -> list[int]:
    """Those of the multi-resolution file that a cooler is a level of."""
    if cooler.name == "/" or cooler.parent.name not in ("/", "/resolutions"):
        return []
    levels = (cooler.parent.get(key) for key in cooler.parent if key.isdecimal())
    sizes = (bin_size(level) for level in levels if isinstance(level, h5py.Group))
    return sorted(filter(None, sizes))


def bin_size(cooler: h5py.Group) -> int | None:
    size = (attribute(cooler, "bin-size") or "").removesuffix(".0")
    return int(size) if size.isdecimal() else None


def _find_coolers(file: h5py.File, root: str) -> tuple[dict[str, h5py.Group], dict[str, _Link]]:
    """The coolers, and the links that cannot be followed, by their paths in `file`."""
    paths: dict[h5py.Group, str] = {}
    broken = {}
    for path, found in _walk(file.get(root or "/"), root, _DEEPEST_GROUP):
        if isinstance(found, h5py.Group):
            paths.setdefault(found, path or "/")  # Two names for one cooler are no choice.
        else:
            broken[path] = found
    return {path: cooler for cooler, path in paths.items()}, broken


def _walk(node: object, path: str, depth: int) -> Iterator[tuple[str, h5py.Group | _Link]]:
    """The path is carried along, since a linked group's own name is that in the other file."""
    if not isinstance(node, h5py.Group):
        return
    if "pixels" in node and "bins" in node:
        yield path, node
        return
    for key in node if depth else ():
        child, link = node.get(key), node.get(key, getlink=True)
        if child is None and not isinstance(link, h5py.SoftLink):
            yield f"{path}/{key}", link
        yield from _walk(child, f"{path}/{key}", depth - 1)
