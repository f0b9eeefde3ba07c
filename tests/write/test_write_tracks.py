import gzip
import shutil
import subprocess
from itertools import pairwise
from pathlib import Path

import cooler
import numpy as np
import pandas as pd

from hicseg.write.atomic import Staging
from hicseg.write.tracks import Intervals, write_track

QUICK = ("--subsamples", 4, "-q")


def rows_of(name):
    fields = (line.split("\t") for line in Path(name).read_text().splitlines())
    return [(chrom, int(start), int(end), float(value)) for chrom, start, end, value in fields]


def test_the_bedgraph_meets_the_rules_of_bedgraphtobigwig(cli, genome):
    cli("segment", genome, *QUICK, "--bedgraph", "s.bg")
    subprocess.run(["sort", "-c", "-k1,1", "-k2,2n", "s.bg"], env={"LC_ALL": "C"}, check=True)
    rows, sizes = rows_of("s.bg"), cooler.Cooler(str(genome)).chromsizes
    assert all(a[0] != b[0] or a[2] <= b[1] for a, b in pairwise(rows))
    assert {chrom: end for chrom, _, end, _ in rows} == sizes.to_dict()
    scores = pd.read_table("g.scores.tsv", comment="#").dropna(subset="score")
    assert rows == sorted(scores[["chrom", "start", "end", "score"]].itertuples(index=False))


def test_overlapping_intervals_get_the_larger_value(tmp_path):
    rng = np.random.default_rng(0)
    starts, values = rng.integers(0, 400, 60), rng.normal(size=60).round(3)
    ends = starts + rng.integers(0, 20, 60)
    values[::7] = np.nan
    with Staging() as staging:
        write_track(staging, tmp_path / "s.bg", [Intervals("a", starts, ends, values)], {"a": 420})
    expected, found = np.full((2, 420), np.nan)
    for start, end, value in zip(starts, ends, values, strict=True):
        expected[start:end] = np.fmax(expected[start:end], value)
    for _, start, end, value in rows_of(tmp_path / "s.bg"):
        assert start < end
        assert np.isnan(found[start:]).all()
        found[start:end] = value
    np.testing.assert_array_equal(found, expected)


def test_the_bedpe_has_a_header_that_bedtools_skips(cli, example, require):
    cli("segment", example, *QUICK, "--matrix", "u.bedpe")
    cli("select", example, "example.scores.tsv", "--matrix", "u.bedpe.gz")
    text = Path("u.bedpe").read_text()
    assert gzip.decompress(Path("u.bedpe.gz").read_bytes()).decode() == text
    header, *rows = text.splitlines()
    assert header.startswith("#chr1\tx1\tx2\t")
    assert {row.count("\t") for row in rows} == {header.count("\t")}
    assert rows[0].startswith("chr1\t0\t")
    require(shutil.which("bedtools"), "bedtools")
    Path("all.bed").write_text("chr1\t0\t1000000000\n")
    command = ["bedtools", "pairtobed", "-a", "u.bedpe", "-b", "all.bed"]
    assert subprocess.check_output(command, text=True).count("\n") == 2 * len(rows)
