"""The leading eigenvectors of observed/expected, and which of them are plaids."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hicseg.analysis.compartments.linear import leading_eigenvectors, times
from hicseg.analysis.compartments.table import Table, mean_rates, ratio
from hicseg.model.arrays import BoolArray, FloatArray

_CLIPPED = 0.999
_MISFIT = 0.3
"""The variance of observed/expected that no depth removes, as that of loops and domains."""
_FAR = 0.05
"""Within this share of the region, domains and their parents outshine the plaid."""
_ABOVE_NOISE = 1.25
_LEAST_CONTRAST = 0.04
_LEAST_SHARE = 0.1
_SLOW_WAVES = 8
_MOSTLY_SLOW = 0.8


@dataclass(frozen=True, eq=False)
class Excess:
    """Observed over expected, less 1."""

    table: Table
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

    def far_only(self) -> "Excess":
        return Excess(self.table, self.expected * self._far)

    def eigenvectors(self, count: int) -> FloatArray:
        """As rows, scaled so that the product of two values is about their cell's excess.

        Groups are weighed by their precision, or the noisiest would be the first patterns.
        """
        roots = np.sqrt(ratio(self.precision.sum(axis=1), (self.precision > 0).sum(axis=1)))
        eigenvalues, vectors = leading_eigenvectors(self.values * np.outer(roots, roots), count)
        return vectors * np.sqrt(eigenvalues)[:, None] * ratio(np.ones(len(roots)), roots)

    def is_plaid(self, pattern: FloatArray) -> bool:
        """Whether like seeks like between far runs of the pattern, all over the region.

        Fitted to n groups of noise with deviation s, a pattern reaches 2 s sqrt(n), the edge of
        Wigner's semicircle. Domains raise only the cells within a run, which are left out.
        """
        sizes = self.table.sizes
        mass = sizes * pattern**2
        if mass.sum() ** 2 < _LEAST_SHARE * sizes.sum() * (mass * pattern**2).sum():
            return False
        runs = np.cumsum(np.diff(pattern > 0, prepend=False))
        weights = self.precision * ((runs[:, None] != runs) & self._far)
        seen = self._centred(self.values, weights)
        model = self._centred(np.outer(pattern, pattern), weights)
        if (norm := (weights * model**2).sum()) <= 0:
            return False
        found = (weights * seen * model).sum() / np.sqrt(norm)
        variance = max((weights * seen**2).sum() - found**2, 0) / np.count_nonzero(weights)
        noise = 2 * np.sqrt(variance * len(pattern))
        return bool(found > max(_ABOVE_NOISE * noise, _LEAST_CONTRAST * np.sqrt(weights.sum())))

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

    @cached_property
    def _far(self) -> BoolArray:
        return np.asarray(self.table.distances >= _FAR * self.table.distances.max())

    def _centred(self, cells: FloatArray, weights: FloatArray) -> FloatArray:
        """Less what distance explains, and what a group has with all others alike."""
        rest = cells - mean_rates(cells * weights, weights, self.table.distances)
        totals, sums = weights.sum(axis=1), (rest * weights).sum(axis=1)
        levels = np.zeros(len(cells))
        for _ in range(10):
            levels += (ratio(sums - times(weights, levels), totals) - levels) / 2
        return np.asarray(rest - levels[:, None] - levels)


def hardly_alternates(pattern: FloatArray) -> bool:
    """Whether a few slow waves make up the pattern, as when it follows the chromosome's shape."""
    size = len(pattern)
    waves = np.cos(np.pi * np.outer(np.arange(1, _SLOW_WAVES + 1), np.arange(size) + 0.5) / size)
    return bool(2 * (times(waves, pattern) ** 2).sum() > _MOSTLY_SLOW * size**2 * pattern.var())
