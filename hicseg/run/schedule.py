"""Several regions at once, so that one is read while another is fitted."""

import threading
from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

from hicseg.method.workers import Progress, Task, Workers
from hicseg.model.genome import Region
from hicseg.model.settings import FEWEST_BINS
from hicseg.run.estimate import bytes_to_stream
from hicseg.run.resources import usable_memory

_Result = TypeVar("_Result")
_SMALL_RUN = 100e6


def each_region(
    work: Callable[[int], _Result], regions: Sequence[Region], workers: Workers
) -> list[_Result]:
    """`work` takes a region's number. A thread with no region of its own helps with another's."""
    needs = [bytes_to_stream(len(region.rows)) for region in regions]
    largest_at_once = max(workers.size // 2, 2)
    budget = min(max(largest_at_once * max(needs), _SMALL_RUN), usable_memory() / 2)
    results: dict[int, _Result] = {}
    running: dict[int, Task[_Result]] = {}

    def finish_one() -> None:
        workers.work_until(lambda: any(task.done for task in running.values()))
        # Of several errors, the first region's is reported, however many threads there are.
        failed = any(task.error for task in running.values())
        for number in [number for number, task in running.items() if task.done or failed]:
            results[number] = workers.result(running.pop(number))

    for number, region in enumerate(regions):
        if min(region.shape) < FEWEST_BINS:
            results[number] = work(number)
            continue
        while running and (
            len(running) > workers.size
            or needs[number] + sum(needs[other] for other in running) > budget
        ):
            finish_one()
        running[number] = workers.submit(partial(work, number), long=True)
    while running:
        finish_one()
    return [results[number] for number in range(len(regions))]


class RunProgress:
    """The progress of a run, from that of its regions."""

    def __init__(self, costs: Sequence[float], progress: Progress) -> None:
        self._costs, self._total, self._progress = costs, sum(costs), progress
        self._parts, self._done = [0.0] * len(costs), 0.0
        self._lock = threading.Lock()

    def report(self, number: int, part: float) -> None:
        with self._lock:
            self._done += (part - self._parts[number]) * self._costs[number]
            self._parts[number] = part
            self._progress(self._done / self._total)
