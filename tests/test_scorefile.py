import numpy as np
import pytest

from hicseg import scorefile
from hicseg.model.genome import Bins, Region
from hicseg.model.results import Details, RegionScores, Scores, Track


@pytest.mark.parametrize("chrom", ["chr1", "100%s", "χ {0}"])
@pytest.mark.parametrize("detailed", [False, True])
def test_rows_are_what_python_would_print(monkeypatch, chrom, detailed):
    monkeypatch.setattr(scorefile.writing, "_ROWS_AT_ONCE", 64)
    rng, size, offset = np.random.default_rng(0), 200, 95
    edges = np.r_[0, 9, 10, np.sort(rng.integers(11, 10 ** rng.integers(2, 19, size - 2)))]
    scores = np.r_[0, 1, 1e-6, np.nan, rng.random(size - 4).round(6)]
    peak = np.where(rng.random(size) < 0.3, 1, np.nan)
    floors, thin = peak * scores[::-1], np.isnan(peak) & (rng.random(size) < 0.3)
    lows, highs, poolings = peak * rng.integers(0, 2000, (3, size))
    track = Track(scores, floors, Details(lows, highs, poolings, thin) if detailed else None)
    bins = Bins(chrom, edges[:-1], edges[1:], offset)
    entry = RegionScores(Region(chrom, bins, bins), "", Scores(track, track))

    def row(i):
        rest = offset + lows[i], offset + highs[i], poolings[i], thin[i]
        fields = chrom, edges[i], edges[i + 1], "both", offset + i, f"{scores[i]:.6f}"
        ending = (f"{value:.0f}" if detailed else "nan" for value in rest)
        return "\t".join([*map(str, fields), f"{floors[i]:.6f}", *ending])

    assert "".join(scorefile.score_rows([entry])).split("\n")[1:] == [*map(row, range(size)), ""]
