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
from hicseg.model.arrays import FloatArray
from hicseg.model.genome import Bins
from hicseg.model.results import RegionResult
from hicseg.model.settings import Settings
from hicseg.model.structure import Compartments, NestedDomains
from hicseg.model.tads import Tads

_NO_CONTACT_MAP = "it is not a symmetric contact map"
_NO_FAR_BLOCKS = "a fit with --window has no blocks far from the diagonal"


@dataclass(frozen=True)
class Analyses:
    nested: bool = False
    compartments: bool = False
    phase: Callable[[Bins], FloatArray] | None = None
    """Gives each bin a value that is high in A; NaN where there is none."""
    tads: bool = False
    eigenvector: int | None = None
    phase_name: str = ""
    """What `phase` was read from."""

    def __bool__(self) -> bool:
        return self.nested or self.compartments or self.tads

    def analyse(
        self, result: RegionResult, found: ContactMap | None, settings: Settings, workers: Workers
    ) -> RegionResult:
        """`found` is None for a region that is not a contact map."""
        fit, bins = result.segmentation, result.region.rows
        track = fit.scores.row_track
        domains = np.array(track.domains(fit.rows, bins.grid), dtype=np.int64).reshape(-1, 2)
        note = _NO_CONTACT_MAP if found is None else "" if len(domains) else "it has no domains"
        fitted = None if found is None else fit_coverage(found, settings)

        def hierarchy() -> NestedDomains:
            near = None
            if found and fitted and not note:
                near = Ratios.between(domains, found, fitted)
            return nest(domains if fit.scores.symmetric else domains[:0], track, near, note)

        if self.tads:
            tree = hierarchy()
            ones = np.ones(len(tree.starts))
            result = replace(
                result, tads=Tads(tree.starts, tree.stops, tree.scores, 1 + tree.scores, ones, note)
            )
        nesting = workers.in_background(hierarchy) if self.nested else None
        if self.compartments:
            compartments = Compartments.none(_NO_FAR_BLOCKS if found else _NO_CONTACT_MAP)
            if found and fitted and fit.scores.window is None:
                phase = None if self.phase is None else self.phase(bins)
                compartments = find_compartments(found, fitted, phase, self.eigenvector, domains)
            result = replace(result, compartments=compartments)
        return replace(result, nested=nesting.result()) if nesting else result
