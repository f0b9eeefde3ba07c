"""Outputs that cannot be replaced, only written to: `-`, /dev/fd/N, pipes and devices."""

import os
import signal
import sys
from collections.abc import Iterable
from pathlib import Path

from hicseg.errors import OutputError
from hicseg.write.signals import Stopped

STDOUT = Path("-")
_MOST_LINKS = 40


def descriptor_of(target: Path) -> int | None:
    """The descriptor that a name such as /dev/stdout stands for.

    Resolving the name would give the file that the shell redirected to, and lose its `>>`.
    """
    if target == STDOUT:
        return 1
    folders = {os.path.realpath(folder) for folder in ("/dev/fd", "/proc/thread-self/fd")}
    for _ in range(_MOST_LINKS):
        if target.name.isdecimal() and os.path.realpath(target.parent) in folders:
            return int(target.name)
        try:
            target = target.parent / target.readlink()
        except OSError:
            break
    return None


def is_stream(target: Path) -> bool:
    if descriptor_of(target) is not None:
        return True
    try:
        return target.is_fifo() or target.is_char_device()
    except OSError:
        return False


def display_name(target: Path) -> str:
    return "stdout" if target == STDOUT else str(target)


def encoded(lines: Iterable[str]) -> Iterable[bytes]:
    """UTF-8 whatever the locale. A name from the command line keeps its bytes."""
    return (line.encode(errors="surrogateescape") for line in lines)


def write_stream(target: Path, chunks: Iterable[bytes]) -> None:
    """Write to a stream, after whatever it already holds."""
    descriptor = descriptor_of(target)
    try:
        if descriptor == 1:
            _print(chunks)
        else:
            own = os.open(target, os.O_WRONLY) if descriptor is None else os.dup(descriptor)
            with os.fdopen(own, "wb") as stream:
                stream.writelines(chunks)
    except BrokenPipeError as error:
        raise Stopped(signal.SIGPIPE) from error
    except OSError as error:
        raise OutputError(
            f"Cannot write to {display_name(target)}: {error.strerror}. Send it elsewhere."
        ) from error


def _print(chunks: Iterable[bytes]) -> None:
    if sys.stdout is None:
        raise OutputError("Cannot write to stdout: it is closed. Send it elsewhere.")
    try:
        sys.stdout.buffer.writelines(chunks)
        sys.stdout.buffer.flush()
    except OSError:
        # Python would otherwise flush again at exit, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise
