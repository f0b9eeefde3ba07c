"""The faults a user can cause. Each message names the cause and the remedy."""

import re

_ENDLESS_WORD = re.compile(r"(\S{200})\S{100,}(\S{100})")


class HicsegError(ValueError):
    """Base class; the command line prints the message and exits with `exit_code`."""

    exit_code = 1

    def __str__(self) -> str:
        """One line of readable length, whatever it quotes from a file."""
        message = super().__str__().replace("\n", "\\n").replace("\r", "\\r")
        return _ENDLESS_WORD.sub(r"\1...\2", message)


class InputError(HicsegError):
    """A file or matrix that cannot be used as it is."""


class OutputError(HicsegError):
    """An output that cannot be written."""


class UsageError(HicsegError):
    """An option that is missing, out of range or at odds with the input."""

    exit_code = 2
