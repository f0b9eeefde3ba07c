"""Each region's contacts, scores and domains, packed for the page's scripts."""

import base64
import math
import zlib
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from hicseg.method.workers import Progress
from hicseg.plot import colours
from hicseg.plot.raster import scene_raster
from hicseg.plot.scene import Scene, Side
from hicseg.read.base.source import Source

# Shared among the regions by length. A cell costs under one byte in the page.
_CELLS_IN_A_PAGE = 8_000_000
_MOST_CELLS_A_SIDE = 2000
_LEAST_CELLS_A_SIDE = 32
_NEAR_DIAGONALS = 150


def describe_maps(
    source: Source, scenes: Sequence[Scene], progress: Progress
) -> list[dict[str, object]]:
    total, done, maps = sum(sum(scene.region.shape) for scene in scenes), 0, []
    for scene in scenes:
        length = sum(scene.region.shape)
        maps.append(_describe_region(source, scene, _CELLS_IN_A_PAGE * length / total))
        done += length
        progress(done / total)
    return maps


def _describe_region(source: Source, scene: Scene, budget: float) -> dict[str, object]:
    depth, length = scene.strip_depth, len(scene.rows.bins)
    if depth:
        cells = _cells_in_a_strip(budget, length, depth)
    else:
        cells = min(int(math.sqrt(budget * (1 + scene.symmetric))), _MOST_CELLS_A_SIDE)
    raster = scene_raster(source, scene, max(cells, _LEAST_CELLS_A_SIDE), depth)
    # Cells of the whole matrix are too coarse to zoom into, so the diagonal gets finer ones.
    near = None
    if scene.symmetric and not depth and len(raster.means) < length:
        near_cells = _cells_in_a_strip(budget / 2, length, _NEAR_DIAGONALS)
        if near_cells > cells:
            near = scene_raster(source, scene, near_cells, _NEAR_DIAGONALS)
    scale = colours.choose_scale(raster.means, *([near.means] if near else []))
    levels = scale.levels(raster.means)
    if scene.symmetric and not raster.banded:
        levels = np.triu(levels)
    return {
        "name": scene.view_name,
        "note": scene.segmentation.scores.note,
        "depth": depth,
        "rows": _describe_side(scene.rows, raster.row_cells),
        "cols": None if scene.symmetric else _describe_side(scene.cols, raster.col_cells),
        "levels": _pack(levels, "u1"),
        "stride": levels.shape[1],
        "near": near
        and {
            "levels": _pack(scale.levels(near.means), "u1"),
            "stride": near.means.shape[1],
            "binsPerCell": int(np.count_nonzero(near.row_cells == 0)),
            "usable": _pack(np.bincount(near.row_cells, ~scene.rows.masked) > 0, "u1"),
        },
        "tads": _pack(np.column_stack([scene.tad_spans, scene.tad_emphasis]), "<f8"),
        "parents": scene.parents.tolist(),
        "compartments": _describe_compartments(scene),
        "palette": _pack(scale.palette(), "u1"),
        "scale": {"low": scale.low, "high": scale.high, "log": scale.log},
    }


def _cells_in_a_strip(budget: float, length: int, depth: int) -> int:
    return int(min(math.sqrt(budget * length / depth), budget / 2))


def _describe_compartments(scene: Scene) -> list[list[float]]:
    """Start, end and height."""
    if (found := scene.compartments) is None:
        return []
    shares = np.round(found.shares, 3)
    return np.column_stack([scene.rows.spans(found.starts, found.stops), shares]).tolist()  # type: ignore[no-any-return]


def _describe_side(side: Side, cell_of_bin: ArrayLike) -> dict[str, object]:
    bins, candidates = side.bins, side.candidates
    return {
        "chrom": bins.chrom,
        # Differences, since equal bins then compress to nothing.
        "edgeSteps": _pack(np.diff(np.append(bins.starts, bins.ends[-1]), prepend=0), "<f8"),
        "stretches": side.stretches.tolist(),
        "binsPerCell": int(np.count_nonzero(np.asarray(cell_of_bin) == 0)),
        "heights": _pack(np.rint(255 * np.nan_to_num(side.track.scores[side.shown])), "u1"),
        # At full precision, so that the page selects exactly the bins that hicseg does.
        "candidates": _pack(side.whole.starts[candidates], "<f8"),
        "floors": _pack(side.track.floors[candidates], "<f8"),
        "scores": _pack(side.track.scores[candidates], "<f8"),
        "intervals": _pack(side.intervals(candidates), "<f8"),
        "overlay": None if side.overlay is None else side.overlay.tolist(),
    }


def _pack(values: ArrayLike, dtype: str) -> str:
    return base64.b64encode(zlib.compress(np.asarray(values).astype(dtype).tobytes())).decode()
