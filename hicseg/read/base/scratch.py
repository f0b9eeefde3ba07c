"""Temporary files, for input that is too large for memory or that cannot be read twice."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from hicseg.errors import InputError
from hicseg.read.base.faults import reporting_damage
from hicseg.read.base.stream import Stream

_COPY_BYTES = 1 << 20


@contextmanager
def reporting_full_disk() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"Cannot write a temporary file: {error.strerror}. Set TMPDIR to a folder with room."
        ) from error


def as_file(stream: Stream, resources: ExitStack) -> Path:
    """A file with the stream's content, for libraries that need to seek."""
    if stream.path is not None:
        return stream.path
    with reporting_full_disk():
        folder = resources.enter_context(tempfile.TemporaryDirectory(prefix="hicseg-"))
        path = Path(folder) / "input"
        with path.open("wb") as copy:
            while True:
                with reporting_damage(stream.name):
                    block = stream.content.read(_COPY_BYTES)
                if not block:
                    return path
                copy.write(block)
