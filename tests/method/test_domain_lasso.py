"""The solver, against the KKT conditions and two of scikit-learn's solvers."""

import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from sklearn import linear_model

import hicseg
from hicseg.method.contacts import boundaries
from hicseg.method.contacts.lasso import fit
from hicseg.method.contacts.lasso._solver import PieceSolver
from hicseg.method.contacts.lasso.problem import Domains, Problem
from hicseg.method.workers import Workers

KINDS = ("noisy", "gaps", "ties", "flat")


def draw_problem(kind, size, width, seed, penalty=None):
    rng = np.random.default_rng(seed)
    rows = np.arange(size)
    cols = rows + np.arange(width)[:, None]
    domain = np.cumsum(rng.random(size + width) < 0.15)
    expected = np.where((cols < size) & (cols - rows >= 2), 8.0, 0)
    means = np.where(domain[rows] == domain[cols], 2, 1)
    usable, earliest = np.ones(size + width, bool), np.zeros(size, int)
    if kind in ("noisy", "gaps"):
        expected *= rng.uniform(0.1, 3, expected.shape)
    if kind == "gaps":
        usable = rng.random(size + width) > 0.15
        expected *= usable[rows] * usable[cols] * (rng.random(expected.shape) > 0.2)
        earliest[size // 2 :] = size // 2
    counts = {"ties": expected * means, "flat": 2 * expected}.get(kind)
    counts = rng.poisson(expected * means) if counts is None else counts
    usable = usable[:size]
    return Problem(
        counts.astype(np.float32), expected.astype(np.float32), usable,
        np.where(usable, earliest, rows + 1), np.full(width, 0.01), np.full(width, -0.1),
        penalty or rng.choice([0.3, 3, 10]),
    )  # fmt: skip


def cells_of(problem):
    """Rows, columns, weights and values, straight from the objective."""
    offsets, rows = np.nonzero(problem.expected[: problem.width])
    cols = rows + offsets
    counts, expected = (b[offsets, rows].astype(float) for b in (problem.counts, problem.expected))
    weights = expected / (1 + problem.scatter[offsets] * expected)
    weights *= rows >= problem.earliest[cols]
    return rows, cols, weights, counts / expected - 1 - problem.intercepts[offsets]


def written_out(problem):
    """Every allowed domain, its column of the design, and the values; both times root weights."""
    rows, cols, weights, values = cells_of(problem)
    spans = np.array([
        (first, last + 1)
        for last in range(problem.size)
        for first in range(max(problem.earliest[last], last + 1 - problem.width), last - 1)
        if problem.usable[first]
    ])  # fmt: skip
    design = (spans[:, 0] <= rows[:, None]) & (cols[:, None] < spans[:, 1])
    return spans, design * np.sqrt(weights)[:, None], values * np.sqrt(weights)


def coefs_of(domains, spans):
    found = dict(zip(zip(domains.starts, domains.stops, strict=True), domains.coefs, strict=True))
    coefs = np.array([found.pop(tuple(span), 0) for span in spans])
    assert not found
    return coefs


def kkt_breach(problem, domains):
    """As a share of the penalty, from running sums of a band that holds [row, distance]."""
    rows, cols, weights, values = cells_of(problem)
    size, width = problem.size, problem.width
    coefs = np.zeros((size, width))
    coefs[domains.starts, domains.stops - 1 - domains.starts] = domains.coefs
    fitted = np.cumsum(coefs[:, ::-1], axis=1)[:, ::-1]
    for row in range(1, size):
        fitted[row, :-1] += fitted[row - 1, 1:]
    sums = np.zeros((size, width))
    sums[rows, cols - rows] = weights * (values - fitted[rows, cols - rows])
    sums = np.cumsum(sums, axis=1)
    for row in range(size - 2, -1, -1):
        sums[row, 1:] += sums[row + 1, :-1]
    firsts, spans = np.indices(sums.shape)
    earliest = np.r_[problem.earliest, np.full(width, size)][firsts + spans]
    allowed = problem.usable[firsts] & (firsts >= earliest) & (spans >= 2)
    slopes = sums / problem.penalty - 1
    assert (domains.coefs > 0).all()
    assert allowed[coefs > 0].all()
    return max(slopes[allowed].max(initial=0), np.abs(slopes[coefs > 0]).max(initial=0))


def solved(problem, threads=1):
    with Workers(threads) as workers:
        return fit.solve(problem, workers)


@pytest.mark.parametrize("kind", KINDS)
def test_kkt_conditions_hold_and_no_round_raises_the_objective(kind):
    solver = PieceSolver()
    for seed in range(40):
        problem = draw_problem(kind, 5 + 7 * seed, 4 + seed, seed)
        solver.load(problem, 0, problem.size)
        found = Domains(*solver.solve(Domains.none(), 0, problem.size, fit.TOLERANCE))
        assert kkt_breach(problem, found) < 1e-8
        assert max(solver.changes, default=0) <= 1e-12


@pytest.mark.parametrize("kind", KINDS)
def test_the_rounds_add_up_to_the_objective_of_coordinate_descent(kind):
    problem, solver = draw_problem(kind, 30, 9, 1, penalty=3), PieceSolver()
    spans, design, values = written_out(problem)
    solver.load(problem, 0, 30)
    ours = coefs_of(Domains(*solver.solve(Domains.none(), 0, 30, fit.TOLERANCE)), spans)
    peer = linear_model.Lasso(
        3 / len(values), fit_intercept=False, positive=True, tol=1e-13, max_iter=10**6
    ).fit(design, values)

    def objective(coefs):
        return ((values - design @ coefs) ** 2).sum() / 2 + 3 * coefs.sum()

    assert objective(ours) == pytest.approx(objective(peer.coef_), rel=1e-9)
    assert objective(ours) == pytest.approx(objective(0 * ours) + sum(solver.changes))
    np.testing.assert_allclose(design @ ours, design @ peer.coef_, atol=1e-4)


@pytest.mark.parametrize("seed", range(3))
def test_the_fit_lies_on_the_lars_path_of_the_same_design(seed):
    problem = draw_problem("noisy", 30, 9, seed)
    spans, design, values = written_out(problem)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        alphas, _, path = linear_model.lars_path(
            design, values, method="lasso", positive=True, max_iter=30
        )
    assert len(alphas) > 20
    for alpha, coefs in list(zip(alphas, path.T, strict=True))[1:-1]:
        found = solved(replace(problem, penalty=alpha * len(values)))
        np.testing.assert_allclose(coefs_of(found, spans), coefs, atol=1e-7)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("piece", "overlap"), [(400, 32), (200, 4), (50, 2)])
def test_pieces_join_into_the_exact_fit_on_any_threads(monkeypatch, kind, piece, overlap):
    monkeypatch.setattr(fit, "_PIECE", piece)
    monkeypatch.setattr(fit, "_OVERLAP", overlap)
    problem = draw_problem(kind, 1500, 16, 0)
    one, two = solved(problem), solved(problem, 2)
    assert kkt_breach(problem, one) < 1e-8
    np.testing.assert_array_equal(one, two)


@pytest.mark.parametrize("half", [0, 1])
def test_a_subsample_is_the_lasso_on_its_half_of_the_cells(half):
    problem, solver = draw_problem("gaps", 40, 9, 2, penalty=3), PieceSolver()
    found, signs = solved(problem), np.random.default_rng(0).choice([-1.0, 1.0], (2, 49))
    solver.load(problem, 0, 40)
    ours = solver.refit_halves(found, signs[None], 1e-10)[half]
    rows, cols, weights, values = cells_of(problem)
    roots = np.sqrt(weights * (1 + (-1) ** half * signs[0, 9 + rows] * signs[1, cols]))
    design = ((found.starts <= rows[:, None]) & (cols[:, None] < found.stops)) * roots[:, None]
    peer = linear_model.Lasso(
        3 / len(values), fit_intercept=False, positive=True, tol=1e-13, max_iter=10**6
    ).fit(design, values * roots)
    assert 0 < np.count_nonzero(ours) < len(ours)
    np.testing.assert_allclose(design @ ours, design @ peer.coef_, atol=1e-4)


def test_a_subsample_does_not_depend_on_how_many_there_are():
    problem = draw_problem("noisy", 200, 12, 0)
    with Workers(1) as workers:
        few, many = (fit.refit_halves(problem, solved(problem), n, [0], workers) for n in (3, 8))
    np.testing.assert_array_equal(few, many[:3])
    assert len(np.unique(many, axis=0)) == 8


def test_kkt_conditions_hold_on_every_public_map(public_data, monkeypatch):
    breaches, fit_levels = [], boundaries.fit_levels

    def checked(*arguments):
        fits = fit_levels(*arguments)
        breaches.extend(kkt_breach(each.problem, each.domains) for each in fits)
        return fits

    monkeypatch.setattr(boundaries, "fit_levels", checked)
    panel = pd.read_csv(public_data / "panel" / "panel.tsv", sep="\t")
    for row in panel.itertuples():
        hicseg.segment_genome(public_data / "panel" / row.map, region=row.region, subsamples=2)
    assert len(breaches) > len(panel)
    assert max(breaches) < 1e-8
