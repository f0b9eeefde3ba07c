"""From scenes to matplotlib figures and to PNG, PDF and SVG files."""

import logging
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from matplotlib import rc_context, style
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from hicseg.method.workers import Progress
from hicseg.model.phrases import list_some
from hicseg.plot.scene import Scene
from hicseg.plot.sheet import FONT, Drawing, Sheet
from hicseg.plot.square import fitted_map, paired_maps, split_map
from hicseg.plot.strip import strip_map
from hicseg.plot.thresholds import threshold_views
from hicseg.plot.tracks import track_view
from hicseg.read.base.source import Source
from hicseg.read.tracks.features import GenomeTrack

logger = logging.getLogger(__name__)

DPI = 200
_MOST_IN_A_GRID = 25
_MOST_PIXELS = 20e6
_STYLE = {
    # An SVG names these, and its reader may lack the first.
    "font.family": [FONT, "sans-serif"],
    "font.size": 8.5,
    "axes.linewidth": 0.6,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "legend.frameon": False,
    "lines.solid_capstyle": "butt",
    # With no dates either, the same result gives the same file.
    "svg.hashsalt": "hicseg",
}
_EDITABLE_TEXT: Any = {"pdf.fonttype": 42, "ps.fonttype": 42, "svg.fonttype": "none"}


class _Figure(Figure):
    """Its text stays editable, whoever saves it."""

    def savefig(self, *args: Any, **keywords: Any) -> None:
        with rc_context(_EDITABLE_TEXT):
            super().savefig(*args, **keywords)


def make_figure(
    source: Source | None,
    scenes: Sequence[Scene],
    kind: str,
    title: str,
    tracks: Sequence[GenomeTrack] = (),
    depth: int | None = None,
) -> Figure:
    """The scenes in a grid. Only the kinds `map` and `tracks` read from `source`."""
    if source is not None and kind == "tracks":
        return arrange([track_view(source, scene, title, tracks, depth) for scene in scenes])
    return arrange([_choose_drawing(source, scene, kind, title) for scene in scenes])


def arrange(drawings: Sequence[Drawing]) -> Figure:
    drawings = drawings or [Drawing(5, 1.5, _draw_nothing)]
    across = math.ceil(math.sqrt(len(drawings)))
    lines = [drawings[first : first + across] for first in range(0, len(drawings), across)]
    pitch = max(drawing.width for drawing in drawings)
    heights = [max(drawing.height for drawing in line) for line in lines]
    size = across * pitch, sum(heights)
    dpi = min(DPI * drawings[0].sharpness, math.sqrt(_MOST_PIXELS / math.prod(size)))
    with house_style():
        figure = _Figure(size, dpi=int(dpi))
        for number, line in enumerate(lines):
            for place, drawing in enumerate(line):
                drawing.draw(Sheet(figure, place * pitch, sum(heights[:number])))
    return figure


def save_figures(
    path: Path, scenes: list[Scene], make: Callable[[list[Scene]], Figure], progress: Progress
) -> None:
    """`make` draws a page. A PDF has one for each scene."""
    pages = ([[scene] for scene in scenes] or [[]]) if _is_pdf(path) else [largest_scenes(scenes)]

    def figures() -> Iterator[Figure]:
        for number, page in enumerate(pages):
            progress(number / len(pages))
            yield make(page)

    save_pages(path, figures())


def save_pages(path: Path, figures: Iterable[Figure]) -> None:
    """Only a PDF takes more than one."""
    with house_style():
        if _is_pdf(path):
            with PdfPages(path, metadata={"CreationDate": None}) as pages:
                for figure in figures:
                    pages.savefig(figure)
        else:
            (figure,) = figures
            figure.savefig(path, metadata={"Date": None} if path.suffix.lower() == ".svg" else None)


def _is_pdf(path: Path) -> bool:
    return path.suffix.lower() == ".pdf"


def _choose_drawing(source: Source | None, scene: Scene, kind: str, title: str) -> Drawing:
    if kind == "thresholds":
        return threshold_views(scene, title)
    if kind == "fit":
        source = None
    if scene.strip_depth:
        return strip_map(source, scene, scene.strip_depth, title)
    if source is None:
        return fitted_map(scene, title)
    return (split_map if scene.symmetric else paired_maps)(source, scene, title)


def largest_scenes(scenes: list[Scene]) -> list[Scene]:
    by_size = sorted(scenes, key=lambda scene: -sum(scene.region.shape))
    left_out = by_size[_MOST_IN_A_GRID:]
    if left_out:
        logger.warning(
            "The picture shows the %d largest regions and leaves out %d (%s). "
            "A .pdf or .html file holds them all.",
            _MOST_IN_A_GRID,
            len(left_out),
            list_some([scene.name for scene in left_out], 5),
        )
    shown = set(by_size[:_MOST_IN_A_GRID])
    return [scene for scene in scenes if scene in shown]


def _draw_nothing(sheet: Sheet) -> None:
    sheet.figure.text(0.5, 0.5, "No region was segmented.", ha="center", va="center")


@contextmanager
def house_style() -> Iterator[None]:
    """Independent of the user's matplotlibrc, which may ask for TeX or another layout."""
    with style.context(["default", _STYLE, _EDITABLE_TEXT]):
        yield
