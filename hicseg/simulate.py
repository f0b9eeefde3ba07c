"""Seeded matrices with known boundaries: the paper's four scenarios and a Hi-C-like map."""

from dataclasses import dataclass

import numpy as np

from hicseg.errors import UsageError
from hicseg.model.arrays import Band, FloatArray, IntArray

_SMALLEST_DOMAIN = 5
_DOMAIN_ENRICHMENT = (1.8, 3.0)
_EMPTY_SHARE = 0.02


@dataclass(frozen=True, eq=False)
class Simulation:
    matrix: FloatArray
    boundaries: IntArray
    """The first bin of each new block, on both axes; 0-based, without 0."""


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
    boundaries = _draw_boundaries(n, blocks, max(1, n // (4 * max(blocks, 1))), rng, unequal)
    block_of = np.searchsorted(boundaries, np.arange(n), side="right")
    noise = rng.normal(0, sigma, (n, n))
    if symmetric:
        noise = np.triu(noise) + np.triu(noise, 1).T
    noise += block_pattern(scenario, blocks)[np.ix_(block_of, block_of)]
    return Simulation(noise, boundaries)


def simulate_hic(
    n: int = 500, *, blocks: int | None = None, depth: float = 100.0, seed: int = 0
) -> Simulation:
    """Poisson counts with distance decay, `blocks` domains and a few empty bins.

    `depth` is the mean count of two adjacent bins in different domains.
    """
    band, boundaries = simulate_hic_band(n, n, blocks=blocks, depth=depth, seed=seed)
    return Simulation(band.to_dense(), boundaries)


def simulate_hic_band(
    n: int, width: int, *, blocks: int | None = None, depth: float = 100.0, seed: int = 0
) -> tuple[Band, IntArray]:
    """The first `width` diagonals of `simulate_hic`'s map, and its boundaries."""
    if not 0 < depth < 1e9:
        raise UsageError(f"--depth must be above 0 and below 1e9, not {depth}.")
    rng = np.random.default_rng(seed)
    blocks = max(1, n // 20) if blocks is None else blocks
    smallest = max(1, min(_SMALLEST_DOMAIN, n // max(blocks, 1)))
    boundaries = _draw_boundaries(n, blocks, smallest, rng, unequal=True)
    domain = np.searchsorted(boundaries, np.arange(n), side="right")
    enrichment = rng.uniform(*_DOMAIN_ENRICHMENT, blocks)[domain]
    mappable = rng.random(n) >= _EMPTY_SHARE
    # The truth stays observable: no empty bin touches a boundary.
    mappable[boundaries] = mappable[boundaries - 1] = True
    band = Band.zeros(n, min(width, n))
    for offset in range(band.width):
        left, right = slice(0, n - offset), slice(offset, n)
        mean = np.where(domain[left] == domain[right], enrichment[left], 1.0)
        mean *= 2 * depth / (offset + 1) * (mappable[left] & mappable[right])
        band.diagonal(offset)[:] = band.diagonal(-offset)[:] = rng.poisson(mean)
    return band, boundaries


def _draw_boundaries(
    n: int, blocks: int, smallest: int, rng: np.random.Generator, unequal: bool
) -> IntArray:
    if not 1 <= blocks <= n:
        raise UsageError(f"--blocks must be between 1 and the {n} bins, not {blocks}.")
    steps = np.arange(1, blocks, dtype=np.int64)
    if not unequal:
        return steps * n // blocks
    spare = np.sort(rng.integers(0, n - blocks * smallest + 1, blocks - 1))
    return spare + steps * smallest
