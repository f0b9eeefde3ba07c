"""The paper's views of the threshold: where the boundaries lie, how many, and how near others."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator, SymmetricalLogLocator

from hicseg.analysis.compare import nearest_distances
from hicseg.model.arrays import FloatArray, IntArray
from hicseg.plot.colours import INK, OVERLAY, SECOND, THRESHOLD
from hicseg.plot.marks import key_entries, line_width
from hicseg.plot.scene import Scene, Side
from hicseg.plot.sheet import (
    HEAD,
    LEFT,
    Drawing,
    Sheet,
    genomic_axis,
    length_unit,
    tag,
)

_WIDTH = 9.0
_PANEL = 2.5
_PITCH = _PANEL + 0.75
_SWEEP = np.arange(1, 201) / 200
_BOXED = np.arange(1, 20) / 20
_BOX_WIDTH = 0.016


def threshold_views(scene: Scene, title: str) -> Drawing:
    sides = {"": scene.rows} if scene.symmetric else {"rows": scene.rows, "columns": scene.cols}
    compared = next((side for side in sides.values() if side.overlay is not None), None)
    last_top = HEAD + len(sides) * _PITCH

    def draw(sheet: Sheet) -> None:
        for place, (name, side) in enumerate(sides.items()):
            axes = sheet.axes("positions", LEFT, HEAD + place * _PITCH, _WIDTH, _PANEL)
            _draw_positions(axes, scene, side)
            if name:
                tag(axes, name, 1, 1)
        width = _WIDTH if compared is None else 3.2
        _draw_counts(sheet.axes("counts", LEFT, last_top, width, _PANEL), scene, sides)
        if compared is not None and compared.overlay is not None:
            axes = sheet.axes("distances", LEFT + 4.1, last_top, _WIDTH - 4.1, _PANEL)
            _draw_distances(axes, scene, compared, compared.overlay)
        sheet.heading(scene, title)
        sheet.key(key_entries(scene, intervals=False))

    return Drawing(LEFT + _WIDTH + 0.35, last_top + _PITCH, draw)


def _positions(side: Side, thresh: float) -> IntArray:
    return side.whole.starts[side.track.change_points(thresh)]


def _draw_positions(axes: Axes, scene: Scene, side: Side) -> None:
    """A line per bin, over the thresholds at which it is a boundary."""
    thresh, track = scene.segmentation.thresh, side.track
    bins = side.candidates[side.in_view(side.whole.starts[side.candidates])]
    floors, width = np.maximum(track.floors[bins], 0), line_width(len(bins), 3 * _WIDTH)
    axes.vlines(side.whole.starts[bins], floors, track.scores[bins], INK, lw=width, gid="ranges")
    axes.axhline(thresh, color=THRESHOLD, lw=0.8, ls="--")
    chosen = side.boundaries[side.in_view(side.boundaries)]
    axes.plot(chosen, np.full(len(chosen), thresh), "o", color=INK, ms=2.8, mew=0)
    lowest = 0.0
    if side.overlay is not None:
        axes.vlines(side.overlay, -0.07, -0.015, OVERLAY, lw=line_width(len(side.overlay), _WIDTH))
        lowest = -0.085
    axes.set(xlim=side.span, ylim=(lowest, 1.02), ylabel="threshold")
    axes.spines[["top", "right"]].set_visible(False)
    genomic_axis(axes.xaxis, scene, side)


def _draw_counts(axes: Axes, scene: Scene, sides: dict[str, Side]) -> None:
    sweep = np.union1d(_SWEEP, [scene.segmentation.thresh])
    most = 1
    for (name, side), colour in zip(sides.items(), (INK, SECOND), strict=False):
        counts = [int(side.in_view(_positions(side, thresh)).sum()) for thresh in sweep]
        axes.plot(sweep, counts, color=colour, lw=1.2, label=name, gid="counts")
        most = max(most, *counts)
        if side.overlay is not None:
            count = int(side.in_view(side.overlay).sum())
            axes.axhline(count, color=OVERLAY, lw=1, gid="overlay")
            axes.text(0.99, count, f"{count:,}", color=OVERLAY, ha="right", va="bottom")
            most = max(most, count)
    if len(sides) > 1:
        axes.legend(loc="upper right")
    axes.set(ylim=(0, 1.08 * most), ylabel="number of boundaries")
    axes.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=True))
    _threshold_axis(axes, scene)


def _draw_distances(axes: Axes, scene: Scene, side: Side, others: IntArray) -> None:
    """The distances whose largest values are the paper's d1 and d2, as box plots."""
    bin_width = float(np.median(side.bins.ends - side.bins.starts))
    unit, size = length_unit(scene, bin_width)
    own = [_positions(side, thresh) for thresh in _BOXED]
    outward = [nearest_distances(at[side.in_view(at)], others) / size for at in own]
    inward = [nearest_distances(others[side.in_view(others)], at) / size for at in own]
    # The key above names the other caller; a name here could run off the page.
    _draw_boxes(axes, outward, -0.6 * _BOX_WIDTH, SECOND, "hicseg to the other")
    _draw_boxes(axes, inward, 0.6 * _BOX_WIDTH, OVERLAY, "the other to hicseg")

    # Linear up to a power of ten near one bin, since many distances are exactly 0.
    linear = 10 ** np.ceil(np.log10(bin_width / size))
    axes.set_yscale("symlog", linthresh=linear, linscale=0.6)
    axes.yaxis.set_major_locator(SymmetricalLogLocator(base=10, linthresh=linear))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    farthest = max(distances.max(initial=linear) for distances in outward + inward)
    axes.set_ylim(-0.08 * linear, 1.5 * farthest)
    axes.set_ylabel(f"distance to the nearest ({unit if scene.has_coordinates else 'bins'})")
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, borderaxespad=0)
    _threshold_axis(axes, scene)


def _draw_boxes(
    axes: Axes, samples: list[FloatArray], shift: float, colour: str, label: str
) -> None:
    """Quartiles and median, with whiskers to the extremes."""
    filled = [len(sample) > 0 for sample in samples]
    quantiles = [np.quantile(s, [0, 0.25, 0.5, 0.75, 1]) for s in samples if len(s)]
    least, lower, median, upper, most = np.reshape(quantiles, (-1, 5)).T
    at = _BOXED[filled] + shift
    axes.vlines(at, least, most, colour, lw=0.6)
    axes.vlines(at, lower, upper, colour, lw=4.5, label=label)
    axes.plot(at, median, "o", ms=3, mfc="white", mec=colour, mew=0.7, gid="medians")


def _threshold_axis(axes: Axes, scene: Scene) -> None:
    axes.axvline(scene.segmentation.thresh, color=THRESHOLD, lw=0.8, ls="--", zorder=0)
    axes.set(xlim=(0, 1), xlabel="threshold")
    axes.spines[["top", "right"]].set_visible(False)
