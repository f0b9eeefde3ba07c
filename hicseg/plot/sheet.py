"""The parts that all figures share: placing axes in inches, headings, genomic axes, keys."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Literal

from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.textpath import text_to_path
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter

from hicseg.plot.colours import INK, MUTED, ColourScale
from hicseg.plot.scene import Scene, Side

FONT = "DejaVu Sans"
LEFT = 0.85
"""Inches from the edge of a drawing to its first axes."""
HEAD = 0.85
"""Inches above the first axes, for the heading and the key."""

SMALL = 7.0
"""Points, for the lettering of figures at the size that a journal prints."""
FOR_PRINT = 1.5
"""The sharpness that gives such figures 300 dots per inch."""

_LONGEST_NAME = 70


@dataclass(frozen=True)
class Sheet:
    """The part of a figure that one drawing fills. Lengths are inches from its top left corner."""

    figure: Figure
    left: float = 0.0
    top: float = 0.0

    def point(self, left: float, top: float) -> tuple[float, float]:
        width, height = self.figure.get_size_inches()
        return (self.left + left) / width, 1 - (self.top + top) / height

    def axes(self, label: str, left: float, top: float, width: float, height: float) -> Axes:
        (x0, y0), (x1, y1) = self.point(left, top + height), self.point(left + width, top)
        return self.figure.add_axes((x0, y0, x1 - x0, y1 - y0), label=label)

    def pixels(self, inches: float) -> int:
        return max(1, round(inches * self.figure.dpi))

    def heading(self, scene: Scene, title: str) -> None:
        text = f"{title}: {scene.name}" if title and scene.name else title or scene.name
        self.title(text, summarise(scene))

    def title(self, text: str, summary: str) -> None:
        place, below = self.point(LEFT, 0.32), self.point(LEFT, 0.52)
        self.figure.text(*place, drawable(text), size=12, weight="bold", parse_math=False)
        self.figure.text(*below, drawable(summary, 120), color=MUTED, parse_math=False)

    def caption(self, left: float, width: float, text: str, summary: str) -> None:
        """A smaller heading, for a figure at the size that a journal prints."""
        # Bold letters are wider than the ones that are measured.
        text, summary = fitted(text, 9, width / 1.15), fitted(summary, SMALL, width)
        self.figure.text(*self.point(left, 0.2), text, size=9, weight="bold", parse_math=False)
        self.figure.text(
            *self.point(left, 0.36), summary, size=SMALL, color=MUTED, parse_math=False
        )

    def key(self, entries: Sequence[tuple[Artist, str]]) -> None:
        legend = self.figure.legend(
            [handle for handle, _ in entries],
            [" " + drawable(label, 40) for _, label in entries],
            loc="center left",
            bbox_to_anchor=self.point(LEFT, 0.68),
            ncols=len(entries),
            borderaxespad=0,
            borderpad=0,
            handletextpad=0.3,
        )
        for text in legend.get_texts():
            text.set_parse_math(False)

    def colour_bar(self, scale: ColourScale, label: str, left: float, top: float, h: float) -> Axes:
        norm = (LogNorm if scale.log else Normalize)(scale.low, scale.high)
        colours = ScalarMappable(norm, ListedColormap(scale.palette()[1:] / 255))
        bar = self.figure.colorbar(colours, cax=self.axes("colours", left, top, 0.13, h))
        bar.set_label(label)
        if scale.log:
            bar.ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
            bar.ax.yaxis.set_minor_formatter(NullFormatter())
        return bar.ax


@dataclass(frozen=True)
class Drawing:
    """A picture of one region: its size in inches, and how to draw it."""

    width: float
    height: float
    draw: Callable[[Sheet], None]
    sharpness: float = 1.0
    """Times the usual dots per inch."""


def drawable(text: str, longest: int = _LONGEST_NAME) -> str:
    """`text` with escapes for what the font lacks, which would be drawn as empty boxes."""
    glyphs = _glyphs()
    text = "".join(c if c.isprintable() and ord(c) in glyphs else ascii(c)[1:-1] for c in text)
    return text if len(text) <= longest else text[: longest - 1] + "…"


def text_width(text: str, size: float, style: Literal["normal", "italic"] = "normal") -> float:
    """In inches, at `size` points."""
    face = font_manager.FontProperties(family=[FONT], size=size, style=style)
    return float(text_to_path.get_text_width_height_descent(text, face, False)[0]) / 72


def fitted(text: str, size: float, inches: float) -> str:
    """`text`, drawable and cut short if it is wider than that."""
    longest = 200
    while longest > 2 and text_width(shown := drawable(text, longest), size) > inches:
        longest = min(longest, len(shown)) - 1
    return drawable(text, longest)


def length_unit(scene: Scene, length: float) -> tuple[str, int]:
    """The unit in which to write coordinates up to `length`, and its size."""
    if not scene.has_coordinates:
        return "bin", 1
    return ("Mb", 10**6) if length >= 10**6 else ("kb", 10**3) if length >= 10**3 else ("bp", 1)


def genomic_axis(axis: Axis, scene: Scene, side: Side, *, named: bool = True) -> None:
    unit, size = length_unit(scene, side.span[1])
    axis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value / size:,.10g}"))
    if named and scene.has_coordinates:
        axis.set_label_text(f"{drawable(side.whole.chrom, 40)} ({unit})".strip(), parse_math=False)
    elif named:
        axis.set_label_text("bin" if scene.symmetric else "row" if side is scene.rows else "column")


def small_lettering(axes: Axes) -> None:
    axes.tick_params(labelsize=SMALL, length=2.5, pad=2)
    axes.tick_params(which="minor", length=1.5)
    for axis in (axes.xaxis, axes.yaxis):
        axis.label.set_fontsize(SMALL)
        axis.get_offset_text().set_fontsize(SMALL)
        axis.labelpad = 3


def tag(axes: Axes, text: str, x: float, y: float) -> None:
    """Name a part of a map, in the corner (x, y) of the axes."""
    axes.annotate(
        text,
        (x, y),
        xycoords="axes fraction",
        xytext=(-5 if x else 5, -5 if y else 5),
        textcoords="offset points",
        ha="right" if x else "left",
        va="top" if y else "bottom",
        color=INK,
        zorder=6,
        parse_math=False,
        bbox={"boxstyle": "round,pad=0.25", "fc": "white", "ec": "none", "alpha": 0.85},
    )


def summarise(scene: Scene) -> str:
    fit = scene.segmentation
    rows, cols = (int(side.in_view(side.boundaries).sum()) for side in (scene.rows, scene.cols))
    if scene.symmetric:
        count = "1 boundary" if rows == 1 else f"{rows:,} boundaries"
    else:
        count = f"{rows:,} row and {cols:,} column boundaries"
    if scene.view_name != scene.name or rows < len(fit.rows):
        count += " in view"
    parts = [f"{count} at threshold {fit.thresh:g}"]
    if fit.scores.window:
        parts.append(f"window of {fit.scores.window} bins")
    if fit.scores.note:
        parts.append(fit.scores.note)
    return "; ".join(parts)


@cache
def _glyphs() -> frozenset[int]:
    """The characters that the font has in both the weights in use."""
    faces = (font_manager.FontProperties(family=[FONT], weight=w) for w in ("normal", "bold"))
    normal, bold = (font_manager.get_font(font_manager.findfont(face)) for face in faces)
    return frozenset(normal.get_charmap()) & frozenset(bold.get_charmap())
