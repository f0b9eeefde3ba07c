"""Two arms that meet less than their distance explains, and how to allow for that."""

from dataclasses import replace

import numpy as np

from hicseg.analysis.compartments.patterns import Excess
from hicseg.analysis.compartments.pooled_map import mean_rates, ratio
from hicseg.model.arrays import FloatArray

_SHORTEST_ARM = 0.1
_MOSTLY_A_STEP = 0.75
_ROUNDS = 2
_LEAST_PLAID_FACTOR = 0.2


def allow_for_arms(excess: Excess, cut: int) -> Excess:
    """`cut` is the first group of the second arm.

    Each arm and the block between them get a factor. The factors and the leading pattern are
    fitted in turn, so that an arm that is rich in A stays so.
    """
    table, expected = excess.table, excess.expected
    arms = (np.arange(len(table)) >= cut).astype(np.int64)
    blocks, used, plaid = arms[:, None] + arms, np.sign(expected), np.ones(expected.shape)
    exposure = table.exposure
    for number in range(_ROUNDS):
        if number:
            first = Excess(table, expected).eigenvectors(1).sum(axis=0)
            plaid = np.maximum(1 + np.outer(first, first), _LEAST_PLAID_FACTOR)
        for _ in range(4):
            expected = expected * mean_rates(table.reads, expected * plaid, table.distances)
            factors = mean_rates(ratio(table.reads, expected * plaid), used, blocks)
            expected, exposure = expected * factors, exposure * factors
    return Excess(replace(table, exposure=exposure), expected)


def deepest_cut(excess: Excess) -> int:
    """That across which the contacts fall furthest short of the expected ones."""
    table, size = excess.table, len(excess.table)
    seen, due = (
        np.cumsum((np.triu(cells) - np.tril(cells)).sum(axis=1))
        for cells in (table.reads * (excess.expected > 0), excess.expected)
    )
    margin = max(round(_SHORTEST_ARM * size), 1)
    return margin + 1 + int(ratio(seen - due, due)[margin : size - margin - 1].argmin())


def step_in(patterns: FloatArray, sizes: FloatArray) -> int:
    """Where some mix of the patterns is little more than one step; 0 if none is."""
    weights = sizes / sizes.sum()
    centred = patterns - (patterns * weights).sum(axis=1, keepdims=True)
    inverse = np.linalg.pinv(np.einsum("kg,lg->kl", centred * weights, centred))
    sums, before = np.cumsum(centred * weights, axis=1), np.cumsum(weights)
    variances = before * (1 - before) * (np.minimum(before, 1 - before) > _SHORTEST_ARM)
    explained = ratio(np.einsum("kg,kl,lg->g", sums, inverse, sums), variances)
    return int(explained.argmax()) + 1 if explained.max() >= _MOSTLY_A_STEP else 0
