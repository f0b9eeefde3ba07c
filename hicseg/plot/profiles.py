"""A track's mean along the axis of a pile-up."""

from collections.abc import Sequence

import numpy as np

from hicseg.analysis.pileup import (
    Pileup,
    Profile,
)
from hicseg.model.arrays import FloatArray, IntArray
from hicseg.plot.scene import Scene
from hicseg.read.tracks.features import GenomeTrack, even_steps

_PROFILE_STEPS = 100
_STEPS_IN_A_BIN = 8


def mean_profile(
    track: GenomeTrack, scenes: Sequence[Scene], piled: Sequence[IntArray], pileup: Pileup
) -> Profile:
    """`piled` are positions or, for domains, rows of start and end."""
    edges = np.linspace(pileup.edges[0], pileup.edges[-1], _PROFILE_STEPS + 1)
    if not pileup.rescaled:
        # An odd number of steps, so that one is centred on the site.
        reach = min(-edges[0], edges[-1])
        edges = np.linspace(-reach, reach, _PROFILE_STEPS // 2 + 2)
    counts, sums, squares = np.zeros((3, len(edges) - 1))
    for scene, at in zip(scenes, piled, strict=True):
        if len(at) and track.covers(scene.rows.whole.chrom):
            origins = at[:, :1] if pileup.rescaled else at[:, None]
            units = np.diff(at) if pileup.rescaled else scene.rows.whole.width
            means = _means_between(track, scene, origins + units * edges)
            counts += np.isfinite(means).sum(axis=0)
            sums += np.nansum(means, axis=0)
            squares += np.nansum(means**2, axis=0)
    mean = sums / np.where(counts > 0, counts, np.nan)
    variance = np.maximum(squares - sums * mean, 0) / np.where(counts > 1, counts - 1, np.nan)
    middles = (edges[:-1] + edges[1:]) / 2
    return Profile(track.name, track.unit, middles, mean, np.sqrt(variance / np.maximum(counts, 1)))


def _means_between(track: GenomeTrack, scene: Scene, edges: FloatArray) -> FloatArray:
    """Between neighbours in each row of positions; NaN beyond the region."""
    bins = scene.rows.whole
    start, end = max(bins.starts[0], int(edges.min())), min(bins.ends[-1], int(edges.max()) + 1)
    count = _STEPS_IN_A_BIN * -(-(end - start) // bins.width)
    steps = even_steps(bins.chrom, int(start), int(end), int(count))
    levels = track.levels(steps)
    lengths = (steps.ends - steps.starts) * np.isfinite(levels)

    def totals(values: FloatArray) -> FloatArray:
        running = np.append(0, np.cumsum(values))
        return np.asarray(np.diff(np.interp(edges, np.append(steps.starts, end), running)))

    covered = totals(lengths)
    sums = totals(np.nan_to_num(levels) * lengths)
    return np.asarray(sums / np.where(covered > 1e-3, covered, np.nan))
