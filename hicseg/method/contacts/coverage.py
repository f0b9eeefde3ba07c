"""Which bins of a contact map can be used, and how well each is covered."""

from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from hicseg.method import decay
from hicseg.method.contacts import _bands
from hicseg.method.contacts.contact_map import ContactMap
from hicseg.method.contacts.noise import read_sizes
from hicseg.method.contacts.shape import Shape, peak_shortfall
from hicseg.method.contacts.units import common_step, scatters_like_reads
from hicseg.model.arrays import BoolArray, FloatArray, Floats, NarrowArray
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
_SHAPE_ROUNDS = 5
_LEAST_SHORTFALL, _MOST_SHORTFALL = 0.3, 1.1
_CLEAR_SHORTFALL = 5.0
_MOST_STEPS = 1e12
_USUAL_LARGEST = 1000.0


@dataclass(frozen=True, eq=False)
class Coverage:
    """In reads, the cell (i, j) is (value + shift) * gains[i] * gains[j], and is expected to be
    coverage[i] * coverage[j] times a function of the distance, times its `shape`.

    Arrays have a value for each bin of the grid.
    """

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
    shape: Shape

    @property
    def usable(self) -> BoolArray:
        return np.asarray(~(self.masked | self.thin))


_fitted: WeakKeyDictionary[ContactMap, tuple[Settings, Coverage]] = WeakKeyDictionary()


def fit_coverage(found: ContactMap, settings: Settings) -> Coverage:
    """Once for each map: its boundaries, compartments and pictures share the fit."""
    if found not in _fitted or _fitted[found][0] != settings:
        _fitted[found] = settings, _fit_coverage(found, settings)
    return _fitted[found][1]


def _fit_coverage(found: ContactMap, settings: Settings) -> Coverage:
    weighted = found.weights is not None and settings.balance != "on"
    balanced = settings.balance != "off" and not weighted
    nearest = max(NEAREST, settings.ignore_diags or 0, decay.blank_diagonals(found.diagonals()))
    near, shift, unit, whole = _in_own_units(found.near, nearest)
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
    shape = Shape(found.positions)
    if balanced or weighted:
        shape = _fit_with_shape(near, coverage, shape)
    counted = whole and scatters_like_reads(near, coverage, unit)
    sizes = np.ones(len(kept))
    if not counted:
        sizes = read_sizes(near, coverage)
        coverage /= sizes
        for offset in range(min(near.shape)):
            near[offset, : len(sizes) - offset] /= sizes[: len(sizes) - offset] * sizes[offset:]
        if balanced or weighted:
            shape = _fit_with_shape(near, coverage, Shape(found.positions))
    gains = (coverage > 0) / (sizes * np.sqrt(unit))
    return Coverage(
        ~kept, thin, partners, coverage, gains, shift, nearest, counted, balanced, shape
    )


def row_sums(band: Floats | BoolArray) -> FloatArray:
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
        medians[kept] = _bands.window_medians(padded, _NEIGHBOURS)
    return medians


def _in_own_units(near: Floats, nearest: int) -> tuple[NarrowArray, float, float, bool]:
    """The used diagonals; what was added to them, as logarithms need; their divisor; and whether
    they are then whole numbers."""
    used, shift = near[nearest:], 0.0
    if np.fmin.reduce(used, axis=None, initial=0) < 0:
        used = used.astype(np.float64)
        shift = max(-float(np.quantile(used[np.abs(used) > 0], 0.01)), 0)
        used = np.where(used == 0, 0, np.maximum(used + shift, 0))
    largest = float(np.fmax.reduce(used, axis=None, initial=0))
    step = None if shift else common_step(used)
    if step is not None and largest > _MOST_STEPS * step:
        step = None
    unit = step or largest / _USUAL_LARGEST or 1.0
    scaled = np.zeros(near.shape, np.float32)
    for line, values in zip(scaled[nearest:], used, strict=True):
        if unit != 1:
            values = values.astype(np.float64) / unit
        line[:] = np.rint(values) if step and unit != 1 else values
    return scaled, shift, unit, step is not None


def _fit_with_shape(near: NarrowArray, coverage: FloatArray, shape: Shape) -> Shape:
    """The shape depends on the coverage, so the two take turns."""
    by_distance = np.fmax.reduce(near, axis=1, initial=0).astype(np.float64)
    _fit(near, Shape().band(near, coverage), coverage, by_distance)
    plain = shape
    for _ in range(_SHAPE_ROUNDS):
        factors = plain.band(near, coverage)
        if plain.positions is not None and shape.pulled is None:
            _fit(near, factors, coverage, by_distance)
        used = coverage > 0
        shares = np.maximum(1 - running_median(coverage, used) / np.where(used, coverage, 1), 0)
        shares *= used
        shortfall, error = peak_shortfall(near, factors, coverage, by_distance, shares)
        if shape.pulled is not None or shortfall > max(_LEAST_SHORTFALL, _CLEAR_SHORTFALL * error):
            shape = replace(shape, pulled=shares * np.sqrt(np.clip(shortfall, 0, _MOST_SHORTFALL)))
            _fit(near, shape.band(near, coverage), coverage, by_distance)
        elif plain.positions is None:
            break
    return shape


def _fit(
    near: NarrowArray, factors: NarrowArray, coverage: FloatArray, by_distance: FloatArray
) -> None:
    """Poisson maximum likelihood. Unlike equal row sums, it is not bent by the region's ends."""
    sample = near[:, :: max(1, near.shape[1] // 1024)]
    positive = sample[sample > 0]
    slack = SLACK_READS * float(np.quantile(positive, 0.1)) if len(positive) else np.inf
    for _ in range(_ROUNDS):
        _bands.refit_coverage(near, factors, coverage, by_distance, MOST_RATIO, slack)
