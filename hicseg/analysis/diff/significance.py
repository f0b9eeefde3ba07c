"""Whether the conditions' means differ, given the noise of the reads and of the libraries."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hicseg.model.arrays import BoolArray, FloatArray, IntArray

_FEWEST_TO_MEASURE = 10


@dataclass(frozen=True, eq=False)
class Measures:
    """[sample, place]; NaN where a place cannot be tested."""

    values: FloatArray
    variances: FloatArray
    """From the reads alone, were nothing to differ."""
    assumed: FloatArray
    """[place]: the variance between libraries beyond that, unless replicates tell otherwise."""

    @classmethod
    def none(cls, samples: int, points: int = 0) -> "Measures":
        unknown = np.full((samples, points), np.nan)
        return cls(unknown, unknown, unknown[0])

    @classmethod
    def joined(cls, parts: Sequence["Measures"]) -> "Measures":
        columns = zip(*((each.values, each.variances, each.assumed) for each in parts), strict=True)
        return cls(*(np.concatenate(column, axis=-1) for column in columns))

    def at(self, points: IntArray) -> "Measures":
        return Measures(self.values[:, points], self.variances[:, points], self.assumed[points])

    def where(self, kept: BoolArray, other: "Measures") -> "Measures":
        """Those of `other` at the points that are not `kept`."""
        return Measures(
            np.where(kept, self.values, other.values),
            np.where(kept, self.variances, other.variances),
            np.where(kept, self.assumed, other.assumed),
        )

    def total_variances(self, inflation: float) -> FloatArray:
        return self.variances + inflation * self.assumed


@dataclass(frozen=True, eq=False)
class Tested:
    means: FloatArray
    """[condition, place]"""
    variances: FloatArray
    """Of the means."""
    pvalues: FloatArray
    spread: float | None
    """How much replicates differ beyond their counts, over what is assumed without any."""


def compare_means(measures: Measures, conditions: IntArray) -> Tested:
    """A weighted analysis of variance at each place. `conditions` numbers each sample's."""
    from scipy.special import fdtrc

    count = int(conditions.max()) + 1
    own_freedom = len(conditions) - count
    freedom = own_freedom * int(np.count_nonzero(~np.isnan(measures.values[0])))
    if freedom < _FEWEST_TO_MEASURE:
        return compare_as_assumed(measures, conditions)
    inflation = _inflation(measures, conditions, freedom)
    scales, prior_freedom = _moderated(
        _disagreement(measures, conditions, inflation) / own_freedom, own_freedom
    )
    # Replicates that happen to agree are still no surer than their reads.
    scales = np.maximum(scales, (measures.variances / measures.total_variances(inflation)).mean(0))
    means, variances = _by_condition(measures, conditions, inflation)
    variances *= scales
    ratios = scatter_of(means, variances) / (count - 1)
    pvalues = fdtrc(count - 1, min(own_freedom + prior_freedom, freedom), ratios)
    return Tested(means, variances, pvalues, inflation**0.5)


def compare_as_assumed(measures: Measures, conditions: IntArray) -> Tested:
    from scipy.special import chdtrc

    means, variances = _by_condition(measures, conditions, inflation=1)
    return Tested(means, variances, chdtrc(len(means) - 1, scatter_of(means, variances)), None)


def weighted_mean(values: FloatArray, variances: FloatArray) -> FloatArray:
    return np.asarray((values / variances).sum(axis=0) / (1 / variances).sum(axis=0))


def scatter_of(values: FloatArray, variances: FloatArray) -> FloatArray:
    """Cochran's Q, down each column."""
    return np.asarray(((values - weighted_mean(values, variances)) ** 2 / variances).sum(axis=0))


def adjusted(pvalues: FloatArray) -> FloatArray:
    """Benjamini and Hochberg's q-values."""
    order = np.argsort(pvalues, kind="stable")[: np.count_nonzero(~np.isnan(pvalues))]
    scaled = pvalues[order] * len(order) / np.arange(1, len(order) + 1)
    qvalues = np.full(len(pvalues), np.nan)
    qvalues[order] = np.minimum.accumulate(scaled[::-1])[::-1]
    return qvalues


def _by_condition(
    measures: Measures, conditions: IntArray, inflation: float
) -> tuple[FloatArray, FloatArray]:
    variances = measures.total_variances(inflation)
    groups = [conditions == number for number in range(conditions.max() + 1)]
    return (
        np.array([weighted_mean(measures.values[group], variances[group]) for group in groups]),
        np.array([1 / (1 / variances[group]).sum(axis=0) for group in groups]),
    )


def _disagreement(measures: Measures, conditions: IntArray, inflation: float) -> FloatArray:
    means, _ = _by_condition(measures, conditions, inflation)
    squares = (measures.values - means[conditions]) ** 2
    return np.asarray((squares / measures.total_variances(inflation)).sum(axis=0))


def _inflation(measures: Measures, conditions: IntArray, freedom: int) -> float:
    """The multiple of the assumed variance at which replicates just agree (Paule and Mandel)."""
    low, high = 0.0, 1e5
    for _ in range(40):
        middle = (low + high) / 2
        too_low = np.nansum(_disagreement(measures, conditions, middle)) > freedom
        low, high = (middle, high) if too_low else (low, middle)
    return low


def _moderated(scales: FloatArray, freedom: int) -> tuple[FloatArray, float]:
    """Each place's own scale of variance, drawn towards 1, and the degrees of freedom that adds.

    A batch can move a few points and spare the rest. The more the scales differ beyond chance, the
    more each is trusted (Smyth 2004, with the prior fitted by its first two moments).
    """
    excess = np.nanmean(scales**2) / max(np.nanmean(scales) ** 2, 1e-300) / (1 + 2 / freedom) - 1
    prior = 4 + 2 / max(float(excess), 1e-9)
    return (prior - 2 + freedom * scales) / (prior + freedom), prior
