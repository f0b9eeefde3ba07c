"""The command line's entry point, and the one place where faults become exit codes."""

import gc
import os
import signal
import sys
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
        # The modules live until the end, so collecting among them, now or at exit, is wasted.
        gc.disable()
        from hicseg.cli.app import app
        from hicseg.run.resources import share_one_heap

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
    except Stopped as stop:
        if stop.signal == signal.SIGPIPE:
            sys.exit(128 + stop.signal)
        _fail(f"stopped by {signal.Signals(stop.signal).name}.", 128 + stop.signal)


def _stop(number: int, frame: FrameType | None) -> NoReturn:
    raise Stopped(number)


def _fail(message: str, code: int) -> NoReturn:
    say(f"hicseg: {message}")
    sys.exit(code)
