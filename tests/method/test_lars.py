import numpy as np
import pytest
from sklearn.linear_model import lars_path as sklearn_path

from hicseg.errors import InputError, UsageError
from hicseg.method.lars import lars_path
from hicseg.method.solver import Solver
from hicseg.simulate import simulate_blocks, simulate_hic


def correlations(residual):
    return residual[::-1, ::-1].cumsum(axis=0).cumsum(axis=1)[::-1, ::-1]


def assert_kkt(matrix, lam, rows, cols, coefs):
    """Lemma 2 to 1e-6 of λ, in extended precision."""
    jumps = np.zeros(matrix.shape, dtype=np.longdouble)
    jumps[rows, cols] = coefs
    found = correlations(matrix - jumps.cumsum(axis=0).cumsum(axis=1))
    allowed = 1e-6 * lam if lam else 1e-11 * np.abs(correlations(matrix)).max()
    assert np.all(coefs != 0)
    assert np.abs(found).max() <= lam + allowed
    assert np.abs(found[rows, cols] - lam * np.sign(coefs)).max(initial=0) <= allowed


def assert_exact(matrix, path, checks=40):
    assert np.all(np.diff(path.lambdas) < 0)
    assert path.lambdas[0] == pytest.approx(np.abs(correlations(matrix)).max(), rel=1e-9)
    assert_kkt(matrix, path.lambdas[-1], path.rows, path.cols, path.coefs)
    for knot in range(0, len(path.lambdas) - 1, max(1, len(path.lambdas) // checks)):
        for lam in (path.lambdas[knot], path.lambdas[knot : knot + 2].mean()):
            assert_kkt(matrix, lam, *path.coefs_at(lam))


def symmetrised(matrix):
    side = min(matrix.shape)
    return matrix[:side, :side] + matrix[:side, :side].T


def noise_free(rng, shape):
    rows, cols = (np.sort(rng.integers(0, 4, size)) for size in shape)
    return rng.integers(-2, 3, (4, 4))[np.ix_(rows, cols)].astype(float)


def almost_symmetric(rng, shape):
    matrix = symmetrised(rng.integers(0, 3, shape).astype(float))
    matrix[0, -1] += 1
    return matrix


KINDS = {
    "gaussian": lambda rng, shape: rng.normal(size=shape),
    "offset": lambda rng, shape: rng.normal(100, 1, shape),
    "symmetric": lambda rng, shape: symmetrised(rng.normal(size=shape)),
    "integer": lambda rng, shape: rng.integers(0, 3, shape).astype(float),
    "symmetric integer": lambda rng, shape: symmetrised(rng.integers(0, 2, shape).astype(float)),
    "almost symmetric": almost_symmetric,
    "sparse": lambda rng, shape: rng.poisson(0.03, shape).astype(float),
    "noise-free": noise_free,
    "symmetric noise-free": lambda rng, shape: symmetrised(noise_free(rng, shape)),
    "noise-free tenths": lambda rng, shape: noise_free(rng, shape) / 10,
    "identity": lambda rng, shape: np.eye(*shape),
    "constant": lambda rng, shape: np.full(shape, rng.normal()),
}


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("kind", KINDS)
def test_kkt_holds_along_whole_small_paths(kind, seed):
    rng = np.random.default_rng(seed)
    matrix = KINDS[kind](rng, tuple(rng.integers(1, 13, 2)))
    path = lars_path(matrix)
    assert_exact(matrix, path, checks=15)
    assert path.lambdas[-1] == 0
    np.testing.assert_allclose(path.fitted(), matrix, atol=1e-9)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", KINDS)
def test_kkt_holds_across_many_tiles(kind, seed):
    rng = np.random.default_rng(100 + seed)
    matrix = KINDS[kind](rng, tuple(rng.integers(40, 130, 2)))
    assert_exact(matrix, lars_path(matrix, max_active=150), checks=15)


@pytest.mark.parametrize(
    "matrix",
    [simulate_hic(300, depth=3).matrix, simulate_blocks(300, sigma=2).matrix[:, :200]],
    ids=["hic", "checkerboard"],
)
def test_no_knot_is_missed(matrix):
    assert_exact(matrix, lars_path(matrix, max_active=70), checks=10_000)


def end_points(matrices, kmax, max_active, centred=True, solver=None):
    """The coefficients B of each matrix, which is handed over with its columns reversed."""
    starts = np.cumsum([0] + [matrix.size for matrix in matrices])
    n_rows, n_cols = np.array([matrix.shape for matrix in matrices]).T
    found = (solver or Solver()).end_points(
        np.concatenate([matrix[:, ::-1].ravel() for matrix in matrices]),
        np.concatenate([starts[k] + n_cols[k] * np.arange(n) for k, n in enumerate(n_rows)]),
        np.concatenate([np.arange(n)[::-1] for n in n_cols]),
        n_rows,
        n_cols,
        np.full(len(matrices), kmax),
        max_active,
        symmetric=all(np.array_equal(matrix, matrix.T) for matrix in matrices),
        centred=centred,
    )
    jumps = [np.zeros(matrix.shape) for matrix in matrices]
    for sample, row, col, coef in zip(*found, strict=True):
        jumps[sample][row, col] = coef
    return jumps


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", KINDS)
def test_kkt_holds_wherever_a_small_sample_stops(kind, seed):
    rng = np.random.default_rng(200 + seed)
    matrix = KINDS[kind](rng, tuple(rng.integers(1, (13, 33)[seed % 2], 2)))
    given, matrix = matrix, matrix - matrix[0, 0] - (matrix - matrix[0, 0]).mean()
    path = lars_path(matrix, max_active=150)
    for max_active in (*range(1, 20), 40, 80, 140):
        [jumps] = end_points([given], matrix.size, max_active)
        lam = np.abs(correlations(matrix - jumps.cumsum(axis=0).cumsum(axis=1))).max()
        lam *= lam > 1e-11 * path.lambdas[0]
        assert_kkt(matrix, lam, *np.nonzero(jumps), jumps[jumps != 0])
        assert np.isclose(lam, path.lambdas, rtol=1e-6, atol=0).any()
        assert np.count_nonzero(jumps) <= max_active


@pytest.mark.parametrize("kind", KINDS)
def test_a_small_sample_without_limits_is_fitted_exactly(kind):
    matrix = KINDS[kind](np.random.default_rng(0), (12, 11))
    [jumps] = end_points([matrix], matrix.size, matrix.size)
    np.testing.assert_allclose(jumps.cumsum(0).cumsum(1), matrix - matrix.mean(), atol=1e-9)
    assert np.abs(jumps[jumps != 0]).min(initial=1) > 1e-9


@pytest.mark.parametrize("side", [2, 7, 8, 9, 30, 64, 65])
@pytest.mark.parametrize("depth", [0.02, 1, 100])
@pytest.mark.parametrize("symmetric", [True, False])
def test_samples_end_where_their_whole_paths_do(side, depth, symmetric):
    rng = np.random.default_rng(side)
    means = depth / (1 + np.abs(np.subtract.outer(np.arange(side), np.arange(side))))
    matrices = [rng.poisson(means).astype(float) for _ in range(8)]
    matrices = [symmetrised(matrix) if symmetric else matrix[1:] for matrix in matrices]
    for matrix, jumps in zip(matrices, end_points(matrices, 12, 144), strict=True):
        expected = lars_path(matrix - matrix.mean(), kmax=12).fitted()
        np.testing.assert_allclose(jumps.cumsum(0).cumsum(1), expected, atol=1e-7)


def test_uncentred_samples_stop_among_ties_as_lars_path_does():
    rng = np.random.default_rng(0)
    matrices = [rng.poisson(0.05, (9, 8)).astype(float) for _ in range(60)]
    for most in (1, 2, 4):
        for matrix, jumps in zip(matrices, end_points(matrices, 9, most, False), strict=True):
            path = lars_path(matrix, max_active=most)
            assert np.array_equal(jumps[jumps != 0], path.coefs)


def test_a_sample_does_not_depend_on_the_others():
    rng = np.random.default_rng(0)
    matrices = [symmetrised(rng.poisson(0.1, (n, n)) / 3) for n in rng.integers(1, 80, 60)]
    for matrix, jumps in zip(matrices, end_points(matrices, 12, 144), strict=True):
        assert np.array_equal(jumps, end_points([matrix], 12, 144)[0])


def test_a_cancelled_solver_does_no_work():
    solver = Solver()
    assert end_points([np.eye(5)], 3, 9, solver=solver)[0].any()
    solver.cancel()
    assert not end_points([np.eye(5)], 3, 9, solver=solver)[0].any()


@pytest.mark.parametrize("scale", [1e-300, 1e-12, 1e-4, 1e9, 1e300])
def test_path_scales_with_the_values(scale):
    matrix = simulate_blocks(40, sigma=0.5).matrix
    plain, scaled = lars_path(matrix, kmax=12), lars_path(matrix * scale, kmax=12)
    assert (scaled.rows.tolist(), scaled.cols.tolist()) == (
        plain.rows.tolist(),
        plain.cols.tolist(),
    )
    np.testing.assert_allclose(scaled.lambdas / scale, plain.lambdas, rtol=1e-8)
    np.testing.assert_allclose(scaled.coefs / scale, plain.coefs, rtol=1e-6)


@pytest.mark.parametrize("shape", [(6, 6), (9, 5), (3, 14), (12, 12), (1, 20)])
@pytest.mark.parametrize("seed", range(3))
def test_path_equals_scikit_learn(shape, seed):
    matrix = np.random.default_rng(seed).normal(size=shape)
    design = np.kron(np.tri(shape[0]), np.tri(shape[1]))
    path = lars_path(matrix, max_active=matrix.size // 3)
    knots = len(path.lambdas)
    alphas, _, coefs = sklearn_path(design, matrix.ravel(), method="lasso", max_iter=knots - 1)
    np.testing.assert_allclose(path.lambdas, alphas * matrix.size, rtol=1e-7)
    for lam, expected in zip(path.lambdas, coefs.T, strict=True):
        np.testing.assert_allclose(path.fitted(lam).ravel(), design @ expected, atol=1e-7)


def test_variables_leave_as_well_as_enter():
    path = lars_path(simulate_blocks(60).matrix, max_active=60)
    assert (~path.steps.entering).sum() > 10
    assert path.steps.active[-1] == len(path.coefs) == 60


def test_kmax_stops_when_both_axes_hold_that_many():
    path = lars_path(simulate_blocks(80).matrix, kmax=15)
    assert min(len(set(path.rows) - {0}), len(set(path.cols) - {0})) == 15


def test_steps_report_the_fit_at_each_knot():
    matrix = simulate_blocks(30, symmetric=True).matrix
    path = lars_path(matrix, max_active=40)
    steps = path.steps
    for step, lam in enumerate(steps.lambdas):
        rss = ((matrix - path.fitted(lam)) ** 2).sum()
        size = len(path.coefs_at(lam)[0])
        assert steps.rss[step] == pytest.approx(rss)
        assert steps.aic[step] == pytest.approx(900 * np.log(rss / 900) + 2 * size)
        assert steps.bic[step] == pytest.approx(900 * np.log(rss / 900) + np.log(900) * size)
    assert steps.row_change_points[-1] == len(set(path.rows) - {0})


def test_noise_free_blocks_are_recovered_exactly():
    truth = simulate_blocks(100, sigma=0)
    path = lars_path(truth.matrix)
    assert set(path.rows) == set(path.cols) == {0, *truth.boundaries}


def test_zero_matrix_has_an_empty_path():
    path = lars_path(np.zeros((5, 4)))
    assert path.lambdas.tolist() == [0]
    assert len(path.coefs) == 0


@pytest.mark.parametrize("bad", [[1.0, 2.0], [[]], [[1, np.nan]], [[np.inf]], [["a"]], [[1j]]])
def test_bad_matrices_are_refused(bad):
    with pytest.raises(InputError, match="matrix"):
        lars_path(bad)


def test_lambda_below_the_path_is_refused():
    path = lars_path(simulate_blocks(20).matrix, kmax=3)
    with pytest.raises(UsageError, match="Raise kmax"):
        path.coefs_at(path.lambdas[-1] / 2)


@pytest.mark.parametrize("case", range(4))
def test_tied_moves_keep_the_order_of_the_first_release(root, case):
    """The tiles' bounds decide that order, so even a valid change to them can alter a result."""
    with np.load(root / "tests" / "fixtures" / "v1.tied_paths.npz") as saved:
        matrix, most, moves = (saved[f"{name}{case}"] for name in ("matrix", "max_active", "moves"))
    steps = lars_path(matrix, max_active=int(most)).steps
    assert [steps.rows.tolist(), steps.cols.tolist()] == moves.tolist()
