"""The messages for files that libraries cannot read, and for libraries that are missing."""

import importlib
import lzma
import struct
import tokenize
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType
from typing import Any

from zlib_ng import zlib_ng

from hicseg.errors import HicsegError, InputError

# Libraries report a damaged file as whatever went wrong first.
_LIBRARY_ERRORS: tuple[Any, ...] = (
    ArithmeticError,
    AttributeError,
    EOFError,
    LookupError,
    OSError,
    RuntimeError,
    SyntaxError,
    TypeError,
    ValueError,
    lzma.LZMAError,
    struct.error,
    tokenize.TokenError,
    zipfile.BadZipFile,
    zlib.error,
    zlib_ng.error,
)
# By name, since pybigtools is optional, and the class of a Rust panic cannot be imported.
_BIGTOOLS_ERRORS = ("BBIReadError", "PanicException")


def damaged(name: str, detail: str) -> InputError:
    return InputError(f"{name} is truncated or damaged ({detail}). Copy or create it again.")


@contextmanager
def reporting_damage(name: str) -> Iterator[None]:
    """Turn a library's failure to read a file into an `InputError`."""
    try:
        yield
    except HicsegError:
        raise
    except BaseException as error:
        if not isinstance(error, _LIBRARY_ERRORS) and type(error).__name__ not in _BIGTOOLS_ERRORS:
            raise
        raise damaged(name, " ".join(str(error).split())[:200]) from error


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"Reading {purpose} needs {module}. Install it with `pip install {module}`, "
            f"or with `pip install '.[{extra}]'` in hicseg's folder."
        ) from error
