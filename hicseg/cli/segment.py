"""hicseg segment"""

import logging
import time
from dataclasses import replace
from typing import Annotated

import numpy as np

from hicseg._version import __version__
from hicseg.cli import options as opt
from hicseg.cli.finish import finish
from hicseg.cli.options import option
from hicseg.cli.reading import Reading, Where
from hicseg.cli.saved import recorded
from hicseg.cli.terminal import progress_bar, set_verbosity
from hicseg.cli.writing import Writing
from hicseg.errors import UsageError
from hicseg.model.settings import (
    DEFAULT_SUBSAMPLES,
    DEFAULT_THRESH,
    TRANSFORMS,
    Settings,
    check_count,
    check_thresh,
)
from hicseg.model.units import parse_window
from hicseg.read import Source, open_source
from hicseg.run.checkpoint import Checkpoints
from hicseg.run.regions import segment_regions
from hicseg.run.resources import usable_cpus
from hicseg.scorefile import Provenance

logger = logging.getLogger(__name__)

EXAMPLE = "hicseg segment data/example.cool --kmax 100 --thresh 0.2"

Kmax = Annotated[
    int | None,
    option("Method", "--kmax", metavar="K", help="Most boundaries in a region."),
]
Window = Annotated[
    str | None,
    option("Method", "--window", metavar="SIZE", help="Fit at one scale: 2Mb or 60bins."),
]
Method = Annotated[str, option("Method", "--method", metavar="NAME", help="refined or paper.")]
Subsamples = Annotated[int, option("Method", "--subsamples", metavar="M", help="How many to draw.")]
Seed = Annotated[int, option("Method", "--seed", metavar="N", help="Of the subsamples.")]
Transform = Annotated[
    str | None,
    option("Method", "--transform", metavar="NAME", help=f"One of {', '.join(TRANSFORMS)}."),
]
IgnoreDiags = Annotated[
    int | None,
    option("Method", "--ignore-diags", metavar="N", help="Diagonals that the fit leaves out."),
]
Balance = Annotated[
    str,
    option("Method", "--balance", metavar="WHEN", help="auto (a map without weights), on or off."),
]
Nproc = Annotated[
    int | None, option("Running", "-p", "--nproc", metavar="N", help="Threads; default all CPUs.")
]
Resume = Annotated[
    bool, option("Running", "--resume", help="Keep the regions that a killed run finished.")
]


def command(
    *,
    location: opt.Input,
    kmax: Kmax = None,
    thresh: opt.Thresh = DEFAULT_THRESH,
    window: Window = None,
    method: Method = "refined",
    subsamples: Subsamples = DEFAULT_SUBSAMPLES,
    max_active: opt.MaxActive = None,
    seed: Seed = 0,
    transform: Transform = None,
    ignore_diags: IgnoreDiags = None,
    balance: Balance = "auto",
    where: Where,
    how: Reading,
    writing: Writing,
    quiet: opt.Quiet = False,
    verbose: opt.Verbose = False,
    nproc: Nproc = None,
    resume: Resume = False,
) -> None:
    """Find the boundaries of each chromosome or region."""
    started = time.monotonic()
    set_verbosity(quiet, verbose)
    check_thresh(thresh)
    check_count(nproc, "--nproc")
    settings = Settings(
        method, kmax, max_active, None, subsamples, seed, transform, ignore_diags, balance
    )
    reading = how.options()
    outputs = writing.outputs(location)
    if resume and outputs.prefix is None:
        raise UsageError("--resume keeps its state beside the output files. Give -o PREFIX.")
    outputs.check(opt.input_files(location, how.bins, where.view))

    with open_source(location, reading) as source:
        regions = where.choose(source)
        outputs.check_space(source, regions)
        if window is not None:
            settings = replace(settings, window=parse_window(window, _bin_width(source)))
        provenance = Provenance(__version__, settings, recorded(reading))
        checkpoints = None
        if outputs.prefix is not None:
            checkpoints = Checkpoints(outputs.path("resume"), provenance, resume)
        with progress_bar(quiet) as progress:
            run = segment_regions(
                source, regions, settings, thresh, nproc or usable_cpus(), progress, checkpoints
            )
        if checkpoints and resume:
            logger.warning("Resumed with %d of %d regions done.", checkpoints.reused, len(regions))
        finish(run, outputs, location, source, provenance, thresh, started=started, quiet=quiet)
    if checkpoints:
        checkpoints.discard()


def _bin_width(source: Source) -> float:
    """Variable bins count at their mean over the whole file, so that all regions get one window."""
    if source.resolution:
        return source.resolution
    widths = [bins.ends - bins.starts for bins in map(source.bins, source.chroms)]
    return float(np.concatenate(widths).mean())
