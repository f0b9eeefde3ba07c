"""The finest resolution that a map's depth supports."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from hicseg.model.arrays import FloatArray, Pixels

ENOUGH_CONTACTS = 40
"""For the median bin, with the bins 2 to 63 away. docs/accuracy.md has the evidence."""
_OCTAVES_IN_A_BAND = 5
_FEWEST_POOLED_BINS = 16


def supported_pooling(regions: Iterable[tuple[int, Iterable[Pixels]]]) -> float | None:
    """How many bins must be pooled for enough contacts; None if no number will do.

    A region is its number of bins and its upper triangle. A pixel counts once whatever its value,
    so the rule also serves normalised maps, and a few bright rows cannot meet it.
    """
    by_level: dict[int, list[FloatArray]] = {}
    for size, pixels in regions:
        for level, contacts in enumerate(contacts_by_level(size, pixels)):
            by_level.setdefault(level, []).append(contacts)
    before = 0.0
    for level, parts in by_level.items():
        pooled = np.concatenate(parts)
        median = float(np.median(pooled)) if len(pooled) else 0.0
        if median >= ENOUGH_CONTACTS:
            short = math.log(median / ENOUGH_CONTACTS) / math.log(median / before) if before else 0
            return round(2 ** (level - short), 2)
        before = median
    return None


def contacts_by_level(size: int, pixels: Iterable[Pixels]) -> Iterator[FloatArray]:
    """For each level of pooling, the contacts of each pooled bin that holds any."""
    if size < _FEWEST_POOLED_BINS:
        return
    # Row k is for the distances from 2^(k - 1) up to 2^k.
    table = np.zeros((size.bit_length() + 1, size))
    for rows, cols, values in pixels:
        filled = (np.abs(values) > 0) & (rows <= cols)
        rows, cols = rows[filled], cols[filled]
        cells = np.frexp(cols - rows)[1].astype(np.int64) * size
        for ends in (rows, cols):
            np.add.at(table.reshape(-1), cells + ends, 1.0)
    level = 0
    while table.shape[1] >= _FEWEST_POOLED_BINS:
        yield table[level + 2 : level + 2 + _OCTAVES_IN_A_BAND].sum(axis=0)[table.any(axis=0)]
        table = np.add.reduceat(table, np.arange(0, table.shape[1], 2), axis=1)
        level += 1
