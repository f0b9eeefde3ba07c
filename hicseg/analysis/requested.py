"""The analyses that a run may add to its boundaries."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from hicseg.analysis.compartments import find_compartments
from hicseg.analysis.nested import nest
from hicseg.method.contacts.contact_map import ContactMap
from hicseg.method.contacts.coverage import fit_coverage
from hicseg.method.contacts.procedure import score_contacts
from hicseg.method.workers import Workers, ignore_progress
from hicseg.model.arrays import FloatArray
from hicseg.model.genome import Bins
from hicseg.model.results import RegionResult, Scores
from hicseg.model.settings import Settings
from hicseg.model.structure import Compartments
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
        if self.tads or self.nested:
            tads = _tads(fit.scores, found, settings, workers)
            leaves = domains if fit.scores.symmetric else domains[:0]
            result = replace(
                result,
                tads=tads if self.tads else None,
                nested=nest(leaves, track, tads, note) if self.nested else None,
            )
        if self.compartments:
            compartments = Compartments.none(_NO_FAR_BLOCKS if found else _NO_CONTACT_MAP)
            if found and fit.scores.window is None:
                fitted = fit_coverage(found, settings)
                phase = None if self.phase is None else self.phase(bins)
                compartments = find_compartments(found, fitted, phase, self.eigenvector, domains)
            result = replace(result, compartments=compartments)
        return result


def _tads(scores: Scores, found: ContactMap | None, settings: Settings, workers: Workers) -> Tads:
    if found is None or not scores.symmetric:
        return Tads.none(_NO_CONTACT_MAP)
    if scores.tads is None:
        # Scores of the paper's method, or of an earlier release, hold none.
        plain = Settings(window=settings.window, seed=settings.seed, balance=settings.balance)
        scores = score_contacts(found, plain, workers, ignore_progress)
    assert scores.tads is not None
    return replace(scores.tads, note=scores.note)
