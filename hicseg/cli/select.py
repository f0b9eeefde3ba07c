"""hicseg select"""

import time
from dataclasses import replace

from hicseg.cli import options as opt
from hicseg.cli.finish import finish
from hicseg.cli.saved import load_saved
from hicseg.cli.terminal import set_verbosity
from hicseg.read import open_source
from hicseg.run import select_regions
from hicseg.settings import DEFAULT_THRESH, check_thresh
from hicseg.write.outputs import Outputs

EXAMPLE = "hicseg select data/example.cool example.scores.tsv --thresh 0.4"


def command(
    location: opt.Input,
    score_files: opt.ScoreFiles,
    thresh: opt.Thresh = DEFAULT_THRESH,
    resolution: opt.Resolution = None,
    chrom: opt.Chrom = None,
    weight: opt.Weight = None,
    format: opt.Format = None,
    bins: opt.BinsFile = None,
    prefix: opt.Prefix = None,
    matrix: opt.MatrixFile = None,
    plot: opt.PlotFile = None,
    bedgraph: opt.BedGraph = None,
    quiet: opt.Quiet = False,
    verbose: opt.Verbose = False,
) -> None:
    """Write all outputs again from saved scores, without fitting.

    Several scores files are gathered into one result. The input is read as it was for them.
    """
    started = time.monotonic()
    set_verbosity(quiet, verbose)
    check_thresh(thresh)
    overrides = opt.read_options(format, resolution, chrom, bins, weight)
    provenance, saved, reading = load_saved(score_files, overrides)
    outputs = Outputs(opt.output_prefix(prefix, location), matrix, plot, bedgraph)
    if [path.resolve() for path in score_files] == [outputs.path("scores.tsv").resolve()]:
        outputs = replace(outputs, keep_scores=True)
    outputs.check(opt.input_files(location, reading.bins, *score_files))

    with open_source(location, reading) as source:
        run = select_regions(source, saved, provenance.settings.window, thresh)
        outputs.check_space(source, [entry.region for entry in run.scored])
        finish(run, outputs, location, source, provenance, thresh, started=started, quiet=quiet)
