from hicseg.method.contacts.lasso.problem import Domains, Problem
from hicseg.model.arrays import FloatArray, IntArray

class PieceSolver:
    """Bins are counted from the piece's first. Its buffers serve one piece after another."""

    changes: list[float]
    """Of the objective, in each round of the last `solve`. None is above 0."""
    @property
    def safe_steps(self) -> int:
        """How often a fast step would have raised the objective, and gave way to a slow one."""

    def load(self, problem: Problem, first: int, stop: int) -> None:
        """Takes the cells between those bins."""

    def solve(
        self, domains: Domains, first: int, stop: int, tolerance: float, most_rounds: int = ...
    ) -> tuple[IntArray, IntArray, FloatArray]:
        """Minimises over the domains whose last bin is in that range, and holds the others.

        It starts from `domains`, and ends when no KKT condition is broken by more than `tolerance`
        times the penalty.
        """

    def refit_halves(self, domains: Domains, signs: FloatArray, tolerance: float) -> FloatArray:
        """Two rows of their coefficients for each pair of lines of `signs`, which are 1 or -1.

        The first is fitted to the cells whose row and column have the same sign, and the second to
        the others. The rows' line begins as many bins before the piece as the band is wide.
        """

    def mean_residuals(self) -> FloatArray:
        """Of each diagonal, weighted, after `solve`."""
