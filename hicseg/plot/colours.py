"""The colours of all pictures, and the scale that takes values to them."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hicseg.model.arrays import FloatArray

INK = "#1a1a1a"
MUTED = "#666666"
TRACK = "#8794a1"
THRESHOLD = "#c62828"
OVERLAY = "#0072d5"
SECOND = "#e08214"
PARENT = "#00897b"
COMPARTMENT_A = "#d1495b"
COMPARTMENT_B = "#30638e"
MISSING = "#e9ebee"
GENES = "#2b4162"
LOOPS = "#882255"
TRACK_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
"""Okabe and Ito's, which colour-blind readers can tell apart."""

LEVELS = 255
"""Level 0 is for missing values; the scale runs from level 1 to this one."""

_WARM = ("#ffffff", "#fff0b3", "#fdc463", "#f58634", "#dc3b24", "#a30f24", "#560618")
_DIVERGING = ("#1b4f8f", "#4f97c6", "#bcdaea", "#fbfaf8", "#f9c6ab", "#d9644e", "#8f1127")
_RANGE_FOR_LOG = 10
_MOST_SAMPLES = 200_000
_LEAST_DOUBLINGS = 0.4
"""So that noise about 1 stays pale."""


@dataclass(frozen=True)
class ColourScale:
    low: float
    high: float
    log: bool = False
    diverging: bool = False

    def levels(self, values: FloatArray) -> NDArray[np.uint8]:
        clipped, low, high = np.clip(values, self.low, self.high), self.low, self.high
        if self.log:
            clipped, low, high = np.log(clipped), np.log(low), np.log(high)
        levels = 1 + np.rint((clipped - low) / (high - low) * (LEVELS - 1))
        return np.asarray(np.nan_to_num(levels), dtype=np.uint8)

    def palette(self) -> NDArray[np.uint8]:
        """The RGB colour of each level."""
        stops = np.array([_rgb(stop) for stop in (_DIVERGING if self.diverging else _WARM)])
        along = np.linspace(0, len(stops) - 1, LEVELS)
        ramp = [np.interp(along, np.arange(len(stops)), channel) for channel in stops.T]
        return np.vstack([_rgb(MISSING), np.rint(ramp).T]).astype(np.uint8)

    def paint(self, values: FloatArray) -> NDArray[np.uint8]:
        return self.palette()[self.levels(values)]


def choose_scale(*images: FloatArray) -> ColourScale:
    """Logarithmic for contacts that span decades; linear otherwise, or if any is negative."""
    values = np.concatenate([image[np.isfinite(image)] for image in images])
    if not values.any():
        return ColourScale(0.0, 1.0)
    if values.min() >= 0:
        low, high = _quantiles(values[values > 0], 0.01, 0.999)
        if high >= _RANGE_FOR_LOG * low:
            # Below the smallest contacts, so that they differ from none.
            return ColourScale(low / 1.5, high, log=True)
        return ColourScale(0.0, high)
    low, high = _quantiles(values, 0.02, 0.98)
    reach = max(-low, high)
    if low == high:
        reach = float(np.abs(values).max())
    elif min(-low, high) < reach / 10:
        return ColourScale(low, high)
    return ColourScale(-reach, reach, diverging=True)


def ratio_scale(ratios: FloatArray) -> ColourScale:
    """For observed over expected: white at 1, and as many doublings either way."""
    logs = np.abs(np.log2(ratios[ratios > 0]))
    reach = max(float(np.quantile(logs, 0.99)) if len(logs) else 0, _LEAST_DOUBLINGS)
    reach = math.ceil(reach * 10) / 10
    return ColourScale(2**-reach, 2**reach, log=True, diverging=True)


def _quantiles(values: FloatArray, lower: float, upper: float) -> tuple[float, float]:
    if len(values) > _MOST_SAMPLES:
        values = np.random.default_rng(0).choice(values, _MOST_SAMPLES)
    low, high = np.quantile(values, [lower, upper])
    return float(low), float(high)


def _rgb(colour: str) -> list[int]:
    return list(bytes.fromhex(colour[1:]))
