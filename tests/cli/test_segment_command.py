import json
import shutil
import subprocess
from itertools import pairwise
from pathlib import Path

import cooler
import numpy as np
import pandas as pd
import pytest

import hicseg

QUICK = ("--kmax", 30, "--subsamples", 10)
ENDINGS = {"boundaries.bed", "boundaries.tsv", "domains.bed", "scores.tsv", "json"}


def table(path, **options):
    return pd.read_csv(path, sep="\t", **options)


def dense(path, *regions):
    return cooler.Cooler(str(path)).matrix(balance=False).fetch(*regions).astype(float)


def block_means(values, row_edges, col_edges):
    rows, cols = values.any(axis=1), values.any(axis=0)
    return np.array(
        [
            [values[a:b, c:d][np.ix_(rows[a:b], cols[c:d])].mean() for c, d in pairwise(col_edges)]
            for a, b in pairwise(row_edges)
        ]
    )


def test_example_gives_its_true_boundaries(cli, example):
    said = cli("segment", example, "--kmax", 60)
    assert said.out == ""
    assert {path.name.removeprefix("example.") for path in Path().iterdir()} == {
        *ENDINGS,
        "segmented.cool",
    }
    found = table("example.boundaries.tsv")
    truth = table(example.with_name("example.truth.bed"), header=None)[1]
    assert hicseg.compare_positions(found.start, truth, 40_000).f1 >= 0.95
    assert f"{len(found)} boundaries" in said.err
    assert (found.start == 40_000 * found.bin).all()
    bed = table("example.boundaries.bed", header=None)
    assert bed[[0, 1, 2, 3]].to_numpy().tolist() == found.iloc[:, :4].to_numpy().tolist()
    np.testing.assert_allclose(bed[4], 1000 * found.score, atol=0.501)
    (region,) = json.loads(Path("example.json").read_text())["regions"]
    empty = int((~dense(example, "chr1").any(axis=1)).sum())
    assert (region["bins"], region["masked_bins"], region["boundaries"]) == (500, empty, len(found))


def test_example_is_what_its_recipe_makes(cli, root, example):
    recipe = next(
        line for line in (root / "data/README.md").read_text().splitlines() if "simulate" in line
        and line.startswith("hicseg")
    )  # fmt: skip
    Path("data").mkdir()
    cli(*recipe.split()[1:])
    np.testing.assert_array_equal(dense("data/example.cool", "chr1"), dense(example, "chr1"))
    assert (
        Path("data/example.truth.bed").read_text() == (root / "data/example.truth.bed").read_text()
    )


@pytest.mark.parametrize("how", [QUICK, (*QUICK, "--method", "paper"), ("--window", "2Mb")])
def test_result_does_not_depend_on_threads_format_or_interface(cli, example, how):
    expected = cli("segment", example, *how, "-p", 1, "-o", "-").out
    assert expected
    assert not list(Path().iterdir())
    assert cli("segment", example, *how, "-p", 2, "-o", "-").out == expected
    np.savetxt("map.txt.gz", dense(example, "chr1"), fmt="%d")
    where = ("--chrom", "chr1", "--resolution", "40kb")
    assert cli("segment", "map.txt.gz", *how, *where, "-o", "-").out == expected


def test_python_gives_the_same_boundaries(cli, example):
    cli("segment", example, *QUICK)
    result = hicseg.segment(dense(example, "chr1"), kmax=30, subsamples=10)
    assert result.rows.tolist() == table("example.boundaries.tsv").bin.tolist()


def test_a_region_does_not_depend_on_the_others(cli):
    cli("simulate", "g.cool", "-n", 120, "--chrom", "b", "--chrom", "a")
    whole = cli("segment", "g.cool", *QUICK, "-o", "-").out
    parts = [cli("segment", "g.cool", *QUICK, "--region", c, "-o", "-").out for c in "ba"]
    assert all(parts)
    assert whole == "".join(parts)


@pytest.mark.parametrize(("region", "first", "stop"), [("chr1", 0, 500), ("chr1:4M-12M", 100, 300)])
def test_cooler_reads_the_block_means(cli, example, region, first, stop):
    cli("segment", example, *QUICK, "--region", region, "--matrix", "bins.cool")
    edges = np.array([first, *table("example.boundaries.tsv").bin, stop]) - first
    values = dense(example, region)
    means = block_means(values, edges, edges)
    np.testing.assert_allclose(dense("example.segmented.cool", region), means)
    kept = values.any(axis=1)
    spread = np.repeat(np.repeat(means, np.diff(edges), 0), np.diff(edges), 1)
    np.testing.assert_allclose(dense("bins.cool", region), spread * np.outer(kept, kept))


@pytest.mark.parametrize("name", ["u.npy", "u.tsv", "u.tsv.gz", "u.bedpe", "u.cool"])
def test_rectangular_matrix_in_every_output_format(cli, name):
    values = hicseg.simulate_blocks(60, sigma=0.3).matrix[:36]
    np.save("y.npy", values)
    cli("segment", "y.npy", "--kmax", 10, "--matrix", name)
    found = table("y.boundaries.tsv").groupby("axis").bin.apply(list)
    assert found.to_dict() == {"row": [12, 24], "col": [12, 24, 36, 48]}
    means = block_means(values, range(0, 37, 12), range(0, 61, 12))
    expected = np.kron(means, np.ones((12, 12)))
    np.testing.assert_allclose(np.loadtxt("y.segmented.tsv"), expected)
    if name == "u.bedpe":
        np.testing.assert_allclose(table(name).score, means.ravel())
    elif name == "u.cool":
        np.testing.assert_allclose(dense(name, "matrix")[:36], expected)
    else:
        np.testing.assert_allclose((np.load if name == "u.npy" else np.loadtxt)(name), expected)


def test_windowed_means_cover_only_the_band(cli, example):
    cli("segment", example, "--window", "40bins", "--matrix", "bins.cool")
    values, fitted = dense(example, "chr1"), dense("bins.cool", "chr1")
    near = np.abs(np.subtract.outer(np.arange(500), np.arange(500))) < 40
    assert not fitted[~near].any()
    usable = near & np.outer(values.any(axis=1), values.any(axis=1))
    edges = [0, *table("example.boundaries.tsv").bin, 500]
    segments = dense("example.segmented.cool", "chr1")
    for i, (a, b) in enumerate(pairwise(edges)):
        for j, (c, d) in enumerate(pairwise(edges)):
            inside = values[a:b, c:d][usable[a:b, c:d]]
            assert segments[i, j] == pytest.approx(inside.mean() if len(inside) else 0)
            np.testing.assert_allclose(fitted[a:b, c:d][usable[a:b, c:d]], segments[i, j])


def test_bedtools_reads_the_bed_files(cli, example, require):
    require(shutil.which("bedtools"), "bedtools")
    cli("segment", example, *QUICK, "--bedgraph", "s.bedgraph")
    for other in ("example.domains.bed", "s.bedgraph"):
        command = ["bedtools", "intersect", "-sorted", "-u", "-a", "example.boundaries.bed"]
        found = subprocess.run([*command, "-b", other], capture_output=True, text=True, check=True)
        assert found.stdout == Path("example.boundaries.bed").read_text() != ""


def test_domains_leave_out_long_gaps_only(cli):
    values = hicseg.simulate_blocks(100, sigma=0.1, symmetric=True).matrix
    for gap in (slice(0, 2), slice(28, 30), slice(45, 55)):
        values[gap] = values[:, gap] = 0
    np.save("y.npy", values)
    cli("segment", "y.npy", "--kmax", 10)
    assert table("y.domains.bed", header=None)[[1, 2]].to_numpy().tolist() == [
        [2, 20], [20, 40], [40, 45], [55, 60], [60, 80], [80, 100]
    ]  # fmt: skip


def test_coordinates_past_two_to_the_31_survive(cli):
    cli("simulate", "big.cool", "-n", 100, "--resolution", "50Mb", "--chrom", "chré")
    cli("segment", "big.cool", *QUICK)
    import h5py

    with h5py.File("big.segmented.cool") as file:
        assert file["bins/start"][1:].tolist() == table("big.boundaries.tsv").start.tolist()
        assert file["bins/end"][-1] == 5_000_000_000


def test_two_segments_are_not_taken_for_fixed_bins(cli):
    cli("simulate", "y.cool", "--scenario", 2, "--blocks", 5, "-n", 100, "--symmetric")
    cli("segment", "y.cool", "--region", "chr1:0-1600kb", "--kmax", 5)
    segmented = cooler.Cooler("y.segmented.cool")
    assert segmented.bins().fetch("chr1:3000000-3100000").start.tolist() == [1_600_000]


def test_trans_block(cli):
    cli("simulate", "y.cool", "--scenario", 1, "-n", 100, "--sigma", 0.5)
    regions = ("--region", "chr1:0-1600kb", "--region2", "chr1:1600kb-4Mb")
    cli("segment", "y.cool", *regions, "--kmax", 8)
    found = table("y.boundaries.tsv")
    assert list(zip(found.axis, found.bin, strict=True)) == [("row", 20), ("col", 60), ("col", 80)]
    assert np.loadtxt("y.segmented.tsv").shape == (40, 60)
    before = Path("y.boundaries.tsv").read_text()
    cli("select", "y.cool", "y.scores.tsv")
    assert Path("y.boundaries.tsv").read_text() == before


def test_nothing_found_still_gives_valid_files_and_a_reason(cli):
    np.save("noise.npy", np.random.default_rng(0).normal(size=(80, 80)))
    assert "none in matrix" in cli("segment", "noise.npy").err
    assert Path("noise.boundaries.bed").read_text() == ""
    assert json.loads(Path("noise.json").read_text())["regions"][0]["note"]


def test_many_tiny_contigs_get_one_notice(cli):
    sizes = pd.Series({f"scaffold{number}": 3000 for number in range(2000)})
    pixels = pd.DataFrame({"bin1_id": [0], "bin2_id": [1], "count": [5]})
    cooler.create_cooler("tiny.cool", cooler.binnify(sizes, 1000), pixels)
    said = cli("segment", "tiny.cool", "--plot", "p.png")
    assert said.err.count("Skipped 2,000 regions") == 1
    assert len(said.err) < 1000
    assert cooler.Cooler("tiny.segmented.cool").info["nnz"] == 0
    assert len(table("tiny.boundaries.tsv")) == 0
    cli("select", "tiny.cool", "tiny.scores.tsv", "-o", "again")
    assert Path("again.scores.tsv").read_text() == Path("tiny.scores.tsv").read_text()


def test_kmax_is_clamped_with_a_notice(cli):
    cli("simulate", "y.npy", "--scenario", 1, "-n", 40)
    assert "--kmax was lowered" in cli("segment", "y.npy", "--kmax", 300).err
    assert cli("segment", "y.npy", "--kmax", 300, "-q").err == ""


def test_real_chromosome_matches_published_domains(cli, public_data):
    path = public_data / "maps" / "cortex_mm9_chr19_40kb.cool"
    cli("segment", path, "--kmax", 300, "--subsamples", 20, "-o", "real")
    starts = table("real.boundaries.tsv").start.to_numpy()
    edges = table(public_data / "evidence" / "cortex_mm9_dixon_domains.bed", header=None)[[1, 2]]
    near = np.abs(starts[:, None] - edges.to_numpy().ravel()).min(axis=1) <= 60_000
    assert 40 <= len(starts) <= 300
    assert near.mean() >= 0.3
