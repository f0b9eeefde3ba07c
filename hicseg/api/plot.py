"""The tracks, the pile-up and the saddle of a map and its scores files, with their numbers.

The keywords are the options of `hicseg plot`. A file is written only if `output` names one.
"""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hicseg.analysis.pileup import Pileup
from hicseg.analysis.saddle import Saddle
from hicseg.api.inputs import PathLike, ReadKeywords, as_path, read_options
from hicseg.api.plot_request import PlotRequest
from hicseg.api.plotting import open_plotter
from hicseg.method.workers import Progress, ignore_progress
from hicseg.model.settings import DEFAULT_THRESH

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from typing_extensions import Unpack

Files = PathLike | Sequence[PathLike]


def plot_tracks(
    data: Any,
    scores: Files,
    thresh: float = DEFAULT_THRESH,
    *,
    region: str | None = None,
    track: Files = (),
    tads: bool = False,
    nested: bool = False,
    depth: int | str | None = None,
    overlay: PathLike | None = None,
    overlay_kind: str = "auto",
    phase: PathLike | None = None,
    phase_column: str | int | None = None,
    eigenvector: int | None = None,
    title: str = "",
    output: PathLike | None = None,
    progress: Progress = ignore_progress,
    **reading: "Unpack[ReadKeywords]",
) -> tuple["Figure", Any]:
    """The map as a triangle over its tracks, and a DataFrame of their values in each bin.

    A `depth` that is a number is in bins.
    """
    request = PlotRequest(
        "tracks", thresh, region, title, as_path(output), _paths(track), tads=tads, nested=nested,
        depth=depth, overlay=as_path(overlay), overlay_kind=overlay_kind, phase=as_path(phase),
        phase_column=phase_column, eigenvector=eigenvector,
    )  # fmt: skip
    with open_plotter(data, scores, request, read_options(reading), progress) as plotter:
        from hicseg.plot.figures import largest_scenes
        from hicseg.plot.track_table import track_table

        figure = plotter.page(largest_scenes(plotter.scenes))
        if len(plotter.scenes) > 1:
            plotter.save_scenes()
        else:
            plotter.save(figure)
        return figure, track_table(plotter.scenes, plotter.tracks)


def plot_pileup(
    data: Any,
    scores: Files,
    thresh: float = DEFAULT_THRESH,
    *,
    region: str | None = None,
    at: PathLike | None = None,
    at_kind: str = "auto",
    tads: bool = False,
    flank: int | str | None = None,
    track: Files = (),
    title: str = "",
    output: PathLike | None = None,
    progress: Progress = ignore_progress,
    **reading: "Unpack[ReadKeywords]",
) -> tuple["Figure", Pileup]:
    """The mean observed/expected around the boundaries or, with `tads`, over the domains.

    A `flank` that is a number is in bins.
    """
    request = PlotRequest(
        "pileup", thresh, region, title, as_path(output), _paths(track), as_path(at), at_kind,
        tads=tads, flank=flank,
    )  # fmt: skip
    with open_plotter(data, scores, request, read_options(reading), progress) as plotter:
        figure, pileup = plotter.pileup()
        plotter.save(figure)
        return figure, pileup


def plot_saddle(
    data: Any,
    scores: Files,
    thresh: float = DEFAULT_THRESH,
    *,
    region: str | None = None,
    phase: PathLike | None = None,
    phase_column: str | int | None = None,
    eigenvector: int | None = None,
    title: str = "",
    output: PathLike | None = None,
    progress: Progress = ignore_progress,
    **reading: "Unpack[ReadKeywords]",
) -> tuple["Figure", Saddle]:
    """The mean observed/expected between bins, by the quantile of their compartment value."""
    request = PlotRequest(
        "saddle", thresh, region, title, as_path(output), phase=as_path(phase),
        phase_column=phase_column, eigenvector=eigenvector,
    )  # fmt: skip
    with open_plotter(data, scores, request, read_options(reading), progress) as plotter:
        figure, saddle = plotter.saddle()
        plotter.save(figure)
        return figure, saddle


def _paths(files: Files) -> list[Path]:
    return [Path(files)] if isinstance(files, str | os.PathLike) else list(map(Path, files))
