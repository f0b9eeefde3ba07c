"""The finest resolution that a map's depth supports."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from hicseg.method.contacts.contact_map import BAND
from hicseg.method.contacts.coverage import NEAREST
from hicseg.model.arrays import BoolArray, FloatArray, Pixels

ENOUGH_CONTACTS = 40
"""For the median bin, with the bins 2 to 63 away. docs/accuracy.md has the evidence."""
_FEWEST_BINS = 16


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
    """For each doubling of the bins, the contacts of each pooled bin that holds any.

    Pixels that pool into one count once, as they will in the coarsened map.
    """
    sizes = [count for k in range(size.bit_length()) if (count := -(-size >> k)) >= _FEWEST_BINS]
    if not sizes:
        return
    firsts = BAND * np.cumsum([0, *sizes])
    filled, holding = np.zeros(firsts[-1], np.bool_), np.zeros(size, np.bool_)
    for rows, cols, values in pixels:
        kept = (np.abs(values) > 0) & (rows <= cols)
        rows, cols = rows[kept], cols[kept]
        holding[rows] = holding[cols] = True
        # Each pixel goes to the finest level whose band holds it. The coarser ones inherit it.
        levels = np.frexp((cols - rows) // BAND)[1]
        levels += (cols >> levels) - (rows >> levels) >= BAND
        rows, cols = rows >> levels, cols >> levels
        filled[firsts[levels] + rows * BAND + cols - rows] = True
    bands = [band.reshape(-1, BAND) for band in np.split(filled, firsts[1:-1])]
    for level, band in enumerate(bands):
        if level:
            _inherit(bands[level - 1], band)
            holding = np.logical_or.reduceat(holding, np.arange(0, len(holding), 2))
        contacts = band[:, NEAREST:].sum(axis=1, dtype=np.float64)
        for offset in range(NEAREST, min(BAND, len(band))):
            contacts[offset:] += band[:-offset, offset]
        # A short region has fewer bins to meet.
        yield contacts[holding] * max(1, 2 * (BAND - NEAREST) / (len(band) - 2 * NEAREST + 1))


def _inherit(finer: BoolArray, coarser: BoolArray) -> None:
    for parity in (0, 1):
        rows = finer[parity::2]
        for offset in range(BAND):
            coarser[: len(rows), (offset + parity) // 2] |= rows[:, offset]
