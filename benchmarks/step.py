"""A step of a window's lasso path, beside a bare vector sweep of the same cells."""

import ctypes
import os
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from report import table

import hicseg
from hicseg.method.solver import Solver
from hicseg.model.limits import window_limits
from hicseg.model.settings import Settings
from hicseg.simulate import simulate_hic

BINS, SAMPLES, SWEEPS, REPEATS = 600, 300, 20_000, 25

# The least that a step must do: move each correlation along its slope, and find the largest.
# It has four maxima to a lane, so that it never waits for the last comparison.
_BARE_SWEEP = """
static double values[4096] __attribute__((aligned(64))), slopes[4096] __attribute__((aligned(64)));

double sweep(int cells, int times)
{
    double total = 0, largest[32] = {0};
    for (int k = 0; k < cells; k++) values[k] = slopes[k] = k;
    for (int time = 0; time < times; time++)
        for (int first = 0; first < cells; first += 32)
            for (int v = 0; v < 32; v += 8)
#pragma omp simd
                for (int k = v; k < v + 8; k++) {
                    double size = __builtin_fabs(values[first + k] += 0.5 * slopes[first + k]);
                    largest[k] = size > largest[k] ? size : largest[k];
                }
    for (int k = 0; k < 32; k++) total += largest[k];
    return total;
}
"""


def step_costs() -> None:
    """Prints the table. Needs a C compiler."""
    header = ["window", "map", "cells", "steps", "µs a path", "µs a step", "µs a bare sweep"]
    table([*header, "step / sweep"], _rows(_compile_sweep()))


def _rows(sweep: Callable[[int, int], object]) -> Iterator[list[object]]:
    for window, name, depth in ((32, "deep", 200), (32, "sparse", 0.5), (60, "deep", 200)):
        side = window // 2
        cells = side * (side + 1) // 2
        paths, steps = _paths(np.log1p(simulate_hic(BINS, depth=depth).matrix), window)
        # In turns, so that both meet the same state of the machine.
        times = [(_cpu_us(paths), _cpu_us(sweep, cells, SWEEPS)) for _ in range(REPEATS)]
        path, bare = np.median(times, axis=0) / (SAMPLES, SWEEPS)
        step = path / steps
        yield [window, name, cells, round(steps), path, step, f"{bare:.3f}", f"{step / bare:.1f}"]


def _paths(matrix: np.ndarray, window: int) -> tuple[Callable[[], object], float]:
    """A call that gathers and solves halves of windows, and the mean number of their steps."""
    rng, side, solver = np.random.default_rng(0), window // 2, Solver()
    limits = window_limits(window, Settings())
    starts = rng.integers(BINS - window, size=(SAMPLES, 1))
    bins = starts + 2 * np.arange(side) + rng.integers(2, size=(SAMPLES, side))
    steps = 0
    for drawn in bins:
        sample = matrix[np.ix_(drawn, drawn)]
        moves = hicseg.lars_path(sample - sample.mean(), limits.kmax, limits.max_active).steps
        # A cell and its mirror image move in one step, and a last step finds where to stop.
        steps += np.count_nonzero(moves.rows >= moves.cols) + 1
    sides, kmax = np.full(SAMPLES, side), np.full(SAMPLES, limits.kmax)
    samples = matrix.ravel(), bins.ravel() * BINS, bins.ravel(), sides, sides, kmax
    return lambda: solver.end_points(*samples, limits.max_active, True, True), steps / SAMPLES


def _compile_sweep() -> Callable[[int, int], object]:
    """For this very CPU, with its widest vectors."""
    flags = ["-O3", "-march=native", "-fopenmp-simd", "-fno-trapping-math", "-shared", "-fPIC"]
    if os.uname().machine == "x86_64":
        flags.append("-mprefer-vector-width=512")
    with tempfile.TemporaryDirectory() as folder:
        library = str(Path(folder, "sweep.so"))
        command = [os.environ.get("CC", "cc"), *flags, "-x", "c", "-", "-o", library]
        subprocess.run(command, input=_BARE_SWEEP, text=True, check=True)
        return ctypes.CDLL(library).sweep


def _cpu_us(work: Callable[..., object], *arguments: object) -> float:
    started = time.thread_time()
    work(*arguments)
    return 1e6 * (time.thread_time() - started)


if __name__ == "__main__":
    step_costs()
