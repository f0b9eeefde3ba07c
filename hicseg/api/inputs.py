"""From a caller's arguments to a location, its reading options, and the analyses asked for."""

import logging
import os
from numbers import Integral
from pathlib import Path
from typing import Any, TypedDict

from hicseg.analysis.compartments import MOST_EIGENVECTORS
from hicseg.analysis.requested import Analyses
from hicseg.errors import UsageError
from hicseg.model.units import parse_bp
from hicseg.read import ReadOptions, Source, input_path
from hicseg.read.phasing import read_phasing

logger = logging.getLogger(__name__)

PathLike = str | os.PathLike[str]


class ReadKeywords(TypedDict, total=False):
    """The reading options of the command line, by their long names."""

    resolution: int | str | None
    chrom: str | None
    clr_weight_name: str | None
    """'' for the raw values."""
    format: str | None
    bins: PathLike | None
    apply_weights: str | None
    bin_base: int | None


def read_options(keywords: ReadKeywords) -> ReadOptions:
    if unknown := sorted(set(keywords) - set(ReadKeywords.__annotations__)):
        raise TypeError(f"unexpected keyword argument {unknown[0]!r}")
    resolution = keywords.get("resolution")
    return ReadOptions(
        keywords.get("format"),
        None if resolution is None else parse_bp(str(resolution), "--resolution"),
        keywords.get("chrom"),
        as_path(keywords.get("bins")),
        keywords.get("clr_weight_name"),
        keywords.get("apply_weights"),
        keywords.get("bin_base"),
    )


def is_location(data: Any) -> bool:
    return isinstance(data, str | os.PathLike) or hasattr(data, "uri")


def location_of(data: Any) -> str:
    """Of a path, a URI or a `cooler.Cooler`."""
    if not is_location(data):
        raise UsageError(
            f"Give a cooler.Cooler, a path or a URI, not a {type(data).__name__}. "
            "For an array, use hicseg.segment."
        )
    return str(data.uri).removesuffix("::/") if hasattr(data, "uri") else os.fspath(data)


def as_path(name: PathLike | bool | None) -> Path | None:
    return None if name is None or isinstance(name, bool) else Path(name)


def input_files(location: str, *others: Path | None) -> list[Path]:
    """The files that no output may replace; standard input may be one."""
    files = (input_path(location) or Path("/dev/stdin"), *others)
    return [path for path in files if path is not None]


def check_phase(
    phase: object, compartments: object, column: object = None, eigenvector: object = None
) -> None:
    if phase is not None and not compartments:
        raise UsageError("--phase orients the compartments. Add --compartments, or leave it out.")
    if column is not None and phase is None:
        raise UsageError("--phase-column names a column of --phase. Add that, or leave it out.")
    if eigenvector is None:
        return
    if not compartments:
        raise UsageError(
            "--eigenvector chooses the compartments' pattern. Add --compartments, or leave it out."
        )
    is_whole = isinstance(eigenvector, Integral) and not isinstance(eigenvector, bool)
    if not is_whole or eigenvector not in range(1, MOST_EIGENVECTORS + 1):
        raise UsageError(
            f"--eigenvector must be a whole number from 1 to {MOST_EIGENVECTORS}, "
            f"not {eigenvector!r}."
        )


def analyses_for(
    source: Source,
    nested: bool,
    compartments: bool,
    phase: Path | None,
    tads: bool = False,
    *,
    phase_column: str | int | None = None,
    eigenvector: int | None = None,
) -> Analyses:
    if phase is None:
        return Analyses(nested, compartments, None, tads, eigenvector)
    track = read_phasing(phase, source, None if phase_column is None else str(phase_column))
    logger.warning("Phasing by %s, taken to be high in A.", track.description)
    return Analyses(nested, compartments, track, tads, eigenvector, track.description)
