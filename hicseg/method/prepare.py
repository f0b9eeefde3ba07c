"""From the values as read to the matrix that is fitted: only kept bins, and no missing cell."""

from dataclasses import dataclass, replace

import numpy as np

from hicseg.errors import UsageError
from hicseg.method import decay
from hicseg.method.gaps import close_gaps, take_kept
from hicseg.model.arrays import (
    BoolArray,
    FloatArray,
    Matrix,
    cells,
    diagonal,
    reach,
    safe_scale,
)
from hicseg.model.mask import Mask
from hicseg.model.settings import FEWEST_BINS, Settings

_CLIPPED_DIAGONALS = 12


@dataclass(frozen=True, eq=False)
class Prepared:
    values: Matrix
    mask: Mask
    decays: bool
    """Whether it is treated as a contact map, whose values fall off with distance."""
    transform: str
    ignore_diags: int


def prepare(matrix: Matrix, mask: Mask, settings: Settings) -> Prepared:
    shared = _bins_on_both_axes(mask)
    adapt = settings.method == "refined"
    decays, ignore_diags = False, settings.ignore_diags
    if adapt and shared is not None:
        decays = decay.decays(matrix, shared)
        if ignore_diags is None:
            flatten = decays or decay.diagonal_stands_out(matrix, shared)
            ignore_diags = max(decay.blank_diagonals(matrix, shared), int(flatten))
    ignore_diags = ignore_diags or 0
    transform = settings.transform or "none"

    if decays or ignore_diags or transform == "oe":
        if shared is None:
            option = "--ignore-diags" if ignore_diags else "--transform oe"
            raise UsageError(f"{option} needs data along the diagonal. Leave it out.")
        if ignore_diags > shared.sum() // 2:
            raise UsageError(f"--ignore-diags hides most of {shared.sum()} bins. Lower it.")
        mask = replace(mask, rows=shared, cols=shared)
    values = close_gaps(matrix, mask) if decays else take_kept(matrix, mask)
    _rescale(values)
    _flatten(values, ignore_diags)
    if adapt:
        _clip_outliers(values, decays)
    _transform(values, transform)
    return Prepared(values, mask, decays, transform, ignore_diags)


def _bins_on_both_axes(mask: Mask) -> BoolArray | None:
    """None if the matrix has no diagonal to speak of."""
    if mask.on_diagonal and (mask.rows & mask.cols).sum() >= FEWEST_BINS:
        return mask.rows & mask.cols
    return None


def _rescale(values: Matrix) -> None:
    stored = cells(values)
    stored /= safe_scale(max(stored.max(initial=0), -stored.min(initial=0)))


def _flatten(values: Matrix, count: int) -> None:
    """Fill the first diagonals from the outside in, each cell from its two outer neighbours."""
    for offset in reversed(range(min(count, reach(values) - 1))):
        level: FloatArray = (diagonal(values, offset + 1) + diagonal(values, -offset - 1)) / 2
        level = (np.r_[level[0], level] + np.r_[level, level[-1]]) / 2
        diagonal(values, offset)[:] = diagonal(values, -offset)[:] = level


def _clip_outliers(values: Matrix, decays: bool) -> None:
    """A single bright cell would otherwise be a block of its own."""
    stored = cells(values)
    if not decays:
        low, high = np.quantile(stored[:: max(1, stored.size // 10**6)], [0.001, 0.999])
        if high > low:
            np.clip(stored, low - (high - low) / 4, high + (high - low) / 4, out=stored)
        return
    # Each of the near diagonals has its own ceiling, and the last one serves all beyond.
    ceiling = np.inf
    near: dict[int, FloatArray] = {}
    for offset in range(min(reach(values), _CLIPPED_DIAGONALS)):
        low, high = np.quantile(diagonal(values, offset), [0.01, 0.99])
        if high > low:
            ceiling = 2 * high - low
        near |= {side: np.minimum(diagonal(values, side), ceiling) for side in (offset, -offset)}
    np.minimum(stored, ceiling, out=stored)
    for offset, line in near.items():
        diagonal(values, offset)[:] = line


def _transform(values: Matrix, name: str) -> None:
    stored = cells(values)
    if name == "oe":
        average = decay.expected(values, np.ones(len(stored), dtype=np.bool_), reach(values))
        for offset in range(1 - len(average), len(average)):
            line = diagonal(values, offset)
            line[:] = line / average[abs(offset)] if average[abs(offset)] > 0 else 1
    elif name == "sqrt":
        np.sqrt(np.maximum(stored, 0, out=stored), out=stored)
    elif name == "log":
        # The typical positive value is the pseudocount, so the scale of the values is irrelevant.
        np.maximum(stored, 0, out=stored)
        stored /= np.median(stored[stored > 0]) if stored.any() else 1
        np.log1p(stored, out=stored)
