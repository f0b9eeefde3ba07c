"""What the blocks off the diagonal tell: nested domains and compartments. Positions are bins."""

from dataclasses import dataclass

import numpy as np

from hicseg.model.arrays import BoolArray, FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class NestedDomains:
    """In order of their starts, a parent before its children. Any two are nested or disjoint."""

    starts: IntArray
    stops: IntArray
    levels: IntArray
    """1 for the outermost domains, 2 inside those, and so on."""
    scores: FloatArray
    """That of the weaker of a domain's boundaries."""
    note: str = ""
    """Why there can be no parent, if that is so."""

    @property
    def is_parent(self) -> BoolArray:
        return np.append(self.levels[1:], 0)[: len(self.levels)] > self.levels


@dataclass(frozen=True, eq=False)
class Compartments:
    """A value for each segment: above 0 in A, and below 0 in B."""

    starts: IntArray
    stops: IntArray
    values: FloatArray
    """The product of two segments' values is about their observed/expected, less 1."""
    phased: bool = False
    """Whether a track chose the sign. If not, A and B may be swapped."""
    note: str = ""
    """Why there are no values, or what is doubtful about them."""

    @classmethod
    def none(cls, note: str) -> "Compartments":
        return cls(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0), note=note)

    @property
    def shares(self) -> FloatArray:
        """The values between -1 and 1, on a scale that no single odd segment sets."""
        sizes = np.abs(self.values)
        large = np.quantile(sizes, 0.95) if len(sizes) else 0
        return np.clip(self.values / (large or 1), -1, 1)

    @property
    def labels(self) -> list[str]:
        return ["A" if value > 0 else "B" for value in self.values.tolist()]
