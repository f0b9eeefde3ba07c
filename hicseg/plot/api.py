"""Figures from a plain array and its segmentation."""

from typing import TYPE_CHECKING, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from hicseg.errors import InputError, UsageError
from hicseg.model.genome import Bins, Region
from hicseg.model.results import RegionResult, Segmentation
from hicseg.model.structure import Compartments, NestedDomains
from hicseg.model.tads import Tads
from hicseg.plot.files import check_overlay, require_matplotlib
from hicseg.plot.scene import build_scenes
from hicseg.read.base.source import Source
from hicseg.read.formats.array import ArraySource

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from typing_extensions import Unpack


class PlotOptions(TypedDict, total=False):
    """Positions are in bp if `resolution` is given, else in bins."""

    resolution: int | None
    """The width of a bin in bp."""
    chrom: str
    start: int
    """The position of the first bin."""
    zoom: tuple[int, int] | None
    """The first and last position to show."""
    overlay: ArrayLike | None
    """The positions of another caller's boundaries."""
    overlay_label: str
    title: str
    nested: NestedDomains | None
    compartments: Compartments | None
    tads: Tads | None


def plot_map(
    matrix: ArrayLike, segmentation: Segmentation, **options: "Unpack[PlotOptions]"
) -> "Figure":
    """The matrix with its fitted blocks, boundaries and scores. See `PlotOptions`."""
    source = ArraySource.of(matrix)
    if source.shape != _shape(segmentation):
        raise InputError(
            f"The matrix has shape {source.shape}, but the segmentation is of "
            f"{_shape(segmentation)}. Pass the matrix that was segmented."
        )
    return _plot("map", source, segmentation, **options)


def plot_thresholds(segmentation: Segmentation, **options: "Unpack[PlotOptions]") -> "Figure":
    """The boundaries' positions and number against the threshold. See `PlotOptions`."""
    return _plot("thresholds", None, segmentation, **options)


def plot_fit(segmentation: Segmentation, **options: "Unpack[PlotOptions]") -> "Figure":
    """The block means Û alone. See `PlotOptions`."""
    return _plot("fit", None, segmentation, **options)


def _plot(
    kind: str,
    source: Source | None,
    segmentation: Segmentation,
    *,
    resolution: int | None = None,
    chrom: str = "",
    start: int = 0,
    zoom: tuple[int, int] | None = None,
    overlay: ArrayLike | None = None,
    overlay_label: str = "",
    title: str = "",
    nested: NestedDomains | None = None,
    compartments: Compartments | None = None,
    tads: Tads | None = None,
) -> "Figure":
    require_matplotlib()
    check_overlay(kind, overlay is not None)
    from hicseg.plot.figures import make_figure

    if resolution is not None and resolution < 1:
        raise UsageError(f"The resolution must be 1 bp or more, not {resolution}.")

    def bins(count: int) -> Bins:
        edges = start + (resolution or 1) * np.arange(count + 1, dtype=np.int64)
        return Bins(chrom, edges[:-1], edges[1:])

    n_rows, n_cols = _shape(segmentation)
    rows = bins(n_rows)
    region = Region(chrom, rows, rows if n_rows == n_cols else bins(n_cols))
    scenes = build_scenes(
        [RegionResult(region, segmentation, nested, compartments, tads)],
        has_coordinates=resolution is not None,
        zoom=None if zoom is None else Bins(chrom, np.array(zoom[:1]), np.array(zoom[1:])),
        overlay=None if overlay is None else {chrom: np.asarray(overlay)},
        overlay_label=overlay_label,
    )
    return make_figure(source, scenes, kind, title)


def _shape(segmentation: Segmentation) -> tuple[int, int]:
    scores = segmentation.scores
    return len(scores.row_track.scores), len(scores.col_track.scores)
