"""The faults a user can cause. Each message names the cause and the remedy."""


class HicsegError(ValueError):
    """Base class; the command line prints the message and exits with `exit_code`."""

    exit_code = 1


class InputError(HicsegError):
    """A file or matrix that cannot be used as it is."""


class OutputError(HicsegError):
    """An output that cannot be written."""


class UsageError(HicsegError):
    """An option that is missing, out of range or at odds with the input."""

    exit_code = 2
