"""From the samples' strengths to a p-value and a kind of change for each boundary."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hicseg.analysis.diff.measure import Measures
from hicseg.model.arrays import FloatArray, IntArray

KINDS = ("same", "gained", "lost", "stronger", "weaker", "shifted", "untestable")
_GONE = 1 / 3
"""A boundary with less than this share of its strength in the other condition is absent."""
_LONGEST_SHIFT = 4
_FEWEST_TO_MEASURE = 10


@dataclass(frozen=True, eq=False)
class Changes:
    """A value for each boundary; NaN where it is untestable."""

    strength_a: FloatArray
    """The log2 of the contacts beside the boundary over those across it."""
    strength_b: FloatArray
    standard_errors: FloatArray
    """Of their difference."""
    pvalues: FloatArray
    qvalues: FloatArray
    kinds: NDArray[np.str_]
    spread: float | None
    """How much replicates differ beyond their counts, over what is assumed without any."""

    @property
    def shift(self) -> float:
        """The median change in strength, from A to B."""
        steps = (self.strength_b - self.strength_a)[~np.isnan(self.pvalues)]
        return float(np.median(steps)) if len(steps) else math.nan


def call_changes(measures: Measures, count_a: int, positions: IntArray, fdr: float) -> Changes:
    """The first `count_a` samples are of A. `positions` tell which boundaries are neighbours."""
    measured = _replicate_inflation(measures, count_a)
    inflation = 1.0 if measured is None else measured
    (a, variance_a), (b, variance_b) = measures.by_condition(count_a, inflation)
    errors = np.sqrt(variance_a + variance_b)
    pvalues = np.array([math.erfc(z) for z in (np.abs(b - a) / errors / math.sqrt(2)).tolist()])
    qvalues = _adjusted(pvalues)
    changed = qvalues <= fdr
    kinds = np.select(
        [np.isnan(pvalues), ~changed, _shifted(changed, b - a, positions),
         (b < a) & (b < _GONE * a), b < a, a < _GONE * b],
        ["untestable", "same", "shifted", "lost", "weaker", "gained"],
        "stronger",
    )  # fmt: skip
    a, b, errors = (each / math.log(2) for each in (a, b, errors))
    spread = None if measured is None else math.sqrt(measured)
    return Changes(a, b, errors, pvalues, qvalues, kinds, spread)


def _replicate_inflation(measures: Measures, count_a: int) -> float | None:
    """The multiple of the assumed variance at which replicates just agree (Paule and Mandel)."""
    freedom = (len(measures.strengths) - 2) * np.count_nonzero(~np.isnan(measures.strengths[0]))
    if freedom < _FEWEST_TO_MEASURE:
        return None

    def disagreement(inflation: float) -> float:
        (a, _), (b, _) = measures.by_condition(count_a, inflation)
        means = np.where(np.arange(len(measures.strengths))[:, None] < count_a, a, b)
        return float(np.nansum((measures.strengths - means) ** 2 / measures.spread(inflation)))

    low, high = 0.0, 1e5
    for _ in range(40):
        middle = (low + high) / 2
        low, high = (middle, high) if disagreement(middle) > freedom else (low, middle)
    return low


def _adjusted(pvalues: FloatArray) -> FloatArray:
    """Benjamini and Hochberg's."""
    order = np.argsort(pvalues, kind="stable")[: np.count_nonzero(~np.isnan(pvalues))]
    scaled = pvalues[order] * len(order) / np.arange(1, len(order) + 1)
    qvalues = np.full(len(pvalues), np.nan)
    qvalues[order] = np.minimum.accumulate(scaled[::-1])[::-1]
    return qvalues


def _shifted(
    changed: NDArray[np.bool_], steps: FloatArray, positions: IntArray
) -> NDArray[np.bool_]:
    """A boundary that moves weakens at one place and strengthens close by."""
    pairs = changed[:-1] & changed[1:] & (steps[:-1] * steps[1:] < 0)
    pairs &= np.diff(positions) <= _LONGEST_SHIFT
    return np.asarray((np.r_[pairs, False] | np.r_[False, pairs])[: len(changed)])
