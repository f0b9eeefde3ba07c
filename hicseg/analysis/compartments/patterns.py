"""The leading eigenvectors of observed/expected."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hicseg.analysis.compartments.linear import leading_eigenvectors
from hicseg.analysis.compartments.pooled_map import PooledMap, ratio
from hicseg.model.arrays import FloatArray

_CLIPPED = 0.999
_MISFIT = 0.3
"""The variance of observed/expected that no depth removes, as that of loops and domains."""


@dataclass(frozen=True, eq=False)
class Excess:
    """Observed over expected, less 1."""

    table: PooledMap
    expected: FloatArray
    """0 in the cells that are left out."""

    @cached_property
    def values(self) -> FloatArray:
        used = self.expected > 0
        ratios = ratio(self.table.reads, self.expected)
        most = np.quantile(ratios[used], _CLIPPED) if used.any() else 0
        return np.asarray((np.minimum(ratios, most) - 1) * used)

    @cached_property
    def precision(self) -> FloatArray:
        """Of each cell: it grows with the expected reads, until the misfit outweighs the noise."""
        fullness = self.table.sizes / self.table.sizes.max()
        misfit = _MISFIT / np.outer(fullness, fullness)
        return np.asarray(self.expected / (1 + misfit * self.expected))

    def beyond(self, distance: float) -> "Excess":
        """Without the cells that are nearer than that."""
        return Excess(self.table, self.expected * (self.table.distances >= distance))

    def eigenvectors(self, count: int) -> FloatArray:
        """As rows, scaled so that the product of two values is about their cell's excess.

        Groups are weighed by their precision, or the noisiest would be the first patterns.
        """
        roots = np.sqrt(ratio(self.precision.sum(axis=1), (self.precision > 0).sum(axis=1)))
        eigenvalues, vectors = leading_eigenvectors(self.values * np.outer(roots, roots), count)
        return vectors * np.sqrt(eigenvalues)[:, None] * ratio(np.ones(len(roots)), roots)

    def strength(self, in_a: FloatArray) -> float:
        """The mean observed/expected within A and within B, over that between them.

        `in_a` is the share of each group's bins in A. The three means are fitted by least squares,
        so groups that hold both kinds do not dilute them.
        """
        sizes, in_b = self.table.sizes, 1 - in_a
        weights = (self.expected > 0) * np.outer(sizes, sizes)
        mixed = np.outer(in_a, in_b)
        kinds = np.array([np.outer(in_a, in_a), np.outer(in_b, in_b), mixed + mixed.T])
        weighted = kinds * weights
        gram = np.einsum("kij,lij->kl", weighted, kinds)
        if np.linalg.matrix_rank(gram) < 3:
            return np.nan
        aa, bb, ab = np.linalg.solve(gram, np.einsum("kij,ij->k", weighted, self.values + 1))
        return float((aa + bb) / (2 * ab)) if ab > 0 else np.nan
