"""Whether a map's values are counts of reads, in whatever unit."""

import numpy as np

from hicseg.method.contacts.noise import scatter
from hicseg.model.arrays import FloatArray, Floats, NarrowArray

_ROUNDING = 1e-6
"""Single precision loses up to a tenth of this share of a value."""
_SMALLEST_VALUES = 64
_MOST_READS_IN_THE_SMALLEST = 2000
_DISPERSION = 3.0
_STRUCTURE = 0.25
_MOST_DISPERSION_IF_SCALED = 16.0


def common_step(near: Floats) -> float | None:
    """The largest number of which all values are whole multiples; None if there is none."""
    sample = near[:, :: max(1, near.shape[1] // 512)]
    for values in (sample, near):
        distinct = np.unique(values[values > 0]).astype(np.float64)
        if not len(distinct):
            continue
        if (step := _step_of(distinct)) is None:
            return None
        if all(_are_multiples(line, step) for line in near):
            return step
    return None


def scatters_like_reads(near: NarrowArray, coverage: FloatArray, step: float) -> bool:
    """Normalised values that were rounded have a common step too, but scatter by far more."""
    size = len(coverage)
    offsets = range(1, min(len(near), size // 2))
    held = [offset for offset in offsets[::-4] if near[offset].any()][:8]
    part = slice(None, None, max(1, size // 4096))
    pairs = [np.zeros((3, 0))]
    for offset in held:
        seen = near[offset, :-offset].astype(np.float64)
        due = coverage[:-offset] * coverage[offset:] * ~np.isnan(seen)
        seen = np.nan_to_num(seen)
        cells = (each[part] for each in (seen[:-1], seen[1:], due[:-1], due[1:]))
        squares, reads = scatter(*cells)
        pairs.append(np.array([squares, reads, (seen[:-1] + seen[1:])[part] / 2])[:, reads > 0])
    squares, reads, means = np.hstack(pairs)
    if not len(reads):
        return True
    # One bright pixel must not decide.
    ratios = squares / reads
    dispersion = np.minimum(ratios, np.quantile(ratios, 0.9)).mean()
    most = _DISPERSION + _STRUCTURE * np.median(means)
    return bool(dispersion < (most if step == 1 else min(most, _MOST_DISPERSION_IF_SCALED)))


def _step_of(distinct: FloatArray) -> float | None:
    if distinct[-1] < 2**53 and (distinct == np.rint(distinct)).all():
        return float(np.gcd.reduce(distinct.astype(np.int64)))
    smallest = distinct[:_SMALLEST_VALUES]
    gaps = np.diff(smallest, prepend=0)
    reads = round(smallest[0] / gaps[gaps > _ROUNDING * smallest].min())
    if reads > _MOST_READS_IN_THE_SMALLEST:
        return None
    step = float(smallest[0] / reads)
    return step if _are_multiples(distinct, step) else None


def _are_multiples(values: Floats, step: float) -> bool:
    steps = values if step == 1 else values.astype(np.float64) / step
    slack = 0 if step == 1 else _ROUNDING * steps
    return not (np.abs(steps - np.rint(steps)) > slack).any()
