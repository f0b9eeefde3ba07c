"""Options that several commands share."""

import os
from pathlib import Path
from typing import Annotated, Any

import typer

from hicseg.read import FORMATS, ReadOptions, input_path, input_stem
from hicseg.units import parse_bp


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

Regions = Annotated[
    list[str] | None,
    option("Input", "--region", metavar="REGION", help="Such as chr2 or chr2:8M-48M; repeatable."),
]
Region2 = Annotated[
    str | None, option("Input", "--region2", metavar="REGION", help="The columns of a trans block.")
]
View = Annotated[
    Path | None, option("Input", "--view", metavar="BED", help="Regions, such as chromosome arms.")
]
Resolution = Annotated[
    str | None,
    option("Input", "--resolution", metavar="SIZE", help="Which one to read, or the bin width."),
]
Chrom = Annotated[
    str | None, option("Input", "--chrom", metavar="NAME", help="The chromosome of a bare matrix.")
]
Weight = Annotated[
    str | None,
    option("Input", "--clr-weight-name", metavar="NAME", help="Weight column; '' for raw values."),
]
Format = Annotated[
    str | None,
    option(
        "Input", "--format", metavar="NAME", help=f"Instead of detection: {', '.join(FORMATS)}."
    ),
]
BinsFile = Annotated[
    Path | None, option("Input", "--bins", metavar="BED", help="The bins of a matrix without any.")
]

Thresh = Annotated[
    float, option("Method", "--thresh", metavar="T", help="In (0, 1]; lower gives more boundaries.")
]
MaxActive = Annotated[
    int | None,
    option("Method", "--max-active", metavar="S", help="Most variables in a path; default kmax²."),
]

Prefix = Annotated[
    str | None,
    option(
        "Output",
        "-o",
        "--output",
        metavar="PREFIX",
        help="Default: the input's stem. - prints the boundaries BED instead.",
    ),
]
MatrixFile = Annotated[
    Path | None,
    option(
        "Output",
        "--matrix",
        metavar="FILE",
        help="Block means on the input's bins: .cool, .tsv, .tsv.gz, .npy or .bedpe.",
    ),
]
PlotFile = Annotated[
    Path | None,
    option(
        "Output", "--plot", metavar="FILE", help="A picture (.png, .pdf, .svg) or .html report."
    ),
]
BedGraph = Annotated[
    Path | None, option("Output", "--bedgraph", metavar="FILE", help="The scores, for a browser.")
]
Quiet = Annotated[bool, option("Output", "-q", "--quiet", help="Print only errors.")]
Verbose = Annotated[bool, option("Output", "-v", "--verbose", help="Report on each region.")]


def read_options(
    format: str | None,
    resolution: str | None,
    chrom: str | None,
    bins: Path | None,
    weight: str | None,
) -> ReadOptions:
    width = None if resolution is None else parse_bp(resolution, "--resolution")
    return ReadOptions(format, width, chrom, bins, weight)


def input_files(location: str, *others: Path | None) -> list[Path]:
    """The files that no output may replace; standard input may be one."""
    files = (input_path(location) or Path("/dev/stdin"), *others)
    return [path for path in files if path is not None]


def output_prefix(prefix: str | None, location: str) -> str | None:
    """None means stdout. A name that ends in a slash is a folder to put the default in."""
    if prefix == "-":
        return None
    if not prefix or prefix.endswith(os.sep) or prefix in (".", ".."):
        return str(Path(prefix or "") / input_stem(location))
    return prefix
