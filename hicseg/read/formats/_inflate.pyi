import numpy as np
from numpy.typing import NDArray

from hicseg.model.arrays import IntArray

def find_library() -> bool:
    """Whether `inflate_into` can be used. Call it first."""

def inflate_into(out: NDArray[np.uint8], stored: bytes, starts: IntArray, sizes: IntArray) -> None:
    """Row k of `out` from the `sizes[k]` bytes at `starts[k]`, which must fill it exactly."""

def lzf_size(stored: bytes) -> int:
    """The bytes that an LZF stream unpacks to; 0 if it stops in the middle of a run."""
