"""The default fit of a contact map: scales, intervals, and its blocks."""

import tracemalloc
from itertools import pairwise

import numpy as np
import pytest
from scipy import sparse

import hicseg
from hicseg.method.contacts import means, pyramid
from hicseg.method.contacts.contact_map import scan_map
from hicseg.method.contacts.coverage import fit_coverage
from hicseg.method.contacts.pyramid import build_pyramid
from hicseg.method.workers import Workers
from hicseg.model.pixels import PixelStore
from hicseg.model.settings import Settings
from hicseg.simulate.contacts import contact_model

QUICK = {"subsamples": 20}


@pytest.fixture
def workers():
    with Workers(2) as threads:
        yield threads


def scanned(matrix, workers):
    rows, cols = np.triu_indices(len(matrix))
    store = PixelStore.gather(len(matrix), [(rows, cols, matrix[rows, cols])], True)
    return scan_map(store, None, np.arange(len(matrix)), None, workers)


def test_each_level_is_the_pooled_matrix(draw_map, workers, monkeypatch):
    monkeypatch.setattr(pyramid, "_ROWS_AT_ONCE", 16)
    matrix = draw_map(301, depth=3)
    found = scanned(matrix, workers)
    levels = build_pyramid(found, fit_coverage(found, Settings()), Settings(), workers)
    assert [level.size for level in levels] == [301, 76, 19]
    for level in levels:
        cuts = np.arange(0, 301, level.pooling)
        pooled = np.add.reduceat(np.add.reduceat(matrix, cuts), cuts, axis=1)
        for offset in range(2, min(64, level.size)):
            counts, expected = level.line(offset)
            np.testing.assert_array_equal(counts, pooled.diagonal(offset))
            assert expected.sum() == pytest.approx(counts.sum(), rel=1e-5)


def test_coverage_is_recovered_up_to_the_ends(draw_map, workers):
    truth = np.exp(np.random.default_rng(0).normal(0, 0.5, 200))
    ratios = fit_coverage(
        scanned(draw_map(200, depth=3000, coverage=truth), workers), Settings()
    ).coverage
    assert np.ptp(np.log(ratios / truth)) < 0.08


@pytest.mark.parametrize(("depth", "widest"), [(3, 4), (100, 1)])
def test_intervals_hold_the_true_position(depth, widest):
    truth = hicseg.simulate_hic(1000, depth=depth, seed=3)
    found = hicseg.segment(truth.matrix, subsamples=40)
    details = found.scores.row_track.details
    lows, highs = details.lows[found.rows], details.highs[found.rows]
    nearest = truth.boundaries[np.abs(found.rows[:, None] - truth.boundaries).argmin(axis=1)]
    assert ((lows <= found.rows) & (found.rows <= highs)).all()
    assert np.mean((lows <= nearest) & (nearest <= highs)) >= 0.85
    assert np.median(highs - lows) <= widest


def test_boundaries_between_larger_domains_have_a_larger_scale(draw_map):
    small, large = np.arange(12, 600, 12), np.arange(120, 600, 120)
    bins = np.arange(600)
    extra = np.where(bins[:, None] // 120 == bins // 120, 1.8, 1)
    found = hicseg.segment(draw_map(600, small, extra=extra, gain=1.8), **QUICK)
    poolings = found.scores.row_track.details.poolings
    assert found.rows.tolist() == small.tolist()
    assert poolings[large].min() > poolings[np.setdiff1d(small, large)].max()


def test_fine_bins_with_few_reads_still_show_large_domains():
    model = contact_model(4000, blocks=20, depth=1)
    rows, cols, values = map(np.concatenate, zip(*model.pixels(4000), strict=True))
    matrix = sparse.coo_array((values, (rows, cols)), shape=(4000, 4000))
    tracemalloc.start()
    found = hicseg.segment(matrix, subsamples=10)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert hicseg.compare_positions(found.rows, model.boundaries, 4).f1 >= 0.85
    assert peak < 8 * 4000**2 / 3


@pytest.mark.parametrize("window", [None, 25, 90])
def test_block_means_are_those_of_the_dense_matrix(draw_map, window, monkeypatch):
    monkeypatch.setattr(means, "_BLOCKS_AT_ONCE", 20)
    matrix = draw_map(200, np.arange(20, 200, 20), depth=8)
    matrix[[33, 34, 150]] = matrix[:, [33, 34, 150]] = 0
    for block, value in (
        (np.s_[:20, 180:], 0),
        (np.s_[20:40, 60:80], np.nan),
        (np.s_[5, 9], np.nan),
    ):
        matrix[block] = matrix.T[block] = value
    found = hicseg.segment(matrix, window=window, **QUICK)
    kept, bins = ~found.scores.row_track.masked, np.arange(200)
    shown = np.outer(kept, kept) & (np.abs(bins[:, None] - bins) < (window or 200))
    expected, listed = np.full((200, 200), np.nan), []
    spans = [slice(*span) for span in pairwise([0, *found.rows, 200])]
    for row, col in np.ndindex(len(spans), len(spans)):
        cells = matrix[spans[row], spans[col]][shown[spans[row], spans[col]]]
        if np.isfinite(cells).any():
            expected[spans[row], spans[col]] = np.nanmean(cells)
            listed.append((row, col, np.nanmean(cells)))
    blocks = found.blocks
    assert len(spans) >= 9
    np.testing.assert_allclose(found.fitted(), np.where(shown, expected, np.nan))
    np.testing.assert_allclose(
        np.c_[blocks.row_segments, blocks.col_segments, blocks.means], listed
    )


@pytest.mark.parametrize("shape", [sparse.csr_array, sparse.coo_matrix, sparse.triu, sparse.tril])
def test_a_sparse_matrix_gives_what_the_dense_one_does(shape):
    matrix = hicseg.simulate_hic(150, depth=5).matrix
    dense, found = (hicseg.segment(each, **QUICK) for each in (matrix, shape(matrix)))
    np.testing.assert_array_equal(found.scores.row_track.scores, dense.scores.row_track.scores)
    np.testing.assert_array_equal(
        hicseg.select(shape(matrix), found.scores).fitted(), dense.fitted()
    )


@pytest.mark.parametrize("change", [np.log1p, lambda counts: np.log((counts + 0.5) / 50)])
def test_logarithms_of_contacts_keep_their_boundaries(draw_map, change):
    truth = np.arange(25, 300, 25)
    found = hicseg.segment(change(draw_map(300, truth, depth=100)), **QUICK)
    assert found.rows.tolist() == truth.tolist()


def test_a_contact_map_that_is_not_symmetric_keeps_two_axes(draw_map):
    truth = np.arange(25, 200, 25)
    matrix = np.triu(draw_map(200, truth)) + np.tril(draw_map(200, truth, seed=1), -1)
    found = hicseg.segment(matrix, **QUICK)
    assert not found.scores.symmetric
    assert found.rows.tolist() == found.cols.tolist() == truth.tolist()
    assert found.fitted()[0, 30] == pytest.approx(matrix[:25, 25:50].mean())


@pytest.mark.parametrize(
    ("matrix", "window"),
    [(hicseg.simulate_hic(300), None), (hicseg.simulate_hic(300), 40),
     (hicseg.simulate_blocks(150, blocks=15, symmetric=True), None)],
)  # fmt: skip
def test_kmax_says_how_many_more_passed(matrix, window, caplog):
    found = hicseg.segment(matrix.matrix, kmax=9, window=window, **QUICK)
    assert len(found.rows) == 9
    assert "5 more boundaries passed the threshold" in caplog.text


def test_a_contact_map_has_no_cap_without_kmax():
    model = contact_model(5000, blocks=550)
    rows, cols, values = map(np.concatenate, zip(*model.pixels(40), strict=True))
    matrix = sparse.coo_array((values, (rows, cols)), shape=(5000, 5000))
    assert len(hicseg.segment(matrix, subsamples=4).rows) > 530


@pytest.mark.parametrize("window", [None, 60])
def test_depleted_first_diagonals_do_not_hide_a_contact_map(draw_map, window):
    truth, apart = np.arange(40, 300, 40), np.abs(np.subtract.outer(range(300), range(300)))
    matrix = draw_map(300, truth, 100, extra=np.minimum(apart / 4, 1))
    found = hicseg.segment(matrix, window=window, **QUICK)
    assert (found.scores.settings["model"], found.rows.tolist()) == ("contacts", truth.tolist())


def test_clear_boundaries_score_well_above_the_default_threshold():
    truth = hicseg.simulate_hic(400, depth=30)
    assert len(hicseg.segment(truth.matrix, thresh=0.3, **QUICK).rows) >= 0.9 * len(
        truth.boundaries
    )
