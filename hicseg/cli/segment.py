"""hicseg segment"""

import time
from dataclasses import asdict
from typing import Annotated

from hicseg.api.genome import segment_genome
from hicseg.cli import options as opt
from hicseg.cli.finish import finish
from hicseg.cli.options import option
from hicseg.cli.reading import Reading, Where
from hicseg.cli.terminal import progress_bar, set_verbosity
from hicseg.cli.writing import Writing
from hicseg.model.settings import DEFAULT_THRESH, TRANSFORMS

EXAMPLE = "hicseg segment data/example.cool --kmax 300 --thresh 0.2"

Kmax = Annotated[
    int | None,
    option("Method", "--kmax", metavar="K", help="Most boundaries in a region."),
]
Window = Annotated[
    str | None,
    option("Method", "--window", metavar="SIZE", help="Fit at one scale: 2Mb or 60bins."),
]
Method = Annotated[str, option("Method", "--method", metavar="NAME", help="refined or paper.")]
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
    subsamples: opt.Subsamples = None,
    max_active: opt.MaxActive = None,
    seed: opt.Seed = 0,
    transform: Transform = None,
    ignore_diags: IgnoreDiags = None,
    balance: Balance = "auto",
    where: Where,
    how: Reading,
    writing: Writing,
    quiet: opt.Quiet = False,
    verbose: opt.Verbose = False,
    nproc: opt.Nproc = None,
    resume: Resume = False,
) -> None:
    """Find the boundaries of each chromosome or region."""
    started = time.monotonic()
    set_verbosity(quiet, verbose)
    keywords = {**asdict(where), **asdict(how), **writing.keywords(location)}
    with progress_bar(quiet) as progress:
        genome = segment_genome(
            location, kmax, thresh, window=window, method=method, subsamples=subsamples,
            max_active=max_active, seed=seed, transform=transform, ignore_diags=ignore_diags,
            balance=balance, nproc=nproc, resume=resume, progress=progress, **keywords,
        )  # fmt: skip
    finish(genome, to_stdout=keywords["output"] is None, started=started, quiet=quiet)
