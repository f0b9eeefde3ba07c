"""The commands, in the order that --help lists them."""

from typing import Annotated

import typer

from hicseg._version import __version__
from hicseg.cli import compare, diff, info, path, plot, segment, select, simulate
from hicseg.cli.groups import with_groups
from hicseg.cli.help import Command, Group
from hicseg.cli.terminal import emit

app = typer.Typer(
    cls=Group,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode="rich",
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog=f"Example: {segment.EXAMPLE}",
)


def _print_version(asked: bool) -> None:
    if asked:
        emit([f"hicseg {__version__}\n"])
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option(
            "--version", help="Print the version.", callback=_print_version, is_eager=True
        ),
    ] = False,
) -> None:
    """Find the block boundaries of Hi-C contact matrices."""


for _module in (segment, select, plot, diff, compare, path, simulate, info):
    _name = _module.__name__.rpartition(".")[2]
    app.command(_name, cls=Command, epilog=f"Example: {_module.EXAMPLE}")(
        with_groups(_module.command)
    )
