"""The options that name the files of `segment` and `select`."""

import os
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated, Any

from hicseg.cli.options import option
from hicseg.errors import UsageError
from hicseg.read import input_stem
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

TadsFile = Annotated[
    Path | None,
    option("Output", "--tads", metavar="FILE", help="TADs, which may overlap: .bed or .bedpe."),
]
NestedFile = Annotated[
    Path | None,
    option("Output", "--nested", metavar="FILE", help="Nested domains: .bed or .bedpe."),
]
CompartmentsFile = Annotated[
    Path | None,
    option("Output", "--compartments", metavar="FILE", help="A and B: .bed, .bedgraph or .bw."),
]
Phase = Annotated[
    Path | None,
    option(
        "Input",
        "--phase",
        metavar="TRACK",
        help="What is high in A: a bedGraph, bigWig, wig or table; genes or peaks; or a FASTA.",
    ),
]
PhaseColumn = Annotated[
    str | None,
    option(
        "Input",
        "--phase-column",
        metavar="NAME",
        help="The column of --phase to use, by name or number.",
    ),
]
Eigenvector = Annotated[
    int | None,
    option(
        "Input",
        "--eigenvector",
        metavar="N",
        help="Take the compartments from this eigenvector. Default: chosen by --phase.",
    ),
]


@dataclass(frozen=True)
class Writing:
    prefix: Prefix = None
    matrix: MatrixFile = None
    plot: PlotFile = None
    bedgraph: BedGraph = None
    tads: TadsFile = None
    nested: NestedFile = None
    compartments: CompartmentsFile = None
    phase: Phase = None
    phase_column: PhaseColumn = None
    eigenvector: Eigenvector = None

    def keywords(self, location: str) -> dict[str, Any]:
        """As the functions of `hicseg.api.genome` take them."""
        given = asdict(self)
        return {"output": output_prefix(given.pop("prefix"), input_stem(location)), **given}


def output_prefix(prefix: str | None, default: str) -> str | None:
    """None means stdout. A name that ends in a slash is a folder to put the default in."""
    if not prefix or prefix.endswith(os.sep) or prefix in (".", ".."):
        return str(Path(prefix or "") / default)
    descriptor = descriptor_of(Path(prefix))
    if descriptor == 1:
        return None
    if descriptor is not None or Path(prefix).is_char_device():
        raise UsageError(
            f"-o takes the start of several file names, which {prefix} cannot be. "
            f"For the main table alone, use -o - > {prefix}."
        )
    return prefix
