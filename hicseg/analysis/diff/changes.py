"""From the samples' strengths to a p-value and a kind of change for each boundary."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hicseg.analysis.diff.significance import Measures, Tested, adjusted, compare_means, scatter_of
from hicseg.model.arrays import BoolArray, FloatArray, IntArray

PAIR_KINDS = ("same", "gained", "lost", "stronger", "weaker", "shifted", "untestable",
              "copy_number")  # fmt: skip
SERIES_KINDS = ("same", "rising", "falling", "varies", "untestable", "copy_number")
_ABSENT = 1 / 3
"""A boundary with less than this share of its strength in the other condition is absent."""
_LONGEST_SHIFT = 4
_SLIGHT_MISFIT = 0.1
"""A trend may leave this share of the differences unexplained, however deep the maps are."""
_MISFIT_PVALUE = 0.01


@dataclass(frozen=True, eq=False)
class Changes:
    """A value for each boundary; NaN where it is untestable."""

    strengths: FloatArray
    """[condition, boundary]: the log2 of the contacts beside the boundary over those across it."""
    errors: FloatArray
    """The standard error of each strength."""
    pvalues: FloatArray
    qvalues: FloatArray
    kinds: NDArray[np.str_]
    spread: float | None
    """How much replicates differ beyond their counts, over what is assumed without any."""

    def at(self, kept: BoolArray) -> "Changes":
        arrays = self.strengths, self.errors, self.pvalues, self.qvalues
        strengths, errors, pvalues, qvalues = (each[..., kept] for each in arrays)
        return Changes(strengths, errors, pvalues, qvalues, self.kinds[kept], self.spread)

    @property
    def strength_a(self) -> FloatArray:
        return np.asarray(self.strengths[0])

    @property
    def strength_b(self) -> FloatArray:
        """In the last condition."""
        return np.asarray(self.strengths[-1])

    @property
    def standard_errors(self) -> FloatArray:
        """Of the difference between the first condition and the last."""
        return np.asarray(np.hypot(self.errors[0], self.errors[-1]))

    @property
    def changed(self) -> BoolArray:
        return ~np.isin(self.kinds, ("same", "untestable", "copy_number"))

    @property
    def shift(self) -> float:
        """The median change in strength, from the first condition to the last."""
        steps = (self.strength_b - self.strength_a)[~np.isnan(self.pvalues)]
        return float(np.median(steps)) if len(steps) else math.nan


def call_changes(
    measures: Measures, conditions: IntArray, positions: IntArray, at_a_step: BoolArray, fdr: float
) -> Changes:
    """`positions` tell which boundaries are neighbours. Those at one position are one test."""
    positions, firsts, rows = np.unique(positions, return_index=True, return_inverse=True)
    tested = compare_means(measures.at(firsts), conditions)
    qvalues = adjusted(tested.pvalues)
    differs = qvalues <= fdr
    changed = differs & ~at_a_step[firsts]
    named = (
        _pair_kinds(tested, changed, positions)
        if len(tested.means) == 2
        else _series_kinds(tested, changed)
    )
    kinds = np.select(
        [np.isnan(qvalues), changed, differs], ["untestable", named, "copy_number"], "same"
    )
    strengths, errors = (
        each[:, rows] / math.log(2) for each in (tested.means, tested.variances**0.5)
    )
    return Changes(
        strengths, errors, tested.pvalues[rows], qvalues[rows], kinds[rows], tested.spread
    )


def _pair_kinds(tested: Tested, changed: BoolArray, positions: IntArray) -> NDArray[np.str_]:
    a, b = tested.means
    return np.select(
        [_shifted(changed, b - a, positions), (b < a) & (b < _ABSENT * a), b < a, a < _ABSENT * b],
        ["shifted", "lost", "weaker", "gained"],
        "stronger",
    )


def _shifted(changed: BoolArray, steps: FloatArray, positions: IntArray) -> BoolArray:
    """A boundary that moves weakens at one place and strengthens close by."""
    pairs = changed[:-1] & changed[1:] & (steps[:-1] * steps[1:] < 0)
    pairs &= np.diff(positions) <= _LONGEST_SHIFT
    return np.asarray((np.r_[pairs, False] | np.r_[False, pairs])[: len(changed)])


def _series_kinds(tested: Tested, changed: BoolArray) -> NDArray[np.str_]:
    kinds = np.full(len(changed), "same", dtype="U7")
    for at in np.flatnonzero(changed):
        kinds[at] = _trend(tested.means[:, at], tested.variances[:, at])
    return kinds


def _trend(means: FloatArray, variances: FloatArray) -> str:
    """By what the best curve that never turns back leaves unexplained."""
    from scipy.optimize import isotonic_regression
    from scipy.special import chdtri

    fits = []
    for kind in ("rising", "falling"):
        fit = isotonic_regression(means, weights=1 / variances, increasing=kind == "rising")
        pooled = len(means) - (len(fit.blocks) - 1)
        fits.append((float(((means - fit.x) ** 2 / variances).sum()), pooled, kind))
    misfit, pooled, kind = min(fits)
    total = float(scatter_of(means, variances))
    by_chance = min(chdtri(max(pooled, 1), _MISFIT_PVALUE), total / 3)
    return kind if misfit <= max(by_chance, _SLIGHT_MISFIT * total) else "varies"
