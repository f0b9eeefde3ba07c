"""The list of TADs, against simulated truth, and through the scores file."""

from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import hicseg
from hicseg.simulate.contacts import ContactModel


def matches(tads, edges, slack=1):
    """[TAD, true domain]"""
    truth = np.array(list(pairwise(edges)))
    return np.abs(np.c_[tads.starts, tads.stops][:, None] - truth).max(axis=2) <= slack


def test_domains_and_their_parents_are_listed_and_rank_first():
    truth = hicseg.simulate_hic(600, depth=30, nested=True)
    tads = hicseg.find_tads(truth.matrix, hicseg.segment(truth.matrix))
    inner, outer = (matches(tads, [0, *p, 600]) for p in (truth.boundaries, truth.outer_boundaries))
    assert inner.any(axis=0).mean() >= 0.95
    assert outer.any(axis=0).mean() >= 0.8
    true = inner.any(axis=1) | outer.any(axis=1)
    assert true.mean() >= 0.85
    assert true[np.argsort(-tads.scores)[:30]].all()
    assert tads.stabilities[true].mean() > max(0.95, tads.stabilities[~true].mean())


@pytest.mark.parametrize("seed", [12, 16, 22])
def test_parents_are_whole(seed):
    """Two of these maps have a run of domains that is most of its parent, and is no parent itself.

    In the third, a parent's first domain is so small that it holds no whole pooled bin.
    """
    truth = hicseg.simulate_hic(1000, seed=seed, nested=True)
    nested = hicseg.find_nested(truth.matrix, hicseg.segment(truth.matrix))
    found = matches(nested, [0, *truth.outer_boundaries, 1000])[nested.is_parent]
    assert found.any(axis=0).all()
    assert found.any(axis=1).all()


def test_overlapping_domains_are_both_listed_with_their_own_strengths(draw_map):
    bins, extra = np.arange(300), np.ones((300, 300))
    spans = {(100, 130): 1.0, (120, 145): 0.5, (200, 215): 2.0}
    for (start, stop), added in spans.items():
        inside = (start <= bins) & (bins < stop)
        extra += added * np.outer(inside, inside)
    matrix = draw_map(300, depth=500, extra=extra)
    tads = hicseg.find_tads(matrix, hicseg.segment(matrix, balance="off"))
    best = np.sort(np.argsort(-tads.scores)[:3])
    assert list(zip(tads.starts[best], tads.stops[best], strict=True)) == list(spans)
    np.testing.assert_allclose(tads.strengths[best], [2, 1.5, 3], rtol=0.2)


def test_decay_alone_has_none_and_says_why(draw_map, caplog):
    matrix = draw_map(400, depth=30)
    assert not len(hicseg.find_tads(matrix, hicseg.segment(matrix)).starts)
    assert "no change stands out" in caplog.text


@pytest.mark.parametrize("gap", [6, 30])
def test_no_tad_spans_a_long_gap(draw_map, gap):
    matrix = draw_map(600, [100, 150, 350, 400], depth=100)
    matrix[240 : 240 + gap] = matrix[:, 240 : 240 + gap] = 0
    tads = hicseg.find_tads(matrix, hicseg.segment(matrix))
    assert len(tads.starts) >= 4
    assert ((tads.stops <= 240) | (tads.starts >= 240 + gap)).all()


def test_domains_of_20_bins_inside_domains_of_2000():
    size, rng = 12_000, np.random.default_rng(0)
    inner, outer = np.arange(20, size, 20), np.arange(2000, size, 2000)
    tiers = [(np.arange(size) // width, np.full(size, 2.0)) for width in (20, 2000)]
    model = ContactModel(rng, 6, inner, outer, None, np.ones(size, bool), tiers)
    rows, cols, values = map(np.concatenate, zip(*model.pixels(size), strict=True))
    found = hicseg.segment(sparse.coo_array((values, (rows, cols))), subsamples=4)
    for truth in (inner, outer):
        assert hicseg.compare_positions(found.rows, truth, 1).recall >= 0.9
    assert matches(found.scores.tads, [0, *outer, size]).any(axis=0).all()
    poolings = found.scores.row_track.details.poolings
    assert np.nanmin(poolings[outer]) > 8 * np.nanmedian(poolings)


def test_select_gives_the_same_tads_and_stabilities(cli):
    cli("simulate", "m.cool", "-n", 400, "--nested", "--depth", 5)
    cli("segment", "m.cool", "--tads", "first.bed", "--nested", "first.n.bed", "-o", "first")
    cli("select", "m.cool", "first.scores.tsv", "--tads", "m.bed", "--nested", "m.n.bed")
    for ending in ("bed", "n.bed", "boundaries.tsv"):
        assert Path(f"first.{ending}").read_text() == Path(f"m.{ending}").read_text() != ""
    table = pd.read_csv("m.bed", sep="\t", header=None)
    assert table[4].between(1, 1000).all()
    assert (table[6] > 1).all()
    assert table[7].between(0.5, 1).all()
    assert pd.read_csv("m.boundaries.tsv", sep="\t").stability.median() > 0.8
    frame = hicseg.segment_genome("m.cool", tads=True).tads
    assert frame.to_numpy().tolist() == table.to_numpy().tolist()
