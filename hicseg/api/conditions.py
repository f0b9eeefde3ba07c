"""From the arguments of `diff` to its conditions, in order, each with its libraries."""

import logging
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from hicseg.api.inputs import is_location, location_of
from hicseg.errors import InputError, UsageError
from hicseg.model.units import parse_bp
from hicseg.read import ReadOptions, Source, input_stem, open_source
from hicseg.read.base.names import is_usable_name
from hicseg.read.formats.array import ArraySource
from hicseg.read.samples import SheetRow, read_conditions

logger = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Library:
    name: str
    """Its location, or what messages call an array."""
    data: Any
    condition: int
    options: ReadOptions

    def open(self) -> Source:
        if is_location(self.data):
            return open_source(self.name, self.options)
        return ArraySource.of(self.data)


@dataclass(frozen=True, eq=False)
class Experiment:
    conditions: list[str]
    libraries: list[Library]
    """Those of one condition stand together."""
    sheet: Path | None = None


def experiment_of(
    maps: Sequence[Any], replicates: Sequence[Any], samples: Any, options: ReadOptions
) -> Experiment:
    """`replicates` are the further libraries of the first two `maps`."""
    more = [[each] if is_location(each) else list(each) for each in replicates]
    if samples is None:
        if len(maps) < 2:
            raise UsageError("Give two or more maps to compare, or a sheet with --samples.")
        more += [[]] * len(maps)
        groups = [[first, *others] for first, others in zip(maps, more, strict=False)]
        return _of_groups(_names(maps), groups, options)
    if maps or any(more):
        raise UsageError("--samples lists all the maps. Leave out the others, or add them to it.")
    if isinstance(samples, str | os.PathLike):
        return _of_sheet(Path(samples), options)
    groups_by_name = _by_condition(samples)
    names = list(map(str, groups_by_name))
    if len(set(names)) < max(len(names), 2) or not all(map(is_usable_name, names)):
        raise UsageError("samples needs two or more conditions, each with a name of its own.")
    groups = [list(g) if isinstance(g, list | tuple) else [g] for g in groups_by_name.values()]
    if not all(map(len, groups)):
        raise UsageError("A condition of samples has no map. Give it one, or leave it out.")
    return _of_groups(names, groups, options)


def _by_condition(samples: Any) -> Mapping[Any, Any]:
    if isinstance(samples, Mapping):
        return samples
    if not {"file", "condition"} <= set(getattr(samples, "columns", ())):
        raise UsageError(
            "samples must be a sheet's path, a DataFrame with the columns file and condition, "
            "or a dict from each condition's name to its maps."
        )
    if samples[["file", "condition"]].isna().any(axis=None):
        raise InputError("A row of samples lacks its file or its condition. Fill it in.")
    groups: dict[Any, list[Any]] = {}
    for file, condition in zip(samples["file"], samples["condition"], strict=True):
        groups.setdefault(condition, []).append(file)
    return groups


def _names(maps: Sequence[Any]) -> list[str]:
    """The files' stems, with their place in the order where that is needed to tell them apart."""
    stems = [input_stem(location_of(each)) if is_location(each) else "" for each in maps]
    stems = [stem if is_usable_name(stem) else str(n) for n, stem in enumerate(stems, 1)]
    if len(set(stems)) == len(stems):
        return stems
    return [f"{stem}_{number}" for number, stem in enumerate(stems, 1)]


def _of_groups(names: list[str], groups: list[list[Any]], options: ReadOptions) -> Experiment:
    libraries: list[Library] = []
    for condition, group in enumerate(groups):
        for data in group:
            name = location_of(data) if is_location(data) else f"array {len(libraries) + 1}"
            libraries.append(Library(name, data, condition, options))
    if len({(each.condition, each.name) for each in libraries}) < len(libraries):
        raise UsageError("A sample is given as its own replicate. Give each library once.")
    return Experiment(names, libraries)


def _of_sheet(path: Path, options: ReadOptions) -> Experiment:
    def options_of(row: SheetRow) -> ReadOptions:
        if options.resolution is not None or not (cell := row.cells.get("resolution")):
            return options
        try:
            return replace(options, resolution=parse_bp(cell, "resolution"))
        except UsageError as error:
            raise InputError(f"{path}, line {row.line}: {error}") from error

    conditions = read_conditions(path)
    if any(row.cells.get("options") for rows in conditions.values() for row in rows):
        logger.warning(
            "Only the Snakemake workflow reads the options column of %s. Give those options to "
            "`hicseg diff` itself.",
            path,
        )
    libraries = [
        Library(row.location, row.location, condition, options_of(row))
        for condition, rows in enumerate(conditions.values())
        for row in rows
    ]
    return Experiment(list(conditions), libraries, path)
