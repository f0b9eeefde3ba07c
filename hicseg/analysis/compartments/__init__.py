"""A and B compartments: the plaid in the contacts far from the diagonal."""

from dataclasses import dataclass

import numpy as np

from hicseg.analysis.compartments.arms import allow_for_arms, step_in
from hicseg.analysis.compartments.patterns import Excess
from hicseg.analysis.compartments.phasing import Choice, choose_pattern, guess_sign
from hicseg.analysis.compartments.plaid import FAR, hardly_alternates, is_plaid
from hicseg.analysis.compartments.pooled_map import pool_map
from hicseg.analysis.compartments.rearrangements import allow_for_rearrangements
from hicseg.analysis.compartments.segments import project, segment
from hicseg.method.contacts.contact_map import ContactMap
from hicseg.method.contacts.coverage import Coverage
from hicseg.model.arrays import FloatArray, IntArray
from hicseg.model.structure import Compartments

MOST_EIGENVECTORS = 10
_CANDIDATES = 3
_ABOVE_NOISE = 1.25
_ABOVE_NOISE_AGAIN = 1.6
"""A second search gives noise a second chance."""
_FEWEST_GROUPS = 12
_SMALLEST_VALUE = 1e-4
_MANY_REARRANGEMENTS = 6


@dataclass(frozen=True, eq=False)
class _Patterns:
    excess: Excess
    vectors: FloatArray
    plaids: list[int]
    """The numbers of those vectors that are plaids."""

    @classmethod
    def of(cls, excess: Excess, above_noise: float, every: bool) -> "_Patterns":
        """Without `every`, the search ends at the first plaid."""
        vectors = excess.eigenvectors(_CANDIDATES)
        plaids: list[int] = []
        for number, vector in enumerate(vectors):
            if (every or not plaids) and is_plaid(excess, vector, above_noise):
                plaids.append(number)
        return cls(excess, vectors, plaids)


def find_compartments(
    found: ContactMap,
    coverage: Coverage,
    phase: FloatArray | None = None,
    eigenvector: int | None = None,
    domains: IntArray | None = None,
) -> Compartments:
    """`phase` has a value for each bin, high in A; NaN where it is not known.

    `eigenvector` counts from 1. `domains`, as first bins and stops, only help to guess the sign
    where `phase` cannot tell.
    """
    table = pool_map(found, coverage)
    if len(table) < _FEWEST_GROUPS:
        return Compartments.none(f"there are fewer than {_FEWEST_GROUPS} bins with data")
    if 3 * table.distances[table.reads > 0].max(initial=0) < table.distances.max():
        return Compartments.none("the map holds no contacts far from the diagonal")
    excess, rearrangements = allow_for_rearrangements(table)
    patterns, reason = _search(excess, every=phase is not None)
    if not patterns.plaids:
        return Compartments.none(reason, rearrangements)
    excess, vectors, allowed, doubts = patterns.excess, patterns.vectors, patterns.plaids, []
    if eigenvector is not None:
        vectors = vectors if eigenvector <= _CANDIDATES else excess.eigenvectors(eigenvector)
        if eigenvector > len(vectors):
            return Compartments.none(f"there is no eigenvector {eigenvector}", rearrangements)
        allowed = [eigenvector - 1]
        if not is_plaid(excess, vectors[eigenvector - 1], _ABOVE_NOISE):
            doubts.append(f"eigenvector {eigenvector} shows no plaid pattern")
    choice = Choice(allowed[0])
    if phase is not None:
        choice = choose_pattern(vectors, allowed, table.means(phase))
    pattern = vectors[choice.number]
    pattern = pattern * (choice.sign or guess_sign(pattern, excess, domains))
    if len(rearrangements) >= _MANY_REARRANGEMENTS:
        doubts.append("so many rearrangements may distort the pattern")
    if hardly_alternates(pattern):
        doubts.append("the pattern hardly alternates, and may only follow the chromosome's shape")

    spread = float(np.sqrt(np.average(pattern**2, weights=table.sizes)))
    by_bin = project(found.pixels, excess, pattern)
    starts, stops, values = segment(*by_bin, spread, found.grid, table.width)
    # Rounded as the files show them, and never to 0, which is neither A nor B.
    values = np.copysign(np.maximum(np.abs(values).round(4), _SMALLEST_VALUE), values)
    in_a = (values > 0)[np.searchsorted(starts, np.arange(len(found.grid)), side="right") - 1]
    return Compartments(
        starts,
        stops,
        values,
        choice.phased,
        "; ".join(filter(None, [*doubts, choice.doubt])),
        round(excess.strength(table.means(in_a)), 3),
        choice.number + 1,
        choice.correlations,
        rearrangements,
    )


def _search(excess: Excess, every: bool) -> tuple[_Patterns, str]:
    """The patterns, and what to say if none of them is a plaid."""
    patterns = _Patterns.of(excess, _ABOVE_NOISE, every)
    if not patterns.plaids:
        patterns = _Patterns.of(
            excess.beyond(FAR * excess.table.distances.max()), _ABOVE_NOISE_AGAIN, every
        )
    reason = "the far contacts show no plaid pattern"
    if len(patterns.vectors) and (cut := step_in(patterns.vectors, excess.table.sizes)):
        above_noise = _ABOVE_NOISE if patterns.plaids else _ABOVE_NOISE_AGAIN
        reason += ", and only tell two arms apart" * bool(patterns.plaids)
        patterns = _Patterns.of(allow_for_arms(patterns.excess, cut), above_noise, every)
    return patterns, reason
