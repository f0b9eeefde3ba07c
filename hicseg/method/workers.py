"""The threads of a run. Reading, fitting and writing all share them.

A thread that waits for its own tasks works on them meanwhile, or on another's. So tasks may start
tasks, and no more threads are ever busy than were asked for.
"""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import partial
from typing import Generic, TypeVar

from hicseg.method.solver import Solver

Progress = Callable[[float], None]
"""Called with the share of the work that is done."""

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
_own = threading.local()


def ignore_progress(share: float) -> None:
    pass


def reported(results: Iterator[_Result], count: int, progress: Progress) -> Iterator[_Result]:
    for done, result in enumerate(results, 1):
        progress(done / count)
        yield result


def ordered_map(
    work: Callable[[_Item], _Result], items: Iterable[_Item], threads: int
) -> Iterator[_Result]:
    """`Workers.each` on the calling thread's workers. Outside a run, it makes its own."""
    if (workers := getattr(_own, "workers", None)) is not None:
        yield from workers.each(work, items)
        return
    with Workers(threads, caller_works=True) as workers:
        yield from workers.each(work, items)


class Task(Generic[_Result]):
    def __init__(self, work: Callable[[], _Result]) -> None:
        self.work = work
        self.started = self.done = False
        self.error: BaseException | None = None
        self.result: _Result


class Workers:
    """Leaving its `with` block stops every task at once.

    Unless `caller_works`, the thread that made it only waits, so that it hears a signal at once.
    """

    def __init__(self, size: int, caller_works: bool = False) -> None:
        self.size = size
        self._caller_works = caller_works
        self._changed = threading.Condition()
        self._long: deque[Task[object]] = deque()
        self._short: deque[Task[object]] = deque()
        self._threads: list[threading.Thread] = []
        self._idle = 0
        self._solvers: dict[int, Solver] = {}
        self._stopped = False

    def each(self, work: Callable[[_Item], _Result], items: Iterable[_Item]) -> Iterator[_Result]:
        """Results in the order of the items, so that sums do not depend on the threads."""
        pending: deque[Task[_Result]] = deque()
        try:
            for item in items:
                pending.append(self.submit(partial(work, item)))
                if len(pending) >= 2 * self.size:
                    yield self.result(pending.popleft())
            while pending:
                yield self.result(pending.popleft())
        except (Exception, GeneratorExit):
            # The caller may now close what the tasks read.
            self._abandon(pending)
            raise

    def map(
        self, work: Callable[[Solver, _Item], _Result], items: Iterable[_Item]
    ) -> Iterator[_Result]:
        """As `each`, for work that follows lasso paths."""
        return self.each(lambda item: work(self._solver(), item), items)

    def submit(self, work: Callable[[], _Result], long: bool = False) -> Task[_Result]:
        """A `long` task, such as a whole region, is left to a thread that has nothing in hand."""
        task = Task(work)
        with self._changed:
            self.check()
            (self._long if long else self._short).append(task)  # type: ignore[arg-type]
            waiting = len(self._long) + len(self._short)
            if waiting > self._idle and len(self._threads) < self.size - self._caller_works:
                self._threads.append(threading.Thread(target=self._serve))
                self._threads[-1].start()
            self._changed.notify_all()
        return task

    def result(self, task: Task[_Result]) -> _Result:
        self.work_until(lambda: task.done, task)
        if task.error is not None:
            raise task.error
        return task.result

    def work_until(self, ready: Callable[[], bool], first: Task[_Result] | None = None) -> None:
        """`ready` is asked whenever a task ends."""
        works = self._caller_works or getattr(_own, "workers", None) is self
        while True:
            with self._changed:
                while not (is_ready := ready()) and not (works and self._short):
                    self.check()
                    self._changed.wait()
                if is_ready:
                    return
                self.check()
                own = first is not None and not first.started and first in self._short
                task = self._short[self._short.index(first) if own else 0]  # type: ignore[arg-type]
                self._short.remove(task)
                task.started = True
            self._run(task)

    @contextmanager
    def holding(self, lock: threading.Lock) -> Iterator[None]:
        """Helps its holder, where `with lock` would leave a thread idle."""
        self.work_until(partial(lock.acquire, blocking=False))
        try:
            yield
        finally:
            with self._changed:
                lock.release()
                self._changed.notify_all()

    def check(self) -> None:
        """Ends the calling thread's work if the run has been stopped."""
        if self._stopped:
            raise CancelledError

    def stop(self) -> None:
        with self._changed:
            self._stopped = True
            for solver in list(self._solvers.values()):
                solver.cancel()
            self._changed.notify_all()
        for thread in self._threads:
            thread.join()

    def _serve(self) -> None:
        _own.workers = self
        while True:
            with self._changed:
                self._idle += 1
                self._changed.wait_for(lambda: self._stopped or self._long or self._short)
                self._idle -= 1
                if self._stopped:
                    return
                task = (self._long or self._short).popleft()
                task.started = True
            self._run(task)
            del task

    def _run(self, task: Task[object]) -> None:
        try:
            task.result = task.work()
            self.check()
        except BaseException as error:
            task.error = error
            # A signal is for the thread that hears it, whoever's task it was running.
            if not isinstance(error, Exception) and getattr(_own, "workers", None) is not self:
                raise
        finally:
            with self._changed:
                task.done = True
                del task.work
                self._changed.notify_all()

    def _abandon(self, tasks: Iterable[Task[_Result]]) -> None:
        with self._changed:
            for task in tasks:
                if not task.started:
                    self._short.remove(task)  # type: ignore[arg-type]
            self._changed.wait_for(lambda: all(task.done for task in tasks if task.started))

    def _solver(self) -> Solver:
        # Each thread keeps its solver: handing memory back to the system stalls the others.
        thread = threading.get_ident()
        if thread not in self._solvers:
            self._solvers[thread] = Solver()
        self.check()
        return self._solvers[thread]

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, *details: object) -> None:
        self.stop()
