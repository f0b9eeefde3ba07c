"""What the user sees: results on stdout, and notices and progress on stderr."""

import logging
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress

from hicseg.write.signals import Stopped as Stopped
from hicseg.write.streams import STDOUT, encoded, write_stream

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """Names come from files, and must not drive the terminal."""
    return _CONTROL.sub(lambda match: f"\\x{ord(match[0]):02x}", text)


def say(message: str) -> None:
    with suppress(OSError):
        print(printable(message), file=sys.stderr, flush=True)


def emit(lines: Iterable[str]) -> None:
    """Write a result to stdout."""
    write_stream(STDOUT, encoded(lines))


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        label = "notice: " if record.levelno >= logging.WARNING else ""
        say(f"hicseg: {label}{record.getMessage()}")


def set_verbosity(quiet: bool, verbose: bool = False) -> None:
    logger = logging.getLogger("hicseg")
    logger.handlers = [_Notices()]
    logger.setLevel(logging.ERROR if quiet else logging.INFO if verbose else logging.WARNING)
    logger.propagate = False


@contextmanager
def progress_bar(quiet: bool, label: str = "Subsamples") -> Iterator[Callable[[float], None]]:
    """A function that takes the share of the work done. Only a terminal gets a bar."""
    if quiet or not sys.stderr.isatty():
        yield lambda share: None
        return
    from rich import progress
    from rich.console import Console

    with progress.Progress(
        label,
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(),
        "left",
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        speed_estimate_period=600,
    ) as bar:
        task = bar.add_task("", total=1)
        yield lambda share: bar.update(task, completed=share)
