"""The command line's entry point, and the one place where faults become exit codes."""

import gc
import os
import signal
import sys
from contextlib import suppress
from types import FrameType
from typing import NoReturn

from hicseg.cli.terminal import Stopped, say
from hicseg.errors import HicsegError


def main() -> None:
    # The subsamples have their own threads, which BLAS's would only compete with.
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # nohup
            signal.signal(number, _stop)
    try:
        _run()
        return
    except Stopped as stop:
        stopped_by = signal.Signals(stop.signal)
    _die_of(stopped_by)


def _run() -> None:
    try:
        # The modules live until the end, so collecting among them, now or at exit, is wasted.
        gc.disable()
        from hicseg.cli.app import make_app, needed_commands
        from hicseg.run.resources import share_one_heap

        app = make_app(needed_commands(sys.argv[1:]))
        gc.freeze()
        gc.enable()
        share_one_heap()
        app(prog_name="hicseg")
    except HicsegError as error:
        _fail(f"error: {error}", error.exit_code)
    except MemoryError:
        _fail("error: Out of memory. Use --window, a coarser --resolution or a lower --kmax.", 1)
    except OSError as error:
        _fail(f"error: {error.filename or 'A file'}: {error.strerror or error}.", 1)
    except SystemExit as end:
        # Typer and Rich print the help, and turn a closed pipe into status 1.
        if isinstance(end.__context__, BrokenPipeError):
            raise Stopped(signal.SIGPIPE) from None
        raise


def _die_of(number: signal.Signals) -> NoReturn:
    """A shell ends its loop or script only if the command died of the signal, and did not exit."""
    with suppress(Stopped):
        # Nothing runs at exit, so what only the traceback held must remove its files now.
        gc.collect()
        if number != signal.SIGPIPE:
            say(f"hicseg: stopped by {number.name}.")
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)
    # The first process of a container is immune.
    sys.exit(128 + number)


def _stop(number: int, frame: FrameType | None) -> NoReturn:
    raise Stopped(number)


def _fail(message: str, code: int) -> NoReturn:
    say(f"hicseg: {message}")
    sys.exit(code)
