"""The map as a triangle along the genome, over the scores, the compartments and other tracks."""

from collections.abc import Sequence
from functools import partial
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.path import Path

from hicseg.errors import UsageError
from hicseg.model.arrays import IntArray
from hicseg.model.phrases import count_of
from hicseg.plot.colours import (
    INK,
    MUTED,
    OVERLAY,
    PARENT,
    TRACK_COLOURS,
    ColourScale,
    choose_scale,
)
from hicseg.plot.lanes.lane import Lane
from hicseg.plot.lanes.of_tracks import track_lane
from hicseg.plot.marks import (
    between,
    draw_compartments,
    draw_tads,
    draw_track,
    key_entries,
    line_width,
    outline,
)
from hicseg.plot.raster import Raster, pixel_centres, sample_contacts, scene_raster
from hicseg.plot.scene import Scene
from hicseg.plot.sheet import (
    FOR_PRINT,
    SMALL,
    Drawing,
    Sheet,
    drawable,
    fitted,
    genomic_axis,
    small_lettering,
    summarise,
    text_width,
)
from hicseg.plot.strip import distance_axis
from hicseg.read.base.source import Source
from hicseg.read.tracks.features import GenomeTrack

# With the margins, 180 mm: two columns of a journal.
_LEFT, _WIDTH, _RIGHT = 0.55, 5.8, 0.73
_HEAD, _FOOT = 0.52, 0.45
_LANE_TITLE = 0.22
_LEAST_HEIGHT = 1.4
_MOST_CELLS = 900
_MOST_GUIDES = 60


def track_view(
    source: Source, scene: Scene, title: str, tracks: Sequence[GenomeTrack], depth: int | None
) -> Drawing:
    """The cell (i, j) lies at position (i + j) / 2 and height j - i, up to `depth` bins."""
    if not scene.symmetric:
        raise UsageError(f"Tracks need a symmetric map, which {scene.name} is not. Use --kind map.")
    bins, (start, end) = scene.rows.bins, scene.rows.span
    depth = min(depth or _usual_depth(scene), len(bins))
    # Where bins are narrower than their average, more than `depth` of them lie within reach.
    reach = depth * (end - start) / len(bins)
    within = np.searchsorted(bins.starts, bins.starts + reach) - np.arange(len(bins))
    raster = scene_raster(source, scene, _MOST_CELLS, min(int(within.max()) + 1, len(bins)))
    reach = min(reach, _reach_of_data(scene, raster))
    height = max(_WIDTH / 2 * reach / (end - start), _LEAST_HEIGHT)
    colours = cycle(TRACK_COLOURS)
    lanes = _own_lanes(scene) + [track_lane(t, bins, _WIDTH, next(colours)) for t in tracks]

    def draw(sheet: Sheet) -> None:
        axes = sheet.axes("map", _LEFT, _HEAD, _WIDTH, height)
        scale = _draw_triangle(
            axes, scene, raster, reach, sheet.pixels(_WIDTH), sheet.pixels(height)
        )
        _draw_outlines(axes, scene)
        if np.isnan(raster.means).all():
            axes.text(
                0.5, 0.3, "no usable data", ha="center", color=MUTED, transform=axes.transAxes
            )
        else:
            left = _LEFT + _WIDTH + 0.08
            small_lettering(sheet.colour_bar(scale, "", left, _HEAD + 0.05, 1.3))
            sheet.figure.text(*sheet.point(left, _HEAD - 0.03), "contacts", size=SMALL)
        top = _HEAD + height
        for lane in lanes:
            axes = _draw_lane(sheet, scene, lane, top + _LANE_TITLE)
            top += _LANE_TITLE + lane.height
        axes.spines["bottom"].set(visible=True, position=("outward", 4))
        genomic_axis(axes.xaxis, scene, scene.rows)
        heading = ": ".join(filter(None, [title, scene.view_name]))
        sheet.caption(_LEFT, _WIDTH, heading, summarise(scene) + _outline_note(scene))

    total = _HEAD + height + sum(_LANE_TITLE + lane.height for lane in lanes) + _FOOT
    return Drawing(_LEFT + _WIDTH + _RIGHT, total, draw, FOR_PRINT)


def _usual_depth(scene: Scene) -> int:
    """In bins: room for the larger domains, or for the plaid of a long view."""
    side = scene.rows
    spans = np.vstack([side.domains, scene.tad_spans, scene.parents])
    with_apex = side.in_view(spans.sum(axis=1) // 2)
    sizes = np.diff(spans[with_apex]) / side.whole.width
    large = np.quantile(sizes, 0.95) if sizes.size else len(side.bins)
    share = 1 / 3 if scene.tads is None else 1 / 6
    return scene.segmentation.scores.window or round(max(2 * large, share * len(side.bins), 60))


def _reach_of_data(scene: Scene, raster: Raster) -> float:
    """Many files hold only a band along the diagonal."""
    start, end = scene.rows.span
    filled = np.flatnonzero((np.abs(raster.means) > 0).any(axis=0))
    if not len(filled) or filled[-1] > 0.8 * len(raster.means):
        return end - start
    return max(int(filled[-1]) - 1, 5) * (end - start) / len(raster.means)


def _draw_triangle(
    axes: Axes, scene: Scene, raster: Raster, reach: float, across: int, down: int
) -> ColourScale:
    start, end = scene.rows.span
    middle, distance = pixel_centres(start, end, across), pixel_centres(reach, 0, down)[:, None]
    rows, cols = middle - distance / 2, middle + distance / 2
    contacts = sample_contacts(scene, raster, rows, cols)
    scale = choose_scale(raster.means)
    image = scale.paint(contacts)
    image[(rows < start) | (cols >= end)] = 255
    axes.imshow(image, extent=(start, end, 0, reach), aspect="auto", interpolation="none")
    axes.set(xlim=(start, end), ylim=(0, reach), xticks=[])
    axes.spines[["top", "right", "bottom"]].set_visible(False)
    distance_axis(axes, scene, reach)
    axes.set_ylabel(axes.get_ylabel().replace("\n", " "))
    small_lettering(axes)
    return scale


def _draw_outlines(axes: Axes, scene: Scene) -> None:
    side = scene.rows
    width = 0.75 * line_width(int(side.in_view(side.boundaries).sum()), _WIDTH)

    def peaks(spans: IntArray, colour: str, name: str) -> None:
        rows, cols = outline(spans[side.overlaps(spans)])
        axes.plot((rows + cols) / 2, cols - rows, color=colour, lw=width, gid=name)

    if scene.tads is not None:
        draw_tads(axes, scene, _WIDTH, flat=True)
    elif len(side.boundaries):
        peaks(side.domains, INK, "domains")
    if len(scene.parents):
        peaks(scene.parents, PARENT, "parents")
    if side.overlay is not None:
        peaks(between(side.overlay), OVERLAY, "overlay")
    start, end = side.span
    triangle = Path([(start, 0), ((start + end) / 2, end - start), (end, 0)])
    for lines in (*axes.lines, *axes.collections):
        lines.set_clip_path(triangle, axes.transData)


def _outline_note(scene: Scene) -> str:
    if scene.tads is None:
        return ""
    count = int(scene.rows.overlaps(scene.tad_spans).sum())
    return f"; {count_of(count, 'TAD')} outlined, bolder with a higher score"


def _own_lanes(scene: Scene) -> list[Lane]:
    side = scene.rows

    def scores(axes: Axes) -> None:
        draw_track(axes, scene, side, side.span)
        axes.set_ylabel("")
        entries = [entry for entry in key_entries(scene) if entry[1] != "TADs"]
        if len(entries) > 3:
            entries[0] = entries[0][0], "boundaries"
        key = axes.legend(
            [handle for handle, _ in entries],
            [" " + drawable(label, 30 if len(entries) < 4 else 20) for _, label in entries],
            loc="lower right",
            bbox_to_anchor=(1, 1),
            ncols=len(entries),
            fontsize=SMALL - 1,
            borderaxespad=0.3,
            borderpad=0,
            handletextpad=0.2,
            columnspacing=1.2,
        )
        for text in key.get_texts():
            text.set_parse_math(False)

    lanes = [Lane("boundary score", "", 0.42, scores)]
    if found := scene.compartments:
        note = "" if found.phased else "A and B may be swapped"
        draw = partial(draw_compartments, scene=scene, span=side.span)
        lanes.append(Lane("compartments", note, 0.36, draw))
    return lanes


def _draw_lane(sheet: Sheet, scene: Scene, lane: Lane, top: float) -> Axes:
    side = scene.rows
    axes = sheet.axes(lane.title, _LEFT, top, _WIDTH, lane.height)
    axes.set(xlim=side.span, xticks=[])
    lane.draw(axes)
    small_lettering(axes)
    guides = side.boundaries[side.in_view(side.boundaries)]
    if len(guides) <= _MOST_GUIDES:
        along = axes.get_xaxis_transform()
        axes.vlines(guides, 0, 1, "#d0d4d9", lw=0.4, zorder=0, transform=along, gid="guides")
    title = fitted(lane.title, SMALL, _WIDTH / 2)
    used = text_width(title, SMALL) + 0.1
    note = fitted(lane.note, SMALL, _WIDTH - used)
    for left, text, colour in ((0, title, INK), (used, note, MUTED)):
        place = sheet.point(_LEFT + left, top - 0.05)
        sheet.figure.text(*place, text, size=SMALL, color=colour, parse_math=False)
    return axes
