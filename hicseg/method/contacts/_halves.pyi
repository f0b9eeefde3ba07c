"""A subsample holds one of each two adjacent bins, and the next one holds the others.

Draws depend on the seed, the bin and the subsample's number alone.
"""

import numpy as np
from numpy.typing import NDArray

from hicseg.model.arrays import FloatArray, IntArray

def draw(
    size: int, window: int, seed: int, first: int, stop: int
) -> tuple[IntArray, IntArray, FloatArray, FloatArray]:
    """Those subsamples, cut into windows along the diagonal.

    Returns the windows' bins end to end, how many each window has, how much each of them counts
    (less toward a window's edges), and for every bin the sum of those tapers, drawn or not.
    """

def add_votes(
    bins: IntArray,
    firsts: IntArray,
    tapers: FloatArray,
    pieces: IntArray,
    rows: IntArray,
    cols: IntArray,
    coefs: FloatArray,
    votes: FloatArray,
) -> None:
    """Adds the positive coefficients on and beside the diagonal: those that part two domains.

    A change between sampled bins a < b lies anywhere in (a, b], so those bins share its vote.
    """

def relocate(
    counts: NDArray[np.float32],
    expected: NDArray[np.float32],
    points: IntArray,
    starts: IntArray,
    stops: IntArray,
    lows: IntArray,
    highs: IntArray,
    seed: int,
    subsamples: int,
) -> NDArray[np.int32]:
    """Where each subsample puts each change-point, between its low and its high.

    The bins from its start to its stop are taken for two domains. Each bin near the point takes
    the side that its contacts with the subsample's bins make more likely.
    """
