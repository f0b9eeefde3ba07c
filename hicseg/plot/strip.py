"""A windowed fit, drawn with the diagonal laid flat and wrapped over several lines."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from hicseg.model.arrays import IntArray
from hicseg.plot.colours import INK, OVERLAY, PARENT, choose_scale
from hicseg.plot.marks import between, draw_tads, draw_track, key_entries, line_width, outline
from hicseg.plot.raster import pixel_centres, sample_contacts, sample_fit, scene_raster
from hicseg.plot.scene import Scene
from hicseg.plot.sheet import HEAD, LEFT, Drawing, Sheet, genomic_axis, length_unit, tag
from hicseg.read.base.source import Source

_WIDTH = 9.0
_TRACK = 0.5
_GAP = 0.06
_BETWEEN_LINES = 0.38
_WINDOWS_PER_LINE = 7
_MOST_LINES = 5
_LEAST_HEIGHT = 1.2


def strip_map(source: Source | None, scene: Scene, depth: int, title: str) -> Drawing:
    """Contacts above the diagonal and Û below it, out to `depth` bins. Without `source`, Û alone.

    The cell (i, j) lies at position (i + j) / 2 and height j - i.
    """
    side = scene.rows
    start, end = side.span
    lines = min(_MOST_LINES, -(-len(side.bins) // (_WINDOWS_PER_LINE * depth)))
    length = (end - start) / lines
    reach = depth * (end - start) / len(side.bins)
    # Where bins are narrower than their average, more than `depth` of them lie within reach.
    within = np.searchsorted(side.bins.starts, side.bins.starts + reach) - np.arange(len(side.bins))
    diagonals = min(int(within.max()), 4 * depth)
    height = max(_LEAST_HEIGHT, _WIDTH * reach / length)
    lowest, above = -reach, _TRACK + _GAP
    if source is None:
        lowest, above, height = 0.0, 0.0, max(height / 2, 0.75)
    pitch = above + height + _BETWEEN_LINES

    def draw(sheet: Sheet) -> None:
        cells = lines * sheet.pixels(_WIDTH)
        raster = None if source is None else scene_raster(source, scene, cells, diagonals)
        distance = pixel_centres(reach, lowest, sheet.pixels(height))[:, None]
        spans = [(start + line * length, start + (line + 1) * length) for line in range(lines)]
        images = []
        for span in spans:
            middle = pixel_centres(*span, sheet.pixels(_WIDTH))
            y, x = middle - distance / 2, middle + distance / 2
            image = sample_fit(scene, y, x, cells)
            if raster is not None:
                image = np.where(distance >= 0, sample_contacts(scene, raster, y, x), image)
            images.append(image)
        scale = choose_scale(*images)

        for line, (span, image) in enumerate(zip(spans, images, strict=True)):
            top = HEAD + line * pitch
            axes = sheet.axes("map" if source else "fit", LEFT, top + above, _WIDTH, height)
            extent = (*span, lowest, reach)
            axes.imshow(scale.paint(image), extent=extent, aspect="auto", interpolation="none")
            axes.set(xlim=span, ylim=(lowest, reach))
            genomic_axis(axes.xaxis, scene, side, named=line == lines - 1)
            distance_axis(axes, scene, reach)
            if scene.tads is not None:
                draw_tads(axes, scene, lines * _WIDTH, flat=True)
            if source is not None:
                _draw_outlines(axes, scene, span)
                draw_track(sheet.axes("scores", LEFT, top, _WIDTH, _TRACK), scene, side, span)
                if line == 0:
                    tag(axes, "contacts", 0, 1)
                    tag(axes, "fitted blocks", 0, 0)

        label = "contacts" if source else "block mean"
        bar_height = min(2.5, (lines - 1) * pitch + height)
        sheet.colour_bar(scale, label, LEFT + _WIDTH + 0.2, HEAD + above, bar_height)
        sheet.heading(scene, title)
        if source is not None:
            sheet.key(key_entries(scene))

    return Drawing(LEFT + _WIDTH + 1.15, HEAD + lines * pitch + 0.2, draw)


def _draw_outlines(axes: Axes, scene: Scene, span: tuple[float, float]) -> None:
    def peaks(spans: IntArray, direction: int, colour: str, width: float, name: str) -> None:
        rows, cols = outline(spans[(spans[:, 1] >= span[0]) & (spans[:, 0] <= span[1])])
        axes.plot((rows + cols) / 2, direction * (cols - rows), color=colour, lw=width, gid=name)

    side = scene.rows
    width = line_width(int(np.ptp(np.searchsorted(side.boundaries, span))), _WIDTH)
    if len(scene.parents):
        peaks(scene.parents, 1, PARENT, 1.2 * width, "parents")
    if len(side.boundaries):
        peaks(side.domains, -1, INK, width, "domains")
        if side.overlay is None and scene.tads is None:
            peaks(side.domains, 1, INK, width, "domains-on-contacts")
    if side.overlay is not None:
        peaks(between(side.overlay), 1, OVERLAY, 1.3 * width, "overlay")


def distance_axis(axes: Axes, scene: Scene, reach: float) -> None:
    unit, size = length_unit(scene, reach)
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], integer=True))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{abs(value) / size:g}"))
    axes.set_ylabel(f"distance\n({unit if scene.has_coordinates else 'bins'})")
