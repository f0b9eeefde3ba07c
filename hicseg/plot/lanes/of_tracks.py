"""The lane of a user's track: a signal, peaks, genes or loops."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection

from hicseg.model.arrays import FloatArray, IntArray
from hicseg.model.genome import Bins
from hicseg.model.phrases import count_of
from hicseg.plot.colours import LOOPS, TRACK
from hicseg.plot.lanes.genes import gene_lane
from hicseg.plot.lanes.lane import Lane, box, empty_lane, hide_axes
from hicseg.read.tracks.features import (
    GeneTrack,
    GenomeTrack,
    LoopTrack,
    PeakTrack,
    even_steps,
)

_SIGNAL_STEPS_AN_INCH = 150
_DENSITY_STEPS_AN_INCH = 25
_MOST_PEAKS_AN_INCH = 60


def track_lane(track: GenomeTrack, view: Bins, inches: float, colour: str) -> Lane:
    """`inches` is the lane's width."""
    start, end = int(view.starts[0]), int(view.ends[-1])

    def levels(steps_an_inch: int, note: str) -> Lane:
        steps = even_steps(view.chrom, start, end, int(steps_an_inch * inches))
        return Lane(
            track.name, note, 0.42, partial(_draw_levels, steps, track.levels(steps), colour)
        )

    if not track.covers(view.chrom):
        return empty_lane(track, f"nothing on {view.chrom}")
    if isinstance(track, PeakTrack):
        peaks = track.peaks[view.chrom]
        peaks = peaks[(peaks[:, 1] >= start) & (peaks[:, 0] < end)]
        count = count_of(len(peaks), "peak")
        if len(peaks) > _MOST_PEAKS_AN_INCH * inches:
            return levels(_DENSITY_STEPS_AN_INCH, f"{count}, drawn as their number per Mb")
        return Lane(track.name, count, 0.14, partial(_draw_peaks, peaks, colour))
    if isinstance(track, LoopTrack):
        loops = track.loops[view.chrom]
        loops = loops[((start <= loops) & (loops < end)).any(axis=1)]
        note = count_of(len(loops), "loop")
        if leaving := np.count_nonzero((loops[:, 0] < start) | (loops[:, 1] >= end)):
            note += f", of which {leaving:,} in grey with one end out of view"
        return Lane(track.name, note, 0.55 if len(loops) else 0.14, partial(_draw_loops, loops))
    if isinstance(track, GeneTrack):
        genes = [gene for gene in track.genes[view.chrom] if gene.end > start and gene.start < end]
        return gene_lane(track, genes, start, (end - start) / inches, inches)
    return levels(_SIGNAL_STEPS_AN_INCH, "")


def _draw_levels(steps: Bins, levels: FloatArray, colour: str, axes: Axes) -> None:
    edges, heights = np.append(steps.starts, steps.ends[-1]), np.nan_to_num(levels)
    axes.stairs(heights, edges, fill=True, color=colour, lw=0, gid="levels")
    axes.axhline(0, color=colour, lw=0.4, clip_on=False)
    extremes = np.array([heights.min(initial=0), heights.max(initial=0)])
    # Rounding errors leave tiny values where a track is 0.
    low, high = map(_round_away, extremes * (np.abs(extremes) > 1e-9 * np.ptp(extremes)))
    high = high if high > low else 1
    axes.set_yticks([low, high], [f"{value:g}".replace("-", "−") for value in (low, high)])
    axes.set_ylim(low, high)
    axes.spines[["top", "right", "bottom"]].set_visible(False)


def _round_away(value: float) -> float:
    """To two digits, away from 0."""
    if not value:
        return 0.0
    unit = 10 ** (np.floor(np.log10(abs(value))) - 1)
    return float(np.copysign(np.ceil(abs(value) / unit - 1e-6) * unit, value))


def _draw_peaks(peaks: IntArray, colour: str, axes: Axes) -> None:
    """One with a strand, such as a motif, is an arrowhead."""
    hide_axes(axes)
    plain = peaks[peaks[:, 2] == 0]
    boxes = [box(start, end, 0.5, 0.5) for start, end, _ in plain.tolist()]
    axes.add_collection(PolyCollection(boxes, color=colour, lw=0.5, gid="peaks"), autolim=False)
    for strand, marker, height in ((1, ">", 0.75), (-1, "<", 0.25)):
        middles = peaks[peaks[:, 2] == strand, :2].mean(axis=1)
        heights = np.full(len(middles), height)
        axes.plot(middles, heights, marker, color=colour, ms=3.5, mew=0, gid=f"peaks{marker}")


def _draw_loops(loops: IntArray, axes: Axes) -> None:
    hide_axes(axes)
    start, end = axes.get_xlim()
    inside = (start <= loops[:, 0]) & (loops[:, 1] < end)
    middles, radii = loops.mean(axis=1)[:, None], np.diff(loops) / 2
    largest = radii[inside].max(initial=0) or radii.max(initial=1) or 1
    angles = np.linspace(0, np.pi, 41)
    depths = 0.97 * np.sqrt(np.minimum(radii / largest, 1))
    arcs = np.dstack([middles - radii * np.cos(angles), 1 - depths * np.sin(angles)])
    width = float(np.clip(60 / max(len(loops), 1), 0.25, 0.7))
    for chosen, colour, name in ((~inside, TRACK, "leaving"), (inside, LOOPS, "loops")):
        lines = LineCollection(list(arcs[chosen]), colors=colour, lw=width, alpha=0.8, gid=name)
        axes.add_collection(lines, autolim=False)
