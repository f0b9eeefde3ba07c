"""The threads of a run, each with its own solver."""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from typing import TypeVar

from hicseg.method.solver import Solver

Progress = Callable[[float], None]
"""Called with the share of the work that is done."""

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")


def ignore_progress(share: float) -> None:
    pass


def reported(results: Iterator[_Result], count: int, progress: Progress) -> Iterator[_Result]:
    for done, result in enumerate(results, 1):
        progress(done / count)
        yield result


class Workers:
    """Leaving its `with` block stops every path at once."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._pool = ThreadPoolExecutor(size)
        self._own = threading.local()
        self._solvers: list[Solver] = []
        self._stopped = False

    def map(
        self, work: Callable[[Solver, _Task], _Result], tasks: Iterable[_Task]
    ) -> Iterator[_Result]:
        """Results in the order of the tasks, so that sums do not depend on the threads."""
        pending: deque[Future[_Result]] = deque()
        for task in tasks:
            pending.append(self._pool.submit(self._run, work, task))
            if len(pending) > 2 * self.size:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()

    def each(self, work: Callable[[_Task], _Result], tasks: Iterable[_Task]) -> Iterator[_Result]:
        """As `map`, for work that needs no solver."""
        return self.map(lambda solver, task: work(task), tasks)

    def in_background(self, work: Callable[[], _Result]) -> Future[_Result]:
        """Work that needs no solver, done while the caller goes on."""
        return self._pool.submit(work)

    def _run(self, work: Callable[[Solver, _Task], _Result], task: _Task) -> _Result:
        # Each thread keeps its solver: handing memory back to the system stalls the others.
        if not hasattr(self._own, "solver"):
            self._own.solver = Solver()
            self._solvers.append(self._own.solver)
        self.check()
        result = work(self._own.solver, task)
        self.check()
        return result

    def check(self) -> None:
        """Ends the calling thread's work if the run has been stopped."""
        if self._stopped:
            raise CancelledError

    def stop(self) -> None:
        self._stopped = True
        for solver in self._solvers:
            solver.cancel()
        self._pool.shutdown(cancel_futures=True)

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, *details: object) -> None:
        self.stop()
