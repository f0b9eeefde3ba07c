"""How well two sets of boundaries agree: the paper's distances, and precision and recall."""

import logging
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import astuple, dataclass, fields

import numpy as np
from numpy.typing import ArrayLike

from hicseg.errors import InputError, UsageError
from hicseg.model.arrays import FloatArray
from hicseg.model.phrases import list_some

logger = logging.getLogger(__name__)

OVERALL = "all"


@dataclass(frozen=True)
class Comparison:
    """Boundaries A against the reference B. A figure that is not defined is NaN."""

    n_a: int
    n_b: int
    matched: int
    """The most pairs within the tolerance that use each boundary at most once."""
    precision: float
    recall: float
    f1: float
    """2 * matched / (n_a + n_b); 1 when both sets are empty."""
    d1: float
    """The paper's d1(A, B): the largest distance from a boundary of B to the nearest of A."""
    d2: float
    """The paper's d2(A, B): the largest distance from a boundary of A to the nearest of B."""
    hausdorff: float
    median_a_to_b: float
    median_b_to_a: float


def compare_positions(a: ArrayLike, b: ArrayLike, tolerance: float) -> Comparison:
    """Compare two sets of positions on one chromosome. Order and repeats do not matter."""
    return _compare([(_as_set(a), _as_set(b))], tolerance)


def compare_boundaries(
    a: Mapping[str, ArrayLike], b: Mapping[str, ArrayLike], tolerance: float
) -> list[tuple[str, Comparison]]:
    """One comparison per chromosome named in both A and B, then their total under `all`.

    A chromosome named on one side only is left out with a notice, since the other side was
    most likely not run on it. To have it count, name it there with no positions.
    """
    chroms = _shared_chroms(list(a), list(b))
    pairs = [(_as_set(a.get(chrom, ())), _as_set(b.get(chrom, ()))) for chrom in chroms]
    rows = [(chrom, _compare([pair], tolerance)) for chrom, pair in zip(chroms, pairs, strict=True)]
    return [*rows, (OVERALL, _compare(pairs, tolerance))]


def format_comparisons(rows: Iterable[tuple[str, Comparison]]) -> str:
    """A TSV table with one header line; an undefined figure is `NA`."""
    lines = [["chrom", *(field.name for field in fields(Comparison))]]
    lines += [[chrom, *map(_format_figure, astuple(comparison))] for chrom, comparison in rows]
    return "".join("\t".join(line) + "\n" for line in lines)


def nearest_distances(origins: ArrayLike, targets: ArrayLike) -> FloatArray:
    """The distance from each distinct origin to its nearest target; empty without targets."""
    starts, stops = _as_set(origins), _as_set(targets)
    if not len(stops):
        return np.empty(0)
    after = np.searchsorted(stops, starts)
    padded = np.concatenate([[-np.inf], stops, [np.inf]])
    distances: FloatArray = np.minimum(starts - padded[after], padded[after + 1] - starts)
    return distances


def _compare(pairs: Sequence[tuple[FloatArray, FloatArray]], tolerance: float) -> Comparison:
    if not tolerance >= 0:
        raise UsageError(f"--tolerance must be 0 or more, not {tolerance}.")
    n_a, n_b = sum(len(a) for a, _ in pairs), sum(len(b) for _, b in pairs)
    matched = sum(_count_matches(a, b, tolerance) for a, b in pairs)
    d2, median_a_to_b = _largest_and_median([nearest_distances(a, b) for a, b in pairs])
    d1, median_b_to_a = _largest_and_median([nearest_distances(b, a) for a, b in pairs])
    return Comparison(
        n_a=n_a,
        n_b=n_b,
        matched=matched,
        precision=matched / n_a if n_a else math.nan,
        recall=matched / n_b if n_b else math.nan,
        f1=2 * matched / (n_a + n_b) if n_a + n_b else 1.0,
        d1=d1,
        d2=d2,
        hausdorff=max(d1, d2),
        median_a_to_b=median_a_to_b,
        median_b_to_a=median_b_to_a,
    )


def _count_matches(a: FloatArray, b: FloatArray, tolerance: float) -> int:
    # On a line, pairing the leftmost candidates first gives a maximum matching.
    references = b.tolist()
    matched = free = 0
    for position in a.tolist():
        while free < len(references) and position - references[free] > tolerance:
            free += 1
        if free < len(references) and references[free] - position <= tolerance:
            matched += 1
            free += 1
    return matched


def _largest_and_median(parts: list[FloatArray]) -> tuple[float, float]:
    distances = np.concatenate([np.empty(0), *parts])
    if not len(distances):
        return math.nan, math.nan
    return float(distances.max()), float(np.median(distances))


def _as_set(positions: ArrayLike) -> FloatArray:
    values = np.asarray(positions, dtype=np.float64)
    if values.ndim != 1 or not np.isfinite(values).all():
        raise InputError("Boundary positions must be a flat list of finite numbers.")
    return np.unique(values)


def _shared_chroms(in_a: list[str], in_b: list[str]) -> list[str]:
    if not in_a or not in_b:
        return in_a or in_b
    both = set(in_a) & set(in_b)
    if not both:
        raise InputError(
            f"The two sets share no chromosome: A has {list_some(in_a)} and B has "
            f"{list_some(in_b)}. Names must be spelled alike, so rename them in one of the files."
        )
    for side, chroms in (("A", in_a), ("B", in_b)):
        if alone := [chrom for chrom in chroms if chrom not in both]:
            logger.warning("Not compared, because only %s has them: %s.", side, list_some(alone))
    return [chrom for chrom in in_a if chrom in both]


def _format_figure(value: float) -> str:
    return "NA" if math.isnan(value) else f"{value:.4f}".rstrip("0").rstrip(".")
