"""The pile-up and the saddle as figures, each one column of a journal wide."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.ticker import FuncFormatter, MaxNLocator

from hicseg.analysis.pileup import Pileup, Profile
from hicseg.analysis.saddle import CORNER, Saddle
from hicseg.model.arrays import FloatArray
from hicseg.plot.colours import (
    COMPARTMENT_A,
    COMPARTMENT_B,
    INK,
    MISSING,
    MUTED,
    TRACK_COLOURS,
    ratio_scale,
)
from hicseg.plot.piles import bin_width, describe_pileup, describe_saddle, name_views
from hicseg.plot.scene import Scene
from hicseg.plot.sheet import FOR_PRINT, SMALL, Drawing, Sheet, fitted, small_lettering

_LEFT, _SIDE, _RIGHT = 0.56, 2.2, 0.74
_HEAD, _FOOT = 0.5, 0.42
_MARGINAL, _GAP = 0.55, 0.22


def pileup_view(pileup: Pileup, scenes: Sequence[Scene], title: str, sites: str = "") -> Drawing:
    """`sites` names the user's file, if the pile-up is not of our own calls."""
    size, unit = _distance_unit(pileup, bin_width(scenes))
    edges = pileup.edges * size
    summary = describe_pileup(pileup, own=not sites) + f"; {sites}" * bool(sites)

    def mark(axes: Axes, upright: bool) -> None:
        axis = axes.yaxis if upright else axes.xaxis
        if pileup.rescaled:
            axis.set_ticks([0, 1], ["start", "end"])
            axis.set_label_text("domain, rescaled")
        else:
            axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10], symmetric=True))
            axis.set_label_text(f"distance from the {'site' if sites else 'boundary'} ({unit})")

    def draw(sheet: Sheet) -> None:
        axes = _draw_ratios(sheet, "pileup", pileup.mean, edges, _HEAD)
        mark(axes, upright=True)
        for number, (profile, colour) in enumerate(zip(pileup.profiles, cycle(TRACK_COLOURS))):
            mark(axes, upright=False)
            axes.set_xlabel("")
            axes.tick_params(labelbottom=False)
            top = _HEAD + _SIDE + _GAP + number * (_MARGINAL + _GAP)
            axes = sheet.axes("profile", _LEFT, top, _SIDE, _MARGINAL)
            _draw_profile(axes, profile, size, colour, [0, 1] if pileup.rescaled else [0])
            axes.set_xlim(edges[0], edges[-1])
        mark(axes, upright=False)
        sheet.caption(_LEFT, _SIDE + _RIGHT - 0.05, _heading(title, scenes), summary)

    height = _HEAD + _SIDE + len(pileup.profiles) * (_MARGINAL + _GAP) + _FOOT
    return Drawing(_LEFT + _SIDE + _RIGHT, height, draw, FOR_PRINT)


def saddle_view(saddle: Saddle, scenes: Sequence[Scene], title: str) -> Drawing:
    top = _HEAD + 0.42 + 0.07

    def draw(sheet: Sheet) -> None:
        axes = _draw_ratios(sheet, "saddle", saddle.mean, saddle.quantiles, top)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_ticks(np.linspace(0, 1, 6))
            axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.1g}"))
            axis.set_label_text("quantile of the compartment value")
        near, far = CORNER / 2, 1 - CORNER / 2
        for name, value, x, y in (
            ("BB", saddle.bb, near, near),
            ("AB", saddle.ab, far, near),
            ("AA", saddle.aa, far, far),
        ):
            if np.isfinite(value):
                frame = {"boxstyle": "round,pad=0.2", "fc": "white", "ec": "none", "alpha": 0.85}
                text = f"{name}\n{value:.2f}"
                axes.text(x, y, text, size=SMALL, ha="center", va="center", bbox=frame)
        _draw_values(sheet.axes("values", _LEFT, _HEAD, _SIDE, 0.42), saddle)
        sheet.caption(
            _LEFT, _SIDE + _RIGHT - 0.05, _heading(title, scenes), describe_saddle(saddle)
        )

    return Drawing(_LEFT + _SIDE + _RIGHT, top + _SIDE + _FOOT, draw, FOR_PRINT)


def _heading(title: str, scenes: Sequence[Scene]) -> str:
    where = name_views(scenes) if len(scenes) <= 3 else f"{len(scenes):,} regions"
    return ": ".join(filter(None, [title, where]))


def _distance_unit(pileup: Pileup, width: int | None) -> tuple[float, str]:
    """A bin's size in the unit of the axes, and that unit."""
    if pileup.rescaled or width is None:
        return 1, "bins"
    return (width / 1e6, "Mb") if width * pileup.edges[-1] >= 2e6 else (width / 1e3, "kb")


def _draw_ratios(
    sheet: Sheet, name: str, ratios: FloatArray, edges: FloatArray, top: float
) -> Axes:
    scale = ratio_scale(ratios)
    colours = ListedColormap(scale.palette()[1:] / 255).with_extremes(bad=MISSING)
    logs = np.log2(np.clip(ratios, scale.low, scale.high))
    norm = Normalize(np.log2(scale.low), np.log2(scale.high))
    axes = sheet.axes(name, _LEFT, top, _SIDE, _SIDE)
    # As vectors, the cells would show hairlines between them in most PDF viewers.
    mesh = axes.pcolormesh(edges, edges, logs, cmap=colours, norm=norm, rasterized=True)
    axes.set(xlim=(edges[0], edges[-1]), ylim=(edges[-1], edges[0]))
    small_lettering(axes)
    place = sheet.axes("colours", _LEFT + _SIDE + 0.08, top, 0.1, _SIDE * 0.6)
    bar = sheet.figure.colorbar(mesh, cax=place, ticks=MaxNLocator(4, symmetric=True))
    bar.set_label("log₂ observed / expected")
    small_lettering(place)
    return axes


def _draw_profile(axes: Axes, profile: Profile, size: float, colour: str, marks: list[int]) -> None:
    x, mean, error = profile.positions * size, profile.mean, profile.error
    axes.set_title(
        fitted(profile.name, SMALL, _SIDE), loc="left", size=SMALL, pad=3, parse_math=False
    )
    axes.spines[["top", "right"]].set_visible(False)
    small_lettering(axes)
    if np.isnan(mean).all():
        middle = {"ha": "center", "va": "center", "transform": axes.transAxes}
        axes.text(0.5, 0.5, "nothing on these chromosomes", middle, size=SMALL, color=MUTED)
        axes.set_yticks([])
        return
    for mark in marks:
        axes.axvline(mark, color=MUTED, lw=0.4, ls=":", zorder=0)
    axes.fill_between(x, mean - error, mean + error, color=colour, alpha=0.25, lw=0)
    axes.plot(x, mean, color=colour, lw=0.9, gid="profile")
    if np.nanmin(mean) >= 0 and np.nanmin(mean) < 0.7 * np.nanmax(mean):
        axes.set_ylim(bottom=0)
    axes.yaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.4g}".replace("-", "−")))
    axes.set_ylabel(profile.unit.replace(" per", "\nper"))


def _draw_values(axes: Axes, saddle: Saddle) -> None:
    for sign, colour in ((np.minimum, COMPARTMENT_B), (np.maximum, COMPARTMENT_A)):
        axes.stairs(sign(saddle.values, 0), saddle.quantiles, fill=True, color=colour, lw=0)
    axes.axhline(0, color=INK, lw=0.4)
    reach = 1.05 * np.abs(saddle.values).max()
    axes.set(xlim=(0, 1), ylim=(-reach, reach), xticks=[], ylabel="value")
    axes.yaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10], symmetric=True))
    axes.spines[["top", "right", "bottom"]].set_visible(False)
    for x, y, name, colour in ((0.03, 0.7, "B", COMPARTMENT_B), (0.97, 0.27, "A", COMPARTMENT_A)):
        middle = {"ha": "center", "va": "center", "transform": axes.transAxes}
        axes.text(x, y, name, middle, size=SMALL + 1, weight="bold", color=colour)
    small_lettering(axes)
