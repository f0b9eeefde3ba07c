"""One map in files that are unusual but valid, and in damaged ones, as the commands see them."""

import subprocess
import sys
from itertools import permutations
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
from hic_writer import encode_hic
from numpy.testing import assert_array_equal
from scipy.linalg import block_diag

from hicseg.errors import InputError
from hicseg.read import ReadOptions, open_source

LENGTHS = {"chr1": 900_000, "chr2": 700_000}
PLANTED = {"chr1": [29, 55], "chr2": [33]}


@pytest.fixture
def maps(draw_map):
    return {c: draw_map(bp // 10_000, PLANTED[c], depth=100) for c, bp in LENGTHS.items()}


@pytest.fixture
def save_hic(maps, write_text):
    def save(version=8, **settings):
        counts = block_diag(*maps.values())
        content = encode_hic(counts, version, lengths=LENGTHS, width=10_000, side=20, **settings)
        return write_text(content, "map.hic")

    return save


def read_all(path, **options):
    with open_source(str(path), ReadOptions(**options)) as source:
        return {chrom: source.dense(source.region(chrom)) for chrom in source.chroms}


def assert_holds(path, maps, **options):
    found = read_all(path, **options)
    assert list(found) == list(maps)
    for chrom, matrix in maps.items():
        assert_array_equal(found[chrom], matrix)


def assert_planted(cli, path):
    rows = [line.split("\t") for line in cli("segment", path, "-p", 1, "-o", "-").out.splitlines()]
    planted = [(chrom, 10_000 * at) for chrom, bins in PLANTED.items() for at in bins]
    assert [(row[0], int(row[1])) for row in rows] == planted


def copy_cooler(path, filters=None, **settings):
    """With `filters` on every column."""
    copy = path.with_name("copy.cool")
    with h5py.File(path) as old, h5py.File(copy, "w", **settings) as new:
        new.attrs.update(old.attrs)
        for group, columns in old.items():
            for name, column in columns.items():
                usual = {"compression": "gzip", "shuffle": True}
                new.create_dataset(f"{group}/{name}", data=column[:], **(filters or usual))
    return copy


@pytest.mark.parametrize(
    "stored",
    [lambda pixels: [*pixels, (80, 91, 5)], lambda pixels: [(y, x, n) for x, y, n in pixels]],
    ids=["past the end", "lower triangle"],
)
def test_unusual_hic_is_segmented(cli, save_hic, stored):
    assert_planted(cli, save_hic(stored=stored))


@pytest.mark.parametrize("version", [6, 8, 9])
def test_interrupted_download_is_refused_by_segment_and_info(cli, save_hic, version):
    path = save_hic(version)
    content = path.read_bytes()
    path.write_bytes(content[: 3 * len(content) // 4].ljust(len(content), b"\0"))
    for command in ("segment", "info"):
        assert "truncated or damaged" in cli(command, path, code=1).err


@pytest.mark.parametrize("name", ["Zstd", "Blosc", "Blosc2", "LZ4", "BZip2", "Bitshuffle"])
def test_filters_of_hdf5plugin(save_cool, maps, name):
    filters = getattr(pytest.importorskip("hdf5plugin"), name)()
    assert_holds(copy_cooler(save_cool("map.cool", maps), filters), maps)


def test_filter_is_loaded_or_its_package_is_named(save_cool, maps):
    """In new processes, since a filter stays loaded."""
    path = copy_cooler(save_cool("map.cool", maps), pytest.importorskip("hdf5plugin").Zstd())

    def info(prelude):
        program = f"import sys; {prelude}; from hicseg.cli import main; main()"
        command = [sys.executable, "-c", program, "info", path]
        return subprocess.run(command, capture_output=True, text=True, check=False)

    assert "chr2" in info("pass").stdout
    refused = info("sys.modules['hdf5plugin'] = None")
    assert refused.returncode == 1
    assert "Zstandard, which needs the package hdf5plugin" in refused.stderr


@pytest.mark.parametrize("size", [512, 8192])
@pytest.mark.parametrize("start", [b"", b"# made by a pipeline\n" * 20])
def test_user_block(cli, save_cool, maps, size, start):
    path = copy_cooler(save_cool("map.cool", maps), userblock_size=size)
    with path.open("r+b") as file:
        file.write(start)
    assert_holds(path, maps)
    assert_planted(cli, path)


def test_newest_hdf5_layout(save_cool, maps):
    assert_holds(copy_cooler(save_cool("map.cool", maps), libver="latest"), maps)


def test_inflating_without_the_c_library(save_cool, maps, monkeypatch):
    monkeypatch.setattr("hicseg.read.formats.chunks._HAS_C_LIBRARY", False)
    assert_holds(save_cool("map.cool", maps), maps)


def test_chunks_that_lie_far_apart(save_cool, maps, monkeypatch):
    monkeypatch.setattr("hicseg.read.formats.chunk_index._MOST_OVERREAD", 0)
    assert_holds(save_cool("map.cool", maps), maps)


@pytest.mark.parametrize("kind", [6, 8, 9, "cool", "balanced cool"])
def test_zeroed_stretches_give_the_clean_map_or_a_refusal(save_hic, save_cool, maps, kind):
    weight = np.linspace(0.5, 2, 160) if kind == "balanced cool" else None
    path = save_hic(kind) if kind in (6, 8, 9) else save_cool("map.cool", maps, weight=weight)
    content, clean, refused = path.read_bytes(), read_all(path), 0
    starts = [*range(-4000, len(content), 499), *range(len(content) - 120, len(content), 7)]
    for start in starts:
        stretch = slice(max(start, 0), start + 4096)
        zeroed = bytearray(content)
        zeroed[stretch] = bytes(len(zeroed[stretch]))
        path.write_bytes(zeroed)
        try:
            assert_holds(path, clean)
        except InputError:
            refused += 1
    assert refused > len(starts) / 2


def test_a_damaged_resolution_does_not_choose_the_other(write_cooler, bin_frame, counts, load):
    coarse = bin_frame.assign(start=2 * bin_frame.start, end=2 * bin_frame.end)
    write_cooler("map.mcool::/resolutions/2000", bins=coarse)
    path = Path(write_cooler("map.mcool::/resolutions/1000").partition("::")[0])
    with h5py.File(path) as file:
        header = h5py.h5o.get_info(file["resolutions/1000"].id).addr
    with path.open("r+b") as file:
        file.seek(header)
        file.write(bytes(16))
    for location, resolution in ((path, None), (path, 1000), (f"{path}::/resolutions/1000", None)):
        with pytest.raises(InputError, match="truncated or damaged"):
            load(location, resolution=resolution)
    assert_array_equal(load(path, resolution=2000)[2], counts[:18, :18])


def test_compare_reads_columns_by_their_names(cli, tmp_path):
    starts = np.array([290_000, 550_000, 790_000])
    table = pd.DataFrame({"chrom": 19, "start": starts, "end": starts + 10_000, "axis": "both"})
    table = table.assign(score=1.0)
    table.to_csv(tmp_path / "a.tsv", sep="\t", index=False)
    for order in list(permutations(table))[::13]:
        table[list(order)].astype({"chrom": float}).to_csv(tmp_path / "b.csv", index=False)
        header, *_, total = cli("compare", "a.tsv", "b.csv", "--tolerance", 0).out.splitlines()
        figures = dict(zip(header.split("\t"), total.split("\t"), strict=True))
        assert (figures["matched"], figures["hausdorff"]) == ("3", "0")
