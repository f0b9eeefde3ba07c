"""Compartments, against simulated truth."""

import json
import subprocess
import sys

import numpy as np
import pytest

import hicseg

BINS = np.arange(400)
APART = np.abs(BINS[:, None] - BINS)


def runs(size, usual, seed=0):
    return 1 - 2 * (np.cumsum(np.random.default_rng(seed).random(size) < 1 / usual) % 2)


SIDES = runs(400, 12)
PLAID = 1 + 0.3 * np.outer(SIDES, SIDES)
NOISE = np.random.default_rng(1).normal(size=400)


def find(matrix, phase=None, window=None, **options):
    fit = hicseg.segment(matrix, subsamples=4, window=window, nproc=1)
    return hicseg.find_compartments(matrix, fit, phase, **options)


def agreement(found, truth):
    values = found.by_bin(len(truth))
    known = np.isfinite(values)
    assert known.mean() > 0.95
    return np.corrcoef(values[known], truth[known])[0, 1]


@pytest.mark.parametrize(("depth", "nested", "sign"), [(5, False, 1), (100, True, -1)])
def test_compartments_follow_the_truth_and_the_phase(depth, nested, sign):
    truth = hicseg.simulate_hic(600, depth=depth, compartments=True, nested=nested)
    coverage = np.exp(np.random.default_rng(0).normal(0, 0.3, 600))
    matrix = np.rint(truth.matrix * np.outer(coverage, coverage))
    found = find(matrix, sign * truth.compartments + np.random.default_rng(1).normal(0, 2, 600))
    assert found.phased
    assert sign * agreement(found, truth.compartments) > 0.9


def test_at_coarse_bins_a_segment_may_be_one_bin(draw_map):
    sides = runs(120, 2.5)
    found = find(draw_map(120, depth=2000, extra=1 + 0.3 * np.outer(sides, sides)), sides)
    assert np.array_equal(np.sign(found.by_bin(120)), sides)
    assert (found.stops - found.starts).min() == 1


@pytest.mark.parametrize(("size", "contrast"), [(400, 0.15), (1300, 0.4)])
def test_without_domains_the_edges_and_the_strength_are_right(draw_map, size, contrast):
    sides = runs(size, 14)
    found = find(draw_map(size, depth=300, extra=1 + contrast * np.outer(sides, sides)), sides)
    assert np.mean(np.sign(found.by_bin(size)) == sides) > 0.98
    assert found.strength == pytest.approx((1 + contrast) / (1 - contrast), rel=0.05)


@pytest.mark.parametrize("apart", [0.4, 0.8])
def test_arms_do_not_pass_for_the_plaid(draw_map, apart):
    arms = np.where(BINS < 170, 1, -1)
    extra = 1 + apart * np.outer(arms, arms)
    found = find(draw_map(400, BINS[20::20], 200, extra=extra * PLAID))
    assert abs(agreement(found, SIDES)) > 0.95
    assert not found.rearrangements
    assert find(draw_map(400, BINS[20::20], 200, extra=extra)).labels == []


@pytest.mark.parametrize("turned", [(110, 290), (130, 400)], ids=["inversion", "misjoin"])
def test_a_turned_piece_is_named_and_the_plaid_still_found(draw_map, turned, caplog):
    order = BINS.copy()
    order[slice(*turned)] = BINS[slice(*turned)][::-1]
    matrix = draw_map(400, BINS[17::17], 100, extra=PLAID)[order][:, order]
    found = find(matrix, (SIDES + NOISE)[order])
    assert agreement(found, SIDES[order]) > 0.95
    breakpoints = sorted(each.spans[0][0] for each in found.rearrangements)
    assert breakpoints == pytest.approx([end for end in turned if end < 400], abs=2)
    assert "looks rearranged" in caplog.text


@pytest.mark.parametrize(("width", "fold"), [(50, 5), (30, 8)])
def test_a_bright_far_block_is_named_and_left_out(draw_map, width, fold, caplog):
    block = np.zeros((400, 400))
    block[70 : 70 + width, 290 : 290 + width] = fold - 1
    found = find(draw_map(400, depth=100, extra=PLAID * (1 + block + block.T)), SIDES + NOISE)
    assert agreement(found, SIDES) > 0.95
    (named,) = found.rearrangements
    assert np.ravel(named.spans) == pytest.approx([70, 70 + width, 290, 290 + width], abs=4)
    assert "translocation" in caplog.text


SECOND = runs(400, 25, seed=5)


@pytest.fixture(scope="module")
def two_plaids(draw_map):
    matrix = draw_map(400, depth=300, extra=PLAID * (1 + 0.15 * np.outer(SECOND, SECOND)))
    fit = hicseg.segment(matrix, subsamples=4)
    return lambda *phase, **options: hicseg.find_compartments(matrix, fit, *phase, **options)


def test_a_heavy_tail_does_not_choose_the_pattern(two_plaids):
    expression = np.exp(SIDES + 2 * NOISE)
    expression[np.flatnonzero(SECOND > 0)[::8]] = 1e5
    assert np.corrcoef(expression, SECOND)[0, 1] > abs(np.corrcoef(expression, SIDES)[0, 1])
    assert agreement(two_plaids(expression), SIDES) > 0.9


def test_only_the_covered_bins_choose_it(two_plaids):
    found = two_plaids(np.where(BINS < 160, SIDES + NOISE, np.nan))
    assert agreement(found, SIDES) > 0.9
    assert found.phased


def test_the_track_or_the_user_may_choose_a_weaker_pattern(two_plaids):
    assert agreement(two_plaids(SECOND + NOISE), SECOND) > 0.85
    chosen = two_plaids(eigenvector=2)
    assert chosen.eigenvector == 2
    assert abs(agreement(chosen, SECOND)) > 0.85
    assert "no plaid" in two_plaids(eigenvector=5).note
    with pytest.raises(hicseg.UsageError, match="from 1 to"):
        two_plaids(eigenvector=0)


@pytest.mark.parametrize(
    ("track", "phased", "words"),
    [(SIDES + 1.8 * SECOND + NOISE, True, "about as well (rank correlations: E1 0."),
     (NOISE, False, "hardly follows"), (NOISE * np.nan, False, "missing")],
)  # fmt: skip
def test_a_doubtful_choice_is_said(two_plaids, track, phased, words, caplog):
    found = two_plaids(track)
    assert (found.eigenvector, found.phased) == (1, phased)
    assert words in caplog.text, found.correlations
    assert ("may be swapped" in caplog.text) != phased


def test_missing_cells_a_gap_and_a_hot_pixel_do_no_harm():
    truth = hicseg.simulate_hic(500, compartments=True)
    matrix = truth.matrix
    matrix[50:90, 300:380] = matrix[300:380, 50:90] = np.nan
    matrix[200:215] = matrix[:, 200:215] = 0
    matrix[30, 400] = matrix[400, 30] = 1e6
    found = find(matrix, truth.compartments)
    assert agreement(found, truth.compartments) > 0.95
    assert np.isnan(found.by_bin(500)[200:215]).all()


@pytest.mark.parametrize(
    ("model", "window", "band", "reason"),
    [({}, None, 600, "no plaid"),
     ({"nested": True, "depth": 1000, "seed": 1}, None, 600, "no plaid"),
     ({"depth": 3}, None, 600, "no plaid"), ({"compartments": True}, 60, 600, "--window"),
     ({"compartments": True}, None, 80, "no contacts far")],
)  # fmt: skip
def test_no_labels_without_support(model, window, band, reason, caplog):
    matrix = np.triu(np.tril(hicseg.simulate_hic(600, **model).matrix, band), -band)
    assert find(matrix, window=window).labels == []
    assert reason in caplog.text


def test_the_commands_and_the_api_report_alike(cli, save_cool, draw_map, tmp_path):
    path = save_cool("m.cool", {"chr1": draw_map(400, extra=PLAID), "chr2": draw_map(100)})
    rows = (f"1\t{k}0000\t{k + 1}0000\t{-side}\t{side}\n" for k, side in enumerate(SIDES))
    (tmp_path / "t.tsv").write_text("chrom\tstart\tend\tlamin\tatac\n" + "".join(rows))
    options = ("--phase", "t.tsv", "--phase-column", "atac", "--eigenvector", 1)
    said = cli("segment", path, "--compartments", "ab.bed", *options).err
    cli("select", path, "m.scores.tsv", "-o", "again", "--compartments", "again.bed", *options)
    assert (tmp_path / "ab.bed").read_text() == (tmp_path / "again.bed").read_text()
    genome = hicseg.select_genome(
        path, "m.scores.tsv", compartments=True, phase="t.tsv", phase_column="atac"
    )
    assert agreement(genome.results[0].compartments, SIDES) > 0.9
    strength, missing = genome.compartment_strength.strength
    assert np.isnan(missing)
    assert "column 'atac' of t.tsv" in said
    assert f"compartment strength: chr1 {strength:.2f}\n" in said
    record = json.loads((tmp_path / "m.json").read_text())
    assert record["phase"] == "column 'atac' of t.tsv"
    assert [each["compartments"]["strength"] for each in record["regions"]] == [strength, None]
    assert "Add --compartments" in cli("segment", path, "--eigenvector", 1, code=2).err
    assert "--phase" in cli("segment", path, "--phase-column", "atac", code=2).err


def test_threads_do_not_change_the_bytes(save_cool, draw_map, shell_env, tmp_path):
    path = save_cool("m.cool", draw_map(400, extra=PLAID))

    def run(threads):
        words = ["segment", path, "-p", threads, "-o", "-", "--compartments", "ab.bed"]
        env = {**shell_env, "OMP_NUM_THREADS": threads, "OPENBLAS_NUM_THREADS": threads}
        command = [sys.executable, "-m", "hicseg", *words]
        subprocess.run(command, cwd=tmp_path, env=env, check=True, capture_output=True)
        return (tmp_path / "ab.bed").read_bytes()

    assert run("1") == run("3") != b""
