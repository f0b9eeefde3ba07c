"""Three libraries read our bigWigs: bigtools, libBigWig, and UCSC's own code through pybbi."""

from pathlib import Path

import bbi
import cooler
import numpy as np
import pandas as pd
import pybigtools
import pyBigWig
import pytest

from hicseg.write import bigwig
from hicseg.write.atomic import Staging
from hicseg.write.tracks import Intervals, write_track

QUICK = ("--subsamples", 4, "-q")


def written(folder, track, lengths):
    with Staging() as staging:
        write_track(staging, folder / "s.bigWig", track, lengths)
    return str(folder / "s.bigWig")


def rows_by_all_readers(path, lengths):
    """Each chromosome's (start, end, value) rows, once the readers agree on them."""
    rows = {}
    with pybigtools.open(path) as rust, pyBigWig.open(path) as c, bbi.open(path) as ucsc:
        assert rust.chroms() == c.chroms() == dict(ucsc.chromsizes) == lengths
        for chrom, length in lengths.items():
            rows[chrom] = list(rust.records(chrom))
            assert list(c.intervals(chrom) or ()) == rows[chrom]
            assert [row[1:] for row in ucsc.fetch_intervals(chrom, 0, length, True)] == rows[chrom]
    return rows


def random_track(seed, chrom, count, widest):
    """Intervals with short and long gaps between them, and the value of every base."""
    rng = np.random.default_rng(seed)
    edges = np.cumsum(rng.integers(1, widest + 1, count + 1))
    values = rng.normal(size=count).astype(np.float32).astype(float)
    values[rng.random(count) < 0.2] = values[count // 3 : count // 2] = np.nan
    per_base = np.r_[np.full(edges[0], np.nan), np.repeat(values, np.diff(edges))]
    return Intervals(chrom, edges[:-1], edges[1:], values), per_base


def test_the_bigwig_holds_the_scores(cli, genome):
    cli("segment", genome, *QUICK, "--bedgraph", "s.bw")
    rows = rows_by_all_readers("s.bw", cooler.Cooler(str(genome)).chromsizes.to_dict())
    scores = pd.read_table("g.scores.tsv", comment="#").dropna(subset="score")
    with pyBigWig.open("s.bw") as file:
        for chrom, own in scores.groupby("chrom"):
            expected = own[["start", "end", "score"]]
            np.testing.assert_allclose(rows[chrom], expected, rtol=0, atol=1e-6)
            mean = np.average(own.score, weights=own.end - own.start)
            assert file.stats(chrom) + file.stats(chrom, exact=True) == pytest.approx([mean] * 2)


def test_a_run_without_contacts_writes_a_bigwig_without_values(cli, save_cool):
    path = save_cool("y.cool", {"a": np.zeros((60, 60)), "b": np.zeros((40, 40))})
    cli("segment", path, *QUICK, "--bedgraph", "s.bw")
    assert rows_by_all_readers("s.bw", {"a": 600_000, "b": 400_000}) == {"a": [], "b": []}
    with pyBigWig.open("s.bw") as file:
        assert file.stats("a", nBins=2) == [None, None]
    assert np.isnan(bbi.fetch("s.bw", "a", 0, 600_000, bins=3, missing=np.nan)).all()


@pytest.mark.parametrize(("count", "widest"), [(5, 900), (2500, 1), (1500, 300)])
def test_every_zoom_record_sums_up_its_own_bases(tmp_path, count, widest):
    made = {chrom: random_track(seed, chrom, count, widest) for seed, chrom in enumerate("ba")}
    lengths = {"_": 5000} | {chrom: len(per_base) for chrom, (_, per_base) in made.items()}
    path = written(tmp_path, [part for part, _ in made.values()], lengths)
    assert rows_by_all_readers(path, lengths)["_"] == []
    with pybigtools.open(path) as file:
        assert file.zooms()
        for chrom, (_, per_base) in made.items():
            for width in file.zooms():
                found, expected, last_end = [], [], 0
                for start, end, record in file.zoom_records(width, chrom):
                    assert last_end <= start < end <= start + width
                    last_end, own = end, per_base[start:end][~np.isnan(per_base[start:end])]
                    names = ("bases_covered", "min_val", "max_val", "sum", "sum_squares")
                    found.append([record[name] for name in names])
                    expected.append([len(own), own.min(), own.max(), own.sum(), own @ own])
                np.testing.assert_allclose(found, expected, rtol=1e-6)
                assert sum(row[0] for row in found) == np.isfinite(per_base).sum()
    every = np.concatenate([per_base[np.isfinite(per_base)] for _, per_base in made.values()])
    summary = bbi.info(path)["summary"]
    assert [summary[name] for name in ("basesCovered", "sum", "min", "max", "std")] == (
        pytest.approx([len(every), every.sum(), every.min(), every.max(), every.std(ddof=1)])
    )


@pytest.mark.parametrize(("per_node", "count"), [(256, 256), (256, 300), (3, 100)])
def test_trees_of_several_levels_lead_to_every_chromosome(tmp_path, monkeypatch, per_node, count):
    monkeypatch.setattr(bigwig, "_CHILDREN_PER_NODE", per_node)
    lengths = {f"scaffold_{n}": 100 + n for n in range(count)}
    expected = {chrom: [(n, n + 50, float(n))] for n, chrom in enumerate(lengths)}
    track = [
        Intervals(chrom, *map(np.array, zip(*rows, strict=True)))
        for chrom, rows in expected.items()
    ]
    assert rows_by_all_readers(written(tmp_path, track, lengths), lengths) == expected


def test_positions_past_two_billion_and_names_outside_ascii(tmp_path):
    starts = 10**9 * np.arange(4)
    path = written(
        tmp_path, [Intervals("染", starts, starts + 10**9, np.ones(4))], {"染": 4 * 10**9}
    )
    # The other two readers take positions for signed numbers.
    with pybigtools.open(path) as file:
        assert file.chroms() == {"染": 4 * 10**9}
        assert list(file.records("染")) == [(start, start + 10**9, 1) for start in starts]


def test_a_chromosome_too_long_for_a_bigwig_is_refused(cli):
    cli("simulate", "y.npy", "-n", 40)
    words = ("--resolution", "500Mb", "--chrom", "a", "--bedgraph", "s.bw")
    assert "too long" in cli("segment", "y.npy", *words, code=2).err
    assert not Path("s.bw").exists()
