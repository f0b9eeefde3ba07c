"""The paper's four scenarios: flat blocks in white noise."""

import numpy as np

from hicseg.errors import UsageError
from hicseg.model.arrays import FloatArray
from hicseg.simulate.truth import Simulation, draw_boundaries


def block_pattern(scenario: int, blocks: int) -> FloatArray:
    """The block means of the paper's scenario 1 to 4, continued to any number of blocks."""
    row, col = np.indices((blocks, blocks))
    first_line = (row == 0) | (col == 0)
    if scenario == 1:
        pattern = (row + col + 1) % 2
    elif scenario == 2:
        pattern = row == col
    elif scenario == 3:
        pattern = (row == col) | (((row == 1) | (col == 1)) & ~first_line)
    elif scenario == 4:
        pattern = np.where(first_line, (row == col) - 1, 1 - row % 2 - col % 2)
    else:
        raise UsageError(f"There is no scenario {scenario}. Choose 1, 2, 3 or 4.")
    return np.asarray(pattern, dtype=np.float64)


def simulate_blocks(
    n: int = 500,
    *,
    scenario: int = 1,
    blocks: int = 5,
    sigma: float = 1.0,
    unequal: bool = False,
    symmetric: bool = False,
    seed: int = 0,
) -> Simulation:
    """A block-wise constant n × n matrix in white noise of standard deviation `sigma`."""
    if not 0 <= sigma < np.inf:
        raise UsageError(f"--sigma must be 0 or more, not {sigma}.")
    rng = np.random.default_rng(seed)
    boundaries = draw_boundaries(n, blocks, max(1, n // (4 * max(blocks, 1))), rng, unequal)
    block_of = np.searchsorted(boundaries, np.arange(n), side="right")
    noise = rng.normal(0, sigma, (n, n))
    if symmetric:
        noise = np.triu(noise) + np.triu(noise, 1).T
    noise += block_pattern(scenario, blocks)[np.ix_(block_of, block_of)]
    return Simulation(noise, boundaries)
