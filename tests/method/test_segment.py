from itertools import combinations, pairwise

import numpy as np
import pytest

import hicseg
from hicseg import simulate_blocks, simulate_hic
from hicseg.method.blocks.refine import _optimal_partition
from hicseg.method.blocks.subsample import draw_whole, draw_windows, spread_votes
from hicseg.method.paper import draw_paper
from hicseg.method.peaks import dips

MODES = [{"kmax": 60, "subsamples": 20}, {"window": 60}]


def f1(found, truth):
    return hicseg.compare_positions(found, truth, 1).f1


def masked(matrix, bins):
    matrix = matrix.copy()
    matrix[bins] = matrix[:, bins] = 0
    return matrix


@pytest.mark.parametrize("symmetric", [False, True])
@pytest.mark.parametrize("scenario", [1, 2, 3, 4])
@pytest.mark.parametrize("sigma", [0, 1])
def test_scenarios_are_recovered(scenario, sigma, symmetric):
    truth = simulate_blocks(200, scenario=scenario, sigma=sigma, symmetric=symmetric, unequal=True)
    found = hicseg.segment(truth.matrix, kmax=15, subsamples=20)
    assert found.rows.tolist() == found.cols.tolist() == truth.boundaries.tolist()


def test_many_small_blocks_are_recovered():
    truth = simulate_blocks(400, blocks=40, sigma=1.5)
    found = hicseg.segment(truth.matrix, kmax=100, subsamples=8)
    assert min(f1(found.rows, truth.boundaries), f1(found.cols, truth.boundaries)) >= 0.95


def test_each_axis_gets_its_own_change_points():
    means = np.array([[0.0, 2, 0], [2, 0, 1]])
    matrix = np.repeat(np.repeat(means, [30, 20], axis=0), [15, 40, 35], axis=1)
    found = hicseg.segment(matrix + np.random.default_rng(0).normal(size=matrix.shape))
    assert (found.rows.tolist(), found.cols.tolist()) == ([30], [15, 55])
    np.testing.assert_allclose(found.fitted(), matrix, atol=0.2)


@pytest.mark.parametrize("mode", MODES)
def test_domains_of_a_contact_map_are_recovered(mode):
    truth = simulate_hic(400, depth=30)
    assert f1(hicseg.segment(truth.matrix, **mode).rows, truth.boundaries) >= 0.9


@pytest.mark.parametrize("mode", [{"kmax": 15, "subsamples": 10}, {"window": 40, "subsamples": 10}])
@pytest.mark.parametrize(
    "noise",
    [
        lambda seed: np.random.default_rng(seed).normal(size=(120, 120)),
        lambda seed: simulate_blocks(120, blocks=1, symmetric=True, seed=seed).matrix,
        lambda seed: simulate_hic(120, blocks=1, depth=10, seed=seed).matrix,
        lambda seed: simulate_hic(300, blocks=1, depth=0.15, seed=seed).matrix,
    ],
    ids=["white", "symmetric", "decay", "sparse"],
)
def test_noise_rarely_gets_a_boundary(noise, mode):
    fits = [hicseg.segment(noise(seed), **mode) for seed in range(30)]
    assert sum(len(fit.rows) + len(fit.cols) > 0 for fit in fits) <= 3


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("depth", [20, 10_000])
def test_masked_bins_make_no_boundary(mode, depth):
    gaps = np.r_[0:7, 50, 90:92, 130:134, 170:178, 220:300]
    for seed in range(3):
        plain = simulate_hic(400, blocks=2, depth=depth, seed=seed)
        found = hicseg.segment(masked(plain.matrix, gaps), **mode).rows
        false = found[np.abs(found - plain.boundaries[0]) > 2]
        assert not any(np.abs(gaps - point).min() <= 2 for point in false)


def test_coordinates_survive_masking():
    truth = simulate_blocks(100, sigma=0.3, symmetric=True)
    kept = np.sort(np.random.default_rng(0).choice(130, 100, replace=False))
    spread = np.full((130, 130), np.nan)
    spread[np.ix_(kept, kept)] = truth.matrix
    found = hicseg.segment(spread, kmax=10)
    assert found.rows.tolist() == kept[truth.boundaries].tolist()
    assert np.flatnonzero(~found.scores.row_track.masked).tolist() == kept.tolist()


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize(
    "outlier", [np.s_[100:101, 103:104], np.s_[20:21, 350:351], np.s_[40:70, 300:330]]
)
def test_an_outlier_does_not_set_the_scale(mode, outlier):
    truth = simulate_hic(400, depth=30)
    matrix = truth.matrix.copy()
    matrix[outlier] = matrix.T[outlier] = 1e6 if matrix[outlier].size == 1 else 100
    assert f1(hicseg.segment(matrix, **mode).rows, truth.boundaries) >= 0.8


@pytest.mark.parametrize("mode", [*MODES, {"kmax": 10, "subsamples": 10, "method": "paper"}])
@pytest.mark.parametrize("scale", [2.0**-900, 2.0**-13, 2.0**900])
@pytest.mark.parametrize("truth", [simulate_hic(150), simulate_blocks(100)], ids=["hic", "blocks"])
def test_the_scale_of_the_values_is_irrelevant(truth, scale, mode):
    expected = hicseg.segment(truth.matrix, **mode).rows
    assert hicseg.segment(truth.matrix * scale, **mode).rows.tolist() == expected.tolist() != []


@pytest.mark.parametrize("mode", [{}, {"window": 20}, {"method": "paper"}])
@pytest.mark.parametrize("matrix", [np.zeros((30, 30)), np.full((30, 30), 0.1), np.ones((3, 3))])
def test_featureless_matrices_have_no_boundary(matrix, mode):
    found = hicseg.segment(matrix, **mode)
    assert len(found.rows) == len(found.cols) == 0
    assert found.scores.why_none(0.2)


@pytest.mark.parametrize("seed", range(60))
def test_odd_small_matrices_give_valid_scores(seed):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(8, 40))
    matrix = rng.poisson(
        rng.choice([0.05, 0.5, 50]) / (1 + np.abs(np.subtract.outer(*[range(n)] * 2)))
    )
    matrix = np.where(rng.random((n, n)) < rng.choice([0, 0.3]), np.nan, matrix)
    matrix = matrix + matrix.T if seed % 2 else matrix
    settings = [{}, {"window": 12}, {"window": 100}, {"method": "paper"}, {"kmax": 1}][seed % 5]
    transform = rng.choice([None, "log", "sqrt", "oe"])
    found = hicseg.segment(matrix, subsamples=5, transform=transform, **settings)
    for track in (found.scores.row_track, found.scores.col_track):
        scores = track.scores[~track.masked]
        assert ((scores >= 0) & (scores <= 1)).all()
        assert 0 not in track.change_points(1e-6)


@pytest.mark.parametrize("blank", [0, np.nan])
@pytest.mark.parametrize("mode", MODES)
def test_diagonals_that_another_tool_removed_do_no_harm(mode, blank):
    truth = simulate_hic(400)
    near = np.abs(np.subtract.outer(range(400), range(400))) < 2
    assert (
        f1(hicseg.segment(np.where(near, blank, truth.matrix), **mode).rows, truth.boundaries)
        >= 0.9
    )


@pytest.mark.parametrize("transform", ["log", "sqrt", "oe"])
def test_transforms_change_the_scores_and_not_the_means(transform):
    matrix = simulate_hic(200).matrix
    plain, changed = (
        hicseg.segment(matrix, window=40, transform=name) for name in ("none", transform)
    )
    assert not np.array_equal(plain.scores.row_track.scores, changed.scores.row_track.scores, True)
    first = matrix[: changed.rows[0], : changed.rows[0]]
    near = np.abs(np.subtract.outer(*[range(len(first))] * 2)) < 40
    assert changed.blocks.means[0] == pytest.approx(first[near & (first > 0)].mean())


def test_ignored_diagonals_have_no_effect():
    matrix = simulate_hic(200).matrix
    spoilt = matrix * np.where(np.abs(np.subtract.outer(range(200), range(200))) < 2, 7, 1)
    scores = [hicseg.segment(each, window=40, ignore_diags=2).scores for each in (matrix, spoilt)]
    np.testing.assert_allclose(*(each.row_track.scores for each in scores), atol=0.01)


def test_small_windows_find_sub_domains_and_large_ones_domains():
    bins = np.arange(1200)
    domains, parts = np.arange(60, 1200, 60), np.arange(10, 1200, 10)
    mean = 60 / (1 + np.abs(bins[:, None] - bins))
    for size in (60, 10):
        mean *= np.where(bins[:, None] // size == bins // size, 1.6, 1)
    counts = np.triu(np.random.default_rng(0).poisson(mean))
    small, large = (hicseg.segment(counts + counts.T, window=w, subsamples=20) for w in (20, 400))
    assert f1(small.rows, parts) >= 0.9
    assert hicseg.compare_positions(large.rows, domains, 1).recall == 1
    assert len(large.rows) < len(small.rows) / 2


def test_kmax_caps_the_boundaries_of_a_windowed_fit():
    matrix = simulate_hic(400).matrix
    every, few = (hicseg.segment(matrix, window=60, kmax=kmax) for kmax in (None, 5))
    best = every.rows[np.argsort(-every.scores.row_track.scores[every.rows])[:5]]
    assert few.rows.tolist() == sorted(best)


def test_select_equals_a_new_fit_and_lower_thresholds_add_boundaries():
    matrix = simulate_hic(200, depth=5).matrix
    scores = hicseg.segment(matrix, window=40).scores
    found = [hicseg.select(matrix, scores, thresh).rows for thresh in (0.02, 0.2, 0.4)]
    assert found[2].tolist() == hicseg.segment(matrix, window=40, thresh=0.4).rows.tolist()
    assert set(found[0]) > set(found[1]) > set(found[2])


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("truth", [simulate_hic(150), simulate_blocks(150, symmetric=True)])
@pytest.mark.parametrize("missing", [([10, 44, 90], [12, 41, 3]), np.triu_indices(150, 1)])
def test_cells_missing_on_one_side_keep_a_matrix_symmetric(truth, mode, missing):
    matrix = truth.matrix.copy()
    matrix[missing] = np.nan
    found = hicseg.segment(matrix, **mode)
    assert found.scores.symmetric
    assert found.rows.tolist() == hicseg.segment(truth.matrix, **mode).rows.tolist()


@pytest.mark.parametrize("mode", [{"kmax": 40}, {"window": 50}, {"kmax": 20, "method": "paper"}])
@pytest.mark.parametrize("truth", [simulate_hic(211), simulate_blocks(130, sigma=0)])
def test_a_solver_that_is_used_again_gives_the_same_scores(truth, mode):
    reused, fresh = (hicseg.segment(truth.matrix, subsamples=12, nproc=p, **mode) for p in (1, 12))
    np.testing.assert_array_equal(reused.scores.row_track.scores, fresh.scores.row_track.scores)


def test_the_input_is_left_alone():
    matrix = simulate_hic(100).matrix
    matrix.setflags(write=False)
    assert len(hicseg.segment(matrix, transform="log").rows) > 0


@pytest.mark.parametrize("symmetric", [False, True])
@pytest.mark.parametrize("thresh", [0.05, 0.2, 0.6, 1])
def test_paper_method_is_section_5(thresh, symmetric):
    matrix = simulate_blocks(60, symmetric=symmetric).matrix
    votes = np.zeros((2, 60))
    for number in range(12):
        draw = draw_paper((60, 60), 0, number)
        assert len(set(draw.rows)) == len(set(draw.cols)) == 30
        path = hicseg.lars_path(matrix[np.ix_(draw.rows, draw.cols)], kmax=6)
        np.add.at(votes[0], draw.rows[path.rows[path.rows > 0]], 1)
        np.add.at(votes[1], draw.cols[path.cols[path.cols > 0]], 1)
    if symmetric:
        votes[:] = votes.sum(axis=0)
    found = hicseg.segment(matrix, kmax=6, thresh=thresh, method="paper", subsamples=12)
    for points, counts in zip((found.rows, found.cols), votes, strict=True):
        over = np.flatnonzero(counts >= thresh * counts.max() - 1e-9)
        runs = np.split(over, np.flatnonzero(np.diff(over) > 1) + 1)
        assert points.tolist() == [run[counts[run].argmax()] for run in runs]


def test_dips_of_ties_go_to_the_first_bin():
    assert dips(np.array([1.0, 3, 3, 2, 3, 0, 4])).tolist() == [1, 0, 3, 2, 2, 0, 0]


@pytest.mark.parametrize("seed", range(10))
def test_partition_equals_exhaustive_search(seed):
    features = np.random.default_rng(seed).normal(size=(9, 2))

    def cost(points):
        pieces = (features[a:b] for a, b in pairwise([0, *points, 9]))
        return sum(((piece - piece.mean(axis=0)) ** 2).sum() for piece in pieces) + 1.5 * len(
            points
        )

    best = min((points for k in range(9) for points in combinations(range(1, 9), k)), key=cost)
    sums = np.vstack([[0, 0], features.cumsum(axis=0)])
    assert tuple(_optimal_partition(sums, 1.5)) == best


@pytest.mark.parametrize("drawn", [[1, 4, 5], [5, 4, 1]])
def test_a_vote_is_spread_over_the_gap_in_either_direction(drawn):
    position = 1 if drawn[0] == 1 else 2
    votes = spread_votes(np.array(drawn), np.array([position]), np.array([6.0]), 7)
    assert votes.tolist() == [0, 0, 2, 2, 2, 0, 0]


@pytest.mark.parametrize("number", [0, 2, 4])
def test_subsamples_come_in_complementary_pairs(number):
    first, second = (draw_whole((41, 41), True, 3, n).rows for n in (number, number + 1))
    assert sorted([*first, *second]) == list(range(41))
    assert (first[0] > first[-1]) == (number == 2)


@pytest.mark.parametrize("number", range(8))
def test_window_pieces_stay_inside_the_band(number):
    draw, _ = draw_windows(203, 25, False, 0, number)
    rows = np.split(draw.rows, np.cumsum(draw.row_counts)[:-1])
    cols = np.split(draw.cols, np.cumsum(draw.col_counts)[:-1])
    assert all(np.ptp(np.r_[a, b]) < 25 for a, b in zip(rows, cols, strict=True))
