"""hicseg select"""

import time
from dataclasses import asdict

from hicseg.api.genome import select_genome
from hicseg.cli import options as opt
from hicseg.cli.finish import finish
from hicseg.cli.reading import Reading
from hicseg.cli.terminal import set_verbosity
from hicseg.cli.writing import Writing
from hicseg.model.settings import DEFAULT_THRESH

EXAMPLE = "hicseg select data/example.cool example.scores.tsv --thresh 0.4"


def command(
    *,
    location: opt.Input,
    score_files: opt.ScoreFiles,
    thresh: opt.Thresh = DEFAULT_THRESH,
    how: Reading,
    writing: Writing,
    nproc: opt.Nproc = None,
    quiet: opt.Quiet = False,
    verbose: opt.Verbose = False,
) -> None:
    """Write all outputs again from saved scores, without fitting.

    Several scores files are gathered into one result. The input is read as it was for them.
    """
    started = time.monotonic()
    set_verbosity(quiet, verbose)
    keywords = {**asdict(how), **writing.keywords(location)}
    genome = select_genome(location, score_files, thresh, nproc=nproc, **keywords)
    finish(genome, to_stdout=keywords["output"] is None, started=started, quiet=quiet)
