from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.stats import false_discovery_control

import hicseg

N = 600
TRUTH = np.cumsum(np.random.default_rng(0).integers(12, 28, 28))


def diff(a, b, **options):
    return hicseg.diff(a, b, subsamples=10, **options)


def changed(found):
    return found.table[~found.table.change.isin(["same", "untestable"])]


@pytest.mark.parametrize("swap", [False, True])
def test_removed_boundaries_are_found(draw_map, swap):
    gone = TRUTH[2::6]
    pair = draw_map(N, TRUTH, 40), draw_map(N, np.setdiff1d(TRUTH, gone), 15, seed=1)
    found = diff(*pair[:: -1 if swap else 1])
    assert hicseg.compare_positions(changed(found).start, gone, 1).f1 >= 0.9
    assert found.counts["gained" if swap else "lost"] == len(gone)
    np.testing.assert_allclose(
        found.table.qvalue, false_discovery_control(found.table.pvalue), 2e-3
    )


def test_a_change_in_far_contacts_is_not_laid_to_close_neighbours():
    rng, bins = np.random.default_rng(0), np.arange(900)
    small = np.cumsum(rng.integers(5, 9, 200))
    large, distances = small[10:120:20], np.abs(bins[:, None] - bins)

    def together(edges):
        owners = np.searchsorted(edges, bins, side="right")
        return owners[:, None] == owners

    after = 60 / (1 + distances) * (1 + together(small))
    before = after * np.where(together(large) | (distances < 10), 1, 0.7)
    runs = [diff(*(sparse.triu(rng.poisson(each)) for each in (before, after))) for _ in range(4)]
    assert (
        np.mean([hicseg.compare_positions(changed(run).start, large, 1).f1 for run in runs]) > 0.9
    )


def test_a_change_in_all_boundaries_is_seen(draw_map):
    found = diff(draw_map(N, TRUTH, 100), draw_map(N, TRUTH, 100, seed=1, gain=1.55))
    assert found.counts["weaker"] >= 0.9 * len(TRUTH)
    assert found.shift == pytest.approx(np.log2(1.55 / 2.4), abs=0.15)


@pytest.mark.parametrize("kind", ["depth", "decay", "coverage", "masked", "normalised"])
def test_what_is_no_change_is_not_called(draw_map, kind):
    alarms = 0
    for seed in range(5):
        rng, bins = np.random.default_rng(seed), np.arange(N)
        coverage = (
            np.exp(rng.normal(0, 0.4, N)) if kind in ("coverage", "normalised") else np.ones(N)
        )
        coverage[rng.random(N) < 0.05 * (kind == "masked")] = 0
        extra = (1 + np.abs(bins[:, None] - bins)) ** (-0.4 if kind == "decay" else 0.0)
        other = draw_map(N, TRUTH, 4 if kind == "depth" else 40, coverage, seed + 9, extra=extra)
        if kind == "normalised":
            other /= 70 * np.outer(coverage, coverage)
        found = diff(draw_map(N, TRUTH, 40, seed=seed), other)
        assert found.counts["same"] >= 0.7 * len(TRUTH)
        alarms += len(changed(found)) > 0
    assert alarms <= 1


def test_a_deletion_is_untestable(draw_map):
    deleted = (np.arange(N) >= TRUTH[10] - 5) & (np.arange(N) < TRUTH[12] + 5)
    found = diff(draw_map(N, TRUTH), draw_map(N, TRUTH, coverage=~deleted, seed=1))
    assert found.table.start[found.table.change != "same"].tolist() == TRUTH[10:13].tolist()
    assert found.counts["untestable"] == found.table.pvalue.isna().sum() == 3


def test_a_boundary_that_moves_is_shifted(draw_map):
    moved = np.where(TRUTH[9] == TRUTH, TRUTH + 4, TRUTH)
    found = changed(diff(draw_map(N, TRUTH, 200), draw_map(N, moved, 200, seed=1)))
    assert found[["start", "change"]].to_numpy().tolist() == [
        [TRUTH[9], "shifted"], [TRUTH[9] + 4, "shifted"]
    ]  # fmt: skip


def test_replicates_measure_a_spread_that_the_counts_do_not_show(draw_map, caplog):
    def library(seed):
        gains = np.exp(np.random.default_rng(seed).normal(np.log(2.4), 0.3, len(TRUTH) + 1))
        return draw_map(
            N, TRUTH, 300, seed=seed, gain=gains[np.searchsorted(TRUTH, range(N), "right")]
        )

    a, a2, b, b2 = map(library, range(4))
    replicated = diff(a, b, replicates_a=[a2], replicates_b=[b2])
    assert "assumed" not in caplog.text
    assert replicated.differences.changes.spread > 1.5
    assert len(changed(replicated)) == 0 < len(changed(diff(a, b)))
    assert "No replicates" in caplog.text


def test_the_command_writes_what_python_returns(cli, example):
    treated = example.with_name("treated.cool")
    said = cli("diff", example, treated, "--plot", "d.svg", "-p", 2).err
    table = pd.read_csv("example_vs_treated.diff.tsv", sep="\t")
    pd.testing.assert_frame_equal(table, hicseg.diff(example, treated, nproc=1).table)
    before, after = (
        set(pd.read_csv(path.with_suffix(".truth.bed"), sep="\t", header=None)[1])
        for path in (example, treated)
    )
    bed = pd.read_csv("example_vs_treated.diff.bed", sep="\t", header=None)
    assert (set(bed[1]), set(bed[3])) == (before - after, {"lost"})
    assert "4 lost" in said
    assert 'id="lost"' in Path("d.svg").read_text()
    assert (
        cli("diff", example, treated, "-o", "-").out
        == Path("example_vs_treated.diff.tsv").read_text()
    )


@pytest.mark.parametrize(
    ("other", "words", "code", "message"),
    [(["--chrom", "1"], [], 1, "b.cool has 1"), (["--resolution", "20kb"], [], 1, "bins of 20kb"),
     (["-n", 90], [], 1, "chr1:0-3600000"), (["--scenario", 1], [], 1, "not a contact map"),
     ([], ["--fdr", 5], 2, "--fdr"), ([], ["--plot", "d.html"], 2, ".png"),
     ([], ["--replicate-a", "a.cool"], 2, "own replicate")],
)  # fmt: skip
def test_samples_that_do_not_match_are_refused(cli, other, words, code, message):
    cli("simulate", "a.cool", "-n", 100)
    cli("simulate", "b.cool", "-n", 100, *other)
    assert message in cli("diff", "a.cool", "b.cool", *words, code=code).err
    assert not list(Path().glob("*.diff.*"))


def test_regions_without_data_and_unshared_chromosomes(cli, draw_map, save_cool):
    maps = {"a": draw_map(100, [50]), "empty": np.zeros((30, 30)), "tiny": np.ones((2, 2))}
    first, second = save_cool("1.cool", maps), save_cool("2.cool", {**maps, "more": maps["a"]})
    said = cli("diff", first, second, "-o", "-", "--plot", "d.pdf")
    assert "lacks them: more" in said.err
    assert [line.split("\t")[1::6] for line in said.out.splitlines()[1:]] == [["500000", "same"]]
    assert "0 of 0" in cli("diff", first, second, "--region", "empty", "--plot", "d.png").err
