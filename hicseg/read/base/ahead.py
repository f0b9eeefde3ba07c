"""Reading a few pieces of a file at once, while the caller works on an earlier one."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

_Piece = TypeVar("_Piece")
_Result = TypeVar("_Result")

_MOST_THREADS = 4
"""More would wait for the interpreter's lock, and each holds a piece in memory."""


def read_ahead(
    read: Callable[[_Piece], _Result], pieces: Sequence[_Piece], threads: int
) -> Iterator[_Result]:
    """As `map`. Unlike an executor's, it never runs more than `threads` pieces ahead."""
    threads = min(threads, len(pieces), _MOST_THREADS)
    if threads < 2:
        yield from map(read, pieces)
        return
    with ThreadPoolExecutor(threads) as pool:
        pending: deque[Future[_Result]] = deque()
        for piece in pieces:
            pending.append(pool.submit(read, piece))
            if len(pending) > threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
