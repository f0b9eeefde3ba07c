"""The Typer application. A command's module is imported only if the command line needs it."""

from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from hicseg._version import __version__
from hicseg.cli.groups import with_groups
from hicseg.cli.help import Command, Group
from hicseg.cli.terminal import emit

COMMANDS = ("segment", "select", "plot", "diff", "compare", "path", "simulate", "info")
"""Modules of this package, in the order that --help lists them."""


def needed_commands(words: Sequence[str]) -> Sequence[str]:
    """The help and the hint after a mistyped name need them all."""
    if words and words[0] in COMMANDS:
        return words[:1]
    return () if list(words) == ["--version"] else COMMANDS


def make_app(commands: Sequence[str] = COMMANDS) -> typer.Typer:
    modules = {name: import_module(f"hicseg.cli.{name}") for name in commands}
    examples = {name: f"Example: {module.EXAMPLE}" for name, module in modules.items()}
    app = typer.Typer(
        cls=Group,
        callback=_root,
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode="rich",
        context_settings={"help_option_names": ["-h", "--help"]},
        epilog=examples.get("segment"),
    )
    for name, module in modules.items():
        app.command(name, cls=Command, epilog=examples[name])(with_groups(module.command))
    return app


def _print_version(asked: bool) -> None:
    if asked:
        emit([f"hicseg {__version__}\n"])
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option(
            "--version", help="Print the version.", callback=_print_version, is_eager=True
        ),
    ] = False,
) -> None:
    """Find the block boundaries of Hi-C contact matrices."""
