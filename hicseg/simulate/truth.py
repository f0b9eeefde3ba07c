"""What a simulation plants."""

from dataclasses import dataclass

import numpy as np

from hicseg.errors import UsageError
from hicseg.model.arrays import FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class Simulation:
    matrix: FloatArray
    boundaries: IntArray
    """The first bin of each new block, on both axes; 0-based, without 0."""
    outer_boundaries: IntArray | None = None
    """Of nested domains: the boundaries that also part two parents."""
    compartments: IntArray | None = None
    """For each bin, 1 in A and -1 in B."""


def draw_boundaries(
    n: int, blocks: int, smallest: int, rng: np.random.Generator, unequal: bool
) -> IntArray:
    if not 1 <= blocks <= n:
        raise UsageError(f"--blocks must be between 1 and the {n} bins, not {blocks}.")
    steps = np.arange(1, blocks, dtype=np.int64)
    if not unequal:
        return steps * n // blocks
    spare = np.sort(rng.integers(0, n - blocks * smallest + 1, blocks - 1))
    return spare + steps * smallest
