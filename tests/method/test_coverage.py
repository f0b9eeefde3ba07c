"""Uneven coverage and few reads must neither invent a boundary nor hide one."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import ndimage

import hicseg
from hicseg.method.contacts.coverage import running_median
from hicseg.method.contacts.depth import contacts_by_level

TRUTH = np.array([22, 50, 71, 100, 128, 150, 175, 204, 230, 255, 280])
WINDOWS = pytest.mark.parametrize("window", [None, 60])


def boundaries(matrix, window=None, **options):
    return hicseg.segment(matrix, window=window, subsamples=10, **options).rows


def assert_the_truth(found, shift=0):
    assert hicseg.compare_positions(found, TRUTH + shift, 1).f1 == 1


def uneven(n, seed):
    rng = np.random.default_rng(seed)
    return np.exp(rng.normal(0, 0.4, n) + 0.7 * np.sin(np.arange(n) / 20 + seed))


@pytest.mark.parametrize("depth", [0.01, 0.3, 3, 100])
@pytest.mark.parametrize("kind", ["even", "uneven", "normalised"])
def test_decay_alone_rarely_gets_a_boundary(draw_map, kind, depth):
    alarms = 0
    for seed in range(10):
        coverage = np.ones(200) if kind == "even" else uneven(200, seed)
        matrix = draw_map(200, depth=depth, coverage=coverage, seed=seed)
        if kind == "normalised":
            matrix /= np.outer(coverage, coverage)
        alarms += len(boundaries(matrix, window=60 if seed % 2 else None)) > 0
    assert alarms <= 1


@WINDOWS
@pytest.mark.parametrize("depth", [15, 200])
@pytest.mark.parametrize("steps", [(110, 165, 2.0), (35, 215, 0.5), (88, 300, 1.5)])
def test_copy_number_steps_are_no_boundaries(draw_map, steps, depth, window):
    coverage = np.ones(300)
    coverage[steps[0] : steps[1]] = steps[2]
    assert_the_truth(boundaries(draw_map(300, TRUTH, depth, coverage), window))


def test_balancing_can_be_turned_off_and_leaves_the_means_as_read(draw_map):
    matrix = draw_map(300, TRUTH, 100, np.where(np.arange(300) // 60 == 1, 2.0, 1.0))
    balanced, raw = (hicseg.segment(matrix, subsamples=10, balance=how) for how in ("auto", "off"))
    assert_the_truth(balanced.rows)
    assert len(raw.rows) > len(TRUTH)
    assert balanced.fitted()[72, 101] == pytest.approx(matrix[71:100, 100:128].mean())


def test_bad_bins_are_masked_only_when_balancing(draw_map):
    matrix = draw_map(300, TRUTH, 100, np.where(np.arange(300) == 40, 0.02, 1))
    for how, masked in (("auto", [40]), ("off", [])):
        track = hicseg.segment(matrix, subsamples=4, balance=how).scores.row_track
        assert np.flatnonzero(track.masked).tolist() == masked


@WINDOWS
@pytest.mark.parametrize(("start", "outside"), [(0, 0.01), (300, 0.03), (410, 0.005)])
@pytest.mark.parametrize("both_ends", [False, True])
def test_region_capture_gives_its_own_boundaries(draw_map, start, outside, both_ends, window):
    inside = (start <= np.arange(800)) & (np.arange(800) < start + 300)
    coverage = np.where(inside, 1, outside)
    extra = np.where(np.outer(inside, inside), 1, outside**2) if both_ends else 1
    matrix = draw_map(800, TRUTH + start, 60, 1 if both_ends else coverage, extra=extra)
    found = hicseg.segment(matrix, window=window, subsamples=10)
    assert_the_truth(found.rows, start)
    domains = np.array(found.scores.row_track.domains(found.rows))
    assert start - 70 <= domains.min() <= domains.max() <= start + 370


@WINDOWS
@pytest.mark.parametrize(("baits", "depth"), [((100, 500), 300), ((200, 215, 400, 560), 2000)])
def test_bait_capture_gets_none_and_says_why(draw_map, baits, depth, window):
    is_bait = np.isin(np.arange(700), baits)
    matrix = draw_map(700, depth=depth, extra=np.where(is_bait[:, None] | is_bait, 1, 1e-5))
    found = hicseg.segment(matrix, window=window, subsamples=10)
    assert not len(found.rows)
    assert "too sparse" in found.scores.note


@pytest.mark.parametrize("window", [(), ("--window", "60bins")])
@pytest.mark.parametrize("depth", [20, 200])
@pytest.mark.parametrize("truth", [[], [60, 130]])
def test_five_c_is_a_contact_map(cli, draw_map, truth, depth, window):
    matrix = draw_map(200, truth, depth).astype(int)
    names = [f"p{k}|hg|chr1:{1000 * k + 1}-{1000 * k + 1000}" for k in range(200)]
    pd.DataFrame(matrix[::2, 1::2], names[::2], names[1::2]).to_csv("c.matrix", sep="\t")
    cli("segment", "c.matrix", "--subsamples", 10, *window)
    first = Path("c.boundaries.tsv").read_text()
    found = pd.read_csv("c.boundaries.tsv", sep="\t")
    for axis in ("row", "col"):
        assert hicseg.compare_positions(found.start[found.axis == axis] / 1000, truth, 2).f1 == 1
    cli("select", "c.matrix", "c.scores.tsv")
    assert Path("c.boundaries.tsv").read_text() == first


@pytest.mark.parametrize("window", [None, "60bins"])
@pytest.mark.parametrize(("at", "bins"), [(140, 5000), (60, 9)])
def test_a_hole_in_the_bin_table_ends_a_domain(draw_map, save_cool, at, bins, window):
    starts = 10_000 * (np.arange(300) + bins * (np.arange(300) >= at))
    path = save_cool("hole.cool", draw_map(300, TRUTH, 100), starts=starts)
    genome = hicseg.segment_genome(path, window=window, subsamples=10)
    assert_the_truth(genome.boundaries.bin)
    assert starts[at] in genome.domains.start.tolist()
    assert starts[at - 1] + 10_000 in genome.domains.end.tolist()


def test_a_thin_stretch_is_counted_and_is_no_domain(cli, draw_map, save_cool):
    coverage = np.where(np.arange(500) < 300, 1, 0.03)
    cli("segment", path := save_cool("m.cool", draw_map(500, TRUTH, 30, coverage)), "-o", "first")
    said = cli("select", path, "first.scores.tsv").err
    (region,) = json.loads(Path("m.json").read_text())["regions"]
    assert 100 < region["thin_bins"] <= 200
    assert f"{region['thin_bins']} of 500 bins of chr1" in said
    assert pd.read_csv("m.domains.bed", sep="\t", header=None)[2].max() < 3_700_000


@pytest.mark.parametrize("window", [(), ("--window", "60bins")])
def test_a_sparse_map_names_a_resolution_that_the_file_holds(cli, draw_map, save_cool, window):
    import cooler

    path = save_cool("m.cool", draw_map(1500, np.arange(150, 1500, 150), depth=0.2), width=1000)
    cooler.zoomify_cooler(str(path), "m.mcool", [1000, 2000, 50_000], chunksize=10**6)
    said = cli("segment", "m.mcool", "--resolution", "1kb", "--subsamples", 4, *window).err
    assert "Try --resolution 50kb" in said
    assert "it supports bins of 20kb" in cli("info", path).out
    assert "enough for this resolution" in cli("info", save_cool("d.cool", draw_map(100))).out


def test_balancing_is_announced_once_and_weights_are_kept(cli, draw_map, save_cool):
    coverage = uneven(300, 0)
    matrix = draw_map(300, TRUTH, 100, coverage)
    raw = save_cool("raw.cool", {"a": matrix, "b": matrix})
    weighted = save_cool("weighted.cool", matrix, weight=1 / coverage)
    quick = ("--subsamples", 4, "-o", "-")
    assert cli("segment", raw, *quick).err.count("Balanced") == 1
    assert "Balanced" not in cli("segment", weighted, *quick).err
    assert "Balanced" not in cli("segment", raw, *quick, "--method", "paper", "--kmax", 3).err
    forced, plain = (
        cli("segment", weighted, *quick, *how).out
        for how in (("--balance", "on"), ("--clr-weight-name", ""))
    )
    assert forced == plain != ""


@pytest.mark.parametrize("size", [3, 20, 300])
def test_the_running_median_agrees_with_scipy(size):
    rng = np.random.default_rng(size)
    values, kept = rng.integers(0, 12, size).astype(float), rng.random(size) < 0.9
    around = np.pad(values[kept], 15, mode="symmetric")
    expected = ndimage.median_filter(around, 31)[15:-15]
    np.testing.assert_array_equal(running_median(values, kept)[kept], expected)


@pytest.mark.parametrize("size", [16, 77, 1001])
def test_the_depth_foretold_for_wider_bins_is_that_of_the_coarsened_map(size):
    distances = np.abs(np.arange(size)[:, None] - np.arange(size))
    rows, cols = np.nonzero(np.triu(np.random.default_rng(0).poisson(2 / (1 + distances))))
    levels = list(contacts_by_level(size, [(rows, cols, np.ones(len(rows)))]))
    assert len(levels) == {16: 1, 77: 3, 1001: 7}[size]
    for level, contacts in enumerate(levels):
        count = -(-size // 2**level)
        met = np.zeros((count, count), bool)
        met[rows >> level, cols >> level] = met[cols >> level, rows >> level] = True
        near = np.isin(distances[:count, :count], range(2, 64))
        scale = max(1, 124 / (count - 3))
        np.testing.assert_allclose(contacts, scale * (met & near).sum(axis=1)[met.any(axis=1)])
