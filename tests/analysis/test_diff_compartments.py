"""Compartment switches and shifts between conditions."""

from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hicseg

N, WIDTH = 300, 100_000
EDGES = np.cumsum(np.random.default_rng(0).integers(8, 17, 23))
OWNERS = np.searchsorted(EDGES, np.arange(N), side="right")
SIDES = np.array([1, 1, -1, 1, -1, -1, -1, 1, -1, 1, 1, -1] * 2, dtype=float)
CHANGES = {3: "A_to_B", 5: "B_to_A", 8: "B_to_A", 9: "A_to_B", 14: "more_A", 19: "more_B"}
"""The segments 8 and 9 are neighbours, and cancel in the sum of the samples."""
AFTER = np.array(
    [side * (1 if n not in CHANGES else -1 if "to" in CHANGES[n] else 0.3)
     for n, side in enumerate(SIDES)]
)  # fmt: skip


def diff(*maps, **options):
    return hicseg.diff(*maps, compartments=True, subsamples=5, nproc=1, **options).compartments


def by_bin(table, width=1):
    kinds = np.full(N, "same", dtype=object)
    for row in table.itertuples():
        kinds[row.start // width : row.end // width] = row.change
    return kinds


@pytest.fixture(scope="module")
def library(draw_map):
    def draw(sides, seed, depth=100, plaid=0.4, boundaries=EDGES, extra=1.0):
        coverage = np.random.default_rng(seed).lognormal(0, 0.2, N)
        extra = extra * (1 + plaid * np.outer(sides[OWNERS], sides[OWNERS]))
        return draw_map(N, boundaries, depth, coverage, seed, extra=extra)

    return draw


@pytest.mark.parametrize("sign", [1, -1])
def test_the_command_names_each_change_as_the_track_orients_it(cli, library, save_cool, sign):
    maps = [save_cool(f"{n}.cool", library(s, n), WIDTH) for n, s in enumerate((SIDES, AFTER))]
    track = enumerate(sign * SIDES[OWNERS])
    Path("gc.bg").write_text(
        "".join(f"chr1\t{n * WIDTH}\t{(n + 1) * WIDTH}\t{v}\n" for n, v in track)
    )
    said = cli("diff", *maps, "--compartments", "ab.tsv", "--phase", "gc.bg", "-p", 2).err
    assert "swapped" not in said
    table = pd.read_csv("ab.tsv", sep="\t")
    assert " ".join(table) == "chrom start end pvalue qvalue change value_0 value_1"
    pd.testing.assert_frame_equal(table, diff(*maps, phase="gc.bg"))
    names = str.maketrans("AB", "AB"[::sign])
    expected = np.array([CHANGES.get(owner, "same").translate(names) for owner in OWNERS])
    assert (by_bin(table, WIDTH) != expected).sum() <= 6


def test_a_series_varies_where_one_condition_switches(library):
    courses = (SIDES, SIDES, np.where(np.arange(24) == 7, -SIDES, SIDES))
    samples = {f"day {n}": [library(s, 2 * n + r) for r in (0, 1)] for n, s in enumerate(courses)}
    table = diff(samples=samples)
    assert list(table)[6:] == [f"value_{name}" for name in samples]
    assert (by_bin(table) != np.where(OWNERS == 7, "varies", "same")).sum() <= 3


@pytest.mark.parametrize(
    "kind", ["units", "depth", "decay", "domains", "copies", "faded", "hole", "pixel"]
)
def test_what_is_no_switch_is_not_called(library, caplog, kind):
    bins = np.arange(N)
    copies, kept = np.where((bins > 90) & (bins < 150), 3, 1), (bins < 40) | (bins > 70)
    options = {
        "depth": {"depth": 5},
        "decay": {"extra": (1 + np.abs(bins[:, None] - bins)) ** -0.4},
        "domains": {"boundaries": ()},
        "copies": {"extra": np.outer(copies, copies)},
        "faded": {"plaid": 0.15},
        "hole": {"extra": np.outer(kept, kept)},
    }
    other = library(SIDES, 1, **options.get(kind, {}))
    if kind == "pixel":
        other[20, 200] = other[200, 20] = 2000
    if kind == "units":
        other /= np.outer(*[other.sum(axis=0)] * 2)
    table = diff(library(SIDES, 0), other)
    assert set(table.change) == {"same"}
    assert np.corrcoef(table.value_1, table.value_2)[0, 1] > 0.8
    assert ("one scale" in caplog.text) == (kind == "faded")


@pytest.mark.parametrize("plaid", [0, 0.4])
def test_a_sample_without_a_plaid_gives_a_notice_and_no_rows(library, caplog, plaid):
    assert diff(library(SIDES, 0, plaid=plaid), library(SIDES, 1, plaid=0)).empty
    assert "No compartments in" in caplog.text


def test_compartments_must_be_asked_for(library):
    maps = library(SIDES, 0), library(SIDES, 1)
    with pytest.raises(hicseg.UsageError, match="Add --compartments"):
        hicseg.diff(*maps, phase="gc.bg")
    with pytest.raises(hicseg.UsageError, match="compartments=True"):
        _ = hicseg.diff(*maps, subsamples=5).compartments


def test_replicates_of_pig_muscle_do_not_switch(public_data):
    maps = sorted(public_data.glob("compartments/pigmuscle-90d-*.cool"))
    for pair in combinations(maps, 2):
        table = diff(*pair)
        sizes = table.end - table.start
        assert sizes[table.change != "same"].sum() <= 0.01 * sizes.sum() > 1e6
