"""hicseg info"""

from typing import Annotated

from hicseg.cli import options as opt
from hicseg.cli.reading import Reading
from hicseg.cli.terminal import emit, printable, set_verbosity
from hicseg.read import describe, open_source

EXAMPLE = "hicseg info data/example.cool"

ListChroms = Annotated[
    bool, opt.option("Output", "--list-chroms", help="Only the chromosome names, one a line.")
]


def command(
    *,
    location: opt.Input,
    how: Reading,
    list_chroms: ListChroms = False,
) -> None:
    """Show a file's format, resolutions, weights, chromosomes and masked bins."""
    set_verbosity(quiet=False)
    reading = how.options()
    if list_chroms:
        with open_source(location, reading) as source:
            emit(f"{name}\n" for name in source.chroms)
    else:
        emit([printable(describe(location, reading).rstrip("\n")) + "\n"])
