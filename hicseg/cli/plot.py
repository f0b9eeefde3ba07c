"""hicseg plot"""

from pathlib import Path
from typing import Annotated

from hicseg.api.plot_request import PlotRequest
from hicseg.api.plotting import open_plotter
from hicseg.cli import options as opt
from hicseg.cli.options import option
from hicseg.cli.reading import Reading
from hicseg.cli.terminal import progress_bar, say, set_verbosity
from hicseg.cli.writing import Eigenvector, Phase, PhaseColumn
from hicseg.model.settings import DEFAULT_THRESH
from hicseg.plot import PLOT_KINDS
from hicseg.plot.piles import describe_pileup, describe_saddle
from hicseg.read import BED_KINDS, input_stem

EXAMPLE = "hicseg plot data/example.cool example.scores.tsv -o example.png"

Output = Annotated[
    Path | None,
    option("Output", "-o", "--output", "--plot", metavar="FILE", help=".png, .pdf, .svg or .html."),
]
Kind = Annotated[
    str, option("Picture", "--kind", metavar="NAME", help=f"One of {', '.join(PLOT_KINDS)}.")
]
Zoom = Annotated[str | None, option("Picture", "--region", metavar="REGION", help="Zoom to this.")]
Overlay = Annotated[
    Path | None,
    option("Picture", "--overlay", metavar="BED", help="Another caller's boundaries or domains."),
]
OverlayKind = Annotated[
    str, option("Picture", "--overlay-kind", metavar="NAME", help=f"{', '.join(BED_KINDS)}.")
]
Tracks = Annotated[
    list[Path] | None,
    option(
        "Picture",
        "--track",
        metavar="FILE",
        help="A bigWig, bedGraph, BED, GTF or BEDPE to draw under the map; may be repeated.",
    ),
]
At = Annotated[
    Path | None, option("Picture", "--at", metavar="BED", help="Pile up these sites instead.")
]
AtKind = Annotated[
    str, option("Picture", "--at-kind", metavar="NAME", help=f"{', '.join(BED_KINDS)}.")
]
WithTads = Annotated[
    bool, option("Picture", "--tads", help="Outline the TADs, or pile them up at one size.")
]
Flank = Annotated[
    str | None,
    option("Picture", "--flank", metavar="SIZE", help="Of a pile-up: 500kb or 20bins."),
]
Depth = Annotated[
    str | None,
    option("Picture", "--depth", metavar="SIZE", help="The greatest distance over the tracks."),
]
Nested = Annotated[bool, option("Picture", "--nested", help="Outline nested domains.")]
WithCompartments = Annotated[
    bool, option("Picture", "--compartments", help="Add a track of A and B.")
]
Title = Annotated[str, option("Picture", "--title", metavar="TEXT", help="Above the picture.")]


def command(
    *,
    location: opt.Input,
    score_files: opt.ScoreFiles,
    thresh: opt.Thresh = DEFAULT_THRESH,
    kind: Kind = "map",
    region: Zoom = None,
    track: Tracks = None,
    at: At = None,
    at_kind: AtKind = "auto",
    tads: WithTads = False,
    flank: Flank = None,
    depth: Depth = None,
    overlay: Overlay = None,
    overlay_kind: OverlayKind = "auto",
    title: Title = "",
    nested: Nested = False,
    compartments: WithCompartments = False,
    phase: Phase = None,
    phase_column: PhaseColumn = None,
    eigenvector: Eigenvector = None,
    how: Reading,
    output: Output = None,
    quiet: opt.Quiet = False,
) -> None:
    """Draw the map, its tracks, a pile-up or a saddle, from saved scores."""
    set_verbosity(quiet)
    output = output or Path(f"{input_stem(location)}.png")
    request = PlotRequest(
        kind, thresh, region, title, output, track or (), at, at_kind, overlay, overlay_kind,
        tads, nested, compartments, phase, flank, depth, phase_column, eigenvector,
    )  # fmt: skip
    measured = ""
    with (
        progress_bar(quiet, "Drawing") as progress,
        open_plotter(location, score_files, request, how.options(), progress) as plotter,
    ):
        if kind == "pileup":
            figure, pileup = plotter.pileup()
            plotter.save(figure)
            measured = f" ({describe_pileup(pileup, own=at is None)})"
        elif kind == "saddle":
            figure, saddle = plotter.saddle()
            plotter.save(figure)
            measured = f" ({describe_saddle(saddle)})"
        else:
            plotter.save_scenes()
    if not quiet:
        say(f"hicseg: wrote {output}{measured}")
