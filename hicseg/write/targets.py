"""What can be known about an output from its name, before the long work."""

import errno
import fcntl
import os
import secrets
import shutil
import stat
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path

from hicseg.errors import OutputError, UsageError
from hicseg.model.units import format_shortage
from hicseg.write.streams import descriptor_of, display_name, is_stream

_DISK_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def format_of(target: Path, suffixes: Sequence[str], of_stream: str | None = None) -> str:
    """The one of `suffixes` that ends the name. A stream without any gets `of_stream`."""
    for suffix in suffixes:
        if target.name.lower().endswith(suffix):
            return suffix
    if of_stream is not None and not target.suffix and is_stream(target):
        return of_stream
    raise UsageError(
        f"Cannot tell the format of {display_name(target)}. "
        f"Give a name that ends in {', '.join(suffixes)}."
    )


def check_targets(targets: Iterable[Path], inputs: Iterable[Path]) -> None:
    """Refuse outputs that could not be written, or would destroy a file or each other."""
    protected = {_identity(path.stat()) for path in inputs if os.path.exists(path)} - {None}  # noqa: PTH110
    destinations = []
    for target in targets:
        with explaining_faults(target):
            destinations.append(
                _stream_destination(target) if is_stream(target) else _file_destination(target)
            )
        if destinations[-1].identity in protected:
            raise UsageError(
                f"The output {display_name(target)} would replace an input. Rename the output."
            )
    for one, other in combinations(destinations, 2):
        if one.collides(other):
            names = dict.fromkeys(display_name(each.target) for each in (one, other))
            raise UsageError(
                f"Two outputs would both be {', which is also '.join(names)}. "
                "Give one another name."
            )


def check_room(target: Path, needed: float, remedy: str) -> None:
    """Refuse a file that its disk cannot hold. A stream's file is first made in TMPDIR."""
    folder = Path(tempfile.gettempdir()) if is_stream(target) else real_path(target).parent
    with explaining_faults(target):
        free = shutil.disk_usage(folder).free
    if free < needed:
        wanted, left = format_shortage(needed, free)
        raise OutputError(
            f"Cannot write {display_name(target)}: about {wanted} are needed, "
            f"and {folder} has {left} free. {remedy}"
        )


@dataclass(frozen=True)
class _Destination:
    target: Path
    address: Path | int | None
    """A file's real path or a stream's descriptor."""
    identity: tuple[int, int] | None

    def collides(self, other: "_Destination") -> bool:
        # Two hard links are each replaced by a file of their own.
        both_files = isinstance(self.address, Path) and isinstance(other.address, Path)
        if self.address is not None and self.address == other.address:
            return True
        return not both_files and self.identity is not None and self.identity == other.identity


def _stream_destination(target: Path) -> _Destination:
    descriptor = descriptor_of(target)
    if descriptor is None:
        # Opening a FIFO to try it would wait for its reader, and then end that reader's input.
        if not os.access(target, os.W_OK):
            raise OutputError(f"Cannot write to {target}: Permission denied. Send it elsewhere.")
        return _Destination(target, None, _identity(target.stat()))
    try:
        writable = fcntl.fcntl(descriptor, fcntl.F_GETFL) & os.O_ACCMODE != os.O_RDONLY
    except (OSError, OverflowError):
        writable = False
    if not writable:
        raise OutputError(
            f"{display_name(target)} is not open for writing. Redirect it, or name a file."
        )
    return _Destination(target, descriptor, _identity(os.fstat(descriptor)))


def _file_destination(target: Path) -> _Destination:
    real = real_path(target)
    if not real.parent.is_dir():
        raise OutputError(f"The folder {target.parent} does not exist. Create it first.")
    if real.exists() and not real.is_file():
        raise OutputError(f"{target} is not a regular file. Choose another output name.")
    probe = temporary_name(real)
    try:
        probe.write_bytes(b"\0" * 4096)
    finally:
        probe.unlink(missing_ok=True)
    return _Destination(target, real, _identity(real.stat()) if real.exists() else None)


def _identity(status: os.stat_result) -> tuple[int, int] | None:
    """None for what may be shared: a terminal, /dev/null, or a socket that is also stdin."""
    shared = stat.S_ISCHR(status.st_mode) or stat.S_ISSOCK(status.st_mode)
    return None if shared else (status.st_dev, status.st_ino)


def real_path(target: Path) -> Path:
    """Unlike `Path.resolve`, this takes a loop of links in every version of Python."""
    return Path(os.path.realpath(target))


def temporary_name(target: Path) -> Path:
    return target.with_name(f".hicseg-{secrets.token_hex(6)}{target.suffix[:10]}")


@contextmanager
def explaining_faults(target: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        remedy = "Free some space" if error.errno in _DISK_FULL else "Check the folder"
        raise OutputError(
            f"Cannot write {display_name(target)}: {error.strerror or error}. "
            f"{remedy}, or write elsewhere."
        ) from error
