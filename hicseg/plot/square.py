"""Maps drawn as matrices: split along the diagonal if symmetric, else side by side."""

import numpy as np
from matplotlib.axes import Axes

from hicseg.model.arrays import FloatArray
from hicseg.plot.colours import INK, OVERLAY, PARENT, ColourScale, choose_scale
from hicseg.plot.marks import (
    between,
    draw_compartments,
    draw_tads,
    draw_track,
    key_entries,
    line_width,
    outline,
)
from hicseg.plot.raster import pixel_centres, sample_contacts, sample_fit, scene_raster
from hicseg.plot.scene import Scene
from hicseg.plot.sheet import HEAD, LEFT, Drawing, Sheet, genomic_axis, tag
from hicseg.read.base.source import Source

_SIDE = 6.0
_PANEL = 4.2
_TRACK = 0.7
_COMPARTMENTS = 0.45
_GAP = 0.15
_FOOT = 0.6
_COLOUR_BAR = 1.1


def split_map(source: Source, scene: Scene, title: str) -> Drawing:
    """Contacts above the diagonal, Û below it, and the scores on top."""
    top = HEAD + _TRACK + _GAP + (_COMPARTMENTS + _GAP) * bool(scene.compartments)

    def draw(sheet: Sheet) -> None:
        contacts, fitted = _sample_both(source, scene, *_pixel_grid(sheet, scene, _SIDE, _SIDE))
        below_diagonal = np.tri(len(fitted), k=-1, dtype=np.bool_)
        scale = _shared_scale(contacts, fitted)
        axes = sheet.axes("map", LEFT, top, _SIDE, _SIDE)
        _show(axes, scene, scale, np.where(below_diagonal, fitted, contacts))
        tag(axes, "contacts", 1, 1)
        tag(axes, "fitted blocks", 0, 0)

        side = scene.rows
        width = line_width(int(side.in_view(side.boundaries).sum()), _SIDE)
        _draw_structure(sheet, axes, scene, top, 1.2 * width)
        if len(side.boundaries):
            rows, cols = outline(side.domains)
            axes.plot(rows, cols, color=INK, lw=width, gid="domains")
            if side.overlay is None and scene.tads is None:
                axes.plot(cols, rows, color=INK, lw=width)
        if side.overlay is not None:
            rows, cols = outline(between(side.overlay))
            axes.plot(cols, rows, color=OVERLAY, lw=1.3 * width, gid="overlay")

        draw_track(sheet.axes("scores", LEFT, HEAD, _SIDE, _TRACK), scene, side, side.span)
        sheet.colour_bar(scale, "contacts", LEFT + _SIDE + 0.15, top, _SIDE / 2)
        sheet.heading(scene, title)
        sheet.key(key_entries(scene))

    return Drawing(LEFT + _SIDE + _COLOUR_BAR, top + _SIDE + _FOOT, draw)


def paired_maps(source: Source, scene: Scene, title: str) -> Drawing:
    """Contacts beside Û, with the column scores on top and the row scores to the right."""
    width, height = _panel_size(scene, _PANEL)
    top, second = HEAD + _TRACK + _GAP, LEFT + width + 0.3
    right = second + width + _GAP

    def draw(sheet: Sheet) -> None:
        contacts, fitted = _sample_both(source, scene, *_pixel_grid(sheet, scene, width, height))
        scale = _shared_scale(contacts, fitted)
        axes = sheet.axes("map", LEFT, top, width, height)
        _show(axes, scene, scale, contacts)
        tag(axes, "contacts", 1, 1)
        _draw_grid(axes, scene, min(width, height))
        fit = sheet.axes("fit", second, top, width, height)
        _show(fit, scene, scale, fitted)
        tag(fit, "fitted blocks", 1, 1)
        fit.set_ylabel("")
        fit.tick_params(labelleft=False)

        track = sheet.axes("column scores", LEFT, HEAD, width, _TRACK)
        draw_track(track, scene, scene.cols, scene.cols.span)
        track = sheet.axes("column scores", second, HEAD, width, _TRACK)
        draw_track(track, scene, scene.cols, scene.cols.span)
        track.set_ylabel("")
        track = sheet.axes("row scores", right, top, _TRACK, height)
        draw_track(track, scene, scene.rows, scene.rows.span, upright=True)
        sheet.colour_bar(scale, "contacts", right + _TRACK + 0.2, top, min(height, 2.5))
        sheet.heading(scene, title)
        sheet.key(key_entries(scene))

    return Drawing(right + _TRACK + _COLOUR_BAR, top + height + _FOOT, draw)


def fitted_map(scene: Scene, title: str) -> Drawing:
    """Û alone, with the nested domains and compartments if there are any."""
    width, height = _panel_size(scene, _SIDE)
    top = HEAD - 0.15 + (_COMPARTMENTS + _GAP) * bool(scene.compartments)

    def draw(sheet: Sheet) -> None:
        fitted = sample_fit(scene, *_pixel_grid(sheet, scene, width, height))
        scale = choose_scale(fitted)
        axes = sheet.axes("fit", LEFT, top, width, height)
        _show(axes, scene, scale, fitted)
        _draw_structure(sheet, axes, scene, top, 1.0)
        sheet.colour_bar(scale, "block mean", LEFT + width + 0.15, top, min(height, _SIDE / 2))
        sheet.heading(scene, title)

    return Drawing(LEFT + _SIDE + _COLOUR_BAR, top + height + _FOOT, draw)


def _draw_structure(sheet: Sheet, axes: Axes, scene: Scene, top: float, width: float) -> None:
    """TADs and parents above the diagonal of the map at `top`, and compartments over it."""
    if scene.tads is not None:
        draw_tads(axes, scene, _SIDE, flat=False)
    if len(scene.parents):
        axes.plot(*outline(scene.parents)[::-1], color=PARENT, lw=width, gid="parents")
    if scene.compartments:
        track = sheet.axes("compartments", LEFT, top - _GAP - _COMPARTMENTS, _SIDE, _COMPARTMENTS)
        draw_compartments(track, scene, scene.rows.span)


def _panel_size(scene: Scene, longest: float) -> tuple[float, float]:
    """True to the region's shape, unless that would leave a sliver."""
    height, width = (side.span[1] - side.span[0] for side in (scene.rows, scene.cols))
    per_unit = longest / max(width, height)
    return max(width * per_unit, longest / 2.5), max(height * per_unit, longest / 2.5)


def _pixel_grid(
    sheet: Sheet, scene: Scene, width: float, height: float
) -> tuple[FloatArray, FloatArray, int]:
    y = pixel_centres(*scene.rows.span, sheet.pixels(height))
    x = pixel_centres(*scene.cols.span, sheet.pixels(width))
    return y[:, None], x, max(len(y), len(x))


def _sample_both(
    source: Source, scene: Scene, y: FloatArray, x: FloatArray, cells: int
) -> tuple[FloatArray, FloatArray]:
    raster = scene_raster(source, scene, cells)
    return sample_contacts(scene, raster, y, x), sample_fit(scene, y, x, cells)


def _shared_scale(contacts: FloatArray, fitted: FloatArray) -> ColourScale:
    """Nearly empty blocks, as beside a captured stretch, would take most of a logarithmic range."""
    faintest = contacts[contacts > 0].min(initial=np.inf) / 10
    return choose_scale(contacts, fitted[(fitted <= 0) | (fitted >= faintest)])


def _show(axes: Axes, scene: Scene, scale: ColourScale, values: FloatArray) -> None:
    (top, bottom), (left, right) = scene.rows.span, scene.cols.span
    extent = (left, right, bottom, top)
    axes.imshow(scale.paint(values), extent=extent, aspect="auto", interpolation="none")
    axes.set(xlim=(left, right), ylim=(bottom, top))
    genomic_axis(axes.xaxis, scene, scene.cols)
    genomic_axis(axes.yaxis, scene, scene.rows)


def _draw_grid(axes: Axes, scene: Scene, inches: float) -> None:
    rows, cols = (s.boundaries[s.in_view(s.boundaries)] for s in (scene.rows, scene.cols))
    width = line_width(3 * max(len(rows), len(cols)), inches)
    axes.hlines(rows, *scene.cols.span, color=INK, lw=width, gid="row-boundaries")
    axes.vlines(cols, *scene.rows.span, color=INK, lw=width, gid="column-boundaries")
