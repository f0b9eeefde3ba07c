"""Several regions at once, so that one is read while another is fitted."""

import threading
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from hicseg.method.workers import Progress, Workers
from hicseg.model.genome import Region
from hicseg.model.settings import FEWEST_BINS
from hicseg.run.estimate import bytes_to_stream
from hicseg.run.resources import usable_memory

_Result = TypeVar("_Result")
_SMALL_RUN = 100e6


def each_region(
    work: Callable[[int], _Result], regions: Sequence[Region], workers: Workers
) -> list[_Result]:
    """`work` takes a region's number. At most the memory of two of the largest is in use."""
    if workers.size == 1 or len(regions) == 1:
        return [work(number) for number in range(len(regions))]
    needs = [bytes_to_stream(len(region.rows)) for region in regions]
    budget = min(max(2 * max(needs), _SMALL_RUN), usable_memory() / 2)
    results: dict[int, _Result] = {}
    running: deque[tuple[int, Future[_Result]]] = deque()

    def finish_oldest() -> None:
        number, future = running.popleft()
        results[number] = future.result()

    with ThreadPoolExecutor(workers.size) as pool:
        try:
            for number, region in enumerate(regions):
                if min(region.shape) < FEWEST_BINS:
                    results[number] = work(number)
                    continue
                while running and (
                    len(running) >= 2 * workers.size
                    or needs[number] + sum(needs[other] for other, _ in running) > budget
                ):
                    finish_oldest()
                running.append((number, pool.submit(work, number)))
            while running:
                finish_oldest()
        except BaseException:
            workers.stop()
            pool.shutdown(cancel_futures=True)
            raise
    return [results[number] for number in range(len(regions))]


class Tally:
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
