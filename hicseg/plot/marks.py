"""What is drawn over and beside a map: domain outlines, score tracks and their key."""

import math

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba_array
from matplotlib.lines import Line2D

from hicseg.model.arrays import FloatArray, IntArray
from hicseg.plot.colours import COMPARTMENT_A, COMPARTMENT_B, INK, OVERLAY, PARENT, THRESHOLD, TRACK
from hicseg.plot.scene import Scene, Side

_MOST_STEPS = 2000
_MOST_BINS_FOR_INTERVALS = 1000
_OVERLAY_LANE = (-0.24, -0.05)


def line_width(count: int, inches: float) -> float:
    """Thinner as `count` lines crowd a length, so that they do not hide the map."""
    return float(np.clip(8 * inches / max(count, 1), 0.15, 0.8))


def outline(spans: IntArray) -> tuple[FloatArray, FloatArray]:
    """The (y, x) path around the upper halves of diagonal blocks, each given by start and end."""
    starts, ends = spans.T.astype(np.float64)
    gaps = np.full(len(spans), np.nan)
    return np.ravel([starts, starts, ends, gaps], "F"), np.ravel([starts, ends, ends, gaps], "F")


def between(edges: IntArray) -> IntArray:
    return np.column_stack([edges[:-1], edges[1:]])


def draw_tads(axes: Axes, scene: Scene, inches: float, *, flat: bool) -> None:
    """Above the diagonal, which is `inches` long. The higher its score, the bolder a TAD."""
    spans = scene.tad_spans
    shown = scene.rows.overlaps(spans)
    rows, cols = (ends.reshape(-1, 4)[:, :3] for ends in outline(spans[shown]))
    points = np.dstack([(rows + cols) / 2, cols - rows] if flat else [cols, rows])
    emphasis = scene.tad_emphasis[shown]
    widths = line_width(int(shown.sum()) // 3, inches) * (0.4 + 0.8 * emphasis)
    shades = to_rgba_array([INK] * len(widths), 0.45 + 0.55 * emphasis) if len(widths) else INK
    lines = LineCollection(list(points), colors=shades, linewidths=widths, gid="tads")
    axes.add_collection(lines, autolim=False)


def draw_compartments(axes: Axes, scene: Scene, span: tuple[float, float]) -> None:
    assert scene.compartments is not None
    values = scene.compartments.shares
    starts, ends = scene.rows.spans(scene.compartments.starts, scene.compartments.stops).T
    corners = np.array([[starts, starts, ends, ends], [0 * values, values, values, 0 * values]])
    colours = [COMPARTMENT_A if value > 0 else COMPARTMENT_B for value in values]
    axes.add_collection(
        PolyCollection(list(corners.T), facecolors=colours, lw=0, gid="compartments")
    )
    axes.set(xlim=span, ylim=(-1, 1), xticks=[])
    axes.set_yticks([-0.5, 0.5], ["B", "A"])
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)


def draw_track(
    axes: Axes, scene: Scene, side: Side, span: tuple[float, float], *, upright: bool = False
) -> None:
    """The scores of `side` over `span`, with the threshold, the boundaries and the overlay."""

    def oriented(along: object, across: object) -> tuple[FloatArray, FloatArray]:
        pair = np.asarray(along, dtype=np.float64), np.asarray(across, dtype=np.float64)
        return (pair[1], pair[0]) if upright else pair

    bins, thresh = side.whole, scene.segmentation.thresh
    # A bin's score is that of a boundary at its start, so its bar is centred there.
    rights = (bins.starts + bins.ends) / 2
    lefts = np.append(bins.starts[0], rights[:-1])
    inside = np.flatnonzero((rights > span[0]) & (lefts < span[1]))
    if len(inside):
        # Runs of bins are drawn at their highest score, so that no peak is lost.
        firsts = np.arange(0, len(inside), -(-len(inside) // _MOST_STEPS))
        heights = np.maximum.reduceat(np.nan_to_num(side.track.scores[inside]), firsts)
        edges = np.append(lefts[inside[firsts]], rights[inside[-1]])
        steps = oriented(np.repeat(edges, 2), np.concatenate([[0], np.repeat(heights, 2), [0]]))
        axes.add_collection(PolyCollection([np.column_stack(steps)], color=TRACK, lw=0.3))
    axes.plot(*oriented(span, [thresh, thresh]), color=THRESHOLD, lw=0.8, ls="--", gid="threshold")

    chosen = (span[0] <= side.boundaries) & (side.boundaries <= span[1])
    peaks = oriented(side.boundaries[chosen], side.track.scores[side.change_points[chosen]])
    size = 2.8 if chosen.sum() < 100 else 1.4
    axes.plot(*peaks, "o", color=INK, ms=size, mew=0, gid="boundaries")
    in_view = np.count_nonzero((bins.ends > span[0]) & (bins.starts < span[1]))
    if side.track.details is not None and in_view <= _MOST_BINS_FOR_INTERVALS:
        ends = np.column_stack(
            [side.intervals(side.change_points[chosen]), np.full(chosen.sum(), np.nan)]
        )
        heights = np.repeat(side.track.scores[side.change_points[chosen]], 3)
        axes.plot(*oriented(ends.ravel(), heights), color=INK, lw=1, gid="intervals")
    lowest, highest = 0.0, _top_of_axis(side, thresh)
    if side.overlay is not None:
        others = side.overlay[(span[0] <= side.overlay) & (side.overlay <= span[1])]
        lane = highest * np.array([*_OVERLAY_LANE, np.nan])
        ticks = oriented(np.repeat(others, 3), np.tile(lane, len(others)))
        axes.plot(*ticks, color=OVERLAY, lw=line_width(len(others), 10), gid="overlay")
        lowest = lane[0] - 0.05 * highest

    along, across = (axes.yaxis, axes.xaxis) if upright else (axes.xaxis, axes.yaxis)
    along.set_ticks([])
    across.set_ticks([0, highest], ["0", f"{highest:g}"])
    across.set_label_text("score")
    axes.spines[["bottom", "right", "left" if upright else "top"]].set_visible(False)
    axes.spines["top" if upright else "left"].set_bounds(0, highest)
    if upright:
        axes.xaxis.tick_top()
        axes.xaxis.set_label_position("top")
        axes.set(ylim=span[::-1], xlim=(lowest, 1.08 * highest))
    else:
        axes.set(xlim=span, ylim=(lowest, 1.08 * highest))


def _top_of_axis(side: Side, thresh: float) -> float:
    """The same for every view of a region."""
    return math.ceil(10 * float(np.nan_to_num(side.track.scores).max(initial=thresh))) / 10


def key_entries(scene: Scene, *, intervals: bool = True) -> list[tuple[Artist, str]]:
    entries: list[tuple[Artist, str]] = [
        (Line2D([], [], color=INK, lw=0.8, marker="o", ms=2.8, mew=0), "boundaries"),
        (Line2D([], [], color=THRESHOLD, lw=0.8, ls="--"), "threshold"),
    ]
    near = len(scene.rows.bins) <= _MOST_BINS_FOR_INTERVALS
    if intervals and near and scene.rows.track.details is not None:
        entries[0] = entries[0][0], "boundaries, with 90% intervals"
    if scene.tads is not None:
        entries.append((Line2D([], [], color=INK, lw=0.8), "TADs"))
    if len(scene.parents):
        entries.append((Line2D([], [], color=PARENT, lw=1), "parent domains"))
    if scene.rows.overlay is not None or scene.cols.overlay is not None:
        entries.append((Line2D([], [], color=OVERLAY, lw=1), scene.overlay_label))
    return entries
