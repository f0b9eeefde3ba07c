"""The options that name the files of `segment` and `select`."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from hicseg.cli.options import option
from hicseg.errors import UsageError
from hicseg.read import input_stem
from hicseg.write.outputs import Outputs
from hicseg.write.streams import descriptor_of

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
        help="Block means on the input's bins: .cool, .mcool, .tsv, .npy or .bedpe.",
    ),
]
PlotFile = Annotated[
    Path | None,
    option(
        "Output", "--plot", metavar="FILE", help="A picture (.png, .pdf, .svg) or .html report."
    ),
]
BedGraph = Annotated[
    Path | None,
    option(
        "Output",
        "--bedgraph",
        metavar="FILE",
        help="The scores, for a browser; .bw gives a bigWig.",
    ),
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
    if not prefix or prefix.endswith(os.sep) or prefix in (".", ".."):
        return str(Path(prefix or "") / input_stem(location))
    descriptor = descriptor_of(Path(prefix))
    if descriptor == 1:
        return None
    if descriptor is not None or Path(prefix).is_char_device():
        raise UsageError(
            f"-o takes the start of several file names, which {prefix} cannot be. "
            f"For the boundaries alone, use -o - > {prefix}."
        )
    return prefix
