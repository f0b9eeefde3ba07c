"""A process of its own for a library that writes a file, since a full disk can crash it."""

import errno
import pickle
import re
import subprocess
import sys
from collections.abc import Callable
from typing import ParamSpec

_Arguments = ParamSpec("_Arguments")
# Not multiprocessing, which either forks our threads or runs the user's script again.
_CHILD = """import sys
sys.path[:] = sys.argv[1:]
import pickle
work, args, kwargs = pickle.load(sys.stdin.buffer)
work(*args, **kwargs)
"""


def write_in_child_process(
    library: str,
    work: Callable[_Arguments, None],
    *args: _Arguments.args,
    **kwargs: _Arguments.kwargs,
) -> None:
    """Raises OSError if `work`, a module's own function, fails in any way."""
    done = subprocess.run(
        [sys.executable, "-c", _CHILD, *sys.path],
        input=pickle.dumps((work, args, kwargs)),
        capture_output=True,
        check=False,
    )
    if done.returncode:
        said = re.findall(r"(?m)^\w*Error: [^(\n]{0,120}", done.stderr.decode(errors="replace"))
        cause = said[0].strip() if said else f"status {done.returncode}"
        raise OSError(errno.ENOSPC, f"{library} failed, as it does on a full disk ({cause})")
