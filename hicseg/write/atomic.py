"""Files that appear whole and together, or not at all. Streams are written after them."""

import os
import stat
import tempfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from hicseg.write.signals import signals_deferred
from hicseg.write.streams import encoded, is_stream, write_stream
from hicseg.write.targets import check_targets, explaining_faults, real_path, temporary_name

__all__ = ["Staging", "check_targets", "gzipped"]

_GZIP_FRAME = 16 + zlib.MAX_WBITS
_COPY_BYTES = 1 << 20


class Staging:
    """Writes under temporary names, and renames them all when its block ends without a fault.

    Streams come last, so that a failed run prints nothing and `| head` costs no file.
    """

    def __init__(self, synced: bool = True) -> None:
        """Unless `synced`, a file may be cut short if the machine itself fails."""
        self._synced = synced
        self.targets: list[Path] = []
        self._renames: list[tuple[Path, Path]] = []
        self._streams: list[tuple[Path, Iterable[bytes]]] = []
        self._cleanup = ExitStack()

    def text(self, target: Path, pieces: Iterable[str]) -> None:
        """As `data`, in UTF-8."""
        self.data(target, encoded(pieces))

    def data(self, target: Path, chunks: Iterable[bytes]) -> None:
        """To a file or stream, compressed if its name ends in .gz.

        For a stream, `chunks` is only drawn from when the block ends.
        """
        if target.name.lower().endswith(".gz"):
            chunks = gzipped(chunks)
        if is_stream(target):
            self.targets.append(target)
            self._streams.append((target, chunks))
        else:
            with self.path(target) as path, path.open("wb") as out:
                out.writelines(chunks)

    @contextmanager
    def path(self, target: Path) -> Iterator[Path]:
        """A regular file for a library to write `target` in; its name ends as the target's does."""
        self.targets.append(target)
        with explaining_faults(target):
            if is_stream(target):
                folder = self._cleanup.enter_context(tempfile.TemporaryDirectory("", "hicseg-"))
                temporary = temporary_name(Path(folder) / target.name)
                yield temporary
                self._streams.append((target, _file_chunks(temporary)))
                return
            real = real_path(target)
            temporary = temporary_name(real.with_name(target.name))
            self._cleanup.callback(_discard, temporary)
            self._renames.append((temporary, real))
            replaced = real.stat() if real.exists() else None
            if replaced:
                temporary.touch(0o600)
            yield temporary
            if self._synced:
                with temporary.open("rb") as written:
                    os.fsync(written.fileno())
            if replaced:
                _copy_permissions(temporary, replaced)

    def __enter__(self) -> "Staging":
        return self

    def __exit__(self, fault: type[BaseException] | None, *details: object) -> None:
        try:
            if fault is None:
                # A signal between two renames would leave outputs of two different runs.
                with signals_deferred():
                    for temporary, target in self._renames:
                        with explaining_faults(target):
                            temporary.replace(target)
                for target, chunks in self._streams:
                    write_stream(target, chunks)
        finally:
            with signals_deferred():
                self._cleanup.close()


def gzipped(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Without a name or time, so that equal content gives equal bytes."""
    compressor = zlib.compressobj(3, wbits=_GZIP_FRAME)
    yield from filter(None, map(compressor.compress, chunks))
    yield compressor.flush()


def _copy_permissions(path: Path, replaced: os.stat_result) -> None:
    """The owner, group and mode, as far as the user and the file system allow."""
    for owner, group in ((-1, replaced.st_gid), (replaced.st_uid, -1)):
        with suppress(OSError):
            os.chown(path, owner, group)
    with suppress(OSError):
        path.chmod(stat.S_IMODE(replaced.st_mode))


def _file_chunks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        while chunk := file.read(_COPY_BYTES):
            yield chunk


def _discard(path: Path) -> None:
    with suppress(OSError):
        path.unlink()
