"""Compartments, against simulated truth."""

import numpy as np
import pytest

import hicseg


def fit(matrix, **options):
    return hicseg.segment(matrix, subsamples=10, **options)


def by_bin(found, n):
    values = np.zeros(n)
    for start, stop, value in zip(found.starts, found.stops, found.values, strict=True):
        values[start:stop] = value
    return values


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
    assert abs(np.corrcoef(by_bin(alone, 600), sides)[0, 1]) > 0.9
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
