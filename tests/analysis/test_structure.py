"""Nested domains, against simulated truth."""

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


def read(path):
    return pd.read_csv(path, sep="\t", header=None)


def test_two_levels_are_recovered():
    scores = []
    for seed in range(4):
        truth = hicseg.simulate_hic(600, nested=True, seed=seed)
        nested = hicseg.find_nested(truth.matrix, fit(truth.matrix))
        scores.append([
            span_f1(*(e[nested.levels == k] for e in (nested.starts, nested.stops)), points, 600)
            for k, points in ((1, truth.outer_boundaries), (2, truth.boundaries))
        ])  # fmt: skip
    assert np.mean(scores, axis=0).min() >= 0.9


@pytest.mark.parametrize("depth", [10, 100])
def test_one_level_gets_hardly_a_parent(depth):
    matrices = (hicseg.simulate_hic(900, depth=depth, seed=seed).matrix for seed in range(3))
    found = (hicseg.find_nested(matrix, fit(matrix)) for matrix in matrices)
    assert np.mean([np.mean(each.levels[~each.is_parent] > 1) for each in found]) <= 0.05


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


def test_flat_blocks_get_a_message(caplog):
    matrix = hicseg.simulate_blocks(100, symmetric=True).matrix
    found = fit(matrix, kmax=10)
    assert hicseg.find_nested(matrix, found).levels.tolist() == [1] * 5
    assert "not a symmetric contact map" in caplog.text


@pytest.fixture
def structured(cli):
    cli("simulate", "m.cool", "-n", 600, "--nested", "--compartments")
    cli("segment", "m.cool", "--subsamples", 10, "--nested", "n.bed")


def test_files_hold_the_truth_and_come_again_from_saved_scores(cli, structured):
    # A run of parents in one compartment is a domain too, which the truth does not list.
    spans, planted = (
        set(zip(t[1], t[2], strict=True)) for t in map(read, ("n.bed", "m.truth.nested.bed"))
    )
    assert len(spans & planted) >= 0.9 * len(planted)
    cli("select", "m.cool", "m.scores.tsv", "--nested", "n.bedpe")
    pairs = pd.read_csv("n.bedpe", sep="\t")
    assert pairs.x1.tolist() == pairs.y1.tolist() == read("n.bed")[1].tolist()


def test_bedtools_finds_each_domain_in_its_ancestors(structured, require):
    require(shutil.which("bedtools"), "bedtools")
    files = ["-a", "m.domains.bed", "-b", "n.bed"]
    command = ["bedtools", "intersect", "-sorted", "-f", "1", "-c", *files]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    levels = read("n.bed").drop_duplicates(1, keep="last")[3]
    assert [f"level{line.split()[-1]}" for line in lines] == levels.tolist()


def test_an_unknown_ending_is_refused_before_the_fit(cli, example):
    assert ".bedpe" in cli("segment", example, "--nested", "n.txt", code=2).err
    assert not Path("example.json").exists()
