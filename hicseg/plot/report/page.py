"""The page, put together from its overview, its maps and its scripts."""

import html
import json
import shlex
from collections.abc import Sequence
from importlib.resources import files
from string import Template

from hicseg.method.workers import Progress
from hicseg.plot import colours
from hicseg.plot.report.maps import describe_maps
from hicseg.plot.report.overview import overview_html
from hicseg.plot.scene import Scene
from hicseg.read.base.source import Source

_SHADES = (
    "INK", "MUTED", "TRACK", "THRESHOLD", "OVERLAY", "PARENT", "COMPARTMENT_A", "COMPARTMENT_B",
    "MISSING",
)  # fmt: skip


def render_report(
    source: Source,
    scenes: Sequence[Scene],
    select_command: Sequence[str],
    title: str,
    notices: Sequence[str],
    progress: Progress,
) -> str:
    overview = overview_html(source, scenes, notices, lambda share: progress(0.6 * share))
    data = {
        "thresh": float(scenes[0].segmentation.thresh) if scenes else 1.0,
        "command": shlex.join(select_command),
        "hasCoordinates": source.has_coordinates,
        "overlayLabel": scenes[0].overlay_label if scenes else "",
        "regions": describe_maps(source, scenes, lambda share: progress(0.6 + 0.4 * share)),
    }
    page = Template(_asset("report.html")).substitute(
        title=html.escape(title or "hicseg"),
        colours=" ".join(f"--{name.lower()}: {getattr(colours, name)};" for name in _SHADES),
        style=_asset("report.css"),
        overview=overview,
        # Without "<", no name can close the script element or open a comment in it.
        data=json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c"),
        script="\n".join(map(_asset, ("region.js", "draw.js", "controls.js"))),
    )
    # A file name that is not UTF-8 brings lone surrogates into the title.
    return page.encode("utf-8", "replace").decode("utf-8")


def _asset(name: str) -> str:
    return files("hicseg.plot.report").joinpath(name).read_text(encoding="utf-8")
