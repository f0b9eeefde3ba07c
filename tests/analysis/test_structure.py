"""Nested domains and compartments, against simulated truth."""

import shutil
import subprocess
from itertools import combinations, pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hicseg


def fit(matrix, **options):
    return hicseg.segment(matrix, subsamples=10, **options)


def span_f1(starts, stops, points, n):
    found, truth = np.c_[starts, stops], np.array(list(pairwise([0, *points, n])))
    matched = (np.abs(found[:, None] - truth).max(axis=2) <= 1).any(axis=1).sum()
    return 2 * matched / (len(found) + len(truth))


def by_bin(found, n):
    values = np.zeros(n)
    for start, stop, value in zip(found.starts, found.stops, found.values, strict=True):
        values[start:stop] = value
    return values


def read(path):
    return pd.read_csv(path, sep="\t", header=None)


@pytest.mark.parametrize("seed", range(3))
def test_two_levels_are_recovered(seed):
    truth = hicseg.simulate_hic(600, nested=True, seed=seed)
    nested = hicseg.find_nested(truth.matrix, fit(truth.matrix))
    for level, points in ((1, truth.outer_boundaries), (2, truth.boundaries)):
        chosen = nested.levels == level
        assert span_f1(nested.starts[chosen], nested.stops[chosen], points, 600) >= 0.9


@pytest.mark.parametrize("depth", [10, 100])
def test_one_level_gets_hardly_a_parent(depth):
    matrix = hicseg.simulate_hic(900, depth=depth).matrix
    nested = hicseg.find_nested(matrix, fit(matrix))
    assert np.mean(nested.levels[~nested.is_parent] > 1) <= 0.05


@pytest.mark.parametrize("window", [None, 150])
def test_leaves_are_the_domains_and_nothing_spans_a_gap(window):
    matrix = hicseg.simulate_hic(500, nested=True, seed=4).matrix
    matrix[240:250] = matrix[:, 240:250] = 0
    found = fit(matrix, window=window)
    nested = hicseg.find_nested(matrix, found)
    spans = list(zip(nested.starts.tolist(), nested.stops.tolist(), strict=True))
    leaves = [span for span, parent in zip(spans, nested.is_parent, strict=True) if not parent]
    assert leaves == found.scores.row_track.domains(found.rows) != spans
    assert all(stop <= 240 or start >= 250 for start, stop in spans)
    assert all(b <= c or d <= b for (_, b), (c, d) in combinations(spans, 2))


@pytest.mark.parametrize(("depth", "nested"), [(5, False), (100, False), (100, True)])
@pytest.mark.parametrize("sign", [1, -1])
def test_compartments_follow_the_truth_and_the_phase(depth, nested, sign):
    truth = hicseg.simulate_hic(600, depth=depth, compartments=True, nested=nested)
    coverage = np.exp(np.random.default_rng(0).normal(0, 0.3, 600))
    matrix = np.rint(truth.matrix * np.outer(coverage, coverage))
    phase = sign * truth.compartments + np.random.default_rng(1).normal(0, 2, 600)
    found = hicseg.find_compartments(matrix, fit(matrix), phase)
    assert found.phased
    assert sign * np.corrcoef(by_bin(found, 600), truth.compartments)[0, 1] > 0.9


def test_the_phase_passes_over_a_pattern_that_only_parts_the_arms(draw_map):
    bins = np.arange(600)
    sides, arms = 1 - 2 * (bins // 30 % 2), np.where(bins < 300, 1, -1)
    extra = (1 + 0.15 * np.outer(sides, sides)) * (1 + 0.8 * np.outer(arms, arms))
    matrix = draw_map(600, bins[30::30], 100, extra=extra)
    found = fit(matrix)
    alone, phased = (hicseg.find_compartments(matrix, found, phase) for phase in (None, sides))
    assert abs(np.corrcoef(by_bin(alone, 600), sides)[0, 1]) < 0.5
    assert np.corrcoef(by_bin(phased, 600), sides)[0, 1] > 0.9


@pytest.mark.parametrize(
    ("model", "window", "band", "reason"),
    [({}, None, 600, "no plaid"), ({"nested": True}, None, 600, "no plaid"),
     ({"depth": 3}, None, 600, "no plaid"), ({"compartments": True}, 60, 600, "--window"),
     ({"compartments": True}, None, 80, "no contacts far")],
)  # fmt: skip
def test_no_labels_without_support(model, window, band, reason, caplog):
    matrix = np.triu(np.tril(hicseg.simulate_hic(600, **model).matrix, band), -band)
    assert hicseg.find_compartments(matrix, fit(matrix, window=window)).labels == []
    assert reason in caplog.text


def test_flat_blocks_get_a_message(caplog):
    matrix = hicseg.simulate_blocks(100, symmetric=True).matrix
    found = fit(matrix, kmax=10)
    assert hicseg.find_nested(matrix, found).levels.tolist() == [1] * 5
    assert hicseg.find_compartments(matrix, found).labels == []
    assert caplog.text.count("not a symmetric contact map") == 2


@pytest.fixture
def structured(cli):
    cli("simulate", "m.cool", "-n", 600, "--nested", "--compartments")
    truth = read("m.truth.compartments.bed")
    gc = truth[[0, 1, 2]].assign(gc=np.where(truth[3] == "A", 0.5, 0.4))
    gc.to_csv("gc.bg", sep="\t", index=False, header=["chrom", "start", "end", "GC"])
    asked = ("--nested", "n.bed", "--compartments", "c.bed", "--phase", "gc.bg")
    assert "swapped" not in cli("segment", "m.cool", "--subsamples", 10, *asked).err
    return truth


def test_files_hold_the_truth_and_come_again_from_saved_scores(cli, structured):
    import pybigtools

    # A run of parents in one compartment is a domain too, which the truth does not list.
    spans, planted = (
        set(zip(t[1], t[2], strict=True)) for t in map(read, ("n.bed", "m.truth.nested.bed"))
    )
    assert len(spans & planted) >= 0.9 * len(planted)
    found = read("c.bed")
    assert found.iloc[:, :3].equals(read("m.domains.bed").iloc[:, :3])
    owners = np.searchsorted(structured[1], found[1], side="right") - 1
    assert found[3].tolist() == structured[3][owners].tolist()
    assert ((found[6] > 0) == (found[3] == "A")).all()
    assert found[4].between(0, 1000).all()

    rows = pd.read_csv("gc.bg", sep="\t").itertuples(index=False, name=None)
    pybigtools.open("gc.bw", "w").write({"chr1": 24_000_000}, rows)
    again = ("select", "m.cool", "m.scores.tsv", "--phase", "gc.bw")
    cli(*again, "--nested", "n.bedpe", "--compartments", "c.bedgraph")
    assert read("c.bedgraph")[3].tolist() == found[6].tolist()
    pairs = pd.read_csv("n.bedpe", sep="\t")
    assert pairs.x1.tolist() == pairs.y1.tolist() == read("n.bed")[1].tolist()


def test_bedtools_finds_each_domain_in_its_ancestors(structured, require):
    require(shutil.which("bedtools"), "bedtools")
    command = ["bedtools", "intersect", "-sorted", "-f", "1", "-c", "-a", "c.bed", "-b", "n.bed"]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    levels = read("n.bed").drop_duplicates(1, keep="last")[3]
    assert [f"level{line.split()[-1]}" for line in lines] == levels.tolist()


@pytest.mark.parametrize(
    ("words", "code", "message"),
    [(["--phase", "t.bg"], 2, "Add --compartments"), (["--nested", "n.txt"], 2, ".bedpe"),
     (["--compartments", "c.bed", "--phase", "t.bg"], 1, "named alike"),
     (["--compartments", "c.bed", "--phase", "t.bed"], 1, "line 1"),
     (["--compartments", "t.bg", "--phase", "t.bg"], 2, "replace an input")],
)  # fmt: skip
def test_bad_requests_are_refused_before_the_fit(cli, example, words, code, message):
    Path("t.bg").write_text("1\t0\t100\t0.4\n")
    Path("t.bed").write_text("chr1\t0\t100\n")
    assert message in cli("segment", example, *words, code=code).err
    assert not Path("example.json").exists()
