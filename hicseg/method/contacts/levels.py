"""The domain lasso at each level of pooling, so that domains can be wider than the band."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hicseg.method.contacts.contact_map import BAND
from hicseg.method.contacts.lasso.fit import settle_intercepts, solve
from hicseg.method.contacts.lasso.problem import Domains, Problem, build_problem
from hicseg.method.contacts.pyramid import Level
from hicseg.method.workers import Workers
from hicseg.model.arrays import BoolArray
from hicseg.model.mask import LONG_GAP, mappable_stretches
from hicseg.model.settings import Settings

GAP_SHARE = 0.01
"""A wide domain may hold a gap of this share of its bins, even if it is a long one."""


@dataclass(frozen=True, eq=False)
class LevelFit:
    pooling: int
    problem: Problem
    domains: Domains
    """In pooled bins."""


def fit_levels(
    levels: Sequence[Level], usable: BoolArray, settings: Settings, workers: Workers
) -> list[LevelFit]:
    """From the finest, without those that have no cell to fit."""

    def fit(level: Level) -> LevelFit | None:
        pooling = level.pooling
        long_gap = max(LONG_GAP, int(GAP_SHARE * BAND * pooling))
        stretches = np.array(mappable_stretches(usable, long_gap=long_gap), dtype=np.int64)
        width = min(BAND, -(-(settings.window or BAND * pooling) // pooling))
        problem = build_problem(
            level, (stretches + pooling // 2) // pooling, width, settings.transform
        )
        if problem is None:
            return None
        problem = settle_intercepts(problem)
        return LevelFit(pooling, problem, solve(problem, workers))

    return [found for found in workers.each(fit, levels) if found is not None]
