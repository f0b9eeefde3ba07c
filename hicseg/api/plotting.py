"""From a map and its scores files to a picture, as `hicseg plot` does it."""

import logging
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hicseg.analysis.pileup import Pileup
from hicseg.analysis.saddle import Saddle
from hicseg.api.inputs import PathLike, analyses_for, input_files, location_of
from hicseg.api.plot_request import PlotRequest
from hicseg.api.report import kept_notices
from hicseg.errors import UsageError
from hicseg.method.workers import Progress, ignore_progress
from hicseg.model.phrases import count_of
from hicseg.model.units import parse_bins
from hicseg.plot.files import save_scenes
from hicseg.plot.piles import MOST_FLANK_BINS, measure_pileup, measure_saddle, usual_width
from hicseg.plot.scene import Scene, build_scenes
from hicseg.read import ReadOptions, Source, open_source, parse_region, read_boundaries
from hicseg.read.tracks.drawn import read_track
from hicseg.read.tracks.features import GenomeTrack
from hicseg.read.tracks.sites import read_domains, read_sites
from hicseg.run.notices import notices, structure_notices
from hicseg.run.regions import select_regions
from hicseg.run.saved import as_flags, load_saved
from hicseg.write.atomic import Staging, check_targets

if TYPE_CHECKING:
    from matplotlib.figure import Figure

logger = logging.getLogger(__name__)

_FEWEST_BINS = 3


@dataclass(frozen=True, eq=False)
class Plotter:
    """An open map, with all that a request draws on it."""

    request: PlotRequest
    source: Source
    scenes: list[Scene]
    tracks: list[GenomeTrack]
    select_command: list[str]
    notices: list[str]
    progress: Progress

    def page(self, scenes: Sequence[Scene]) -> "Figure":
        """For the kinds that draw each region apart."""
        from hicseg.plot.figures import make_figure

        request = self.request
        depth = self._in_bins(request.depth, "--depth")
        return make_figure(self.source, scenes, request.kind, request.title, self.tracks, depth)

    def pileup(self) -> tuple["Figure", Pileup]:
        from hicseg.plot.averages import pileup_view
        from hicseg.plot.figures import arrange

        request, given = self.request, None
        if request.at is not None and request.tads:
            given = read_domains(request.at, _chroms(self.scenes))
        elif request.at is not None:
            given = read_sites(request.at, request.at_kind, _chroms(self.scenes))
        flank = self._in_bins(request.flank, "--flank")
        if flank and flank > MOST_FLANK_BINS:
            raise UsageError(
                f"--flank spans {flank:,} bins, and at most {MOST_FLANK_BINS} can be drawn. "
                "Shorten it, or segment the map at a coarser resolution."
            )
        pileup = measure_pileup(
            self.source, self.scenes, given=given, rescaled=request.tads, flank=flank,
            tracks=self.tracks, progress=self.progress,
        )  # fmt: skip
        if left_out := sum(map(len, given.values())) - pileup.count if given else 0:
            logger.warning(
                "Left out %s of --at on the map's chromosomes: out of view%s or without data.",
                count_of(left_out, "domain" if request.tads else "site"),
                ", too small" * request.tads,
            )
        sites = "" if request.at is None else request.at.name
        return arrange([pileup_view(pileup, self.scenes, request.title, sites)]), pileup

    def saddle(self) -> tuple["Figure", Saddle]:
        from hicseg.plot.averages import saddle_view
        from hicseg.plot.figures import arrange

        saddle = measure_saddle(self.source, self.scenes, self.progress)
        used = [scene for scene in self.scenes if scene.compartments]
        return arrange([saddle_view(saddle, used, self.request.title)]), saddle

    def save_scenes(self) -> None:
        def save(path: Path) -> None:
            save_scenes(
                path, self.source, self.scenes, self.page, self.select_command,
                self.request.title, self.notices, self.progress,
            )  # fmt: skip

        self._write(save)

    def save(self, figure: "Figure") -> None:
        from hicseg.plot.figures import save_pages

        self._write(lambda path: save_pages(path, [figure]))

    def _write(self, save: Callable[[Path], None]) -> None:
        if self.request.output is not None:
            with Staging() as staging, staging.path(self.request.output) as path:
                save(path)

    def _in_bins(self, size: int | str | None, flag: str) -> int | None:
        if size is None or not self.scenes:
            return None
        bins = parse_bins(size, usual_width(self.scenes), flag) if isinstance(size, str) else size
        if bins < _FEWEST_BINS:
            raise UsageError(
                f"{flag} {size} spans {bins} bins, and at least {_FEWEST_BINS} are needed. "
                f"Try {flag} 20bins."
            )
        return bins


@contextmanager
def open_plotter(
    data: Any,
    scores: PathLike | Sequence[PathLike],
    request: PlotRequest,
    overrides: ReadOptions,
    progress: Progress = ignore_progress,
) -> Iterator[Plotter]:
    """The first half of `progress` is for reading the map again, and the second for drawing."""
    request.check()
    location = location_of(data)
    files = [Path(scores)] if isinstance(scores, str | os.PathLike) else list(map(Path, scores))
    provenance, saved, reading = load_saved(files, overrides)
    if request.output is not None:
        check_targets([request.output], input_files(location, reading.bins, *request.files, *files))

    with kept_notices(request.output) as said, ExitStack() as resources:
        overlay, label = None, ""
        if request.overlay is not None:
            others = read_boundaries(request.overlay, request.overlay_kind)
            logger.warning("%s", others.description)
            overlay, label = others.positions, request.overlay.name
        source = resources.enter_context(open_source(location, reading))
        if not source.has_coordinates and (request.tracks or request.at):
            raise UsageError(
                "The matrix has no coordinates, so no track or site can be placed on it. "
                "Segment it with --chrom and --resolution, or with --bins."
            )
        zoom = None if request.region is None else parse_region(source, request.region)
        if zoom is not None:
            shown = [e for e in saved if zoom.chrom in (e.region.rows.chrom, e.region.cols.chrom)]
            saved = shown or saved
        chroms = list(dict.fromkeys(entry.region.rows.chrom for entry in saved))
        tracks = [read_track(path, chroms, resources) for path in request.tracks]
        analyses = analyses_for(
            source, request.nested, request.needs_compartments, request.phase, request.needs_tads,
            phase_column=request.phase_column, eigenvector=request.eigenvector,
        )  # fmt: skip
        run = select_regions(
            source, saved, provenance.settings, request.thresh, analyses,
            progress=lambda share: progress(share / 2),
        )  # fmt: skip
        # A report lists all that the run was told.
        of_the_run = notices(run, source, provenance.settings, request.thresh)
        for notice in of_the_run if request.is_report else structure_notices(run.results):
            logger.warning("%s", notice)
        scenes = build_scenes(
            run.results, has_coordinates=source.has_coordinates, zoom=zoom, overlay=overlay,
            overlay_label=label,
        )  # fmt: skip
        select = ["hicseg", "select", location, *map(str, files), *as_flags(overrides)]
        yield Plotter(
            request, source, scenes, tracks, select, said, lambda share: progress((1 + share) / 2)
        )


def _chroms(scenes: Sequence[Scene]) -> list[str]:
    return list(dict.fromkeys(scene.rows.whole.chrom for scene in scenes))
