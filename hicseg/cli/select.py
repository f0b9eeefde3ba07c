"""hicseg select"""

import time
from dataclasses import replace

from hicseg.cli import options as opt
from hicseg.cli.finish import finish
from hicseg.cli.reading import Reading
from hicseg.cli.saved import load_saved
from hicseg.cli.terminal import set_verbosity
from hicseg.cli.writing import Writing
from hicseg.model.settings import DEFAULT_THRESH, check_thresh
from hicseg.read import open_source
from hicseg.run.regions import select_regions

EXAMPLE = "hicseg select data/example.cool example.scores.tsv --thresh 0.4"


def command(
    *,
    location: opt.Input,
    score_files: opt.ScoreFiles,
    thresh: opt.Thresh = DEFAULT_THRESH,
    how: Reading,
    writing: Writing,
    quiet: opt.Quiet = False,
    verbose: opt.Verbose = False,
) -> None:
    """Write all outputs again from saved scores, without fitting.

    Several scores files are gathered into one result. The input is read as it was for them.
    """
    started = time.monotonic()
    set_verbosity(quiet, verbose)
    check_thresh(thresh)
    overrides = how.options()
    provenance, saved, reading = load_saved(score_files, overrides)
    outputs = writing.outputs(location)
    if [path.resolve() for path in score_files] == [outputs.path("scores.tsv").resolve()]:
        outputs = replace(outputs, keep_scores=True)
    outputs.check(opt.input_files(location, reading.bins, *score_files))

    with open_source(location, reading) as source:
        run = select_regions(source, saved, provenance.settings, thresh)
        outputs.check_space(source, [entry.region for entry in run.scored])
        finish(run, outputs, location, source, provenance, thresh, started=started, quiet=quiet)
