"""What all lanes share."""

from collections.abc import Callable
from dataclasses import dataclass

from matplotlib.axes import Axes

from hicseg.read.tracks.features import (
    GenomeTrack,
)


@dataclass(frozen=True)
class Lane:
    title: str
    note: str
    """Follows the title, in grey."""
    height: float
    draw: Callable[[Axes], None]


def empty_lane(track: GenomeTrack, note: str) -> Lane:
    return Lane(track.name, note, 0.14, hide_axes)


def hide_axes(axes: Axes) -> None:
    axes.set(yticks=[], ylim=(0, 1))
    axes.spines[:].set_visible(False)


def box(start: float, end: float, middle: float, half: float) -> list[tuple[float, float]]:
    low, high = middle - half, middle + half
    return [(start, low), (end, low), (end, high), (start, high)]
