"""Time and memory, as ratios to peers measured in the same run. Needs an idle machine.

The folder keeps the simulated maps, which take some minutes to make, and hicseg 0.2.0, which is
built from this repository's history.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import cooler
import h5py
import numpy as np
from large_maps import CHR1, GENOME, as_hic, simulated
from report import run_parts, table
from zlib_ng import zlib_ng

import hicseg

BIN = Path(sys.executable).parent
RELEASE_0_2_0 = "e722284"
THREADS = 2


class Cost(NamedTuple):
    seconds: float
    megabytes: int


def median_seconds(work: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return statistics.median(times)


def in_turns(*commands: Sequence[object], rounds: int = 5) -> list[Cost]:
    """Each one's median seconds and peak MB. By turns, so that all meet the same machine."""
    measured = np.array([[_run(*command) for command in commands] for _ in range(rounds)])
    return [
        Cost(float(np.median(seconds)), round(max(peaks)))
        for seconds, peaks in measured.transpose(1, 2, 0)
    ]


def _run(program: object, *words: object) -> tuple[float, float]:
    # A child's peak starts from its parent's, so a bare Python process does the measuring.
    command = [sys.executable, "-S", "-c", _MEASURE, BIN / str(program), *words]
    # Each program runs as it is installed, with its bytecode kept.
    environment = {k: v for k, v in os.environ.items() if not k.startswith("PYTHON")}
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        done = subprocess.run(
            list(map(str, command)), cwd=folder, env=environment, capture_output=True, check=True
        )
        return time.perf_counter() - started, int(done.stdout.split()[-1]) * 1024 / 1e6


_MEASURE = """import os, sys
_, status, usage = os.wait4(os.spawnv(os.P_NOWAIT, sys.argv[1], sys.argv[1:]), 0)
print(usage.ru_maxrss)
sys.exit(status != 0)"""


def segment(path: Path, *words: object) -> list[object]:
    return ["hicseg", "segment", path.resolve(), "-p", THREADS, *words]


def released(folder: Path, command: list[object]) -> list[object]:
    """The same command with hicseg 0.2.0."""
    venv = folder.resolve() / "hicseg-0.2.0"
    if not (venv / "bin" / "hicseg").exists():
        source = f"git+{Path(__file__).resolve().parents[1].as_uri()}@{RELEASE_0_2_0}"
        subprocess.run([sys.executable, "-m", "venv", venv], check=True)
        subprocess.run([venv / "bin" / "pip", "install", "-q", source], check=True)
    return [venv / "bin" / "hicseg", *command[1:]]


def insulation(path: Path) -> list[object]:
    options = "-p", THREADS, "--ignore-diags", 2, "-o", "out.tsv"
    return ["cooltools", "insulation", *options, path.resolve(), 10 * _cooler(path).binsize]


def seconds_to_inflate(path: Path) -> float:
    """The floor of any reader: each chunk of the columns and the counts, inflated once."""
    with h5py.File(path) as file:
        columns = [file["pixels"][name] for name in ("bin2_id", "count")]
        chunks = [
            column.id.read_direct_chunk((first,))[1]
            for column in columns
            for first in range(0, len(column), column.chunks[0])
        ]

    def inflate(thread: int) -> int:
        return sum(len(zlib_ng.decompress(chunk)) for chunk in chunks[thread::THREADS])

    with ThreadPoolExecutor(THREADS) as pool:
        return median_seconds(lambda: list(pool.map(inflate, range(THREADS))), 3)


def _cooler(path: Path) -> cooler.Cooler:
    return cooler.Cooler(str(path))


def size_of(path: Path) -> list[str]:
    info = _cooler(path).info
    return [f"{info['nbins']:,}", f"{info['nnz'] / 1e6:.1f}"]


def _chr1(folder: Path) -> Path:
    return simulated(folder, "chr1_5kb", CHR1, 5000, 31)


def _genome(folder: Path) -> Path:
    return simulated(folder, "shallow_genome_10kb", GENOME, 10_000, 15)


def _ten_chromosomes(folder: Path) -> Path:
    return simulated(folder, "deeper_ten_10kb", dict(list(GENOME.items())[:10]), 10_000, 33)


def _kilobase(folder: Path) -> Path:
    return simulated(folder, "chr1_1kb", CHR1, 1000, 6)


def peers(folder: Path) -> None:
    def row(label: str, path: Path) -> list[object]:
        ours = segment(path)
        costs = in_turns(insulation(path), released(folder, ours), ours, rounds=3)
        shown = (f"{cost.seconds:.1f} s, {cost.megabytes} MB" for cost in costs)
        ratios = (cost.seconds / costs[-1].seconds for cost in costs[:-1])
        return [label, *size_of(path), f"{seconds_to_inflate(path):.1f} s", *shown, *ratios]

    maps = {
        "genome, 10 kb": _genome,
        "chr1 to chr10, 10 kb": _ten_chromosomes,
        "chr1, 5 kb": _chr1,
        "chr1, 1 kb": _kilobase,
    }
    header = ["map", "bins", "million pixels", "inflating", "cooltools", "0.2.0", "this version"]
    header += ["times as fast as cooltools", "as 0.2.0"]
    table(header, (row(label, make(folder)) for label, make in maps.items()))


def threads(folder: Path) -> None:
    """The serial share is the one that explains the gain from a second thread by Amdahl's law."""

    def row(label: str, path: Path) -> list[object]:
        one, two = (cost.seconds for cost in in_turns(segment(path, "-p", 1), segment(path)))
        serial = 2 * two / one - 1
        predicted = (1 / (serial + (1 - serial) / cores) for cores in (16, 64))
        return [label, one, two, one / two, serial, *predicted]

    header = ["map", "`-p 1`, s", "`-p 2`, s", "ratio", "serial share"]
    rows = [row("genome, 10 kb", _genome(folder)), row("chr1, 1 kb", _kilobase(folder))]
    table([*header, "predicted for 16 cores", "for 64"], rows)


def growth(folder: Path) -> None:
    # Deeper, to make up for the far pixels that a short chromosome lacks.
    tenth = simulated(folder, "tenth_1kb", {"chr1": CHR1["chr1"] // 10}, 1000, 8)
    short, long = (cost.seconds for cost in in_turns(segment(tenth), segment(_kilobase(folder))))
    header = ["bins of a tenth", "million pixels", "s", "the whole takes, times that"]
    table(header, [[*size_of(tenth), short, long / short]], digits=1)


def options(folder: Path) -> None:
    def rows(path: Path) -> list[list[object]]:
        structure = "--nested", "n.bed", "--compartments", "c.bed"
        cases = {
            "the default": segment(path),
            "the same map as .hic": segment(as_hic(path)),
            "`--window 4Mb`": segment(path, "--window", "4Mb"),
            "`--nested` and `--compartments`": segment(path, *structure),
            "`--plot report.html`": segment(path, "--plot", "report.html"),
            "`hicseg diff` with itself": ["hicseg", "diff", path, path, "-p", THREADS],
        }
        costs = in_turns(*cases.values(), rounds=7)
        return [
            [label, cost.seconds / costs[0].seconds, cost.megabytes]
            for label, cost in zip(cases, costs, strict=True)
        ]

    both = zip(rows(_genome(folder).resolve()), rows(_chr1(folder).resolve()), strict=True)
    header = ["time over the default's", "genome, 10 kb", "MB", "chr1, 5 kb", "MB"]
    table(header, (genome + chr1[1:] for genome, chr1 in both))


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
    parts = (peers, threads, growth, options, path)
    run_parts(__doc__, {part.__name__: part for part in parts}, data=True)
