"""The shared threads: order, limits, nesting and errors."""

import threading
import time

import pytest

from hicseg.method.workers import Workers, ordered_map


class Busy:
    """Counts the threads that are at work at once."""

    def __init__(self):
        self.lock, self.now, self.most = threading.Lock(), 0, 0

    def square(self, number):
        with self.lock:
            self.now += 1
            self.most = max(self.most, self.now)
        time.sleep(0.001 * (number % 3))
        with self.lock:
            self.now -= 1
        return number**2


@pytest.mark.parametrize("size", [1, 2, 5])
def test_nested_tasks_come_in_order_on_no_more_threads_than_given(size):
    busy, dense, before = Busy(), threading.Lock(), threading.active_count()

    def region():
        with workers.holding(dense):
            inner = list(workers.each(busy.square, range(9)))
        assert threading.active_count() <= before + size
        return inner, list(ordered_map(busy.square, range(9), 99))

    with Workers(size) as workers:
        tasks = [workers.submit(region, long=True) for _ in range(6)]
        squares = [number**2 for number in range(9)]
        assert [workers.result(task) for task in tasks] == [(squares, squares)] * 6
    assert busy.most <= size
    assert threading.active_count() == before


@pytest.mark.parametrize("threads", [1, 3])
def test_outside_a_run_the_caller_is_one_of_the_threads(threads):
    names = set(
        ordered_map(lambda _: time.sleep(0.001) or threading.get_ident(), range(50), threads)
    )
    assert threading.get_ident() in names
    assert len(names) <= threads


def test_the_first_error_is_raised_once_no_task_is_running():
    busy = Busy()

    def work(number):
        if number in (4, 5):
            raise ValueError(number)
        return busy.square(number)

    with Workers(3) as workers:
        with pytest.raises(ValueError, match="4"):
            list(workers.each(work, range(100)))
        assert busy.now == 0
        assert list(workers.each(work, range(3))) == [0, 1, 4]
