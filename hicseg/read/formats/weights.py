"""Balancing weights: which column to use, and whether to multiply or divide by it."""

import logging
import re
from collections.abc import Sequence

import numpy as np

from hicseg.errors import UsageError
from hicseg.model.arrays import FloatArray

_log = logging.getLogger(__name__)
_JUICER_NORMS = re.compile(r"((GW|INTER)_?)?(KR|VC|VC_SQRT|SCALE)")


def choose_weights(wanted: str | None, offered: Sequence[str], name: str) -> str | None:
    """The column to apply; None for the stored values."""
    listed = ", ".join(offered)
    if wanted is None:
        if "weight" in offered:
            return "weight"
        advice = f" To balance them, add --clr-weight-name with one of: {listed}." * bool(offered)
        _log.warning("%s has no 'weight' column: using the stored values.%s", name, advice)
    elif wanted and wanted not in offered:
        advice = f"Choose from {listed}, or pass" if offered else "It has none: pass"
        raise UsageError(
            f"{name} has no weights named {wanted!r}. "
            f"{advice} --clr-weight-name '' for the stored values."
        )
    return wanted or None


def is_juicer_norm(column: str) -> bool:
    """Juicer's vectors are divisors, where cooler's weights are factors."""
    return bool(_JUICER_NORMS.fullmatch(column))


def as_factors(weights: FloatArray, divisive: bool) -> FloatArray:
    """What to multiply each bin by; NaN for a bad bin."""
    with np.errstate(all="ignore"):
        factors = 1 / weights if divisive else weights
    return np.where(np.isfinite(factors) & (factors > 0), factors, np.nan)
