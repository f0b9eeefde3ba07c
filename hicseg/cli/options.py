"""Options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer

from hicseg.read import input_path


def option(panel: str, *names: str, help: str, metavar: str | None = None, **more: Any) -> Any:
    return typer.Option(*names, help=help, metavar=metavar, rich_help_panel=panel, **more)


Input = Annotated[
    str,
    typer.Argument(
        metavar="INPUT", help="A cooler, .hic, .h5, .npy or text matrix; - for text on stdin."
    ),
]
ScoreFiles = Annotated[
    list[Path], typer.Argument(metavar="SCORES.tsv...", help="Written by `hicseg segment`.")
]

Thresh = Annotated[
    float, option("Method", "--thresh", metavar="T", help="In (0, 1]; lower gives more boundaries.")
]
MaxActive = Annotated[
    int | None,
    option("Method", "--max-active", metavar="S", help="Most variables in a path; default kmax²."),
]

Quiet = Annotated[bool, option("Output", "-q", "--quiet", help="Print only errors.")]
Verbose = Annotated[bool, option("Output", "-v", "--verbose", help="Report on each region.")]


def input_files(location: str, *others: Path | None) -> list[Path]:
    """The files that no output may replace; standard input may be one."""
    files = (input_path(location) or Path("/dev/stdin"), *others)
    return [path for path in files if path is not None]
