"""The overview's charts as inline SVG, since a report does without matplotlib."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from hicseg.analysis.pileup import Pileup
from hicseg.analysis.saddle import Saddle
from hicseg.model.arrays import FloatArray, IntArray
from hicseg.plot.colours import LEVELS, ColourScale, ratio_scale

_LEFT, _TOP, _SIDE = 56, 10, 200
_WIDTH, _HEIGHT = 340, 252
_BOTTOM = _TOP + _SIDE
_SIZE_CLASSES = 14

Ticks = Sequence[tuple[float, str]]
"""Each is a share of the axis, and its label."""


def length_text(length: float, in_bp: bool) -> str:
    if not in_bp:
        return f"{length:,.6g} {'bin' if length == 1 else 'bins'}"
    unit, size = ("Mb", 1e6) if length >= 1e6 else ("kb", 1e3) if length >= 1e3 else ("bp", 1)
    return f"{round(length / size, 2):,g} {unit}"


def pileup_chart(pileup: Pileup, bin_width: int | None) -> str:
    edges = pileup.edges
    reach = len(pileup.mean) // 2
    label = length_text(reach * (bin_width or 1), bin_width is not None)
    ticks = [
        ((at - edges[0]) / (edges[-1] - edges[0]), text)
        for at, text in ((-reach, f"−{label}"), (0, "0"), (reach, label))
    ]
    shares = np.linspace(0, 1, len(edges))
    return _ratios(pileup.mean, shares, ticks, "distance from the boundary")


def saddle_chart(saddle: Saddle) -> str:
    ticks = [(0.1, "B"), (0.5, "median"), (0.9, "A")]
    return _ratios(saddle.mean, saddle.quantiles, ticks, "quantile of the compartment value")


def sizes_chart(domains: IntArray, tads: IntArray, bin_width: int, in_bp: bool) -> str:
    """Histograms on a logarithmic axis: the domains filled, and the TADs as a line."""
    logs = np.log10(np.hstack([_size_range(sizes, bin_width) for sizes in (domains, tads)]))
    # At least a decade, so that equal sizes have an axis too.
    margin = max(0.05, (1 - np.ptp(logs)) / 2)
    edges = np.linspace(logs.min() - margin, logs.max() + margin, _SIZE_CLASSES + 1)
    counts = [count_sizes(sizes, bin_width, 10**edges) for sizes in (domains, tads)]
    most = max(math.ceil(each.max()) for each in counts)
    step = next(m * 10**p for p in range(12) for m in (1, 2, 5) if 4 * m * 10**p >= most)
    highest, width = 1.2 * most, _WIDTH - _LEFT - 20
    parts = []
    for number, (name, each) in enumerate(zip(("domains", "TADs"), counts, strict=True)):
        if each.any():
            heights = _BOTTOM - _SIDE * each / highest
            steps = "".join(f"V{y:.1f}h{width / _SIZE_CLASSES:.2f}" for y in heights)
            left = _LEFT + 14 + 95 * number
            path = f"M{_LEFT} {_BOTTOM}{steps}V{_BOTTOM}M{left} {_TOP}h14v10h-14z"
            parts += [
                f'<path class="{name}" d="{path}"/>',
                _text(left + 20, _TOP + 5, name, "start"),
            ]
    multiples = (1, 3) if edges[-1] - edges[0] < 2.5 else (1,)
    sizes = [m * 10**p for p in range(math.ceil(edges[-1])) for m in multiples]
    across = [((math.log10(s) - edges[0]) / np.ptp(edges), length_text(s, in_bp)) for s in sizes]
    down = [(1 - count / highest, f"{count:,}") for count in range(0, int(highest) + 1, step)]
    parts.append(_axes([tick for tick in across if 0 <= tick[0] <= 1], down, width, "size"))
    return _svg([*parts, _text(9, _TOP + _SIDE / 2, "number", upright=True)], "Domain sizes")


def count_sizes(sizes: IntArray, bin_width: int, edges: FloatArray) -> FloatArray:
    """Each size is spread over a bin, or a class that holds more whole bins would be a peak."""
    least, most = _size_range(sizes, bin_width)
    return np.diff([np.clip((edge - least) / (most - least), 0, 1).sum() for edge in edges])


def _size_range(sizes: IntArray, bin_width: int) -> FloatArray:
    half = np.minimum(sizes, bin_width) / 2
    return np.array([sizes - half, sizes + half])


def _ratios(ratios: FloatArray, shares: FloatArray, ticks: Ticks, name: str) -> str:
    scale = ratio_scale(ratios)
    left = _LEFT + _SIDE + 12
    parts = [
        _cells(scale, scale.levels(ratios), _LEFT + _SIDE * shares, _TOP + _SIDE * shares),
        _axes(ticks, ticks, _SIDE, name),
    ]
    ramp = np.linspace(LEVELS, 1, 41).round().astype(np.uint8)[:, None]
    parts.append(
        _cells(scale, ramp, np.array([left, left + 10]), np.linspace(_TOP, _TOP + 130, 42))
    )
    for down, value in ((3, scale.high), (65, 1), (127, scale.low)):
        parts.append(_text(left + 14, _TOP + down, f"{value:.2g}", "start"))
    parts.append(_text(left + 54, _TOP + 65, "observed / expected", upright=True))
    return _svg(parts, f"Observed over expected, by {name}")


def _cells(scale: ColourScale, levels: NDArray[np.uint8], x: FloatArray, y: FloatArray) -> str:
    """One path for each colour."""
    palette, paths = scale.palette(), []
    across, down = ([f"{round(at, 1):g}" for at in edges.tolist()] for edges in (x, y))
    for level in np.unique(levels):
        boxes = "".join(
            f"M{across[j]} {down[i]}H{across[j + 1]}V{down[i + 1]}H{across[j]}z"
            for i, j in np.argwhere(levels == level).tolist()
        )
        paths.append(f'<path fill="#{palette[level].tobytes().hex()}" d="{boxes}"/>')
    return f'<g shape-rendering="crispEdges">{"".join(paths)}</g>'


def _axes(across: Ticks, down: Ticks, width: float, name: str) -> str:
    path, labels = f"M{_LEFT} {_TOP}V{_BOTTOM}h{width}", []
    for share, text in across:
        path += f"M{_LEFT + share * width:.1f} {_BOTTOM}v4"
        labels.append(_text(_LEFT + share * width, _BOTTOM + 14, text))
    for share, text in down:
        path += f"M{_LEFT} {_TOP + share * _SIDE:.1f}h-4"
        labels.append(_text(_LEFT - 6, _TOP + share * _SIDE, text, "end"))
    labels.append(_text(_LEFT + width / 2, _BOTTOM + 32, name))
    return f'<path class="axis" d="{path}"/>{"".join(labels)}'


def _text(x: float, y: float, text: str, anchor: str = "middle", *, upright: bool = False) -> str:
    place = f"translate({x:.1f} {y:.1f})" + " rotate(-90)" * upright
    return f'<text transform="{place}" text-anchor="{anchor}">{text}</text>'


def _svg(parts: Sequence[str], label: str) -> str:
    frame = f'viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" aria-label="{label}"'
    return f"<svg {frame}>{''.join(parts)}</svg>"
