"""A map's boundaries: fit the lasso, credit its domains' ends, test the peaks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from hicseg.method.contacts.coverage import NEAREST, Coverage
from hicseg.method.contacts.credit import Credit, all_coefs, credit_edges
from hicseg.method.contacts.drops import Drops, measure_drops
from hicseg.method.contacts.levels import LevelFit, fit_levels
from hicseg.method.contacts.peaks import Peaks, score_peaks
from hicseg.method.contacts.pyramid import Level
from hicseg.method.workers import Workers
from hicseg.model.arrays import IntArray
from hicseg.model.settings import USUAL_WINDOW, Settings


@dataclass(frozen=True, eq=False)
class Boundaries:
    fits: list[LevelFit]
    credit: Credit
    peaks: Peaks


def find_boundaries(
    levels: Sequence[Level], fitted: Coverage, settings: Settings, workers: Workers
) -> Boundaries:
    size = levels[0].size
    # A window sets the scale: a wide one does not look for the smallest domains.
    window = min(settings.window or size, size)
    scale = 2 ** round(math.log2(max(window / USUAL_WINDOW, 1))) if settings.window else 1

    def drops_at(points: IntArray) -> Drops:
        distances = range(NEAREST * scale, window)
        return measure_drops(levels, points, fitted.counted, distances, workers)

    fits = fit_levels(levels, fitted.usable, settings, workers)
    credit = credit_edges(fits, fitted.usable, scale)
    return Boundaries(fits, credit, score_peaks(credit.heights(all_coefs(fits)), fitted, drops_at))
