"""The samples' coverages, fitted again so that they compare.

Alone, each sample's coverage takes up a little of its domains, and how much depends on how its bins
were normalised. Fitted against the domains of all samples together, it takes up the same in each.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from hicseg.analysis.diff.common import FittedMap
from hicseg.method.contacts.coverage import row_sums
from hicseg.method.contacts.pyramid import Level
from hicseg.model.arrays import FloatArray, IntArray

_ROUNDS = 12
_STEP = 0.6
"""Both ends of a cell move at once, so the full ratio would overshoot."""
_TINY = 1e-30


def aligned(samples: Sequence[FittedMap], changed: IntArray) -> list[FittedMap]:
    """Cells that span any of the `changed` boundaries take no part in the fit."""
    shared = np.all([sample.level.expected > 0 for sample in samples], axis=0)
    if len(changed):
        stretches = np.searchsorted(changed, np.arange(shared.shape[1]), side="right")
        shared &= stretches == _partners(stretches, len(shared))
    observed, expected = np.zeros((2, *shared.shape))
    for sample in samples:
        observed += sample.level.counts
        expected += sample.level.expected
    pattern = shared * observed / np.maximum(expected, _TINY)
    return [replace(sample, level=_refitted(sample.level, pattern)) for sample in samples]


def _refitted(level: Level, pattern: FloatArray) -> Level:
    """Poisson maximum likelihood for a factor of each bin, and one of each diagonal."""
    observed = np.where(pattern > 0, level.counts, 0).astype(np.float64)
    by_bin, by_distance = row_sums(observed), observed.sum(axis=1)
    expected = level.expected.astype(np.float64)
    for _ in range(_ROUNDS):
        # A read on either side keeps a bin without any from vanishing.
        factors = ((by_bin + 1) / (row_sums(expected * pattern) + 1)) ** _STEP
        expected *= factors
        expected *= _partners(factors, len(expected))
        expected *= ((by_distance + 1) / (np.einsum("ij,ij->i", expected, pattern) + 1))[:, None]
    return replace(level, expected=expected.astype(np.float32))


def _partners(values: NDArray[Any], offsets: int) -> NDArray[Any]:
    """[offset, i] is values[i + offset]."""
    return sliding_window_view(np.pad(values, (0, offsets - 1)), len(values))
