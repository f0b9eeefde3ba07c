"""Two conditions on either side of the diagonal, and their boundaries' strengths."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter

from hicseg.analysis.diff.result import Differences, RegionBoundaries
from hicseg.model.arrays import FloatArray
from hicseg.model.genome import Bins, Region
from hicseg.plot.colours import INK, MUTED, OVERLAY, PARENT, TRACK, choose_scale
from hicseg.plot.figures import DPI, house_style, save_pages
from hicseg.plot.raster import pixel_centres, read_raster
from hicseg.plot.sheet import HEAD, LEFT, Sheet, drawable, tag
from hicseg.read.base.source import Source

_WIDTH, _HEIGHT, _PITCH, _SCATTER = 8.0, 1.6, 2.0, 3.0
_DEPTH = 50
_BINS_IN_A_LINE = 450
_MOST_LINES = 4
_GAIN = "#b5179e"
_MARKS = {
    "same": (TRACK, "o", True),
    "lost": (OVERLAY, "v", True),
    "weaker": (OVERLAY, "v", False),
    "gained": (_GAIN, "^", True),
    "stronger": (_GAIN, "^", False),
    "shifted": (PARENT, "D", True),
    "untestable": (INK, "x", True),
}
"""Colour, marker, and whether it is filled."""


@dataclass(frozen=True, eq=False)
class Side:
    name: str
    source: Source
    regions: Sequence[Region]


def save_diff(path: Path, found: Differences, a: Side, b: Side) -> None:
    """A PDF has a page for each region with boundaries; a picture has the one with most changes."""
    parts = list(found.parts())
    numbers = [number for number, (each, _) in enumerate(parts) if len(each.bins)] or [0]
    if path.suffix.lower() != ".pdf":
        numbers = [max(numbers, key=lambda number: _changed(found, parts[number][1]).sum())]
    with house_style():
        save_pages(path, (_figure(found, *parts[number], number, a, b) for number in numbers))


def _changed(found: Differences, part: slice) -> FloatArray:
    return (found.changes.qvalues[part] <= found.fdr).astype(np.float64)


def _figure(
    found: Differences, each: RegionBoundaries, part: slice, number: int, a: Side, b: Side
) -> Figure:
    first, stop = _stretch(each, _changed(found, part))
    lines = -(-(stop - first) // _BINS_IN_A_LINE)
    height = HEAD + max(lines * _PITCH, _SCATTER + 0.6) + 0.2
    sheet = Sheet(Figure((LEFT + _WIDTH + 1.0 + _SCATTER + 0.3, height), dpi=DPI))
    bins = each.region.rows.slice(first, stop)
    edges = np.linspace(bins.starts[0], bins.ends[-1], lines + 1)
    reach = _DEPTH * (edges[-1] - edges[0]) / len(bins)
    distance = pixel_centres(reach, -reach, sheet.pixels(_HEIGHT))[:, None]
    middle = pixel_centres(edges[0], edges[-1], lines * sheet.pixels(_WIDTH))
    above, below = (
        _sample(side.source, side.regions[number].rows.slice(first, stop), middle, np.abs(distance))
        for side in (a, b)
    )
    image = np.where(distance >= 0, above, below)
    # The first diagonals would take most of the colours.
    scale = choose_scale(image[np.abs(distance[:, 0]) > 3 * reach / _DEPTH])
    kinds, positions = found.changes.kinds[part], each.region.rows.starts[each.bins]
    unit, size = ("Mb", 1e6) if a.source.has_coordinates else ("bin", 1)
    for line, strip in enumerate(np.split(image, lines, axis=1)):
        axes = sheet.axes("map", LEFT, HEAD + line * _PITCH, _WIDTH, _HEIGHT)
        extent = (edges[line], edges[line + 1], -reach, reach)
        axes.imshow(scale.paint(strip), extent=extent, aspect="auto", interpolation="none")
        for kind in _MARKS:
            _mark(axes, kind, positions[kinds == kind], np.zeros((kinds == kind).sum()), 6)
        axes.set(xlim=extent[:2], ylim=extent[2:], ylabel=f"distance ({unit})")
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(FuncFormatter(lambda value, _: f"{abs(value) / size:,.10g}"))
        tag(axes, f"A: {drawable(a.name, 40)}", 0, 1)
        tag(axes, f"B: {drawable(b.name, 40)}", 0, 0)
    axes.set_xlabel(f"{drawable(bins.chrom, 40)} ({unit})", parse_math=False)
    _scatter(sheet.axes("strengths", LEFT + _WIDTH + 1.0, HEAD, _SCATTER, _SCATTER), found, part)

    changed = int(_changed(found, part).sum())
    summary = f"{changed:,} of {len(kinds):,} boundaries changed at an FDR of {found.fdr:g}"
    if len(bins) < len(each.region.rows):
        summary += "; the map shows the stretch with most changes"
    sheet.title(each.region.name, summary)
    shown = [kind for kind in _MARKS if (kinds == kind).any()] or ["same"]
    sheet.key([(Line2D([], [], **_style(kind, 6)), kind) for kind in shown])  # type: ignore[arg-type]
    return sheet.figure


def _stretch(each: RegionBoundaries, changed: FloatArray) -> tuple[int, int]:
    """The bins to show: where there are boundaries, and no more than the lines hold."""
    size, most = len(each.region.rows), _MOST_LINES * _BINS_IN_A_LINE
    if not len(each.bins):
        return 0, min(size, most)
    first, stop = max(int(each.bins[0]) - _DEPTH, 0), min(int(each.bins[-1]) + _DEPTH, size)
    if stop - first > most:
        totals = np.r_[0, np.cumsum(changed)]
        within = totals[np.searchsorted(each.bins, each.bins + most - 2 * _DEPTH)] - totals[:-1]
        first = int(np.clip(each.bins[within.argmax()] - _DEPTH, first, stop - most))
    return first, min(stop, first + most)


def _sample(source: Source, bins: Bins, middle: FloatArray, distance: FloatArray) -> FloatArray:
    """Over the map's own typical value, so that depths compare."""
    none = np.zeros(len(bins), dtype=np.bool_)
    raster = read_raster(source, Region("", bins, bins), none, none, len(bins), 2 * _DEPTH)
    ends = middle - distance / 2, middle + distance / 2
    (rows, in_rows), (cols, in_cols) = (bins.locate(end) for end in ends)
    filled = (np.nan_to_num(raster.means) != 0).any(axis=1)
    values = np.where(
        in_rows & in_cols & filled[rows] & filled[cols], raster.at(rows, cols), np.nan
    )
    near = raster.means[filled, 2:_DEPTH]
    return values / (np.nansum(near) / max(np.isfinite(near).sum(), 1) or 1)


def _scatter(axes: Axes, found: Differences, part: slice) -> None:
    changes = found.changes
    for kind in _MARKS:
        chosen = changes.kinds[part] == kind
        _mark(axes, kind, changes.strength_a[part][chosen], changes.strength_b[part][chosen], 5)
    limits = [*axes.get_xlim(), *axes.get_ylim(), 0]
    span = min(limits), max(limits)
    axes.plot(span, span, color=MUTED, lw=0.6, zorder=0)
    axes.set(xlim=span, ylim=span, xlabel="strength in A (log2)", ylabel="strength in B (log2)")


def _mark(axes: Axes, kind: str, x: object, y: object, size: float) -> None:
    axes.plot(x, y, gid=kind, **_style(kind, size))  # type: ignore[arg-type]


def _style(kind: str, size: float) -> dict[str, object]:
    colour, marker, filled = _MARKS[kind]
    size *= 0.5 if kind == "same" else 1
    face = colour if filled else "white"
    return {"ls": "", "marker": marker, "ms": size, "mec": colour, "mfc": face, "mew": 0.9}
