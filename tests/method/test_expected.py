"""Expected contacts in other units, in uneven bins and after a pull-down."""

import numpy as np
import pandas as pd
import pytest

import hicseg

TRUTH = np.arange(40, 800, 40)


def found_and_false(points, truth):
    apart = np.abs(np.asarray(points)[:, None] - truth)
    return (apart.min(axis=0, initial=9) <= 3).sum(), (apart.min(axis=1, initial=9) > 3).sum()


@pytest.mark.parametrize("depth", [0.7, 30, 3000])
@pytest.mark.parametrize("factor", [12, 0.37, 1e-9, np.float32(0.37)])
def test_the_unit_of_the_counts_changes_nothing(draw_map, depth, factor):
    counts = draw_map(400, TRUTH, depth).astype(np.result_type(factor, np.float32))
    counts = counts if isinstance(factor, np.float32) else counts.astype(float)
    plain, scaled = (hicseg.segment(each, subsamples=2) for each in (counts, counts * factor))
    assert scaled.scores.settings["noise"] == "counts"
    assert plain.rows.tolist() == scaled.rows.tolist() != []
    np.testing.assert_allclose(*(f.scores.row_track.scores for f in (plain, scaled)), atol=1e-4)


@pytest.mark.parametrize("change", [lambda x: x.round(2), lambda x: (1000 * x).round()])
def test_rounded_normalised_values_are_not_taken_for_counts(draw_map, change):
    coverage = np.exp(np.random.default_rng(0).normal(0, 0.4, 300))
    values = draw_map(300, depth=3, coverage=coverage) / np.outer(coverage, coverage)
    found = hicseg.segment(change(values), subsamples=2)
    assert (found.scores.settings["noise"], len(found.rows)) == ("scatter", 0)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("truth", [TRUTH, TRUTH[:0]])
def test_contacts_of_fragments_fall_with_the_distance_in_bp(tmp_path, draw_map, truth, seed):
    import cooler

    ends = np.cumsum(50 + np.random.default_rng(seed).exponential(750, 800).astype(int))
    starts, bins = np.r_[0, ends[:-1]], np.arange(800)
    centres = (starts + ends) / 1600
    extra = (1 + np.abs(bins[:, None] - bins)) / (1 + np.abs(centres[:, None] - centres))
    counts = np.triu(draw_map(800, truth, 40, seed=seed, extra=extra))
    rows, cols = np.nonzero(counts)
    cooler.create_cooler(
        str(tmp_path / "m.cool"),
        pd.DataFrame({"chrom": "chr1", "start": starts, "end": ends}),
        pd.DataFrame({"bin1_id": rows, "bin2_id": cols, "count": counts[rows, cols]}),
    )
    found, false = found_and_false(hicseg.segment_genome(tmp_path / "m.cool").boundaries.bin, truth)
    assert found >= 0.9 * len(truth)
    assert (false if len(truth) else found + false) <= 2


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("gain", [4, 15])
@pytest.mark.parametrize("truth", [TRUTH, TRUTH[:0]])
def test_either_end_may_pull_a_contact_down(draw_map, truth, gain, seed):
    rng = np.random.default_rng(seed)
    pull = np.where(rng.random(800) < 0.08, rng.uniform(0.5, 1.5, 800) * gain, 1)
    coverage, extra = np.exp(rng.normal(0, 0.2, 800)), (pull[:, None] + pull) / 2
    result = hicseg.segment(draw_map(800, truth, 30, coverage, seed, extra=extra), subsamples=2)
    found, false = found_and_false(result.rows, truth)
    assert found >= 0.9 * len(truth)
    assert false <= 2


def test_bright_bins_whose_gains_multiply_are_no_pull_down(draw_map):
    coverage = np.where(np.random.default_rng(0).random(800) < 0.08, 5, 1)
    result = hicseg.segment(draw_map(800, TRUTH, 30, coverage), subsamples=2)
    assert not result.scores.settings["pull_down"]
    assert result.rows.tolist() == TRUTH.tolist()


@pytest.mark.parametrize("name", ["fragments", "hichip"])
def test_the_generated_cases(public_data, name):
    folder = public_data / "cases" / "analysis"
    assert len(hicseg.segment_genome(folder / f"{name}_nodomains.cool").boundaries) <= 2
    genome = hicseg.segment_genome(folder / f"{name}.cool")
    starts = pd.read_csv(folder / f"{name}.boundaries.truth.bed", sep="\t", header=None)[1]
    truth = np.searchsorted(genome.results[0].region.rows.starts, starts)
    found, false = found_and_false(genome.boundaries.bin, truth)
    assert found >= 0.9 * len(truth)
    assert false <= 3
