"""The plain lasso path of one matrix (Algorithm 1 of the paper)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hicseg import _core
from hicseg.errors import InputError, UsageError
from hicseg.model.arrays import BoolArray, FloatArray, IntArray, as_matrix, safe_scale
from hicseg.model.settings import check_count


@dataclass(frozen=True, eq=False)
class Steps:
    """One entry for each time a variable enters or leaves. Tied moves share their λ."""

    lambdas: FloatArray
    rows: IntArray
    cols: IntArray
    entering: BoolArray
    signs: FloatArray
    row_change_points: IntArray
    """Distinct ones among the active variables after the move; position 0 is not one."""
    col_change_points: IntArray
    rss: FloatArray
    """The residual sum of squares at that λ."""
    n_cells: int

    @property
    def active(self) -> IntArray:
        """The number of active variables after the move."""
        return np.cumsum(np.where(self.entering, 1, -1))

    @property
    def aic(self) -> FloatArray:
        return self._criterion(2.0)

    @property
    def bic(self) -> FloatArray:
        return self._criterion(math.log(self.n_cells))

    def _criterion(self, penalty: float) -> FloatArray:
        # At a knot, the variables that move there are 0 and use no degree of freedom.
        knots = np.searchsorted(-self.lambdas, -self.lambdas)
        last = np.searchsorted(-self.lambdas, -self.lambdas, side="right")
        entered = np.append(0, np.cumsum(self.entering))
        nonzero = np.maximum(self.active[last - 1] - (entered[last] - entered[knots]), 0)
        with np.errstate(divide="ignore"):
            fit = self.n_cells * np.log(self.rss / self.n_cells)
        return np.asarray(fit + penalty * nonzero)


@dataclass(frozen=True, eq=False)
class LarsPath:
    """The minimisers B of ½‖Y − T B T'‖² + λ‖B‖₁. This λ is half of the paper's λₙ."""

    lambdas: FloatArray
    """The largest |correlation| at each knot, falling; the last belongs to `coefs`."""
    rows: IntArray
    """With `cols` and `coefs`: the final non-zero entries of B, 0-based."""
    cols: IntArray
    coefs: FloatArray
    steps: Steps
    shape: tuple[int, int]
    _sums: FloatArray

    def coefs_at(self, lam: float) -> tuple[IntArray, IntArray, FloatArray]:
        """(rows, columns, values) of the non-zero entries of B at any λ ≥ ``lambdas[-1]``."""
        if not lam >= self.lambdas[-1]:
            raise UsageError(
                f"The path ends at λ = {self.lambdas[-1]:g}, above {lam:g}. "
                "Raise kmax or max_active to follow it further."
            )
        if lam == self.lambdas[-1]:
            return self.rows, self.cols, self.coefs
        steps = self.steps
        active: dict[tuple[int, int], int] = {}
        for step in np.flatnonzero(steps.lambdas >= lam):
            cell = (steps.rows[step], steps.cols[step])
            if not steps.entering[step]:
                active.pop(cell, None)
            elif steps.lambdas[step] > lam:
                active[cell] = int(step)
        chosen = np.array([active[cell] for cell in sorted(active)], dtype=np.int64)
        while True:
            rows, cols, signs = steps.rows[chosen], steps.cols[chosen], steps.signs[chosen]
            heights, widths = self.shape[0] - rows, self.shape[1] - cols
            gram = np.minimum.outer(heights, heights) * np.minimum.outer(widths, widths)
            coefs = np.linalg.solve(gram.astype(np.float64), self._sums[chosen] - lam * signs)
            # Among ties an active coefficient can be 0, which rounding turns into either sign.
            nonzero = coefs * signs > 0
            if nonzero.all():
                return rows, cols, np.asarray(coefs, dtype=np.float64)
            chosen = chosen[nonzero]

    def fitted(self, lam: float | None = None) -> FloatArray:
        """Û = T B T' at λ, by default the last one."""
        rows, cols, coefs = self.coefs_at(self.lambdas[-1] if lam is None else lam)
        jumps = np.zeros(self.shape)
        jumps[rows, cols] = coefs
        return jumps.cumsum(axis=0).cumsum(axis=1)


def lars_path(Y: ArrayLike, kmax: int | None = None, max_active: int | None = None) -> LarsPath:
    """The exact lasso path of any 2-D array, used as given.

    It stops when both axes hold `kmax` distinct change-points, or at `max_active` variables
    (default kmax²). With neither it runs to λ = 0, which only small matrices can afford.
    """
    check_count(kmax, "--kmax")
    check_count(max_active, "--max-active")
    matrix = as_matrix(Y)
    lowest, highest = float(matrix.min()), float(matrix.max())
    if not math.isfinite(lowest) or not math.isfinite(highest):
        raise InputError("The matrix holds NaN or infinity. Remove or fill those cells first.")
    scale = safe_scale(max(highest, -lowest))
    if scale != 1:
        matrix = matrix / scale
    if max_active is None:
        max_active = matrix.size if kmax is None else int(kmax) ** 2
    moves, final, last_lambda = _core.trace_path(
        matrix,
        _is_symmetric(matrix),
        matrix.size if kmax is None else min(kmax, matrix.size),
        min(max_active, matrix.size),
    )
    final = final[np.lexsort((final["col"], final["row"]))]
    # einsum, because BLAS would start threads.
    rss = np.maximum(np.einsum("ij,ij->", matrix, matrix) - moves["explained"], 0)
    with np.errstate(over="ignore", under="ignore"):
        rss = rss * scale * scale
    steps = Steps(
        lambdas=moves["level"] * scale,
        rows=moves["row"].copy(),
        cols=moves["col"].copy(),
        entering=moves["entering"] > 0,
        signs=moves["sign"],
        row_change_points=moves["row_points"].copy(),
        col_change_points=moves["col_points"].copy(),
        rss=rss,
        n_cells=matrix.size,
    )
    return LarsPath(
        lambdas=np.unique(np.append(steps.lambdas, last_lambda * scale))[::-1],
        rows=final["row"].copy(),
        cols=final["col"].copy(),
        coefs=final["coef"] * scale,
        steps=steps,
        shape=(matrix.shape[0], matrix.shape[1]),
        _sums=moves["sum"] * scale,
    )


def _is_symmetric(matrix: FloatArray) -> bool:
    return np.array_equal(matrix[0], matrix[:, 0]) and np.array_equal(matrix, matrix.T)
