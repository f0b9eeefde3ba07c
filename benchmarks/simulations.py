"""F1 against simulated truth at the default threshold, and false alarms on pure noise."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from report import run_parts, table

import hicseg
from hicseg.model.arrays import FloatArray

REPEATS = 20


def mean_f1(make: Callable[[int], hicseg.Simulation], repeats: int, **settings: Any) -> float:
    """Within one bin, averaged over both axes."""
    scores = []
    for seed in range(repeats):
        truth = make(seed)
        found = hicseg.segment(truth.matrix, **settings)
        for points in (found.rows, found.cols):
            scores.append(hicseg.compare_positions(points, truth.boundaries, 1).f1)
    return float(np.mean(scores))


def both_methods(kmax: int, repeats: int, **model: Any) -> str:
    def make(seed: int) -> hicseg.Simulation:
        return hicseg.simulate_blocks(seed=seed, **model)

    refined, paper = (mean_f1(make, repeats, kmax=kmax, method=m) for m in ("refined", "paper"))
    return f"{refined:.2f} / {paper:.2f}"


def scenarios() -> None:
    cases = [(scenario, False) for scenario in (1, 2, 3, 4)] + [(1, True)]
    rows = (
        [f"{scenario}{', unequal blocks' * unequal}"]
        + [both_methods(15, REPEATS, n=500, scenario=scenario, unequal=unequal, sigma=sigma)
           for sigma in (2, 5, 10)]
        for scenario, unequal in cases
    )  # fmt: skip
    table(["scenario, n = 500: refined / paper", "σ = 2", "σ = 5", "σ = 10"], rows)


def many() -> None:
    rows = ([sigma, both_methods(300, 2, n=1000, blocks=100, sigma=sigma)] for sigma in (1, 2))
    table(["σ", "n = 1000, 99 change-points: refined / paper"], rows)


def contacts() -> None:
    def row(depth: float) -> list[object]:
        def make(seed: int) -> hicseg.Simulation:
            return hicseg.simulate_hic(500, depth=depth, seed=seed)

        return [depth, mean_f1(make, 5), mean_f1(make, 5, window=60)]

    table(["depth, n = 500", "whole matrix", "60-bin windows"], map(row, (100, 30, 10, 3)))


def noise() -> None:
    def symmetric(values: FloatArray) -> FloatArray:
        return np.triu(values) + np.triu(values, 1).T

    def decay(depth: float, rng: np.random.Generator) -> FloatArray:
        return hicseg.simulate_hic(300, blocks=1, depth=depth, seed=int(rng.integers(2**31))).matrix

    shape = (300, 300)
    kinds: dict[str, Callable[[np.random.Generator], FloatArray]] = {
        "Gaussian": lambda rng: rng.normal(size=shape),
        "Gaussian, symmetric": lambda rng: symmetric(rng.normal(size=shape)),
        "Student's t, 3 degrees": lambda rng: rng.standard_t(3, shape),
        "Poisson, mean 0.2, symmetric": lambda rng: symmetric(rng.poisson(0.2, shape) * 1.0),
        "Poisson with distance decay, depth 20": lambda rng: decay(20, rng),
        "The same, depth 0.1": lambda rng: decay(0.1, rng),
    }

    def rows() -> Iterator[list[object]]:
        for name, make in kinds.items():
            alarms = []
            for window in (None, 60):
                matrices = (make(np.random.default_rng(seed)) for seed in range(50))
                fits = (hicseg.segment(matrix, kmax=30, window=window) for matrix in matrices)
                alarms.append(f"{sum(len(fit.rows) + len(fit.cols) > 0 for fit in fits)} of 50")
            yield [name, *alarms]

    table(["noise, n = 300", "whole matrix", "60-bin windows"], rows())


if __name__ == "__main__":
    parts = {"scenarios": scenarios, "many": many, "contacts": contacts, "noise": noise}
    run_parts(__doc__, parts, data=False)
