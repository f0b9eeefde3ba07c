"""The numbers of the pile-up and the saddle, against cooltools and against dense matrices."""

import warnings
from dataclasses import replace

import numpy as np
import pytest
from test_plot import PlacedSource, placed, segmented

from hicseg.errors import InputError
from hicseg.model.structure import Compartments
from hicseg.plot.piles import measure_pileup, measure_saddle
from hicseg.plot.scene import build_scenes
from hicseg.read import ReadOptions, open_source
from hicseg.read.tracks.features import PeakTrack

BINS, WIDTH = 400, 10_000
SITES = np.array([30, 62, 95, 140, 171, 205, 260, 290, 333, 370])
MASKED = [60, 200, 201]


@pytest.fixture(scope="module")
def values():
    return np.sin(np.arange(BINS) / 9) + 0.3 * np.cos(np.arange(BINS) / 4)


@pytest.fixture(scope="module")
def matrix(draw_map, values):
    return draw_map(BINS, SITES, depth=200, extra=np.exp(0.4 * np.outer(values, values)))


def scenes_of(matrix, values=None, masked=(), **settings):
    fit = segmented(matrix, SITES)
    fit.scores.row_track.scores[list(masked)] = np.nan
    fit.scores.settings.update(settings)
    bins = np.arange(len(matrix))
    found = None if values is None else Compartments(bins, bins + 1, values)
    return build_scenes([replace(placed(fit, start=0), compartments=found)], has_coordinates=True)


def dense_ratios(matrix, first_diagonal):
    distances = np.abs(np.subtract(*np.indices(matrix.shape)))
    means = np.array([np.nanmean(matrix.diagonal(d)) for d in range(len(matrix))])
    with np.errstate(invalid="ignore"):
        return np.where(distances < first_diagonal, np.nan, matrix / means[distances])


def correlation(ours, theirs):
    known = np.isfinite(ours) & np.isfinite(theirs)
    assert known.mean() > 0.8
    return np.corrcoef(ours[known], theirs[known])[0, 1]


def with_cooltools(path, sites, values, flank):
    """Its pile-up and its saddle of a cooler's one chromosome."""
    with warnings.catch_warnings(), pytest.MonkeyPatch.context() as patch:
        warnings.simplefilter("ignore")
        cooltools = pytest.importorskip("cooltools")
        import cooler
        import pandas as pd

        # cooltools 0.7.1 takes a row's first cell as row[0], which pandas 3 no longer allows.
        by_label = pd.Series.__getitem__

        def by_place_too(row, key):
            is_place = isinstance(key, int) and key not in row.index
            return row.iloc[key] if is_place else by_label(row, key)

        patch.setattr(pd.Series, "__getitem__", by_place_too)
        clr = cooler.Cooler(str(path))
        bins = clr.bins()[:][["chrom", "start", "end"]].astype({"chrom": str})
        expected = cooltools.expected_cis(clr, smooth=False, aggregate_smoothed=False)
        stack = cooltools.pileup(clr, bins.iloc[sites], expected_df=expected, flank=flank)
        track = bins.assign(value=values)
        sums, counts = cooltools.saddle(clr, expected, track, "cis", 20, qrange=(0, 1))
        return np.nanmean(stack, axis=0), (sums / counts)[1:-1, 1:-1]


def test_both_agree_with_cooltools(matrix, values, save_cool):
    weight = np.random.default_rng(0).uniform(0.5, 2, BINS)
    biased = np.rint(matrix / np.outer(weight, weight))
    weight[MASKED] = np.nan
    path = save_cool("map.cool", biased, weight=weight)
    pile, saddle = with_cooltools(path, SITES, values, 20 * WIDTH)
    scenes = scenes_of(matrix, values, MASKED)
    with open_source(str(path), ReadOptions()) as source:
        ours = measure_pileup(source, scenes, flank=20).mean, measure_saddle(source, scenes).mean
    for found, theirs in zip(ours, (pile, saddle), strict=True):
        assert correlation(found, theirs) >= 0.98
        assert np.nanmedian(found / theirs) == pytest.approx(1, abs=0.01)


def test_both_agree_with_cooltools_on_a_public_map(public_data):
    import cooler

    path = public_data / "maps" / "GM12878_hg19_chr20_25kb.cool"
    clr = cooler.Cooler(str(path))
    counts, weight = clr.matrix(balance=False)[:], clr.bins()["weight"][:].to_numpy()
    peaks = np.loadtxt(public_data / "evidence" / "GM12878_hg19_CTCF_peaks.bed", dtype=str)
    starts = peaks[peaks[:, 0] == "chr20", 1].astype(int)
    starts = starts[(starts > 1e6) & (starts < 62e6)]
    # Any value that follows the plaid will do: here, the contacts with a stretch in A.
    values = np.log1p(counts[:, 1230:1440].sum(axis=1) * weight)
    values -= np.nanmedian(values)
    pile, saddle = with_cooltools(path, starts // 25_000, values, 500_000)

    fit, bins = segmented(counts, SITES), np.arange(len(counts))
    fit.scores.row_track.scores[np.isnan(weight)] = np.nan
    result = placed(fit, "chr20", 0, 25_000)
    result = replace(result, compartments=Compartments(bins, bins + 1, values))
    scenes = build_scenes([result], has_coordinates=True)
    with open_source(str(path), ReadOptions()) as source:
        ours = measure_pileup(source, scenes, given={"chr20": starts})
        assert correlation(ours.mean, pile) >= 0.98
        assert correlation(measure_saddle(source, scenes).mean, saddle) >= 0.98


def test_a_window_past_the_end_counts_only_its_cells_on_the_map(matrix):
    holed = matrix.copy()
    holed[MASKED] = holed[:, MASKED] = holed[93, 99] = holed[99, 93] = np.nan
    ratios = np.pad(dense_ratios(holed, 2), 8, constant_values=np.nan)
    bins = [0, 3, 62, 95, 95, BINS - 1]
    sites = {"chr1": np.append(WIDTH * np.array(bins[:-1]), WIDTH * BINS)}
    scenes = scenes_of(matrix, masked=MASKED)
    pileup = measure_pileup(PlacedSource(holed), scenes, given=sites, flank=8)
    windows = np.ma.masked_invalid([ratios[at : at + 17, at : at + 17] for at in bins])
    np.testing.assert_allclose(pileup.mean, windows.mean(axis=0).filled(np.nan))
    assert pileup.count == 6


@pytest.mark.parametrize("rescaled", [False, True])
def test_the_planted_fold_is_found_whatever_the_coverage(draw_map, rescaled):
    given = {"chr1": WIDTH * (np.column_stack([SITES[:-1], SITES[1:]]) if rescaled else SITES)}

    def pile_up(coverage, balanced):
        matrix = draw_map(BINS, SITES, depth=300, coverage=coverage, gain=2.4)
        source, scenes = PlacedSource(matrix), scenes_of(matrix, balanced=balanced)
        return measure_pileup(source, scenes, given=given, rescaled=rescaled, flank=15)

    assert pile_up(1, False).enrichment == pytest.approx(2.4, rel=0.04)
    uneven = pile_up(np.random.default_rng(1).uniform(0.4, 1.6, BINS), True)
    even = pile_up(1, True)
    assert uneven.enrichment == pytest.approx(even.enrichment, rel=0.02)
    assert correlation(uneven.mean, even.mean) > 0.9


def test_the_saddle_is_the_mean_between_groups(matrix, values):
    saddle = measure_saddle(PlacedSource(matrix), scenes_of(matrix, values))
    order = np.argsort(values)
    ratios = dense_ratios(matrix, 3)[np.ix_(order, order)]
    means = np.nanmean(ratios.reshape(20, 20, 20, 20), axis=(1, 3))
    np.testing.assert_allclose(saddle.mean, means, rtol=0.03)
    alike = np.nanmean([ratios[:80, :80], ratios[-80:, -80:]])
    assert saddle.strength == pytest.approx(alike / np.nanmean(ratios[:80, -80:]), rel=0.01)


def test_a_profile_peaks_where_the_track_does(matrix):
    peaks = (WIDTH * SITES + 30_000)[:, None] * [1, 1, 0] + [0, 200, 0]
    tracks = [PeakTrack("near", {"chr1": peaks}), PeakTrack("elsewhere", {})]
    pileup = measure_pileup(PlacedSource(matrix), scenes_of(matrix), flank=10, tracks=tracks)
    near, elsewhere = pileup.profiles
    assert near.positions[near.mean.argmax()] == pytest.approx(3, abs=0.4)
    assert near.mean.sum() * np.diff(near.positions)[0] * WIDTH / 1e6 == pytest.approx(1)
    assert np.isnan(elsewhere.mean).all()


def test_nothing_is_invented(matrix, values):
    with pytest.raises(InputError, match="negative values"):
        measure_pileup(PlacedSource(matrix - 5), scenes_of(matrix))
    with pytest.raises(InputError, match="no data around the sites"):
        measure_pileup(PlacedSource(np.eye(BINS)), scenes_of(matrix))
    with pytest.raises(InputError, match="lies in one"):
        measure_saddle(PlacedSource(matrix), scenes_of(matrix, values + 5))


def test_a_corner_that_mixes_a_and_b_gets_a_notice(matrix, values, caplog):
    measure_saddle(PlacedSource(matrix), scenes_of(matrix, values))
    assert not caplog.text
    measure_saddle(PlacedSource(matrix), scenes_of(matrix, values + 1))
    assert "Under a fifth of chr1 lies in B" in caplog.text
