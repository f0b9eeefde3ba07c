"""From a matrix as read to the one that is fitted: only kept bins, and no missing cell."""

from dataclasses import replace

from hicseg.errors import UsageError
from hicseg.method.gaps import take_kept
from hicseg.method.transform import fill_diagonals
from hicseg.model.arrays import BoolArray, Matrix, cells, safe_scale
from hicseg.model.mask import Mask
from hicseg.model.settings import FEWEST_BINS


def prepare(matrix: Matrix, mask: Mask, ignore_diags: int, transform: str) -> tuple[Matrix, Mask]:
    """A copy that is ready for `transform`, and the bins that it holds."""
    if ignore_diags or transform == "oe":
        shared = bins_on_both_axes(mask)
        if shared is None:
            option = "--ignore-diags" if ignore_diags else "--transform oe"
            raise UsageError(f"{option} needs data along the diagonal. Leave it out.")
        check_ignored(ignore_diags, int(shared.sum()))
        mask = replace(mask, rows=shared, cols=shared)
    values = take_kept(matrix, mask)
    stored = cells(values)
    stored /= safe_scale(max(stored.max(initial=0), -stored.min(initial=0)))
    fill_diagonals(values, ignore_diags)
    return values, mask


def check_ignored(ignore_diags: int, bins: int) -> None:
    if ignore_diags > bins // 2:
        raise UsageError(f"--ignore-diags hides most of {bins} bins. Lower it.")


def bins_on_both_axes(mask: Mask) -> BoolArray | None:
    """None if the matrix has no diagonal to speak of."""
    if mask.on_diagonal and (mask.rows & mask.cols).sum() >= FEWEST_BINS:
        return mask.rows & mask.cols
    return None
