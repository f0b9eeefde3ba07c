"""hicseg diff"""

import math
import time
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from hicseg.api.diff import Diff, diff
from hicseg.cli import options as opt
from hicseg.cli.options import option
from hicseg.cli.reading import Reading, Regions, View
from hicseg.cli.terminal import emit, progress_bar, say, set_verbosity
from hicseg.cli.writing import output_prefix
from hicseg.model.phrases import count_of
from hicseg.model.settings import DEFAULT_FDR, DEFAULT_SUBSAMPLES, DEFAULT_THRESH
from hicseg.read import input_stem
from hicseg.write.diff import diff_tsv

EXAMPLE = "hicseg diff data/example.cool data/treated.cool -o treatment"

First = Annotated[str, typer.Argument(metavar="A", help="The reference condition; any input.")]
Second = Annotated[str, typer.Argument(metavar="B", help="The other condition, on the same bins.")]
ReplicatesA = Annotated[
    list[str] | None,
    option("Input", "--replicate-a", metavar="FILE", help="Another library of A; repeatable."),
]
ReplicatesB = Annotated[
    list[str] | None,
    option("Input", "--replicate-b", metavar="FILE", help="Another library of B; repeatable."),
]
Fdr = Annotated[float, option("Method", "--fdr", metavar="Q", help="The false discovery rate.")]
Prefix = Annotated[
    str | None,
    option("Output", "-o", "--output", metavar="PREFIX", help="Default: A_vs_B. - prints the TSV."),
]
PlotFile = Annotated[
    Path | None, option("Output", "--plot", metavar="FILE", help="A picture: .png, .pdf or .svg.")
]


def command(
    *,
    a: First,
    b: Second,
    replicates_a: ReplicatesA = None,
    replicates_b: ReplicatesB = None,
    fdr: Fdr = DEFAULT_FDR,
    thresh: opt.Thresh = DEFAULT_THRESH,
    subsamples: opt.Subsamples = DEFAULT_SUBSAMPLES,
    seed: opt.Seed = 0,
    region: Regions = None,
    view: View = None,
    how: Reading,
    prefix: Prefix = None,
    plot: PlotFile = None,
    quiet: opt.Quiet = False,
    nproc: opt.Nproc = None,
) -> None:
    """Test which boundaries changed between two conditions."""
    started = time.monotonic()
    set_verbosity(quiet)
    output = output_prefix(prefix, f"{input_stem(a)}_vs_{input_stem(b)}")
    with progress_bar(quiet) as progress:
        found = diff(
            a, b, replicates_a=replicates_a or (), replicates_b=replicates_b or (), fdr=fdr,
            thresh=thresh, subsamples=subsamples, seed=seed, region=region, view=view,
            output=output, plot=plot, nproc=nproc, progress=progress, **asdict(how),
        )  # fmt: skip
    if output is None:
        emit(diff_tsv(found.differences))
    if not quiet:
        say(_summary(found, fdr, time.monotonic() - started))


def _summary(found: Diff, fdr: float, seconds: float) -> str:
    counts = found.counts
    total = sum(counts.values())
    changed = total - counts["same"] - counts["untestable"]
    lines = [
        f"hicseg: {changed:,} of {count_of(total, 'boundary', 'boundaries')} changed at a false "
        f"discovery rate of {fdr:g}, {seconds:.1f} s",
        "  " + ", ".join(f"{count:,} {kind}" for kind, count in counts.items()),
    ]
    if not math.isnan(found.shift):
        lines.append(f"  overall shift in strength from A to B: {found.shift:+.3f} (median, log2)")
    if not total:
        lines.append("  the samples together show no boundary; `hicseg segment` tells why")
    if (spread := found.differences.changes.spread) is not None:
        lines.append(f"  replicates differ {spread:.2g} times as much as is assumed without any")
    if found.written:
        lines.append(f"  wrote {' '.join(map(str, found.written))}")
    return "\n".join(lines)
