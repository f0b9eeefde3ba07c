"""The points to test in a region, each measured so that no neighbour's change shows in it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hicseg.analysis.diff.align import aligned
from hicseg.analysis.diff.common import FittedMap
from hicseg.analysis.diff.copy_number import coverage_steps
from hicseg.analysis.diff.scan import away_from, hidden_boundaries, lowest_between
from hicseg.analysis.diff.significance import Measures, compare_as_assumed, scatter_of
from hicseg.analysis.diff.strength import Strengths
from hicseg.method.contacts._edges import highest_near
from hicseg.method.contacts.contact_map import BAND
from hicseg.model.arrays import BoolArray, FloatArray, IntArray

_SUSPECT = 0.0455
"""A neighbour with this p-value may have changed, so no cell beyond it is used."""
_CERTAIN = 1e-4
_NEAR = BAND // 2


class _Selection(NamedTuple):
    chosen: BoolArray
    measures: Measures
    """Of all points, each up to the chosen ones on either side."""


def measure_boundaries(
    samples: Sequence[FittedMap], conditions: IntArray, common: IntArray, given: IntArray | None
) -> tuple[IntArray, Measures, BoolArray]:
    """The points, their strengths in natural logarithms, and which lie at a step in coverage.

    They are the `given` ones, or else the `common` boundaries, those that the sum of the samples
    hides, and the steps.
    """
    known = common if given is None else np.union1d(given, away_from(common, given))
    strengths = Strengths.of(samples, steps=np.empty(0, np.int64))
    points = np.union1d(known, hidden_boundaries(strengths, conditions, known))
    differs = _pvalues(strengths.at(points, limits=points), conditions) < _CERTAIN
    steps = coverage_steps(samples, conditions, points, differs)
    if len(steps):
        strengths = Strengths.of(samples, steps)
    if given is None:
        points = np.union1d(points, steps)
    measures = _measure(strengths, conditions, points, steps)
    asked = points if given is None else given
    return asked, measures.at(np.searchsorted(points, asked)), np.isin(asked, steps)


def _measure(
    strengths: Strengths, conditions: IntArray, points: IntArray, steps: IntArray
) -> Measures:
    # The two adjacent domains hold few reads, so a measure reaches past quiet neighbours.
    none = np.zeros(len(points), np.bool_)
    start = _Selection(none, strengths.at(points, limits=points[none]))
    clearest = _select(strengths, conditions, points, start, _CERTAIN)
    suspects = _select(strengths, conditions, points, clearest, _SUSPECT)
    # A mere suspect, of which chance gives many, must not cut short a change that is certain.
    far_reaching = clearest.chosen & (_pvalues(clearest.measures, conditions) < _CERTAIN)
    measures = clearest.measures.where(far_reaching, suspects.measures)
    pvalues = _pvalues(measures, conditions)
    limits = np.union1d(strengths.barriers, points[suspects.chosen])
    certain = (pvalues < _CERTAIN) & lowest_between(limits, points, pvalues)
    if not certain.any():
        return measures
    # Their change bends the fitted coverage, and through it the strengths of their neighbours.
    changed = np.union1d(points[certain], steps)
    refitted = replace(strengths, samples=aligned(strengths.samples, changed))
    far, near = (
        refitted.at(points, limits=np.union1d(points[each.chosen], changed))
        for each in (clearest, suspects)
    )
    again = far.where(far_reaching, near)
    # In deep maps the bend alone can make a neighbour seem certain, so both fits must agree.
    return measures.where(certain & ~(_pvalues(again, conditions) > _CERTAIN), again)


def _select(
    strengths: Strengths, conditions: IntArray, points: IntArray, start: _Selection, pvalue: float
) -> _Selection:
    """Forward selection of the points that differ at that p-value.

    Near points share most of their cells, so a change shows in all of them. Only the one that
    differs most enters in a round, and the others are then measured up to it.
    """
    chosen, measures = start
    first, stop = np.searchsorted(points, [points - _NEAR, points + _NEAR + 1])
    while (differ := ~chosen & (_pvalues(measures, conditions) < pvalue)).any():
        differences = np.where(differ, scatter_of(measures.values, measures.variances), -1)
        numbers = np.arange(len(points))
        chosen = chosen | differ & (highest_near(differences, numbers, first, stop) == numbers)
        measures = strengths.at(points, limits=points[chosen])
    return _Selection(chosen, measures)


def _pvalues(measures: Measures, conditions: IntArray) -> FloatArray:
    return compare_as_assumed(measures, conditions).pvalues
