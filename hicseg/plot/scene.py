"""What one picture shows: a result, the part of it in view, and another caller's boundaries."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hicseg.errors import UsageError
from hicseg.model.arrays import BoolArray, FloatArray, IntArray
from hicseg.model.genome import Bins, Region
from hicseg.model.results import RegionResult, Segmentation, Track
from hicseg.model.structure import Compartments, NestedDomains
from hicseg.model.tads import Tads

logger = logging.getLogger(__name__)

# A view longer than this many windows would be a mostly empty square.
_WINDOWS_IN_A_SQUARE = 2.5


@dataclass(frozen=True, eq=False)
class Side:
    """The rows or the columns of a scene. Positions are in the bins' own coordinates."""

    whole: Bins
    shown: slice
    track: Track
    change_points: IntArray
    overlay: IntArray | None

    @property
    def bins(self) -> Bins:
        return self.whole.slice(self.shown.start, self.shown.stop)

    @property
    def span(self) -> tuple[int, int]:
        return int(self.bins.starts[0]), int(self.bins.ends[-1])

    @property
    def masked(self) -> BoolArray:
        return self.track.masked[self.shown]

    @property
    def boundaries(self) -> IntArray:
        """Of the whole region, in view or not."""
        return self.whole.starts[self.change_points]

    @property
    def candidates(self) -> IntArray:
        """The bins that are a boundary at some threshold."""
        return np.flatnonzero((self.track.floors < self.track.scores) & (self.track.scores > 0))

    def in_view(self, positions: IntArray) -> BoolArray:
        start, end = self.span
        # The region's own end is in view: another caller's last domain may stop there.
        last = end if self.shown.stop == len(self.whole) else end - 1
        return (start <= positions) & (positions <= last)

    def overlaps(self, spans: IntArray) -> BoolArray:
        """Which rows of start and end reach into the view."""
        return (spans[:, 1] > self.span[0]) & (spans[:, 0] < self.span[1])

    def spans(self, starts: IntArray, stops: IntArray) -> IntArray:
        """A row for each run of bins: where it starts and ends."""
        return np.column_stack([self.whole.starts[starts], self.whole.ends[stops - 1]])

    @property
    def domains(self) -> IntArray:
        return self._cut_at(self.change_points)

    @property
    def stretches(self) -> IntArray:
        """Those that can hold domains."""
        return self._cut_at(self.change_points[:0])

    def _cut_at(self, points: IntArray) -> IntArray:
        runs = self.track.domains(points, self.whole.grid)
        return self.spans(*np.array(runs, dtype=np.int64).reshape(-1, 2).T)

    def intervals(self, points: IntArray) -> IntArray:
        """A row for each change-point: its lowest and highest position."""
        details = self.track.details
        ends = (
            (points, points) if details is None else (details.lows[points], details.highs[points])
        )
        return np.asarray(self.whole.starts[np.column_stack(ends).astype(np.int64)])


@dataclass(frozen=True, eq=False)
class Scene:
    name: str
    segmentation: Segmentation
    rows: Side
    cols: Side
    has_coordinates: bool
    overlay_label: str
    nested: NestedDomains | None = None
    compartments: Compartments | None = None
    """None if they were not asked for, or not found."""
    tads: Tads | None = None
    zoomed: bool = False
    """Whether the user chose the part in view."""

    @property
    def view_name(self) -> str:
        if (
            not (self.zoomed and self.has_coordinates)
            or self.rows.bins.label == self.rows.whole.label
        ):
            return self.name
        start, end = self.rows.span
        return f"{self.rows.whole.chrom}:{start:,}-{end:,}"

    @property
    def tad_spans(self) -> IntArray:
        if self.tads is None:
            return np.empty((0, 2), dtype=np.int64)
        return self.rows.spans(self.tads.starts, self.tads.stops)

    @property
    def tad_emphasis(self) -> FloatArray:
        """From 0 to 1, by rank, so that the strong stand out however the scores are spread."""
        scores = np.empty(0) if self.tads is None else self.tads.scores
        return np.searchsorted(np.sort(scores), scores, side="right") / max(len(scores), 1)

    @property
    def parents(self) -> IntArray:
        if self.nested is None:
            return np.empty((0, 2), dtype=np.int64)
        chosen = self.nested.is_parent
        return self.rows.spans(self.nested.starts[chosen], self.nested.stops[chosen])

    @property
    def on_diagonal(self) -> bool:
        return self.rows.whole is self.cols.whole

    @property
    def symmetric(self) -> bool:
        return self.on_diagonal and self.segmentation.scores.symmetric

    @property
    def region(self) -> Region:
        """The part in view."""
        rows = self.rows.bins
        return Region(self.name, rows, rows if self.on_diagonal else self.cols.bins)

    @property
    def strip_depth(self) -> int | None:
        """The diagonals to draw, if the fit is best seen as a strip along the diagonal."""
        window = self.segmentation.scores.window
        if window and self.symmetric and len(self.rows.bins) > _WINDOWS_IN_A_SQUARE * window:
            return window
        return None


def build_scenes(
    results: Sequence[RegionResult],
    *,
    has_coordinates: bool,
    zoom: Bins | None = None,
    overlay: Mapping[str, IntArray] | None = None,
    overlay_label: str = "",
) -> list[Scene]:
    """One scene per result, of the stretch with data; or `zoom`, of the result with most of it."""
    scenes = []
    for result in results:
        region, fit = result.region, result.segmentation
        if min(region.shape) > 0:
            rows = _whole_side(region.rows, fit.scores.row_track, fit.rows, overlay)
            cols = _whole_side(region.cols, fit.scores.col_track, fit.cols, overlay)
            label = overlay_label or "other boundaries"
            found = result.compartments
            structure = result.nested, found if found and len(found.values) else None, result.tads
            scenes.append(Scene(region.name, fit, rows, cols, has_coordinates, label, *structure))
    scenes = list(map(_trimmed, scenes)) if zoom is None else [_zoomed(scenes, zoom)]
    sides = [side for scene in scenes for side in (scene.rows, scene.cols)]
    if overlay and sides and all(side.overlay is None for side in sides):
        logger.warning(
            "The overlay is not drawn: it names %s, not %s. Check the chromosome names.",
            next(iter(overlay)),
            sides[0].whole.chrom,
        )
    return scenes


def _whole_side(
    bins: Bins, track: Track, change_points: IntArray, overlay: Mapping[str, IntArray] | None
) -> Side:
    others = None
    if overlay is not None and bins.chrom in overlay:
        others = np.unique(overlay[bins.chrom])
        others = others[(bins.starts[0] <= others) & (others <= bins.ends[-1])]
    return Side(bins, slice(0, len(bins)), track, change_points, others)


def _trimmed(scene: Scene) -> Scene:
    """Without the empty ends, which in a capture map are most of the chromosome."""

    def with_data(side: Side) -> BoolArray:
        # Stray reads off the target leave thin bins. Without a boundary, all may be thin.
        filled = side.track.judged if len(side.change_points) else ~side.track.masked
        filled[side.change_points] = True
        return filled

    def trimmed(side: Side, filled: BoolArray) -> Side:
        kept = np.flatnonzero(filled)
        return replace(side, shown=slice(int(kept[0]), int(kept[-1]) + 1)) if len(kept) else side

    in_rows, in_cols = with_data(scene.rows), with_data(scene.cols)
    if scene.on_diagonal:
        in_rows = in_cols = in_rows | in_cols
    return replace(scene, rows=trimmed(scene.rows, in_rows), cols=trimmed(scene.cols, in_cols))


def _zoomed(scenes: list[Scene], zoom: Bins) -> Scene:
    def overlap(side: Side) -> IntArray:
        bins = side.whole
        if bins.chrom != zoom.chrom or not len(zoom):
            return np.empty(0, dtype=np.int64)
        return np.flatnonzero((bins.ends > zoom.starts[0]) & (bins.starts < zoom.ends[-1]))

    def rank(scene: Scene) -> tuple[int, bool]:
        return max(len(overlap(scene.rows)), len(overlap(scene.cols))), scene.on_diagonal

    def narrowed(side: Side) -> Side:
        inside = overlap(side)
        if not len(inside):
            return side
        return replace(side, shown=slice(int(inside[0]), int(inside[-1]) + 1))

    best = max(scenes, key=rank, default=None)
    if best is None or not rank(best)[0]:
        wanted = zoom.label if len(zoom) else zoom.chrom
        example = f", such as {scenes[0].rows.whole.label}" if scenes else ""
        raise UsageError(f"{wanted} was not segmented. Zoom into a region that was{example}.")
    return replace(best, rows=narrowed(best.rows), cols=narrowed(best.cols), zoomed=True)
