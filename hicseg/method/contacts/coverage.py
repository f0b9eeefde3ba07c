"""Which bins of a contact map can be used, and how well each is covered."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hicseg.method import decay
from hicseg.method.contacts import _bands
from hicseg.method.contacts.contact_map import ContactMap
from hicseg.method.contacts.noise import read_sizes
from hicseg.model.arrays import BoolArray, FloatArray, safe_scale
from hicseg.model.settings import Settings

NEAREST = 2
"""The first two diagonals are mostly ligation artefacts, and bright enough to outvote the rest."""
FEWEST_PARTNERS = 5
"""With fewer, not even a twofold drop in contacts could stand out from the noise."""
MOST_RATIO = 8.0
"""A cell counts for at most this many times its expected value, so that no pixel is a block."""
SLACK_READS = 5.0

_NEIGHBOURS = 31
_BAD_SHARE = 0.1
_ROUNDS = 12


@dataclass(frozen=True, eq=False)
class Coverage:
    """In reads, the cell (i, j) is (value + shift) * gains[i] * gains[j], and is expected to be
    coverage[i] * coverage[j] times a function of the distance. Arrays are by place."""

    masked: BoolArray
    thin: BoolArray
    """Bins that hold data, in a stretch too sparse to show a boundary."""
    partners: FloatArray
    """How many cells of a bin's row, in the band, hold contacts."""
    coverage: FloatArray
    """0 for a bin that is not used."""
    gains: FloatArray
    shift: float
    nearest: int
    """The first diagonal that is used."""
    counted: bool
    """Whether the values are counts, whose noise is at least Poisson's."""
    balanced: bool
    """Whether the coverage stands in for weights."""
    residual_bias: FloatArray
    """What is left of the coverage after the file's weights, where those are in force."""


def fit_coverage(found: ContactMap, settings: Settings) -> Coverage:
    weighted = found.weights is not None and settings.balance != "on"
    balanced = settings.balance != "off" and not weighted
    nearest = max(NEAREST, settings.ignore_diags or 0, decay.blank_diagonals(found.diagonals()))
    near, shift, scale = _non_negative(found.near, nearest)
    kept = found.on_grid(found.filled) > 0
    partners = row_sums(near > 0)
    usual_partners = running_median(partners, kept)
    if balanced:
        # In a sparse stretch, a bin with few reads is only unlucky.
        totals = row_sums(np.fmax(near, 0))
        is_deep = usual_partners >= 2 * FEWEST_PARTNERS
        kept &= ~(is_deep & (totals < _BAD_SHARE * running_median(totals, kept)))
    thin = kept & (usual_partners < min(FEWEST_PARTNERS, kept.sum() // 4))
    coverage = (kept & ~thin).astype(np.float64)
    if balanced or weighted:
        _fit(near, coverage)
    counted = shift == 0 and scale == 1 and are_counts(near)
    sizes = np.ones(len(kept))
    if not counted:
        sizes = read_sizes(near, coverage)
        coverage /= sizes
        for offset in range(min(near.shape)):
            near[offset, : len(sizes) - offset] /= sizes[: len(sizes) - offset] * sizes[offset:]
        if balanced or weighted:
            _fit(near, coverage)
    residual_bias = np.ones(len(kept))
    if weighted and found.weights is not None and coverage.any():
        residual_bias = coverage * sizes * np.nan_to_num(found.on_grid(found.weights))
        residual_bias /= residual_bias[coverage > 0].mean()
    gains = (coverage > 0) / (sizes * np.sqrt(scale))
    return Coverage(
        ~kept, thin, partners, coverage, gains, shift, nearest, counted, balanced, residual_bias
    )


def are_counts(values: FloatArray) -> bool:
    return all(not (np.abs(line - np.rint(line)) > 0).any() for line in values)


def row_sums(band: FloatArray | BoolArray) -> FloatArray:
    """Over both triangles."""
    sums = band.sum(axis=0, dtype=np.float64)
    for offset in range(1, min(band.shape)):
        sums[offset:] += band[offset, :-offset]
    return np.asarray(sums)


def running_median(values: FloatArray, kept: BoolArray) -> FloatArray:
    """For each kept bin, that of the kept bins around it. It follows a step to the bin."""
    medians = np.zeros(len(values))
    if kept.any():
        padded = np.pad(values[kept], _NEIGHBOURS // 2, mode="symmetric")
        around = sliding_window_view(padded, _NEIGHBOURS)
        medians[kept] = np.partition(around, _NEIGHBOURS // 2, axis=1)[:, _NEIGHBOURS // 2]
    return medians


def _non_negative(near: FloatArray, nearest: int) -> tuple[FloatArray, float, float]:
    """The used diagonals, what was added to them, as logarithms need, and their divisor."""
    near = near.copy()
    near[:nearest] = 0
    shift = 0.0
    if (near < 0).any():
        shift = max(-float(np.quantile(near[np.abs(near) > 0], 0.01)), 0)
        near[:] = np.where(near == 0, 0, np.maximum(near + shift, 0))
    scale = safe_scale(float(np.fmax.reduce(near, axis=None, initial=0)))
    return near if scale == 1 else near / scale, shift, scale


def _fit(near: FloatArray, coverage: FloatArray) -> None:
    """Poisson maximum likelihood. Unlike equal row sums, it is not bent by the region's ends."""
    by_distance = np.fmax.reduce(near, axis=1, initial=0)
    sample = near[:, :: max(1, near.shape[1] // 4096)]
    positive = sample[sample > 0]
    slack = SLACK_READS * float(np.quantile(positive, 0.1)) if len(positive) else np.inf
    for _ in range(_ROUNDS):
        _bands.refit_coverage(near, coverage, by_distance, MOST_RATIO, slack)
