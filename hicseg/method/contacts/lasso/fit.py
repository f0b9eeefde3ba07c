"""The exact minimiser, piece by piece, and its refits on halves of the cells."""

import threading
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from hicseg.method.contacts.lasso._solver import PieceSolver
from hicseg.method.contacts.lasso.problem import Domains, Problem
from hicseg.method.workers import Workers

TOLERANCE = 1e-9
"""Of the KKT conditions, as a share of the penalty."""

_SETTLING_STEPS = 3
_ROUNDS_IN_A_STEP = 2
_REFIT_TOLERANCE = 0.1
_PAIRS_AT_ONCE = 16
_PIECE = 2048
"""In bins. The pieces do not depend on the threads, so neither do the results."""
_OVERLAP = 128

_own = threading.local()


def settle_intercepts(problem: Problem) -> Problem:
    """They alone tie a whole region together, so they are fitted first, on a sample of it.

    They sink slowly as the widest domains rise, in much the same direction at every step. So each
    step starts as far ahead again as the last one went.
    """
    sample, domains, intercepts = problem.sample(), Domains.none(), problem.intercepts
    for _ in range(_SETTLING_STEPS):
        solver = _loaded(sample, 0, sample.size)
        domains = Domains(*solver.solve(domains, 0, sample.size, TOLERANCE, _ROUNDS_IN_A_STEP))
        before, intercepts = intercepts, sample.intercepts + solver.mean_residuals()
        sample = replace(sample, intercepts=2 * intercepts - before)
    return replace(problem, intercepts=intercepts)


def solve(problem: Problem, workers: Workers) -> Domains:
    """Overlapping pieces come close. Ever wider stretches around their seams make it exact."""

    def solve_piece(core: tuple[int, int]) -> Domains:
        first, stop = _widened(core, _OVERLAP, problem)
        found = _loaded(problem, first, stop).solve(Domains.none(), 0, stop - first, TOLERANCE)
        return Domains(*found).shifted(first).ending_in(*core)

    cuts = _cuts(problem)
    domains = Domains.joined(list(workers.each(solve_piece, pairwise(cuts))))
    seams, reach = cuts[1:-1], _OVERLAP
    # No cell ties two stretches together as long as they are a band's width apart.
    while seams and 2 * reach + problem.width <= min(np.diff(cuts)):
        spans = [(seam - reach, seam + reach) for seam in seams]
        domains, moved = _mend(problem, domains, spans, workers)
        seams = [seam for seam, has_moved in zip(seams, moved, strict=True) if has_moved]
        reach += 2 * problem.width
    return _mend(problem, domains, [(0, problem.size)], workers)[0] if seams else domains


def refit_halves(
    problem: Problem, domains: Domains, count: int, seed: list[int], workers: Workers
) -> NDArray[np.float32]:
    """A row of coefficients for each subsample. Each second one has the cells that the last lacks.

    A subsample keeps half of every bin's cells, so no bin is missing from it.
    """
    pairs, length = (count + 1) // 2, problem.width + problem.size
    words = np.random.default_rng(seed).integers(0, 2**32, (pairs, 2, -(-length // 32)), np.uint32)
    bits = np.unpackbits(words.astype("<u4").view(np.uint8), axis=2)

    def refit_piece(core: tuple[int, int]) -> NDArray[np.float32]:
        first, stop = _widened(core, problem.width, problem)
        solver, held = _loaded(problem, first, stop), _cut_to(domains, first, stop)
        own = slice(*np.searchsorted(held.stops + first, core, side="right"))
        coefs = np.empty((2 * pairs, own.stop - own.start), np.float32)
        for pair in range(0, pairs, _PAIRS_AT_ONCE):
            workers.check()
            signs = 1.0 - 2.0 * bits[pair : pair + _PAIRS_AT_ONCE, :, first : stop + problem.width]
            found = solver.refit_halves(held, signs, _REFIT_TOLERANCE)
            coefs[2 * pair : 2 * pair + len(found)] = found[:, own]
        return coefs[:count]

    return np.hstack(list(workers.each(refit_piece, pairwise(_cuts(problem)))))


def _mend(
    problem: Problem, domains: Domains, spans: list[tuple[int, int]], workers: Workers
) -> tuple[Domains, list[bool]]:
    """Solves again for the domains that end in each span, and says whether any moved."""

    def solve_span(span: tuple[int, int]) -> tuple[Domains, bool]:
        first, stop = _widened(span, problem.width, problem)
        solver, held = _loaded(problem, first, stop), _cut_to(domains, first, stop)
        found = solver.solve(held, span[0] - first, span[1] - first, TOLERANCE)
        return Domains(*found).shifted(first).ending_in(*span), bool(solver.changes)

    parts, moved, done = [], [], 0
    for span, (found, has_moved) in zip(spans, workers.each(solve_span, spans), strict=True):
        parts += [domains.ending_in(done, span[0]), found]
        moved.append(has_moved)
        done = span[1]
    return Domains.joined([*parts, domains.ending_in(done, problem.size)]), moved


def _cut_to(domains: Domains, first: int, stop: int) -> Domains:
    """Those that end between these bins, without what lies before, and counted from the first."""
    starts, stops, coefs = domains.ending_in(first, stop).shifted(-first)
    return Domains(np.maximum(starts, 0), stops, coefs)


def _cuts(problem: Problem) -> list[int]:
    pieces = -(-problem.size // _PIECE)
    return [problem.size * piece // pieces for piece in range(pieces + 1)]


def _widened(span: tuple[int, int], bins: int, problem: Problem) -> tuple[int, int]:
    return max(span[0] - bins, 0), min(span[1] + bins, problem.size)


def _loaded(problem: Problem, first: int, stop: int) -> PieceSolver:
    # Each thread keeps its solver: handing memory back to the system stalls the others.
    if not hasattr(_own, "solver"):
        _own.solver = PieceSolver()
    solver: PieceSolver = _own.solver
    solver.load(problem, first, stop)
    return solver
