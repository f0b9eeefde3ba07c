"""Simulated experiments for `differences.py`, drawn without the package's simulator."""

import numpy as np
from scipy import sparse

from hicseg.model.arrays import FloatArray, IntArray


def edges(rng: np.random.Generator, size: int, shortest: int, longest: int) -> IntArray:
    ends = np.cumsum(rng.integers(shortest, longest + 1, size))
    return ends[ends <= size - shortest]


def domains(size: int, points: IntArray, shares: FloatArray | float = 1.0) -> FloatArray:
    """A whole boundary divides the contacts across it by 2.4; `shares` are powers of that."""
    crossed = np.cumsum(np.bincount(points, np.broadcast_to(shares, len(points)), size))
    return np.asarray(2.4 ** (1 - np.minimum(np.abs(crossed[:, None] - crossed), 1)))


def plaid(sides: FloatArray) -> FloatArray:
    return 1 + 0.4 * np.outer(sides, sides)


def library(rng: np.random.Generator, enrichment: FloatArray, depth: float) -> sparse.coo_matrix:
    """Each has its own coverage and its own decay with distance."""
    bins = np.arange(len(enrichment))
    coverage = rng.lognormal(0, 0.2, len(bins))
    decay = (2 / (1 + np.abs(bins[:, None] - bins))) ** rng.uniform(0.95, 1.1)
    mean = depth * decay * enrichment * np.outer(coverage, coverage)
    return sparse.coo_matrix(rng.poisson(np.triu(mean)))
