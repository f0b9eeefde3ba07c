"""The options that name the files of `segment` and `select`."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from hicseg.cli.options import option
from hicseg.read import input_stem
from hicseg.write.outputs import Outputs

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


@dataclass(frozen=True)
class Writing:
    prefix: Prefix = None
    matrix: MatrixFile = None
    plot: PlotFile = None
    bedgraph: BedGraph = None

    def outputs(self, location: str) -> Outputs:
        return Outputs(output_prefix(self.prefix, location), self.matrix, self.plot, self.bedgraph)


def output_prefix(prefix: str | None, location: str) -> str | None:
    """None means stdout. A name that ends in a slash is a folder to put the default in."""
    if prefix == "-":
        return None
    if not prefix or prefix.endswith(os.sep) or prefix in (".", ".."):
        return str(Path(prefix or "") / input_stem(location))
    return prefix
