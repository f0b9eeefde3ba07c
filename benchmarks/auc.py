"""The paper's two AUC tables, from the exact path."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
from report import run_parts, table

from hicseg import lars_path, simulate_blocks

SIGMAS = (1, 2, 5, 10)
REPEATS = 200
# The blockseg rows of the paper's tables 1 and 2.
BY_SCENARIO = {
    1: (0.972, 0.913, 0.733, 0.644),
    2: (0.977, 0.896, 0.689, 0.617),
    3: (0.983, 0.945, 0.758, 0.630),
    4: (0.983, 0.977, 0.866, 0.707),
}
BY_SIZE = {
    50: (0.896, 0.791, 0.646, 0.577),
    100: (0.972, 0.923, 0.739, 0.642),
    250: (0.993, 0.982, 0.910, 0.766),
}


def areas(n: int, scenario: int, sigma: float, seed: int) -> tuple[float, float]:
    """The AUC of the rows in the order they first enter: with row 0 as a given, and without."""
    truth = simulate_blocks(n, scenario=scenario, sigma=sigma, seed=seed)
    for limit in n * 2 ** np.arange(12):
        entered = lars_path(truth.matrix, max_active=int(limit)).steps.rows
        order = [row for row in dict.fromkeys(entered.tolist()) if row]
        is_true = np.isin(order, truth.boundaries)
        if is_true.sum() == len(truth.boundaries):
            break
    false_before = np.cumsum(~is_true)[is_true]
    each = 1 - false_before / (n - 1 - len(truth.boundaries))
    return float(np.mean([1, *each])), float(each.mean())


def cells(n: int, scenario: int, published: tuple[float, ...]) -> list[str]:
    found = []
    for sigma, target in zip(SIGMAS, published, strict=True):
        with ThreadPoolExecutor() as pool:
            runs = pool.map(lambda seed, s=sigma: areas(n, scenario, s, seed), range(REPEATS))
            given, without = np.mean(list(runs), axis=0)
        found.append(f"{given:.3f} ({given - target:+.3f}) / {without:.3f}")
    return found


def scenarios() -> None:
    rows = ([scenario, *cells(100, scenario, aucs)] for scenario, aucs in BY_SCENARIO.items())
    table(["scenario, n = 100", *(f"σ = {sigma}" for sigma in SIGMAS)], rows)


def sizes() -> None:
    rows = ([n, *cells(n, 1, aucs)] for n, aucs in BY_SIZE.items())
    table(["n, scenario 1", *(f"σ = {sigma}" for sigma in SIGMAS)], rows)


if __name__ == "__main__":
    run_parts(__doc__, {"scenarios": scenarios, "sizes": sizes}, data=False)
