import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import directed_hausdorff

from hicseg.analysis.compare import compare_boundaries, compare_positions, format_comparisons
from hicseg.errors import InputError, UsageError

positions = st.lists(st.integers(0, 60), min_size=1, max_size=15, unique=True)


@given(positions, positions, st.integers(0, 8))
def test_figures_agree_with_scipy(a, b, tolerance):
    column_a, column_b = np.array(a)[:, None], np.array(b)[:, None]
    gaps = np.abs(column_a - column_b.T)
    close = gaps <= tolerance
    matched = close[linear_sum_assignment(close, maximize=True)].sum()

    result = compare_positions(a, b, tolerance)

    assert result.matched == matched
    assert (result.precision, result.recall) == (matched / len(a), matched / len(b))
    assert result.d1 == directed_hausdorff(column_b, column_a)[0]
    assert result.d2 == directed_hausdorff(column_a, column_b)[0]
    assert result.hausdorff == max(result.d1, result.d2)
    assert result.median_a_to_b == np.median(gaps.min(axis=1))
    assert result.median_b_to_a == np.median(gaps.min(axis=0))


def test_a_boundary_is_matched_once_and_repeats_count_once():
    result = compare_positions([11, 9, 10, 10], [10], 1)
    assert (result.n_a, result.matched, result.f1) == (3, 1, 0.5)


def test_empty_sets():
    missed = compare_positions([], [5], 1)
    assert (missed.recall, missed.f1) == (0, 0)
    assert all(map(math.isnan, [missed.precision, missed.d1, missed.d2, missed.hausdorff]))
    assert compare_positions([], [], 1).f1 == 1


def test_the_total_pools_chromosomes_without_matching_across_them():
    rows = compare_boundaries(
        {"chr2": [100, 200], "chr1": [500], "chr3": []},
        {"chr1": [100], "chr2": [110, 500], "chr3": [7]},
        10,
    )
    assert format_comparisons(rows).replace("\t", " ").splitlines() == [
        "chrom n_a n_b matched precision recall f1 d1 d2 hausdorff median_a_to_b median_b_to_a",
        "chr2 2 2 1 0.5 0.5 0.5 300 90 300 50 155",
        "chr1 1 1 0 0 0 0 400 400 400 400 400",
        "chr3 0 1 0 NA 0 0 NA NA NA NA NA",
        "all 3 4 1 0.3333 0.25 0.2857 400 400 400 90 300",
    ]


def test_a_chromosome_on_one_side_is_left_out_with_a_notice(caplog):
    rows = dict(compare_boundaries({"chr1": [5]}, {"chr1": [5], "chr2": [9]}, 0))
    assert list(rows) == ["chr1", "all"]
    assert rows["all"].f1 == 1
    assert "only B has them: chr2" in caplog.text


def test_a_side_without_any_boundary_misses_everything():
    total = dict(compare_boundaries({}, {"chr1": [5], "chr2": [9]}, 0))["all"]
    assert (total.n_b, total.recall) == (2, 0)


def test_differently_spelled_chromosomes_are_refused():
    with pytest.raises(InputError, match="A has 19 and B has chr19"):
        compare_boundaries({"19": [5]}, {"chr19": [5]}, 0)


def test_bad_arguments_are_refused():
    with pytest.raises(UsageError, match="--tolerance"):
        compare_positions([1], [1], -1)
    with pytest.raises(InputError, match="finite"):
        compare_positions([np.nan], [1], 1)
