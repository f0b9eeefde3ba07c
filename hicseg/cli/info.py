"""hicseg info"""

from hicseg.cli import options as opt
from hicseg.cli.terminal import emit, printable, set_verbosity
from hicseg.read import describe

EXAMPLE = "hicseg info data/example.cool"


def command(
    location: opt.Input,
    resolution: opt.Resolution = None,
    chrom: opt.Chrom = None,
    weight: opt.Weight = None,
    format: opt.Format = None,
    bins: opt.BinsFile = None,
) -> None:
    """Show a file's format, resolutions, weights, chromosomes and masked bins."""
    set_verbosity(quiet=False)
    text = describe(location, opt.read_options(format, resolution, chrom, bins, weight))
    emit([printable(text.rstrip("\n")) + "\n"])
