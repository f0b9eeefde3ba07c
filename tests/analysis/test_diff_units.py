"""Units and copy number, which must not pass for changed boundaries."""

import cooler
import numpy as np
import pytest

import hicseg

N = 400
BINS = np.arange(N)
TRUTH = np.cumsum(np.random.default_rng(0).integers(12, 28, 18))


def diff(*maps, **options):
    return hicseg.diff(*maps, subsamples=10, nproc=1, **options)


def changes(found):
    table = found.table[~found.table.change.isin(["same", "untestable"])]
    return dict(zip(table.start, table.change, strict=True))


@pytest.fixture(scope="module")
def library(draw_map):
    """Deep, with stripes and uneven coverage: there, a fitted coverage depends on the units."""
    stripes = np.ones((N, N))
    for start in TRUTH[::2]:
        stripes[start, start : start + 40] = 4
    coverage = np.exp(np.random.default_rng(1).normal(0, 0.4, N))
    return lambda seed, depth=600: draw_map(N, TRUTH, depth, coverage, seed, extra=stripes)


def balanced(counts):
    for _ in range(20):
        counts = counts / np.sqrt(np.outer(*[counts.sum(axis=0)] * 2))
    return counts


def test_forms_of_the_same_reads_have_the_same_strengths(library, caplog):
    raw = library(0)
    found = diff(raw, balanced(raw), raw * 0.37, raw * 12, raw / np.outer(*[raw.sum(axis=0)] * 2))
    assert found.counts["same"] == len(found.table) >= len(TRUTH)
    assert np.ptp(found.table.filter(like="strength_").to_numpy(), axis=1).max() < 0.02
    assert "logarithms" not in caplog.text


@pytest.mark.parametrize(
    "form", [balanced, lambda raw: raw * 0.37, lambda raw: np.rint(balanced(raw) * 1e6)]
)
def test_a_replicate_in_other_units_is_the_same(library, form):
    found = diff(library(0, 10), form(library(1, 10)))
    assert found.counts["same"] >= len(TRUTH) - 2
    assert not changes(found)


@pytest.mark.parametrize("log", [np.log, np.log2, np.log10])
def test_logarithms_of_counts_are_refused(library, log):
    with pytest.raises(hicseg.InputError, match="array 2 holds logarithms"):
        diff(library(0), np.round(log(1 + library(1)), 5))


@pytest.mark.parametrize("log", [np.log, lambda values: np.log1p(values * 1e4)])
def test_logarithms_of_balanced_values_are_named(library, caplog, log):
    try:
        diff(library(0), log(balanced(library(1) + 1)))
    except hicseg.InputError as error:
        said = str(error)
    else:
        said = caplog.text
    assert "logarithms" in said
    assert "array 1" not in said


@pytest.mark.parametrize("conditions", [2, 3])
def test_steps_in_copy_number_are_labelled_and_their_neighbours_tested(draw_map, conditions):
    steps = [TRUTH[3] + 5, TRUTH[8], TRUTH[12] - 6, TRUTH[16]]
    copies = np.array([1, 3, 1, 0.5, 1])[np.searchsorted(steps, BINS, side="right")]
    cancer = draw_map(N, np.delete(TRUTH, 3), 200, seed=9, extra=np.minimum.outer(copies, copies))
    normal = [draw_map(N, TRUTH, 200, seed=seed) for seed in range(conditions - 1)]
    found = diff(*normal, cancer)
    expected = dict.fromkeys(steps, "copy_number")
    assert changes(found) == {**expected, TRUTH[3]: "lost" if conditions == 2 else "falling"}


@pytest.mark.parametrize("seed", range(3))
def test_a_step_close_to_a_boundary_is_not_moved_there(draw_map, seed):
    """Libraries whose coverages differ bin by bin tell only roughly where a step is."""
    steps = [TRUTH[6] + 4, TRUTH[12] - 4]
    copies = np.array([1, 4, 1])[np.searchsorted(steps, BINS, side="right")]
    first, second = np.random.default_rng(seed).lognormal(0, 0.2, (2, N))
    cancer = draw_map(N, TRUTH, 300, second, seed=9, extra=np.minimum.outer(copies, copies))
    found = diff(draw_map(N, TRUTH, 300, first), cancer)
    assert changes(found) == dict.fromkeys(steps, "copy_number")


def test_a_domain_that_tightens_is_no_step_in_copy_number(draw_map):
    gains = np.where((TRUTH[5] <= BINS) & (TRUTH[6] > BINS), 5, 2.4)
    found = diff(draw_map(N, TRUTH, 200), draw_map(N, TRUTH, 200, seed=1, gain=gains))
    assert changes(found) == dict.fromkeys(TRUTH[5:7], "stronger")


@pytest.mark.parametrize("other", ["sample_balanced", "sample_x0.37", "replicate_x0.37"])
def test_generated_maps_in_other_units(public_data, other):
    cases = public_data / "cases/analysis"
    assert not changes(diff(cases / "sample.cool", cases / f"{other}.cool"))


def test_twelve_times_the_counts_give_the_same_boundaries(cli, public_data):
    def boundaries(name):
        cli("segment", public_data / f"cases/analysis/{name}.cool", "-o", name, "-p", 1)
        return np.loadtxt(f"{name}.boundaries.bed", usecols=1)

    found = boundaries("shallow_x12")
    assert found.tolist() == boundaries("shallow").tolist()
    truth = np.loadtxt(public_data / "cases/analysis/shallow.boundaries.truth.bed", usecols=1)
    false = np.abs(found[:, None] - truth).min(axis=1) > 50_000
    assert false.sum() <= 1 < len(found)


def test_generated_logarithms_and_gains(public_data):
    cases = public_data / "cases/analysis"
    with pytest.raises(hicseg.InputError, match="logarithms"):
        diff(cases / "sample.cool", cases / "replicate_log.cool")
    steps = np.loadtxt(cases / "gains.copies.truth.bed", usecols=1)[1:]
    found = diff(cases / "diploid.cool", cases / "gains.cool")
    assert changes(found) == dict.fromkeys(steps, "copy_number")


@pytest.mark.parametrize(
    ("first", "second", "balance", "factor"),
    [("chr20_25kb", "chr20_25kb", True, 1),
     ("chr22_50kb_primary", "chr22_50kb_replicate", False, 0.37)],
)  # fmt: skip
def test_real_maps_in_other_units(public_data, first, second, balance, factor):
    def values(name, balance):
        path = public_data / f"maps/GM12878_hg19_{name}.cool"
        return np.nan_to_num(cooler.Cooler(str(path)).matrix(balance=balance)[:])

    found = diff(values(first, False), values(second, balance) * factor)
    assert found.counts["same"] > 40
    assert not changes(found)
