"""Reopening an input as its scores files say it was read."""

from collections.abc import Sequence
from dataclasses import asdict, fields, replace
from pathlib import Path
from typing import Any

from hicseg.errors import InputError
from hicseg.model.results import RegionScores
from hicseg.read import ReadOptions
from hicseg.scorefile import Provenance, read_scores


def recorded(options: ReadOptions) -> dict[str, Any]:
    """The reading options that were given, as the scores file stores them."""
    given = {name: value for name, value in asdict(options).items() if value is not None}
    given.pop("balanced_column", None)
    return {name: str(value) if name == "bins" else value for name, value in given.items()}


def as_flags(options: ReadOptions) -> list[str]:
    """The reading options that were given, as the words of a command."""
    words = []
    for name, value in recorded(options).items():
        flag = "clr-weight-name" if name == "weight_name" else name.replace("_", "-")
        words += [f"--{flag}", str(value)]
    return words


def load_saved(
    paths: Sequence[Path], overrides: ReadOptions
) -> tuple[Provenance, list[RegionScores], ReadOptions]:
    """The scores of several files as one run, and how to read their input."""
    loaded = [read_scores(path) for path in paths]
    first = loaded[0][0]
    reading = dict(first.reading)
    for path, (provenance, _) in zip(paths, loaded, strict=True):
        _check_reading(path, provenance.reading)
        theirs = asdict(provenance.settings)
        for name, value in asdict(first.settings).items():
            if theirs[name] != value:
                raise InputError(
                    f"{paths[0]} and {path} were made with different settings: "
                    f"--{name.replace('_', '-')} is {_shown(value)} and {_shown(theirs[name])}. "
                    "Gather only runs with the same settings."
                )
        # Options that differ, such as each run's own --chrom, do not describe the whole.
        reading = {name: v for name, v in reading.items() if provenance.reading.get(name) == v}
    reading.update(recorded(overrides))
    stored: dict[str, Any] = {field.name: reading.get(field.name) for field in fields(ReadOptions)}
    options = replace(ReadOptions(**stored), bins=Path(stored["bins"]) if stored["bins"] else None)
    if first.version == "0.1.0":
        options = replace(options, balanced_column=False)
    entries = [entry for _, scored in loaded for entry in scored]
    return replace(first, reading=recorded(options)), entries, options


def _check_reading(path: Path, reading: dict[str, Any]) -> None:
    for name, value in reading.items():
        if not isinstance(value, int if name in ("resolution", "bin_base") else str):
            raise InputError(
                f"{path} was edited: its {name} cannot be {value!r}. Run `hicseg segment` again."
            )


def _shown(value: object) -> str:
    return "the default" if value is None else str(value)
