"""Options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer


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
Subsamples = Annotated[
    int | None,
    option(
        "Method",
        "--subsamples",
        metavar="M",
        help="How many to draw: 16 for a contact map, or else 100.",
    ),
]
Seed = Annotated[int, option("Method", "--seed", metavar="N", help="Of the subsamples.")]
Nproc = Annotated[
    int | None, option("Running", "-p", "--nproc", metavar="N", help="Threads; default all CPUs.")
]
MaxActive = Annotated[
    int | None,
    option("Method", "--max-active", metavar="S", help="Most variables in a path; default kmax²."),
]

Quiet = Annotated[bool, option("Output", "-q", "--quiet", help="Print only errors.")]
Verbose = Annotated[bool, option("Output", "-v", "--verbose", help="Report on each region.")]
