"""hicseg plot"""

import logging
from pathlib import Path
from typing import Annotated

from hicseg.api.inputs import analyses_for, check_phase, input_files
from hicseg.cli import options as opt
from hicseg.cli.options import option
from hicseg.cli.reading import Reading
from hicseg.cli.terminal import say, set_verbosity
from hicseg.cli.writing import Phase
from hicseg.model.settings import DEFAULT_THRESH, check_thresh
from hicseg.plot import PLOT_KINDS, check_plot_path, save_plot
from hicseg.read import BED_KINDS, input_stem, open_source, parse_region, read_boundaries
from hicseg.run.notices import structure_notices
from hicseg.run.regions import select_regions
from hicseg.run.saved import as_flags, load_saved
from hicseg.write.atomic import Staging, check_targets

logger = logging.getLogger(__name__)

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
    overlay: Overlay = None,
    overlay_kind: OverlayKind = "auto",
    title: Title = "",
    nested: Nested = False,
    compartments: WithCompartments = False,
    phase: Phase = None,
    how: Reading,
    output: Output = None,
    quiet: opt.Quiet = False,
) -> None:
    """Draw the map with its blocks and boundaries, from saved scores."""
    set_verbosity(quiet)
    check_thresh(thresh)
    output = output or Path(f"{input_stem(location)}.png")
    check_plot_path(output, kind, overlaid=overlay is not None)
    check_phase(phase, compartments)
    overrides = how.options()
    provenance, saved, reading = load_saved(score_files, overrides)
    check_targets([output], input_files(location, reading.bins, overlay, phase, *score_files))
    others = None if overlay is None else read_boundaries(overlay, overlay_kind)
    if others is not None:
        logger.warning("%s", others.description)
    select = ["hicseg", "select", location, *map(str, score_files), *as_flags(overrides)]

    with open_source(location, reading) as source:
        zoom = None if region is None else parse_region(source, region)
        if zoom is not None:
            shown = [e for e in saved if zoom.chrom in (e.region.rows.chrom, e.region.cols.chrom)]
            saved = shown or saved
        analyses = analyses_for(source, nested, compartments, phase)
        run = select_regions(source, saved, provenance.settings, thresh, analyses)
        for notice in structure_notices(run.results):
            logger.warning("%s", notice)
        with Staging() as staging, staging.path(output) as path:
            save_plot(
                path,
                source,
                run.results,
                kind=kind,
                zoom=zoom,
                overlay=None if others is None else others.positions,
                overlay_label="" if overlay is None else overlay.name,
                select_command=select,
                title=title,
            )
    if not quiet:
        say(f"hicseg: wrote {output}")
