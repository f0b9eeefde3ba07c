"""The conditions' maps with the diagonal laid flat, and their boundaries' strengths."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator
from numpy.typing import NDArray

from hicseg.analysis.diff.result import Differences, RegionBoundaries
from hicseg.model.arrays import BoolArray, FloatArray, IntArray
from hicseg.model.genome import Bins, Region
from hicseg.plot.colours import INK, MUTED, OVERLAY, PARENT, TRACK, choose_scale
from hicseg.plot.figures import DPI, house_style, save_pages
from hicseg.plot.raster import pixel_centres, read_raster
from hicseg.plot.sheet import HEAD, LEFT, Sheet, drawable, tag
from hicseg.read.base.source import Source

_WIDTH, _HEIGHT, _PITCH, _SERIES_PITCH, _GAP = 8.0, 1.6, 2.0, 0.95, 0.1
_SIDE, _SIDE_LEFT = 3.0, LEFT + _WIDTH + 1.0
_SHORT_NAME = 14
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
    "rising": (_GAIN, "^", True),
    "falling": (OVERLAY, "v", True),
    "varies": (PARENT, "D", True),
    "copy_number": (INK, "s", False),
    "untestable": (INK, "x", True),
}
"""Colour, marker, and whether it is filled."""
_TRENDS = ("rising", "falling", "varies")


@dataclass(frozen=True, eq=False)
class ConditionMap:
    name: str
    source: Source
    regions: Sequence[Region]


@dataclass(frozen=True, eq=False)
class _Page:
    found: Differences
    boundaries: RegionBoundaries
    part: slice
    maps: Sequence[ConditionMap]
    number: int
    """The region's."""

    @property
    def kinds(self) -> NDArray[np.str_]:
        return self.found.changes.kinds[self.part]

    @property
    def changed(self) -> BoolArray:
        return self.found.changes.changed[self.part]

    @property
    def positions(self) -> IntArray:
        return self.boundaries.region.rows.starts[self.boundaries.bins]

    @property
    def unit(self) -> tuple[str, float]:
        return ("Mb", 1e6) if self.maps[0].source.has_coordinates else ("bin", 1)

    def bins(self, shown: ConditionMap, stretch: tuple[int, int]) -> Bins:
        return shown.regions[self.number].rows.slice(*stretch)


def save_diff(path: Path, found: Differences, maps: Sequence[ConditionMap]) -> None:
    """A PDF has a page for each region with boundaries; a picture has the one with most changes."""
    pages = [_Page(found, *part, maps, number) for number, part in enumerate(found.parts())]
    pages = [page for page in pages if len(page.kinds)] or pages[:1]
    if path.suffix.lower() != ".pdf":
        pages = [max(pages, key=lambda page: page.changed.sum())]
    with house_style():
        save_pages(path, map(_series_figure if found.is_series else _pair_figure, pages))


def _pair_figure(page: _Page) -> Figure:
    """A above the diagonal and B below it, in as many lines as that takes."""
    stretch = _stretch(page, _MOST_LINES * _BINS_IN_A_LINE)
    bins = page.bins(page.maps[0], stretch)
    lines = -(-len(bins) // _BINS_IN_A_LINE)
    sheet = _sheet(max(lines * _PITCH, _SIDE + 0.6))
    edges = np.linspace(bins.starts[0], bins.ends[-1], lines + 1)
    reach = _DEPTH * (edges[-1] - edges[0]) / len(bins)
    distance = pixel_centres(reach, -reach, sheet.pixels(_HEIGHT))[:, None]
    middle = pixel_centres(edges[0], edges[-1], lines * sheet.pixels(_WIDTH))
    above, below = (
        _sample(each.source, page.bins(each, stretch), middle, np.abs(distance))
        for each in page.maps
    )
    image = np.where(distance >= 0, above, below)
    # The first diagonals would take most of the colours.
    scale = choose_scale(image[np.abs(distance[:, 0]) > 3 * reach / _DEPTH])
    for line, strip in enumerate(np.split(image, lines, axis=1)):
        axes = sheet.axes("map", LEFT, HEAD + line * _PITCH, _WIDTH, _HEIGHT)
        _strip(axes, page, scale.paint(strip), (edges[line], edges[line + 1], -reach, reach))
        axes.set_ylabel(f"distance ({page.unit[0]})")
        tag(axes, f"A: {drawable(page.maps[0].name, 40)}", 0, 1)
        tag(axes, f"B: {drawable(page.maps[1].name, 40)}", 0, 0)
    _scatter(sheet.axes("strengths", _SIDE_LEFT, HEAD, _SIDE, _SIDE), page)
    return _finished(sheet, axes, page, bins)


def _series_figure(page: _Page) -> Figure:
    """A strip for each condition, and a panel of strengths for each kind of change."""
    stretch = _stretch(page, _BINS_IN_A_LINE)
    bins = page.bins(page.maps[0], stretch)
    height = max(len(page.maps) * _SERIES_PITCH, 4.0)
    pitch = height / len(page.maps)
    sheet = _sheet(height + 0.8)
    left, right = float(bins.starts[0]), float(bins.ends[-1])
    reach = _DEPTH * (right - left) / len(bins)
    distance = pixel_centres(reach, 0, sheet.pixels(pitch))[:, None]
    middle = pixel_centres(left, right, sheet.pixels(_WIDTH))
    images = np.array(
        [_sample(each.source, page.bins(each, stretch), middle, distance) for each in page.maps]
    )
    scale = choose_scale(np.vstack(list(images[:, distance[:, 0] > 3 * reach / _DEPTH])))
    for line, (each, image) in enumerate(zip(page.maps, images, strict=True)):
        axes = sheet.axes("map", LEFT, HEAD + line * pitch, _WIDTH, pitch - _GAP)
        _strip(axes, page, scale.paint(image), (left, right, 0, reach))
        axes.set_ylim(bottom=-0.12 * reach)
        axes.yaxis.set_major_locator(MaxNLocator(2, steps=[1, 2, 5, 10]))
        axes.tick_params(labelbottom=line == len(images) - 1)
        tag(axes, drawable(each.name, 50), 0, 1)
    label_at = sheet.point(LEFT - 0.6, HEAD + height / 2)
    sheet.figure.text(*label_at, f"distance ({page.unit[0]})", rotation=90, va="center")

    kinds = [kind for kind in _TRENDS if (page.kinds == kind).any()] or ["same"]
    pitch = height / len(kinds)
    for line, kind in enumerate(kinds):
        panel = sheet.axes("strengths", _SIDE_LEFT, HEAD + line * pitch, _SIDE, pitch - _GAP)
        _courses(panel, page, kind)
        panel.tick_params(labelbottom=line == len(kinds) - 1)
    return _finished(sheet, axes, page, bins)


def _sheet(height: float) -> Sheet:
    return Sheet(Figure((_SIDE_LEFT + _SIDE + 0.3, HEAD + height + 0.2), dpi=DPI))


def _strip(
    axes: Axes, page: _Page, colours: NDArray[np.uint8], extent: tuple[float, float, float, float]
) -> None:
    axes.imshow(colours, extent=extent, aspect="auto", interpolation="none")
    for kind in _MARKS:
        positions = page.positions[page.kinds == kind]
        _mark(axes, kind, positions, np.zeros(len(positions)), 6)
    axes.set(xlim=extent[:2], ylim=extent[2:])
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(
            FuncFormatter(lambda value, _: f"{abs(value) / page.unit[1]:,.10g}")
        )


def _finished(sheet: Sheet, last_map: Axes, page: _Page, bins: Bins) -> Figure:
    last_map.set_xlabel(f"{drawable(bins.chrom, 40)} ({page.unit[0]})", parse_math=False)
    summary = (
        f"{page.changed.sum():,} of {len(page.kinds):,} boundaries changed at an FDR of "
        f"{page.found.fdr:g}"
    )
    if ((page.positions < bins.starts[0]) | (page.positions >= bins.ends[-1])).any():
        summary += "; the map shows the stretch with most changes"
    sheet.title(page.boundaries.region.name, summary)
    shown = [kind for kind in _MARKS if (page.kinds == kind).any()] or ["same"]
    sheet.key([(Line2D([], [], **_style(kind, 6)), kind) for kind in shown])
    return sheet.figure


def _stretch(page: _Page, most: int) -> tuple[int, int]:
    """The bins to show: where there are boundaries, and no more than `most`."""
    size, bins = len(page.boundaries.region.rows), page.boundaries.bins
    if not len(bins):
        return 0, min(size, most)
    first, stop = max(int(bins[0]) - _DEPTH, 0), min(int(bins[-1]) + _DEPTH, size)
    if stop - first > most:
        totals = np.r_[0, np.cumsum(page.changed)]
        within = totals[np.searchsorted(bins, bins + most - 2 * _DEPTH)] - totals[:-1]
        first = int(np.clip(bins[within.argmax()] - _DEPTH, first, stop - most))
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


def _scatter(axes: Axes, page: _Page) -> None:
    a, b = page.found.changes.strengths[:, page.part]
    for kind in _MARKS:
        _mark(axes, kind, a[page.kinds == kind], b[page.kinds == kind], 5)
    limits = [*axes.get_xlim(), *axes.get_ylim(), 0]
    span = min(limits), max(limits)
    axes.plot(span, span, color=MUTED, lw=0.6, zorder=0)
    axes.set(xlim=span, ylim=span, xlabel="strength in A (log2)", ylabel="strength in B (log2)")


def _courses(axes: Axes, page: _Page, kind: str) -> None:
    """A line for each boundary of one kind. Those that move most are named by their position."""
    chosen = page.kinds == kind
    strengths = page.found.changes.strengths[:, page.part][:, chosen]
    last, positions = len(strengths) - 1, page.positions[chosen] / page.unit[1]
    faint = min(1, 3 / max(len(positions), 1) ** 0.5)
    axes.plot(strengths, color=_MARKS[kind][0], lw=1, marker=".", ms=4, alpha=faint, gid=kind)
    axes.axhline(0, color=MUTED, lw=0.6, zorder=0)
    room, named = np.ptp(axes.get_ylim()) * 0.14 * DPI / axes.bbox.height, [np.inf]
    for at in np.argsort(-np.ptp(strengths, axis=0), kind="stable"):
        if np.abs(np.array(named) - strengths[-1, at]).min() > room:
            named.append(strengths[-1, at])
            axes.text(1.03 * last, named[-1], f"{positions[at]:,.10g}", size=7, va="center")
    labels = [drawable(name) for name in _distinct_parts(page.found.conditions)]
    axes.set_xticks(range(last + 1), labels, rotation=40, ha="right", parse_math=False)
    axes.set(xlim=(-0.05 * last, 1.2 * last), ylabel=f"{kind}: strength (log2)")


def _distinct_parts(names: Sequence[str]) -> list[str]:
    """Long names lose the words that all begin or end with."""
    words = [re.split(r"(?<=[-_. ])", name) for name in names]
    for end in (-1, 0) if max(map(len, names)) > _SHORT_NAME else ():
        while min(map(len, words)) > 1 and len({each[end] for each in words}) == 1:
            for each in words:
                del each[end]
    shortened = ["".join(each).rstrip("-_. ") for each in words]
    return [
        name if len(name) <= _SHORT_NAME else "…" + name[1 - _SHORT_NAME :] for name in shortened
    ]


def _mark(axes: Axes, kind: str, x: object, y: object, size: float) -> None:
    axes.plot(x, y, gid=kind, **_style(kind, size))  # type: ignore[arg-type]


def _style(kind: str, size: float) -> dict[str, Any]:
    colour, marker, filled = _MARKS[kind]
    size *= 0.5 if kind == "same" else 1
    face = colour if filled else "white"
    return {"ls": "", "marker": marker, "ms": size, "mec": colour, "mfc": face, "mew": 0.9}
