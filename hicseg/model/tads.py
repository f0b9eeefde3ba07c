"""The domains that the lasso chooses. Positions are bins."""

from dataclasses import dataclass

import numpy as np

from hicseg.model.arrays import BoolArray, FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class Tads:
    """In order of their starts, the wider first. They may nest, overlap and leave gaps."""

    starts: IntArray
    stops: IntArray
    scores: FloatArray
    """From 0 to 1. They rank the domains."""
    strengths: FloatArray
    """The fold enrichment that the domain itself adds to the contacts inside it."""
    stabilities: FloatArray
    """The share of the subsamples that choose the domain."""
    confirmed: BoolArray
    """Whether four subsamples in five choose it, and the contacts around it bear it out."""
    note: str = ""
    """Why there can be none, if that is so."""

    @classmethod
    def none(cls, note: str = "") -> "Tads":
        bins, values = np.empty(0, np.int64), np.empty(0)
        return cls(bins, bins, values, values, values, values > 0, note)


def end_slack(sizes: IntArray) -> IntArray:
    """By how many bins the end of a domain of that size may miss a boundary, and still be at it."""
    return np.maximum(sizes // 20, 1)
