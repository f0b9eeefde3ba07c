import os
import resource
import shutil
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import unquote

import cooler
import hictkpy
import numpy as np
import pytest

import hicseg
from hicseg.errors import OutputError
from hicseg.write import matrix, pixels
from hicseg.write.atomic import Staging
from hicseg.write.child_process import write_in_child_process
from hicseg.write.cool import write_cool
from hicseg.write.tracks import Intervals, write_track

QUICK = ("--subsamples", 4)


def random_pixels(n, pieces):
    rows, cols = np.triu_indices(n)
    columns = (rows, cols, np.random.default_rng(0).random(len(rows)))
    return list(zip(*(np.array_split(column, pieces) for column in columns), strict=True))


@contextmanager
def files_limited_to(size):
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def test_the_bytes_depend_on_neither_threads_nor_pieces(tmp_path):
    for threads, pieces in [(1, 1), (3, 77)]:
        path, given = tmp_path / f"{threads}.cool", random_pixels(800, pieces)
        write_cool(path, {"a": np.arange(801)}, given, symmetric=True, threads=threads)
    assert path.read_bytes() == (tmp_path / "1.cool").read_bytes()
    ((rows, cols, values),) = random_pixels(800, 1)
    clr = cooler.Cooler(str(path))
    np.testing.assert_array_equal(clr.matrix(balance=False)[:][cols, rows], values)
    assert clr.info["nnz"] == len(values)


@pytest.mark.parametrize("share", [0, 0.01, 0.5, 0.9999])
@pytest.mark.parametrize("name", ["u.cool", "s.bw"])
def test_a_disk_that_fills_up_gives_an_error_and_no_file(tmp_path, name, share):
    def write():
        with Staging() as staging:
            if name == "s.bw":
                starts, values = 10 * np.arange(20_000), np.random.default_rng(0).random(20_000)
                track = [Intervals("a", starts, starts + 10, values)]
                write_track(staging, tmp_path / name, track, {"a": 200_000})
                return
            with staging.path(tmp_path / name) as path:
                given = random_pixels(600, 5)
                write_cool(path, {"a": np.arange(601)}, given, symmetric=True, threads=2)

    write()
    size = (tmp_path / name).stat().st_size
    (tmp_path / name).unlink()
    with files_limited_to(int(share * size)), pytest.raises(OutputError, match="Free some space"):
        write()
    assert not list(tmp_path.iterdir())


def test_a_library_that_dies_is_reported():
    with pytest.raises(OSError, match=r"library failed.*status 9"):
        write_in_child_process("library", os._exit, 9)


def test_names_outside_ascii_are_escaped(cli):
    names = ["chrα", "chr%CE%B1", "染色体"]  # noqa: RUF001
    cli("simulate", "y.npy", "-n", 40)
    with Path("y.bg2").open("w", encoding="utf-8") as out:
        for name in names:
            for (i, j), count in np.ndenumerate(np.triu(np.load("y.npy"))):
                if count:
                    out.write(f"{name}\t{i}0\t{i + 1}0\t{name}\t{j}0\t{j + 1}0\t{count}\n")
    assert "ASCII" in cli("segment", "y.bg2", *QUICK, "--matrix", "u.cool").err
    for path in ("y.segmented.cool", "u.cool"):
        clr = cooler.Cooler(path)
        assert clr.chromnames[:2] == ["chr%CE%B1_", "chr%CE%B1"]
        assert unquote(clr.chromnames[2]) == names[2]
        assert all(clr.matrix(balance=False).fetch(name).any() for name in clr.chromnames)
    assert names[0] in Path("y.domains.bed").read_text(encoding="utf-8")


def pooled(values, factor):
    padded = np.pad(values, [(0, -n % factor) for n in values.shape], constant_values=np.nan)
    cells = padded.reshape(len(padded) // factor, factor, -1, factor)
    return np.nansum(cells, axis=(1, 3)) / np.maximum((~np.isnan(cells)).sum(axis=(1, 3)), 1)


def test_every_level_of_the_mcool_holds_means(cli, genome):
    cli("segment", genome, *QUICK, "--matrix", "u.npy")
    cli("select", genome, "g.scores.tsv", "--matrix", "u.mcool")
    assert cooler.fileops.is_multires_file("u.mcool")
    levels = [
        cooler.Cooler(f"u.mcool::{level}") for level in cooler.fileops.list_coolers("u.mcool")
    ]
    assert [level.binsize for level in levels] == [10_000, 20_000, 40_000]
    fitted, original = np.load("u.npy"), cooler.Cooler(str(genome))
    for level in levels:
        assert level.info["genome-assembly"] == "ce11"
        assert level.chromsizes.to_dict() == original.chromsizes.to_dict()
        for chrom in original.chromnames:
            own = slice(*original.extent(chrom))
            expected = pooled(fitted[own, own], level.binsize // 10_000)
            np.testing.assert_allclose(level.matrix(balance=False).fetch(chrom), expected)
    assert cooler.Cooler("g.segmented.cool").info["genome-assembly"] == "ce11"
    assert not list(Path().glob(".hicseg*"))


def pixels_by_both_readers(path):
    """Each level's pixels, once cooler and hictk agree on them and on the bins."""
    levels = {}
    for group in cooler.fileops.list_coolers(path):
        first, second = cooler.Cooler(f"{path}::{group}"), hictkpy.File(f"{path}::{group}")
        bins = [[bin_.chrom, bin_.start, bin_.end] for bin_ in second.bins()]
        assert first.chromsizes.to_dict() == second.chromosomes()
        assert first.bins()[:].to_numpy().tolist() == bins
        table = first.pixels()[:]
        dense = second.fetch(count_type="float").to_numpy()
        np.testing.assert_array_equal(first.matrix(balance=False)[:], dense)
        with first.open() as stored:
            assert {len(column) for column in stored["pixels"].values()} == {first.info["nnz"]}
        assert first.info["sum"] == pytest.approx(table["count"].sum())
        levels[group] = table
    return levels


@pytest.mark.parametrize(
    ("sizes", "filled"),
    [((400, 130, 1), ()), ((400, 130, 1), ("a", "b", "c")), ((30,) * 20, ("b",))],
    ids=["empty", "chromosomes", "scaffolds"],
)
def test_two_readers_agree_on_every_cooler(cli, save_cool, draw_map, sizes, filled):
    names = ["a", "b", "c", *map(str, range(len(sizes) - 3))]
    maps = {name: draw_map(n) * (name in filled) for name, n in zip(names, sizes, strict=True)}
    path = save_cool("y.cool", maps)
    cli("segment", path, *QUICK, "--matrix", "u.cool")
    cli("select", path, "y.scores.tsv", "--matrix", "u.mcool")
    found = [pixels_by_both_readers(name) for name in ("y.segmented.cool", "u.cool", "u.mcool")]
    assert len(found[2]) > 2
    assert {len(table) > 0 for levels in found for table in levels.values()} == {bool(filled)}
    np.testing.assert_array_equal(found[1]["/"], found[2]["/resolutions/10000"])


def test_an_mcool_of_a_rectangle(cli):
    np.save("y.npy", hicseg.simulate_blocks(265, sigma=0.3).matrix[:106])
    cli("segment", "y.npy", *QUICK, "--kmax", 8, "--matrix", "u.mcool")
    level = cooler.Cooler("u.mcool::resolutions/2").matrix(balance=False)[:]
    np.testing.assert_allclose(level[:53], pooled(np.loadtxt("y.segmented.tsv"), 2))


def test_an_mcool_of_uneven_bins_is_refused(cli):
    edges = np.cumsum(np.r_[0, np.random.default_rng(0).integers(5, 50, 30)])
    write_cool(Path("y.cool"), {"a": edges}, random_pixels(30, 1), symmetric=True)
    assert "one width" in cli("segment", "y.cool", "--matrix", "u.mcool", code=2).err


def test_a_cooler_too_large_for_the_disk_is_refused_before_it_is_begun(cli, monkeypatch):
    cli("simulate", "y.cool", "-n", 1500)
    monkeypatch.setattr(pixels, "_SAMPLED_PIXELS", 10**6)
    cli("segment", "y.cool", *QUICK, "--matrix", "u.cool")
    size = Path("u.cool").stat().st_size
    words = ("select", "y.cool", "y.scores.tsv", "--matrix", "v.cool")
    monkeypatch.setattr(shutil, "disk_usage", lambda folder: SimpleNamespace(free=1.5 * size))
    cli(*words)
    monkeypatch.setattr(shutil, "disk_usage", lambda folder: SimpleNamespace(free=size / 2))
    monkeypatch.delattr(matrix, "write_cool")
    assert "kB are needed" in cli(*words, code=1).err
