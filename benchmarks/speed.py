"""Time and memory, as ratios to baselines measured in the same run. Needs an idle machine."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from evidence import CHR20, CHRX, CORTEX, map_path
from report import run_parts, table

import hicseg

BIN = Path(sys.executable).parent
BASELINES = ("against the baseline", "against row sums only")


def median_seconds(work: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return statistics.median(times)


def baseline_steps(n: int) -> list[float]:
    """The least that one step of Algorithm 1 costs in NumPy: four cumulative sums.

    It needs two along each axis. The second figure has all four run along the rows, which is
    kinder to the cache than any real step can be.
    """
    values, out = np.random.default_rng(0).normal(size=(n, n)), np.zeros((n, n))

    def seconds(axes: tuple[int, ...]) -> float:
        return median_seconds(lambda: [np.cumsum(values, axis, out=out) for axis in axes], 21)

    return [seconds((0, 1, 0, 1)), seconds((1, 1, 1, 1))]


def against_baselines(seconds: float, steps: int, n: int) -> list[str]:
    return [f"{steps * each / seconds:.0f}× ({steps * each:.0f} s)" for each in baseline_steps(n)]


def run(program: str, *words: object, repeats: int = 1) -> tuple[float, float]:
    """Median seconds and peak MB of a whole command, in an empty folder."""
    peaks = []

    def once() -> None:
        # A child's peak starts from its parent's, so a bare Python process does the measuring.
        with tempfile.TemporaryDirectory() as folder:
            command = [sys.executable, "-S", "-c", _MEASURE, BIN / program, *words]
            done = subprocess.run(
                list(map(str, command)), cwd=folder, capture_output=True, check=True
            )
        peaks.append(int(done.stdout.split()[-1]) * 1024 / 1e6)

    return median_seconds(once, repeats), max(peaks)


_MEASURE = """import os, sys
_, status, usage = os.wait4(os.spawnv(os.P_NOWAIT, sys.argv[1], sys.argv[1:]), 0)
print(usage.ru_maxrss)
sys.exit(status != 0)"""


def path(data: Path) -> None:
    def row(n: int) -> list[object]:
        matrix = hicseg.simulate_blocks(n, sigma=5).matrix
        steps = len(hicseg.lars_path(matrix, max_active=750).steps.lambdas)
        seconds = median_seconds(lambda: hicseg.lars_path(matrix, max_active=750), 9)
        return [n, steps, seconds, *against_baselines(seconds, steps, n)]

    table(["n", "steps", "seconds", *BASELINES], map(row, (1000, 3162)), digits=3)


def chromosome(data: Path) -> None:
    words = ("segment", map_path(data, CORTEX).resolve(), "--kmax", 300)
    # In turns, so that a slow spell of the machine weighs on both.
    runs = [[run("hicseg", *words, "-p", count) for count in (1, 2)] for _ in range(5)]
    (one, _), (two, peak) = np.median(runs, axis=0).tolist()
    row = [one, two, one / two, round(peak), *against_baselines(two, 100 * 5700, 725)]
    table(["1 thread, s", "2 threads, s", "speed-up", "MB", *BASELINES], [row])


def large(data: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        simulated = Path(folder) / "4930.cool"
        run("hicseg", "simulate", simulated, "-n", 4930)
        maps = {"IMR90 chrX, 3,873 bins": map_path(data, CHRX), "simulated, 4,930 bins": simulated}
        rows = (
            [name, *run("hicseg", "segment", file.resolve(), "--kmax", 300, "-p", 2)]
            for name, file in maps.items()
        )
        table(["`--kmax 300`, 2 threads", "seconds", "MB"], rows, digits=0)


def window(data: Path) -> None:
    def rows(folder: str) -> Iterator[list[object]]:
        chr20 = map_path(data, CHR20).resolve()
        theirs = ("insulation", "-p", os.cpu_count(), "-o", "out.tsv", chr20, 250_000)
        yield ["GM12878 chr20, `cooltools insulation`", *run("cooltools", *theirs, repeats=3)]
        ours = ("--window", "60bins")
        yield ["GM12878 chr20", *run("hicseg", "segment", chr20, *ours, repeats=3)]
        for n in (10_000, 100_000):
            simulated = Path(folder) / f"{n}.cool"
            run("hicseg", "simulate", simulated, "-n", n, "--diagonals", 200, "--resolution", "2kb")
            yield [f"simulated, {n:,} bins", *run("hicseg", "segment", simulated, *ours, repeats=3)]

    with tempfile.TemporaryDirectory() as folder:
        table(["`--window 60bins`", "seconds", "MB"], rows(folder), digits=1)


if __name__ == "__main__":
    parts = (path, chromosome, large, window)
    run_parts(__doc__, {part.__name__: part for part in parts}, data=True)
