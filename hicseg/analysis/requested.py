"""The analyses that a run may add to its boundaries."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from hicseg.analysis.compartments import find_compartments
from hicseg.analysis.nested import nest
from hicseg.analysis.ratios import Ratios
from hicseg.method.contacts.contact_map import ContactMap
from hicseg.method.contacts.coverage import fit_coverage
from hicseg.method.workers import Workers
from hicseg.model.arrays import FloatArray, IntArray
from hicseg.model.genome import Bins
from hicseg.model.results import RegionResult
from hicseg.model.settings import Settings
from hicseg.model.structure import Compartments, NestedDomains
from hicseg.model.tads import Tads

_WEAKER = 0.5
"""A compartment may also end at a peak that reaches this share of the threshold."""
_NO_CONTACT_MAP = "it is not a symmetric contact map"
_NO_FAR_BLOCKS = "a fit with --window has no blocks far from the diagonal"


@dataclass(frozen=True)
class Analyses:
    nested: bool = False
    compartments: bool = False
    phase: Callable[[Bins], FloatArray] | None = None
    """Gives each bin a value that is high in A; NaN where there is none."""
    tads: bool = False

    def __bool__(self) -> bool:
        return self.nested or self.compartments or self.tads

    def analyse(
        self, result: RegionResult, found: ContactMap | None, settings: Settings, workers: Workers
    ) -> RegionResult:
        """`found` is None for a region that is not a contact map."""
        fit, bins = result.segmentation, result.region.rows
        track = fit.scores.row_track

        def spans_at(thresh: float) -> IntArray:
            points = np.union1d(fit.rows, track.change_points(thresh))
            return np.array(track.domains(points, bins.grid), dtype=np.int64).reshape(-1, 2)

        domains = spans_at(fit.thresh)
        note = _NO_CONTACT_MAP if found is None else "" if len(domains) else "it has no domains"
        fitted = None if found is None or note else fit_coverage(found, settings)

        def hierarchy() -> NestedDomains:
            near = None
            if found and fitted:
                near = Ratios.between(domains, found, fitted, by_weights=False)
            return nest(domains if fit.scores.symmetric else domains[:0], track, near, note)

        if self.tads:
            tree = hierarchy()
            ones = np.ones(len(tree.starts))
            result = replace(
                result, tads=Tads(tree.starts, tree.stops, tree.scores, 1 + tree.scores, ones, note)
            )
        nesting = workers.in_background(hierarchy) if self.nested else None
        if self.compartments:
            compartments = Compartments.none(note or _NO_FAR_BLOCKS)
            if found and fitted and fit.scores.window is None:
                parts = spans_at(fit.thresh * _WEAKER)
                far = Ratios.between(parts, found, fitted, by_weights=True)
                phase = None if self.phase is None else _by_segment(self.phase(bins), parts)
                compartments = find_compartments(parts, domains, far, phase)
            result = replace(result, compartments=compartments)
        return replace(result, nested=nesting.result()) if nesting else result


def _by_segment(values: FloatArray, spans: IntArray) -> FloatArray:
    known = np.isfinite(values)
    sums, counts = (
        np.r_[0, np.cumsum(each)][spans] for each in (np.where(known, values, 0), known)
    )
    with np.errstate(invalid="ignore"):
        return np.asarray(np.diff(sums)[:, 0] / np.diff(counts)[:, 0])
