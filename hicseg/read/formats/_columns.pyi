from typing import Any

import numpy as np
from numpy.typing import NDArray

from hicseg.model.arrays import IntArray

def unshuffle(chunks: NDArray[np.uint8], size: int, skip: int, count: int) -> NDArray[np.uint8]:
    """From a row for each shuffled chunk, the bytes of `count` numbers of `size` after `skip`."""

def unshuffle_int32(
    chunks: NDArray[np.uint8], size: int, skip: int, count: int
) -> NDArray[np.int32] | None:
    """As `unshuffle`, for little-endian integers; None unless all are from 0 to 2³¹ − 1."""

def find_spans(
    edges: IntArray,
    cols: NDArray[np.int32],
    first_row: int,
    across: range,
    width: int | None,
    size: int,
) -> tuple[IntArray | None, bool]:
    """Where each row's pixels in `across` and within `width` of the diagonal start and stop.

    None if the columns do not rise in each row. Also says whether a row starts below the diagonal.
    """

def copy_spans(
    spans: IntArray,
    cols: NDArray[np.int32],
    values: NDArray[Any],
    first_row: int,
    first_col: int,
    out_rows: NDArray[np.int32],
    out_cols: NDArray[np.int32],
    out_values: NDArray[Any],
) -> None:
    """Rows are numbered from `first_row`, and `first_col` becomes column 0."""
