"""F1 against simulated truth at the default threshold, and false alarms on pure noise."""

from collections.abc import Callable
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
        scores, held, widths = [], [], []
        for seed in range(10):
            truth = hicseg.simulate_hic(500, depth=depth, seed=seed)
            found = hicseg.segment(truth.matrix)
            scores.append(hicseg.compare_positions(found.rows, truth.boundaries, 1).f1)
            details = found.scores.row_track.details
            lows, highs = details.lows[found.rows], details.highs[found.rows]
            true = truth.boundaries[np.abs(found.rows[:, None] - truth.boundaries).argmin(axis=1)]
            held += list((lows <= true) & (true <= highs))
            widths += list(highs - lows)
        return [depth, np.mean(scores), np.mean(held), round(np.median(widths))]

    header = ["depth", "F1", "intervals that hold the truth", "median width, bins"]
    table(header, map(row, (100, 30, 10, 3, 1)))


def decay_alone() -> None:
    def alarms(kind: str, depth: float) -> int:
        count, bins = 0, np.arange(300)
        for seed in range(50):
            rng = np.random.default_rng([seed, round(100 * depth)])
            coverage = np.exp(rng.normal(0, 0.5, 300) + np.sin(bins / 25 + seed)) ** (
                kind != "even"
            )
            both = np.outer(coverage, coverage)
            counts = symmetric(rng.poisson(2 * depth * both / (1 + np.abs(bins[:, None] - bins))))
            count += len(hicseg.segment(counts / both if "normalised" in kind else counts).rows) > 0
        return count

    depths = (0.01, 0.1, 0.3, 1, 3, 10, 100)
    kinds = ("even", "uneven", "uneven, then normalised")
    rows = ([kind, *(alarms(kind, depth) for depth in depths)] for kind in kinds)
    table(["of 50 maps; coverage, by depth", *map(str, depths)], rows)


def noise() -> None:
    shape = (300, 300)
    kinds: dict[str, Callable[[np.random.Generator], FloatArray]] = {
        "Gaussian": lambda rng: rng.normal(size=shape),
        "Gaussian, symmetric": lambda rng: symmetric(rng.normal(size=shape)),
        "Student's t, 3 degrees": lambda rng: rng.standard_t(3, shape),
        "Poisson, mean 0.2, symmetric": lambda rng: symmetric(rng.poisson(0.2, shape) * 1.0),
    }

    def alarms(make: Callable[[np.random.Generator], FloatArray]) -> int:
        fits = (hicseg.segment(make(np.random.default_rng(seed)), kmax=30) for seed in range(50))
        return sum(len(fit.rows) + len(fit.cols) > 0 for fit in fits)

    table(["noise", *kinds], [["of 50 matrices", *map(alarms, kinds.values())]])


def symmetric(values: FloatArray) -> FloatArray:
    return np.triu(values) + np.triu(values, 1).T


if __name__ == "__main__":
    parts = (scenarios, many, contacts, decay_alone, noise)
    run_parts(__doc__, {part.__name__: part for part in parts}, data=False)
