import numpy as np
from numpy.typing import NDArray

def row_offsets(rows: NDArray[np.int32], cols: NDArray[np.int32]) -> NDArray[np.int32] | None:
    """Where each row begins, and the last one ends; None unless the order is row-major."""

def repeat_rows(rows: NDArray[np.int32], offsets: NDArray[np.int32]) -> NDArray[np.int32]:
    """As ``np.repeat(rows, np.diff(offsets))``, which would hold the GIL."""

def as_counts(values: NDArray[np.float32]) -> NDArray[np.uint16] | None:
    """None if that would change a value."""
