"""Pictures and reports as files, in the format that the suffix names."""

from collections.abc import Mapping, Sequence
from importlib.util import find_spec
from pathlib import Path

from hicseg.errors import UsageError
from hicseg.model.arrays import IntArray
from hicseg.model.genome import Bins
from hicseg.model.results import RegionResult
from hicseg.plot.report import render_report
from hicseg.plot.scene import build_scenes
from hicseg.read.base.source import Source

PLOT_KINDS = ("map", "thresholds", "fit")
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
    if kind == "fit" and overlaid:
        raise UsageError("The fit is drawn alone. Put the overlay on a map or on thresholds.")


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
    """Draw `results` over the map they came from.

    `zoom` narrows the plot to those bins. `overlay` holds another caller's boundaries, in bp by
    chromosome. An .html report shows `select_command`, followed by the chosen `--thresh`.
    """
    check_plot_path(path, kind, overlaid=overlay is not None)
    scenes = build_scenes(
        results,
        has_coordinates=source.has_coordinates,
        zoom=zoom,
        overlay=overlay,
        overlay_label=overlay_label,
    )
    if path.suffix.lower() == ".html":
        path.write_text(render_report(source, scenes, select_command, title), encoding="utf-8")
    else:
        from hicseg.plot.figures import save_figures

        save_figures(path, source, scenes, kind, title)
