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
from hicseg.cli.writing import Eigenvector, Phase, PhaseColumn, output_prefix
from hicseg.model.phrases import count_of
from hicseg.model.settings import DEFAULT_FDR, DEFAULT_THRESH
from hicseg.read import BED_KINDS, input_stem
from hicseg.write.diff import diff_tsv

EXAMPLE = "hicseg diff data/example.cool data/treated.cool -o treatment"

Maps = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="A B [C ...]", help="A map for each condition, in order and on the same bins."
    ),
]
Samples = Annotated[
    Path | None,
    option("Input", "--samples", metavar="SHEET", help="A CSV or TSV with file and condition."),
]
At = Annotated[
    Path | None, option("Input", "--at", metavar="BED", help="Test these boundaries instead.")
]
AtKind = Annotated[
    str, option("Input", "--at-kind", metavar="NAME", help=f"{', '.join(BED_KINDS)}.")
]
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
    option(
        "Output",
        "-o",
        "--output",
        metavar="PREFIX",
        help="Default: as the inputs. - prints the TSV.",
    ),
]
SwitchFile = Annotated[
    Path | None,
    option("Output", "--compartments", metavar="FILE", help="Also test for A/B switches; a TSV."),
]
PlotFile = Annotated[
    Path | None, option("Output", "--plot", metavar="FILE", help="A picture: .png, .pdf or .svg.")
]


def command(
    *,
    maps: Maps = None,
    samples: Samples = None,
    replicates_a: ReplicatesA = None,
    replicates_b: ReplicatesB = None,
    at: At = None,
    at_kind: AtKind = "auto",
    phase: Phase = None,
    phase_column: PhaseColumn = None,
    eigenvector: Eigenvector = None,
    fdr: Fdr = DEFAULT_FDR,
    thresh: opt.Thresh = DEFAULT_THRESH,
    subsamples: opt.Subsamples = None,
    seed: opt.Seed = 0,
    region: Regions = None,
    view: View = None,
    how: Reading,
    prefix: Prefix = None,
    compartments: SwitchFile = None,
    plot: PlotFile = None,
    quiet: opt.Quiet = False,
    nproc: opt.Nproc = None,
) -> None:
    """Test which boundaries changed between two conditions, or over a series."""
    started = time.monotonic()
    set_verbosity(quiet)
    maps = maps or []
    output = output_prefix(prefix, _default_prefix(maps, samples))
    with progress_bar(quiet) as progress:
        found = diff(
            *maps, replicates_a=replicates_a or (), replicates_b=replicates_b or (),
            samples=samples, at=at, at_kind=at_kind, compartments=compartments or False,
            phase=phase, phase_column=phase_column, eigenvector=eigenvector, fdr=fdr,
            thresh=thresh, subsamples=subsamples, seed=seed, region=region, view=view,
            output=output, plot=plot, nproc=nproc, progress=progress, **asdict(how),
        )  # fmt: skip
    if output is None:
        emit(diff_tsv(found.differences))
    if not quiet:
        seconds = time.monotonic() - started
        say(_summary(found, fdr, seconds, named=samples is not None, given=at is not None))


def _default_prefix(maps: list[str], sheet: Path | None) -> str:
    if sheet is not None:
        return input_stem(str(sheet))
    joint = "_vs_" if len(maps) == 2 else "_to_"
    return joint.join(map(input_stem, maps[:1] + maps[-1:]))


def _listed(counts: dict[str, int]) -> str:
    return ", ".join(f"{count:,} {kind}" for kind, count in counts.items())


def _summary(found: Diff, fdr: float, seconds: float, named: bool, given: bool) -> str:
    counts = found.counts
    total = sum(counts.values())
    changed = int(found.differences.changes.changed.sum())
    lines = [
        f"hicseg: {changed:,} of {count_of(total, 'boundary', 'boundaries')} changed at a false "
        f"discovery rate of {fdr:g}, {seconds:.1f} s",
        f"  {_listed(counts)}",
    ]
    if not math.isnan(found.shift):
        ends = "first to last" if found.differences.is_series else "A to B"
        lines.append(f"  overall shift in strength from {ends}: {found.shift:+.3f} (median, log2)")
    if named:
        lines.append(f"  conditions, in order: {', '.join(found.conditions)}")
    if not total and not given:
        lines.append("  the samples together show no boundary; `hicseg segment` tells why")
    if (spread := found.differences.changes.spread) is not None:
        lines.append(f"  replicates differ {spread:.2g} times as much as is assumed without any")
    if (switches := found.differences.switches) is not None:
        lines.append(f"  compartment segments: {_listed(switches.counts())}")
    if found.written:
        lines.append(f"  wrote {' '.join(map(str, found.written))}")
    return "\n".join(lines)
