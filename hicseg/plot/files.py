"""Pictures and reports as files, in the format that the suffix names."""

from collections.abc import Callable, Mapping, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from hicseg.errors import UsageError
from hicseg.method.workers import Progress, ignore_progress
from hicseg.model.arrays import IntArray
from hicseg.model.genome import Bins
from hicseg.model.results import RegionResult
from hicseg.plot.report.page import render_report
from hicseg.plot.scene import Scene, build_scenes
from hicseg.read.base.source import Source

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PLOT_KINDS = ("map", "thresholds", "fit", "tracks", "pileup", "saddle")
_PICTURES = (".png", ".pdf", ".svg")


def is_report(path: Path | None) -> bool:
    return path is not None and path.suffix.lower() == ".html"


def require_matplotlib() -> None:
    if find_spec("matplotlib") is None:
        raise UsageError(
            "Pictures need matplotlib. Run pip install '.[plot]' in the hicseg checkout, "
            "or ask for an .html report, which does without."
        )


def check_picture_path(path: Path) -> None:
    if path.suffix.lower() not in _PICTURES:
        raise UsageError(f"{path} names no picture format. End it in .png, .pdf or .svg.")
    require_matplotlib()


def check_overlay(kind: str, overlaid: bool) -> None:
    if kind in ("fit", "pileup", "saddle") and overlaid:
        raise UsageError(
            f"The {kind} is drawn alone. Put the overlay on a map, on tracks or on thresholds."
        )


def check_plot_path(path: Path, kind: str = "map", overlaid: bool = False) -> None:
    """Refuse, before any long work, a plot that `save_plot` could not make."""
    suffix = path.suffix.lower()
    if kind not in PLOT_KINDS:
        raise UsageError(f"{kind!r} is no kind of plot. Choose {', '.join(PLOT_KINDS)}.")
    check_overlay(kind, overlaid)
    if suffix not in (*_PICTURES, ".html"):
        raise UsageError(f"{path} names no plot format. End it in .png, .pdf, .svg or .html.")
    if suffix != ".html":
        require_matplotlib()
    elif kind != "map":
        raise UsageError(f"An .html report shows the map. For {kind!r}, use .png, .pdf or .svg.")


def save_plot(
    path: Path,
    source: Source,
    results: Sequence[RegionResult],
    *,
    kind: str = "map",
    zoom: Bins | None = None,
    overlay: Mapping[str, IntArray] | None = None,
    overlay_label: str = "",
    select_command: Sequence[str] = (),
    title: str = "",
    notices: Sequence[str] = (),
) -> None:
    """Draw `results` over the map they came from, as a map, a fit, thresholds or a report.

    `zoom` narrows the plot to those bins. `overlay` holds another caller's boundaries, in bp by
    chromosome. An .html report shows `notices`, and `select_command` with the chosen `--thresh`.
    """
    check_plot_path(path, kind, overlaid=overlay is not None)
    if kind in ("pileup", "saddle"):
        raise UsageError(f"Draw the {kind} with hicseg.plot_{kind}.")
    scenes = build_scenes(
        results,
        has_coordinates=source.has_coordinates,
        zoom=zoom,
        overlay=overlay,
        overlay_label=overlay_label,
    )

    def make(page: list[Scene]) -> "Figure":
        from hicseg.plot.figures import make_figure

        return make_figure(source, page, kind, title)

    save_scenes(path, source, scenes, make, select_command, title, notices, ignore_progress)


def save_scenes(
    path: Path,
    source: Source,
    scenes: list[Scene],
    make: Callable[[list[Scene]], "Figure"],
    select_command: Sequence[str],
    title: str,
    notices: Sequence[str],
    progress: Progress,
) -> None:
    """A report, or the pages that `make` draws."""
    if is_report(path):
        page = render_report(source, scenes, select_command, title, notices, progress)
        path.write_text(page, encoding="utf-8")
    else:
        from hicseg.plot.figures import save_figures

        save_figures(path, scenes, make, progress)
