"""Which pattern is that of A and B, and which of its sides is A."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hicseg.analysis.compartments.patterns import Excess
from hicseg.model.arrays import FloatArray, IntArray

_WEAKEST = 0.2
_STANDARD_ERRORS = 2.0
_CLOSE = 0.8
"""Of patterns that follow the track this nearly alike, the stronger is taken, with a doubt."""
_FEWEST_COVERED = 5
_FEWEST_DOMAINS = 25
_NEAR, _FEWEST_NEAR = 0.05, 3


@dataclass(frozen=True)
class Choice:
    number: int
    """Of the pattern, from 0."""
    sign: float = 0.0
    """0 if the track says nothing."""
    phased: bool = False
    correlations: tuple[float, ...] = ()
    """Spearman's, of each pattern with the track. A pattern has no sign, so none is negative."""
    doubt: str = ""


def choose_pattern(patterns: FloatArray, allowed: Sequence[int], track: FloatArray) -> Choice:
    """Of the `allowed` patterns, that whose ranks follow the track's where it is not NaN."""
    covered = np.isfinite(track)
    if np.count_nonzero(covered) < _FEWEST_COVERED or not np.ptp(track[covered]):
        return Choice(allowed[0], doubt="the --phase track is missing or constant here")
    theirs = _ranks(track[covered])
    fits, clear, spreads = [], [], []
    for pattern in patterns:
        ours = _ranks(pattern[covered])
        fits.append(float((ours * theirs).mean()))
        clear.append(_is_clear(fits[-1], ours, theirs))
        # Ranks would blow up the faint plaid in a pattern that is all but flat where the track is.
        spreads.append(min(float(_ranks(pattern)[covered].std()), 1))
    scores = np.abs(fits) * spreads
    ranking = sorted((number for number in allowed if clear[number]), key=lambda k: -scores[k])
    close = sorted(number for number in ranking if scores[number] >= _CLOSE * scores[ranking[0]])
    best, *rivals = close or allowed[:1]
    correlations = tuple(round(abs(fit), 3) for fit in fits)
    doubt = ""
    if not ranking:
        doubt = f"the --phase track hardly follows eigenvector {best + 1}"
    elif rivals:
        doubt = (
            f"eigenvector {best + 1} was taken, but {rivals[0] + 1} follows the --phase track "
            "about as well"
        )
    elif min(ranking) < best:
        doubt = (
            f"eigenvector {best + 1} was taken, but the stronger {min(ranking) + 1} follows the "
            "--phase track too"
        )
    if doubt:
        listed = ", ".join(f"E{number} {fit:.2f}" for number, fit in enumerate(correlations, 1))
        doubt += f" (rank correlations: {listed}); --eigenvector can choose"
    return Choice(best, float(np.sign(fits[best])), bool(ranking), correlations, doubt)


def guess_sign(pattern: FloatArray, excess: Excess, domains: IntArray | None) -> float:
    """Without a track. A has the shorter domains, and at coarse bins B is the more compact."""
    table = excess.table
    if domains is not None and len(domains) >= _FEWEST_DOMAINS:
        lengths = np.full(len(table.groups), np.nan)
        for first, stop in domains.tolist():
            lengths[first:stop] = stop - first
        high_in_b = table.means(lengths)
    else:
        near = table.distances <= max(_NEAR * table.distances.max(), _FEWEST_NEAR)
        high_in_b = (excess.values * near).sum(axis=1)
    known = np.isfinite(high_in_b)
    return -1.0 if (_ranks(pattern[known]) * _ranks(high_in_b[known])).sum() > 0 else 1.0


def _ranks(values: FloatArray) -> FloatArray:
    """With a mean of 0 and a variance of 1. Ties share their rank."""
    _, which, counts = np.unique(values, return_inverse=True, return_counts=True)
    ranks = (np.cumsum(counts) - counts / 2)[which] - len(values) / 2
    return np.asarray(ranks / (ranks.std() or 1))


def _is_clear(correlation: float, ours: FloatArray, theirs: FloatArray) -> bool:
    """Neighbours resemble each other, so they count as fewer values, by Bartlett's formula."""
    alike = max((ours[1:] * ours[:-1]).mean() * (theirs[1:] * theirs[:-1]).mean(), 0)
    independent = len(ours) * (1 - alike) / (1 + alike)
    least = np.tanh(_STANDARD_ERRORS / np.sqrt(max(independent - 3, 1)))
    return bool(abs(correlation) >= max(least, _WEAKEST))
