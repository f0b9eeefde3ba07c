"""A and B compartments: the leading eigenvector of the segments' observed/expected, less 1."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from hicseg.analysis.ratios import Ratios
from hicseg.model.arrays import FloatArray, IntArray
from hicseg.model.structure import Compartments

_FEWEST_SEGMENTS = 8
_MOST_GROUPS = 800
"""More domains are grouped to find the pattern, and each part then gets its own value from it."""
_FAR = 0.1
_DOMAINS_NEARBY = 6
"""Blocks nearer than this, or than that share of the region, also show domains' parents."""
_SWITCH = 0.5
"""A domain is cut where its parts differ by this share of the values' spread."""
_SHORTEST = 4
_ABOVE_NOISE = 1.2
_LEAST_PLAID = 0.02
_CANDIDATES = 3
_WEAK_PHASE = 0.2
_FEWEST_SWITCHES = 4


@dataclass(frozen=True, eq=False)
class _Table:
    """Between the groups."""

    excess: FloatArray
    """Observed over expected, less 1."""
    sizes: FloatArray
    centres: FloatArray


def find_compartments(
    spans: IntArray, domains: IntArray, ratios: Ratios, phase: FloatArray | None
) -> Compartments:
    """`spans` are the parts of the `domains` between weaker peaks, as first bins and stops.

    `phase` has a value for each part, which is high in A; NaN where it is not known.
    """
    length = ratios.spans[-1, 1] - ratios.spans[0, 0]
    if ratios.reach < length / 3:
        return Compartments.none("the map holds no contacts far from the diagonal")
    sizes = ratios.sizes
    if len(domains) < _FEWEST_SEGMENTS or not sizes.any():
        return Compartments.none(f"there are fewer than {_FEWEST_SEGMENTS} domains")
    owners = np.searchsorted(domains[:, 0], spans[:, 0], side="right") - 1
    groups = owners * min(len(domains), _MOST_GROUPS) // len(domains)
    by_segment, table = _excess(ratios, groups)
    if not _has_plaid(table, length * np.clip(_DOMAINS_NEARBY / len(domains), _FAR, 1 / 3)):
        return Compartments.none("the far blocks show no plaid pattern")
    roots = np.sqrt(table.sizes)
    eigenvalues, vectors = _leading(table.excess * np.outer(roots, roots))
    candidates = (np.einsum("sg,gk->ks", by_segment, roots[:, None] * vectors)
                  / np.sqrt(eigenvalues)[:, None])  # fmt: skip
    lengths = np.log(np.diff(domains)[owners, 0])
    values, phased, note = _oriented(candidates, sizes, lengths, phase)
    if not note and np.count_nonzero(np.diff(values > 0)) < _FEWEST_SWITCHES:
        note = "the pattern hardly alternates, and may only tell the arms apart"
    firsts = _cuts(values, sizes, np.searchsorted(spans[:, 0], domains[:, 0]))
    totals = np.add.reduceat(sizes, firsts)
    means = np.add.reduceat(values * sizes, firsts) / np.maximum(totals, 1)
    stops = spans[np.r_[firsts[1:], len(spans)] - 1, 1]
    # Rounded, so that the last bits of the eigenvectors do not show in the files.
    return Compartments(spans[firsts, 0], stops, np.round(means, 4) + 0.0, phased, note)


def _cuts(values: FloatArray, sizes: FloatArray, domain_firsts: IntArray) -> IntArray:
    """The first part of each segment. Far contacts can show a boundary that near ones cannot."""
    least = _SWITCH * np.sqrt(np.average(values**2, weights=sizes))
    sums, counts = np.r_[0, np.cumsum(values * sizes)], np.r_[0, np.cumsum(sizes)]
    firsts = domain_firsts.tolist()
    pending = list(pairwise([*firsts, len(values)]))
    while pending:
        first, stop = pending.pop()
        cuts = np.arange(first + 1, stop)
        left, right = counts[cuts] - counts[first], counts[stop] - counts[cuts]
        cuts, left, right = (
            each[np.minimum(left, right) >= _SHORTEST] for each in (cuts, left, right)
        )
        steps = np.abs((sums[cuts] - sums[first]) / left - (sums[stop] - sums[cuts]) / right)
        if len(cuts) and steps[best := (steps**2 * left * right).argmax()] > least:
            firsts.append(cuts[best])
            pending += [(first, cuts[best]), (cuts[best], stop)]
    return np.sort(firsts)


def _excess(ratios: Ratios, groups: IntArray) -> tuple[FloatArray, _Table]:
    """For each part with each group, and among the groups. Blocks on the diagonal count as 0."""
    sizes, firsts = ratios.sizes, np.flatnonzero(np.diff(groups, prepend=-1))
    group_sizes = np.add.reduceat(sizes, firsts)
    centres = ratios.spans.mean(axis=1)
    group_centres = np.add.reduceat(centres * sizes, firsts) / np.maximum(group_sizes, 1)
    sums = ratios.with_groups(groups)
    sums -= np.outer(sizes, group_sizes)
    sums[np.arange(len(groups)), groups] = 0
    sums[np.abs(centres[:, None] - group_centres) > ratios.reach] = 0
    among = np.add.reduceat(sums, firsts) / np.maximum(np.outer(group_sizes, group_sizes), 1)
    sums /= np.maximum(np.outer(sizes, group_sizes), 1)
    return sums, _Table((among + among.T) / 2, group_sizes, group_centres)


def _has_plaid(table: _Table, far: float) -> bool:
    """Like seeking like gives a positive eigenvalue that shuffling the blocks' signs destroys.

    Noise gives eigenvalues of both signs alike, shuffled or not.
    """
    apart = np.abs(table.centres[:, None] - table.centres) >= far
    weights = apart * np.outer(table.sizes, table.sizes)
    excess = table.excess.copy()
    # A segment that merely has more far contacts than others makes no pattern.
    for _ in range(20):
        means = (excess * weights).sum(axis=1) / np.maximum(weights.sum(axis=1), 1)
        excess -= (means[:, None] + means) / 2
    excess *= np.sqrt(weights)
    signs = np.triu(np.random.default_rng(0).choice([-1.0, 1.0], excess.shape), 1)
    found, shuffled = np.linalg.eigvalsh(excess), np.linalg.eigvalsh(excess * (signs + signs.T))
    noise = max(-found[0], np.abs(shuffled).max())
    return bool(found[-1] > max(_ABOVE_NOISE * noise, _LEAST_PLAID * table.sizes.sum()))


def _leading(matrix: FloatArray) -> tuple[FloatArray, FloatArray]:
    eigenvalues, vectors = np.linalg.eigh(matrix)
    count = min(_CANDIDATES, max(np.count_nonzero(eigenvalues > 0), 1))
    return np.abs(eigenvalues[::-1][:count]), vectors[:, ::-1][:, :count]


def _oriented(
    candidates: FloatArray, sizes: FloatArray, lengths: FloatArray, phase: FloatArray | None
) -> tuple[FloatArray, bool, str]:
    """The pattern that follows the track best, or else the first, with the shorter domains in A."""
    note = ""
    if phase is not None:
        known = ~np.isnan(phase)
        fits = np.array(
            [_correlation(each[known], phase[known], sizes[known]) for each in candidates]
        )
        best = int(np.abs(fits).argmax())
        if abs(fits[best]) >= _WEAK_PHASE:
            return candidates[best] * np.sign(fits[best]), True, ""
        note = "the --phase track is missing here, or hardly follows the pattern"
    return (
        candidates[0] * (-1 if _correlation(candidates[0], lengths, sizes) > 0 else 1),
        False,
        note,
    )


def _correlation(first: FloatArray, second: FloatArray, weights: FloatArray) -> float:
    if np.count_nonzero(weights) < _FEWEST_SEGMENTS // 2 or not np.ptp(second):
        return 0.0
    spread = np.cov(first, second, aweights=weights)
    return float(spread[0, 1] / max(np.sqrt(spread[0, 0] * spread[1, 1]), 1e-300))
