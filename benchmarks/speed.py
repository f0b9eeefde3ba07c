"""Time and memory, as ratios to peers measured in the same run. Needs an idle machine.

The folder keeps the simulated maps, which take some minutes to make.
"""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import cooler
import numpy as np
from large_maps import CHR1, GENOME, as_hic, simulated
from report import run_parts, table
from step import step_costs

import hicseg

BIN = Path(sys.executable).parent
HEADER = ["map", "bins", "million pixels", "hicseg, s", "MB", "cooltools, s", "MB", "ratio"]


def median_seconds(work: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return statistics.median(times)


def in_turns(*commands: Sequence[object]) -> list[tuple[float, int]]:
    """Each one's median seconds and peak MB. By turns, so that all meet the same machine."""
    rounds = np.array([[_run(*command) for command in commands] for _ in range(3)])
    return [
        (float(np.median(seconds)), round(max(peaks)))
        for seconds, peaks in rounds.transpose(1, 2, 0)
    ]


def _run(program: object, *words: object) -> tuple[float, float]:
    # A child's peak starts from its parent's, so a bare Python process does the measuring.
    command = [sys.executable, "-S", "-c", _MEASURE, BIN / str(program), *words]
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        done = subprocess.run(list(map(str, command)), cwd=folder, capture_output=True, check=True)
        return time.perf_counter() - started, int(done.stdout.split()[-1]) * 1024 / 1e6


_MEASURE = """import os, sys
_, status, usage = os.wait4(os.spawnv(os.P_NOWAIT, sys.argv[1], sys.argv[1:]), 0)
print(usage.ru_maxrss)
sys.exit(status != 0)"""


def segment(path: Path, *words: object) -> list[object]:
    return ["hicseg", "segment", path.resolve(), "-p", 2, *words]


def size_of(path: Path) -> list[str]:
    info = cooler.Cooler(str(path)).info
    return [f"{info['nbins']:,}", f"{info['nnz'] / 1e6:.1f}"]


def beside_cooltools(label: str, path: Path) -> list[object]:
    window = 10 * cooler.Cooler(str(path)).binsize
    options = "-p", 2, "--ignore-diags", 2, "-o", "out.tsv"
    insulation = "cooltools", "insulation", *options, path.resolve(), window
    ours, theirs = in_turns(segment(path), insulation)
    return [label, *size_of(path), *ours, *theirs, theirs[0] / ours[0]]


def _chr1(folder: Path) -> Path:
    return simulated(folder, "chr1_5kb", CHR1, 5000, 31)


def chromosome(folder: Path) -> None:
    table(HEADER, [beside_cooltools("chr1, 5 kb", _chr1(folder))], digits=1)


def genome(folder: Path) -> None:
    """The deep one has as many reads for each bp as the chromosome at 5 kb."""
    maps = {
        f"{name} genome, 10 kb": simulated(folder, f"{name}_genome_10kb", GENOME, 10_000, depth)
        for name, depth in (("shallow", 15), ("deep", 62))
    }
    table(HEADER, (beside_cooltools(*pair) for pair in maps.items()), digits=1)


def kilobase(folder: Path) -> None:
    whole = simulated(folder, "chr1_1kb", CHR1, 1000, 6)
    table(HEADER, [beside_cooltools("chr1, 1 kb", whole)], digits=1)
    # Deeper, to make up for the far pixels that a short chromosome lacks.
    tenth = simulated(folder, "tenth_1kb", {"chr1": CHR1["chr1"] // 10}, 1000, 8)
    (short, _), (long, _) = in_turns(segment(tenth), segment(whole))
    header = ["bins of a tenth", "million pixels", "s", "the whole takes, times that"]
    table(header, [[*size_of(tenth), short, long / short]], digits=1)


def options(folder: Path) -> None:
    path = _chr1(folder)
    cases = {
        "the default": segment(path),
        "the same map as .hic": segment(as_hic(path)),
        "`--window 4Mb`": segment(path, "--window", "4Mb"),
        "`--nested` and `--compartments`": segment(
            path, "--nested", "n.bed", "--compartments", "c.bed"
        ),
        "`--plot report.html`": segment(path, "--plot", "report.html"),
        "`-p 1`": segment(path, "-p", 1),
        "`hicseg diff` with itself": ["hicseg", "diff", path.resolve(), path.resolve(), "-p", 2],
    }
    measured = in_turns(*cases.values())
    rows = (
        [label, seconds / measured[0][0], peak]
        for label, (seconds, peak) in zip(cases, measured, strict=True)
    )
    table(["chr1, 5 kb", "time over the default's", "MB"], rows)


def step(folder: Path) -> None:
    step_costs()


def path(folder: Path) -> None:
    """A step of Algorithm 1 costs at least four cumulative sums in NumPy, here all along rows."""

    def row(n: int) -> list[object]:
        matrix, out = hicseg.simulate_blocks(n, sigma=5).matrix, np.zeros((n, n))
        steps = len(hicseg.lars_path(matrix, max_active=750).steps.lambdas)
        seconds = median_seconds(lambda: hicseg.lars_path(matrix, max_active=750), 9)
        sums = 4 * steps * median_seconds(lambda: np.cumsum(matrix, 1, out=out), 21)
        return [n, steps, seconds, round(sums), round(sums / seconds)]

    table(["n", "steps", "seconds", "NumPy, s", "ratio"], map(row, (1000, 3162)))


if __name__ == "__main__":
    parts = (chromosome, genome, kilobase, options, step, path)
    run_parts(__doc__, {part.__name__: part for part in parts}, data=True)
