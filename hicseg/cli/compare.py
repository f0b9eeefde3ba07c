"""hicseg compare"""

from pathlib import Path
from typing import Annotated

import typer

from hicseg.analysis.compare import compare_boundaries, format_comparisons
from hicseg.cli import options as opt
from hicseg.cli.options import option
from hicseg.cli.terminal import emit, say, set_verbosity
from hicseg.model.units import format_bp, parse_bp
from hicseg.read import BED_KINDS, read_boundaries

EXAMPLE = "hicseg compare example.boundaries.bed data/example.truth.bed"

_KINDS = f"{', '.join(BED_KINDS)}."


def command(
    a: Annotated[Path, typer.Argument(metavar="A.bed", help="Boundaries or domains to judge.")],
    b: Annotated[Path, typer.Argument(metavar="B.bed", help="The reference.")],
    tolerance: Annotated[
        str | None,
        option("Matching", "--tolerance", metavar="SIZE", help="Such as 40kb; default one bin."),
    ] = None,
    a_kind: Annotated[str, option("Input", "--a-kind", metavar="NAME", help=_KINDS)] = "auto",
    b_kind: Annotated[str, option("Input", "--b-kind", metavar="NAME", help=_KINDS)] = "auto",
    quiet: opt.Quiet = False,
) -> None:
    """Print the distances and the agreement between two sets of boundaries."""
    set_verbosity(quiet)
    first, second = read_boundaries(a, a_kind), read_boundaries(b, b_kind)
    if tolerance is None:
        within = first.bin_width or second.bin_width
        why = "one bin" if within else "neither file shows a bin width; see --tolerance"
    else:
        within, why = parse_bp(tolerance, "--tolerance"), "as given"
    if not quiet:
        say(f"A = {first.description}\nB = {second.description}")
        say(f"Tolerance: {format_bp(within)} ({why}).")
    emit([format_comparisons(compare_boundaries(first.positions, second.positions, within))])
