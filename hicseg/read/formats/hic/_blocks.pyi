from collections.abc import Iterable

from hicseg.model.arrays import Pixels

def unpack(
    data: bytes,
    version: int,
    rows: range,
    cols: range,
    width: int | None,
    shape: tuple[int, int],
    fold: bool,
) -> tuple[Pixels, int]:
    """An inflated block's pixels in `rows` and `cols`, numbered from their corner, in 32 bits.

    With `fold`, a pixel below the diagonal stands for its mirror image. Those `width` or more
    above it are left out. Also counts the pixels that lie more than one bin beyond `shape`:
    Juicer has one bin more where a chromosome ends with a whole bin.
    """

def by_row(pieces: Iterable[Pixels]) -> tuple[Pixels, bool]:
    """One stable counting sort of them all, and whether the columns then rise in each row."""
