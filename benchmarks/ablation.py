"""The default for contact maps, without each of its parts in turn."""

from contextlib import ExitStack
from pathlib import Path
from unittest.mock import patch

import numpy as np
from callers import ranked, segmented
from loops import tads_on_loops
from panel import ANY_SCORE, panel_maps, weighted_mean
from report import run_parts, table
from thinned import READS, thinned_agreement, thinned_enrichment

import hicseg

WITHOUT = {
    "nothing": {},
    "pooled levels": {"pyramid.MOST_LEVELS": 1},
    "the scatter in the weights": {"lasso.problem.SCATTER_PER_BIN": 0.0},
    "the intercepts": {"lasso.fit._SETTLING_STEPS": 0},
    "credit by size": {"credit.SMALL_DOMAIN": 0, "credit.LARGE_DOMAIN": np.inf},
    "the neighbours' share": {"credit.NEIGHBOUR_SHARE": 0.0},
    "the size in a TAD's score": {"tads.SIZE_EXPONENT": 0.0},
    "the test of significance": {"peaks._passing": lambda heights, *_: heights > 0},
}
"""What to set in `hicseg.method.contacts` to take each part out."""


def _boundaries_in_decay() -> int:
    distances = np.abs(np.arange(300)[:, None] - np.arange(300))
    draws = (np.random.default_rng(seed).poisson(6 / (1 + distances)) for seed in range(20))
    return sum(len(hicseg.segment(np.triu(d) + np.triu(d, 1).T).rows) for d in draws)


def _measures(data: Path) -> list[object]:
    maps = panel_maps(data)
    values = [m.enrichment(ranked(m.path, region=m.region, thresh=ANY_SCORE)) for m in maps]
    return [
        *(weighted_mean(maps, values, [m.is_worm == worm for m in maps]) for worm in (False, True)),
        *(thinned_enrichment(data, reads) for reads in READS),
        thinned_agreement(data, READS[0]),
        tads_on_loops(data),
        _boundaries_in_decay(),
    ]


def without(data: Path) -> None:
    def row(label: str) -> list[object]:
        segmented.cache_clear()
        with ExitStack() as patches:
            for name, value in WITHOUT[label].items():
                patches.enter_context(patch(f"hicseg.method.contacts.{name}", value))
            return [label, *_measures(data)]

    thinned = (f"{reads} reads" for reads in READS)
    header = ["without", "panel", "worm", *thinned, "F1", "loops", "boundaries in 20 maps of decay"]
    table(header, map(row, WITHOUT))


if __name__ == "__main__":
    run_parts(__doc__, {"without": without}, data=True)
