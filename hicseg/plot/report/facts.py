"""What the overview tells of each region: its depth, its boundaries and its domains."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from hicseg.method.contacts.depth import supported_pooling
from hicseg.model.arrays import IntArray, Pixels
from hicseg.plot.piles import compartments_in_view
from hicseg.plot.scene import Scene
from hicseg.read.base.source import Source


@dataclass(frozen=True, eq=False)
class RegionFacts:
    """Of the part in view."""

    name: str
    bins: int
    masked: int
    contacts: float
    """NaN unless the values are counts."""
    pooling: float
    """How many bins must be pooled for enough contacts; NaN unless the map is symmetric."""
    boundaries: int
    domain_sizes: IntArray
    tad_sizes: IntArray | None
    share_in_a: float
    why_none: str


def gather_facts(source: Source, scene: Scene) -> RegionFacts:
    side, fit = scene.rows, scene.segmentation
    sides = [side] if scene.symmetric else [side, scene.cols]
    boundaries = sum(int(each.in_view(each.boundaries).sum()) for each in sides)
    values = compartments_in_view(scene)
    known = values[~np.isnan(values)]

    def sizes(spans: IntArray) -> IntArray:
        return np.diff(spans[side.overlaps(spans)])[:, 0]

    return RegionFacts(
        scene.view_name,
        len(side.bins),
        int(side.masked.sum()),
        *(_depth(source, scene) if scene.symmetric else (math.nan, math.nan)),
        boundaries,
        sizes(side.domains if len(side.change_points) else side.domains[:0]),
        None if scene.tads is None else sizes(scene.tad_spans),
        float((known > 0).mean()) if len(known) else math.nan,
        "" if boundaries or len(side.change_points) else fit.scores.why_none(fit.thresh),
    )


def usual_pooling(regions: Sequence[RegionFacts]) -> float:
    """That of the median bin, since a genome always has a few empty scaffolds."""
    known = [region for region in regions if not math.isnan(region.pooling)]
    ordered = np.sort(np.repeat([r.pooling for r in known], [r.bins for r in known]))
    return float(ordered[len(ordered) // 2]) if known else math.nan


def _depth(source: Source, scene: Scene) -> tuple[float, float]:
    totals, signed = [], []

    def counted() -> Iterator[Pixels]:
        for rows, cols, values in source.stored_pixels(scene.region):
            upper = values[(rows <= cols) & ~np.isnan(values)]
            totals.append(math.nan if (upper % 1).any() else float(upper.sum(dtype=np.float64)))
            signed.append(bool((upper < 0).any()))
            yield rows, cols, values

    pixels = counted()
    pooling = supported_pooling([(len(scene.rows.bins), pixels)]) or math.inf
    for _ in pixels:  # A very short region is judged without reading it.
        pass
    return (math.nan, math.nan) if any(signed) else (sum(totals), pooling)
