"""Files that appear whole and together, or not at all."""

import errno
import os
import secrets
import shutil
import signal
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from hicseg.errors import OutputError, UsageError

_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def check_targets(targets: Iterable[Path], inputs: Iterable[Path], needed: int = 0) -> None:
    """Refuse, before the long work, outputs that could not be written or would destroy a file."""
    protected = [path for path in inputs if path.exists()]
    seen: set[Path] = set()
    for target in targets:
        real = target.resolve()
        if real in seen:
            raise UsageError(f"Two outputs would both be {target}. Give one another name.")
        seen.add(real)
        if not real.parent.is_dir():
            raise OutputError(f"The folder {target.parent} does not exist. Create it first.")
        with _explained(target):
            if any(real.exists() and real.samefile(path) for path in protected):
                raise UsageError(f"The output {target} would replace an input. Rename the output.")
            if real.exists() and not real.is_file():
                raise OutputError(f"{target} is not a regular file. Choose another output name.")
            probe = _temporary_name(real)
            try:
                probe.write_bytes(b"\0" * 4096)
            finally:
                probe.unlink(missing_ok=True)
            if shutil.disk_usage(real.parent).free < needed:
                raise OSError(errno.ENOSPC, f"about {needed / 1e9:.2g} GB are needed")


class Staging:
    """Writes under temporary names, and renames them all when its block ends without a fault."""

    def __init__(self) -> None:
        self.targets: list[Path] = []
        self._moves: list[tuple[Path, Path]] = []

    @contextmanager
    def path(self, target: Path) -> Iterator[Path]:
        """Where to write `target`; the name ends as the target's does."""
        real = target.resolve()
        temporary = _temporary_name(real.with_name(target.name))
        self.targets.append(target)
        self._moves.append((temporary, real))
        with _explained(target):
            yield temporary
            with temporary.open("rb") as written:
                os.fsync(written.fileno())

    def text(self, target: Path, pieces: Iterable[str]) -> None:
        with self.path(target) as path, path.open("w", encoding="utf-8", newline="\n") as out:
            out.writelines(pieces)

    def __enter__(self) -> "Staging":
        return self

    def __exit__(self, fault: type[BaseException] | None, *details: object) -> None:
        with _signals_deferred():
            try:
                for temporary, target in self._moves if fault is None else ():
                    with _explained(target):
                        temporary.replace(target)
            finally:
                for temporary, _ in self._moves:
                    with suppress(OSError):
                        temporary.unlink()


def _temporary_name(target: Path) -> Path:
    return target.with_name(f".hicseg-{secrets.token_hex(6)}{target.suffix[:10]}")


@contextmanager
def _explained(target: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        remedy = "Free some space" if error.errno in _FULL else "Check the folder"
        raise OutputError(
            f"Cannot write {target}: {error.strerror or error}. {remedy}, or write elsewhere."
        ) from error


@contextmanager
def _signals_deferred() -> Iterator[None]:
    """A signal between two renames would leave outputs of two different runs."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    caught: list[int] = []
    previous = {
        number: signal.signal(number, lambda number, _: caught.append(number))
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
    }
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
        for received in caught[:1]:
            signal.raise_signal(received)
