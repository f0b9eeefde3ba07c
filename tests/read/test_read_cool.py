import struct
import subprocess
import sys
import zlib
from pathlib import Path

import cooler
import h5py
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from hicseg.errors import InputError, UsageError
from hicseg.model.arrays import Band
from hicseg.read import ReadOptions, choose_regions, describe, open_source


@pytest.fixture
def weights():
    weights = np.random.default_rng(0).uniform(0.5, 2, 30)
    weights[4] = np.nan
    return weights


@pytest.mark.parametrize("upper", [True, False])
@pytest.mark.parametrize(
    ("rows", "cols"),
    [
        ("chr1", None),
        ("chr2:2000-9000", None),
        ("chr1", "chr2"),
        ("chr2", "chr1:3000-8000"),
        ("chr1:0-9000", "chr1:5000-17000"),
        ("chr1:5000-17000", "chr1:0-9000"),
    ],
)
def test_blocks_equal_coolers_own(write_cooler, counts, bin_frame, weights, upper, rows, cols):
    matrix = counts if upper else counts + np.tri(30)
    uri = write_cooler(matrix=matrix, bins=bin_frame.assign(weight=weights), upper=upper)
    expected = np.nan_to_num(cooler.Cooler(uri).matrix().fetch(rows, cols))
    with open_source(uri) as source:
        (region,) = choose_regions(source, [rows], region2=cols)
        assert_array_equal(source.dense(region), expected)
        cells = np.hstack([np.array(chunk[:2]) for chunk in source.pixels(region)])
        assert np.unique(cells, axis=1).shape == cells.shape


@pytest.mark.parametrize("width", [1, 4, 40])
def test_band_is_the_dense_matrix_near_its_diagonal(write_cooler, monkeypatch, width):
    monkeypatch.setattr("hicseg.read.formats.rows._PIECE_CELLS", 50)
    with open_source(write_cooler()) as source:
        (region,) = choose_regions(source, ["chr1:2000-"])
        expected = Band.from_dense(source.dense(region), width)
        assert_array_equal(source.band(region, width).diagonals, expected.diagonals)


def test_zero_and_nan_weights_mark_bad_bins(write_cooler, bin_frame, weights, load):
    weights[7] = 0
    source, region, matrix = load(write_cooler(bins=bin_frame.assign(weight=weights)))
    assert np.flatnonzero(source.bad_bins(region.rows)).tolist() == [4, 7]
    assert not matrix[[4, 7]].any()
    assert_array_equal(matrix, matrix.T)


@pytest.mark.parametrize(
    ("column", "marked", "writer", "factor"),
    [
        ("KR", None, "", 0.25),
        ("GW_SCALE", None, "", 0.25),
        ("KR", False, "", 4),
        ("KR", None, "hic2cool-0.4.2", 4),
        ("mine", True, "", 0.25),
        ("mine", None, "", 4),
    ],
)
def test_divisive_weights(write_cooler, bin_frame, counts, load, column, marked, writer, factor):
    uri = write_cooler(bins=bin_frame.assign(**{column: 2.0}))
    with h5py.File(uri, "a") as file:
        file.attrs["generated-by"] = writer
        if marked is not None:
            file["bins"][column].attrs["divisive_weights"] = marked
    assert_array_equal(load(uri, weight_name=column)[2], factor * counts[:18, :18])


def test_other_weight_columns_are_offered(write_cooler, bin_frame, counts, load, caplog):
    uri = write_cooler(bins=bin_frame.assign(KR=2.0, VC=3.0))
    assert_array_equal(load(uri)[2], counts[:18, :18])
    assert "KR, VC" in caplog.text
    with pytest.raises(UsageError, match="Choose from KR, VC"):
        load(uri, weight_name="ICE")


@pytest.mark.parametrize("groups", [("resolutions/1000", "resolutions/2000"), ("1", "0")])
def test_resolutions(write_cooler, counts, load, groups):
    coarse = cooler.binnify(pd.Series({"chr1": 60_000}), 2000)
    write_cooler(f"map.mcool::{groups[0]}")
    uri = write_cooler(f"map.mcool::{groups[1]}", bins=coarse)
    path = uri.partition("::")[0]
    assert_array_equal(load(path, resolution=2000)[2], counts)
    assert_array_equal(load(uri)[2], counts)
    assert "resolutions  1kb, 2kb" in describe(path, ReadOptions())
    for location, resolution, message in [
        (path, None, "one of: 1kb, 2kb"),
        (path, 5000, "no resolution 5kb"),
        (uri, 1000, "bins of 2kb, not 1kb"),
        (f"{path}::nowhere", None, f"/{groups[0]}"),
    ]:
        with pytest.raises(UsageError, match=message):
            load(location, resolution=resolution)


def test_cells_of_a_scool(write_cooler, counts, load):
    write_cooler("map.scool::cells/a")
    path = write_cooler("map.scool::cells/b", matrix=2 * counts).partition("::")[0]
    assert_array_equal(load(f"{path}::b")[2], 2 * counts[:18, :18])
    assert "/cells/b" in describe(path, ReadOptions())
    with pytest.raises(UsageError, match="::/cells/a"):
        load(path)


def test_variable_bins_that_start_late(write_cooler, counts, load):
    edges = 5000 + np.arange(31) ** 2
    bins = pd.DataFrame({"chrom": "01", "start": edges[:-1], "end": edges[1:]})
    source, region, matrix = load(write_cooler(bins=bins))
    assert (source.resolution, region.rows.label) == (None, "01:5000-5900")
    assert_array_equal(matrix, counts)


def test_schema_2_with_unsorted_and_repeated_pixels(write_cooler, counts, load):
    uri = write_cooler()
    with h5py.File(uri, "a") as file:
        del file.attrs["storage-mode"], file.attrs["format"]
        file["pixels/bin2_id"][:4] = [1, 0, 3, 3]
    Path(uri).chmod(0o444)
    first = counts[0]
    assert load(uri)[2][:4, 0].tolist() == [first[1], first[0], 0, first[2] + first[3]]


@pytest.mark.parametrize(
    ("dataset", "value", "message"),
    [
        ("pixels/count", np.inf, "chr1:1000-2000 × chr1:11000-12000 is infinite"),
        ("pixels/bin2_id", 99, "outside the bin table"),
        ("pixels/bin2_id", 0, "below the diagonal"),
    ],
)
def test_bad_pixels(write_cooler, load, dataset, value, message):
    uri = write_cooler()
    with h5py.File(uri, "a") as file:
        file[dataset][40] = value
    with pytest.raises(InputError, match=message):
        load(uri)


def test_truncated_file_and_corrupt_chunk(write_cooler, write_text, load):
    path = Path(write_cooler())
    with h5py.File(path) as file:
        start = file["pixels/count"].id.get_chunk_info(0).byte_offset
    intact = path.read_bytes()
    for content in (intact[:3000], intact[:start] + bytes(30) + intact[start + 30 :]):
        with pytest.raises(InputError, match="truncated or damaged"):
            load(write_text(content))


def test_enormous_bin_table_is_refused(write_cooler, load):
    uri = write_cooler()
    with h5py.File(uri, "a") as file:
        del file["bins/start"]
        file.create_dataset("bins/start", (10**12,), "i8", chunks=(1024,))
    with pytest.raises(InputError, match="the limit is"):
        load(uri)


def test_other_hdf5_file(tmp_path, load):
    with h5py.File(tmp_path / "other.h5", "w") as file:
        file["data"] = [1, 2]
    with pytest.raises(InputError, match="neither a cooler"):
        load(tmp_path / "other.h5")


def test_libraries_are_imported_only_when_needed(write_cooler):
    script = (
        "import sys, hicseg.read as read; heavy = {'h5py', 'pandas', 'cooler'};"
        "print(heavy & set(sys.modules)); read.open_source(sys.argv[1]).close();"
        "print(heavy & set(sys.modules))"
    )
    output = subprocess.check_output([sys.executable, "-c", script, write_cooler()], text=True)
    assert output.split() == ["set()", "{'h5py'}"]


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize(
    ("dtype", "filters"),
    [
        ("i4", {"compression": "gzip", "shuffle": True}),
        (">i8", {"compression": "gzip", "shuffle": True}),
        ("f8", {"compression": "gzip", "shuffle": True}),
        ("u2", {"compression": "gzip"}),
        ("i4", {"compression": "gzip", "shuffle": True, "fletcher32": True}),
        ("i4", {"compression": "lzf"}),
    ],
)
def test_stored_pixels_with_any_filters(write_cooler, counts, monkeypatch, dtype, filters, threads):
    monkeypatch.setattr("hicseg.read.formats.rows._PIECE_CELLS", 70)
    uri = write_cooler(matrix=counts + 300)
    with h5py.File(uri, "a") as file:
        for column in ("bin2_id", "count"):
            data = file["pixels"].pop(column)[:]
            file["pixels"].create_dataset(column, data=data, dtype=dtype, chunks=(7,), **filters)
    with open_source(uri) as source:
        source.threads = threads
        for chrom, part in (("chr1", slice(0, 18)), ("chr2", slice(18, 30))):
            chunks = source.stored_pixels(source.region(chrom))
            rows, cols, values = map(np.concatenate, zip(*chunks, strict=True))
            assert_array_equal([rows, cols], np.triu_indices(part.stop - part.start))
            assert_array_equal(values, counts[part, part][rows, cols] + 300)


@pytest.mark.parametrize(
    ("dtype", "odd"),
    [("<i8", 2**16), ("<i8", 2**24 - 1), ("<i8", 2**24 + 1), ("<i8", 2**40 + 1), ("<i8", -3),
     (">i8", 2**16), ("<u4", 2**32 - 1), ("<i2", -300), ("<u2", 2**16 - 1), ("i1", -1)],
)  # fmt: skip
def test_narrow_numbers_lose_nothing(write_cooler, counts, dtype, odd):
    uri = write_cooler(matrix=counts % 100 + 1)
    with h5py.File(uri, "a") as file:
        data = file["pixels"].pop("count")[:].astype(np.int64)
        data[5] = odd
        filters = {"compression": "gzip", "shuffle": True}
        file["pixels"].create_dataset("count", data=data.astype(dtype), chunks=(7,), **filters)
    with open_source(uri) as source:
        values = np.concatenate([chunk[2] for chunk in source.stored_pixels(source.region("chr1"))])
    assert values[:18].tolist() == data[:18].tolist()


def test_chunks_that_are_unwritten_unfiltered_or_corrupt(write_cooler, counts, load):
    uri = write_cooler()
    with h5py.File(uri, "a") as file:
        data = file["pixels"].pop("count")[:]
        column = file.create_dataset("pixels/count", data.shape, "f8", chunks=(4,), compression=1)
        column[4:] = data[4:]
    counts[0, :4] = counts[:4, 0] = 0
    assert_array_equal(load(uri)[2], counts[:18, :18])
    with h5py.File(uri, "a") as file:
        file["pixels/count"].id.write_direct_chunk((0,), bytes(32), filter_mask=1)
    assert_array_equal(load(uri)[2], counts[:18, :18])
    with h5py.File(uri, "a") as file:
        file["pixels/count"].id.write_direct_chunk((0,), bytes(20))
    with pytest.raises(InputError, match="truncated or damaged"):
        load(uri)


@pytest.mark.parametrize(("named", "assembly"), [("mm10", "mm10"), ("unknown", None)])
def test_assembly(write_cooler, load, named, assembly):
    uri = write_cooler()
    with h5py.File(uri, "a") as file:
        file.attrs["genome-assembly"] = named
    assert load(uri)[0].assembly == assembly


def test_the_only_value_column_may_have_any_name(write_cooler, counts, load, caplog):
    uri = write_cooler()
    with h5py.File(uri, "a") as file:
        file.move("pixels/count", "pixels/score")
    assert_array_equal(load(uri)[2], counts[:18, :18])
    assert "read from 'score'" in caplog.text
    with h5py.File(uri, "a") as file:
        file["pixels/pvalue"] = file["pixels/score"]
    with pytest.raises(InputError, match="no pixel column 'count'"):
        load(uri)


@pytest.fixture
def link(tmp_path):
    def write(targets):
        with h5py.File(tmp_path / "linked.cool", "w") as file:
            for path, target in targets.items():
                file[path] = h5py.ExternalLink(target, "/")
        return str(tmp_path / "linked.cool")

    return write


def test_linked_samples(write_cooler, link, counts, load):
    write_cooler("wt.cool")
    write_cooler("ko.cool", matrix=2 * counts)
    path = link({"wt": "wt.cool", "ko": "ko.cool"})
    with pytest.raises(UsageError, match=r"2 coolers.*::/ko"):
        load(path)
    assert_array_equal(load(f"{path}::/ko")[2], 2 * counts[:18, :18])
    assert "/wt" in describe(path, ReadOptions())


def test_linked_resolutions(write_cooler, link, counts, load):
    write_cooler("fine.cool")
    write_cooler("coarse.cool", bins=cooler.binnify(pd.Series({"chr1": 60_000}), 2000))
    path = link({"resolutions/1000": "fine.cool", "resolutions/2000": "coarse.cool"})
    assert_array_equal(load(path, resolution=1000)[2], counts[:18, :18])
    assert_array_equal(load(path, resolution=2000)[2], counts)


def test_a_broken_link_does_not_choose_the_other_sample(write_cooler, link, counts, load):
    write_cooler("wt.cool")
    path = link({"wt": "wt.cool", "ko": "moved.cool"})
    for location in (path, f"{path}::ko"):
        with pytest.raises(InputError, match=r"::/ko is a link to moved\.cool"):
            load(location)
    assert_array_equal(load(f"{path}::wt")[2], counts[:18, :18])


@pytest.mark.parametrize("name", ["chroms/name", "bins/weight", "pixels/count"])
@pytest.mark.parametrize(
    ("filters", "skipped"), [({}, 0), ({"shuffle": True}, 1), ({"fletcher32": True}, 2)]
)
def test_a_chunk_that_inflates_to_too_little(write_cooler, bin_frame, load, name, filters, skipped):
    """HDF5 would fill the rest with whatever follows in memory."""
    uri = write_cooler(bins=bin_frame.assign(weight=1.0))
    with h5py.File(uri, "a") as file:
        data = file.pop(name)[:]
        column = file.create_dataset(name, data=data, chunks=data.shape, compression=1, **filters)
        column.id.write_direct_chunk((0,), zlib.compress(data.tobytes()[:-1]), skipped)
    with pytest.raises(InputError, match=r"truncated or damaged.*does not inflate to its size"):
        load(uri)


@pytest.mark.parametrize("checksum", [False, True])
@pytest.mark.parametrize("compression", ["gzip", "lzf", "szip"])
def test_the_whole_chunk_of_a_shorter_column(write_cooler, counts, load, compression, checksum):
    if compression not in h5py.filters.encode:
        pytest.skip(f"this h5py cannot write {compression}")
    uri = write_cooler()
    filters = {"compression": compression, "shuffle": True, "fletcher32": checksum}
    with h5py.File(uri, "a") as file:
        data = file.pop("pixels/count")[:]
        for name, column in (("pixels/count", data), ("short", data[:-20])):
            file.create_dataset(name, data=column, chunks=column.shape, **filters)
    assert_array_equal(load(uri)[2], counts[:18, :18])
    with h5py.File(uri, "a") as file:
        skipped, stored = file["short"].id.read_direct_chunk((0,))
        assert not skipped
        file["pixels/count"].id.write_direct_chunk((0,), stored)
    with pytest.raises(InputError, match=r"truncated or damaged.*does not inflate to its size"):
        load(uri)


@pytest.mark.parametrize("zeroed", [slice(0, 200), slice(100, 300), slice(-200, None)])
def test_zeros_in_an_lzf_chunk(write_cooler, load, zeroed):
    """They are a valid stream, of half their length."""
    uri = write_cooler()
    with h5py.File(uri, "a") as file:
        data = file.pop("pixels/count")[:]
        layout = {"chunks": data.shape, "compression": "lzf"}
        column = file.create_dataset("pixels/count", data=data, **layout).id
        stored = np.frombuffer(column.read_direct_chunk((0,))[1], np.uint8).copy()
        stored[zeroed] = 0
        column.write_direct_chunk((0,), stored.tobytes())
    with pytest.raises(InputError, match=r"truncated or damaged.*does not inflate to its size"):
        load(uri)


@pytest.mark.parametrize("filters", [{}, {"compression": "gzip", "shuffle": True}])
def test_names_of_variable_length_in_chunks(write_cooler, load, filters):
    uri = write_cooler()
    with h5py.File(uri, "a") as file:
        names = file.pop("chroms/name")[:].astype(object)
        file.create_dataset("chroms/name", None, h5py.string_dtype(), names, chunks=True, **filters)
    assert load(uri)[0].chroms == ["chr1", "chr2"]


@pytest.mark.parametrize("number", [4, 5, 6, 32001, 32008, 32013, 32017, 32024, 32026])
def test_a_filter_whose_number_has_changed(write_cooler, load, number):
    """It then has gzip's one parameter, and HDF5 would read past that."""
    path = Path(write_cooler())
    entry = struct.pack("<4H", 1, 8, 1, 1) + b"deflate"
    assert entry in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(entry, struct.pack("<H", number) + entry[2:]))
    with pytest.raises(InputError, match=r"damaged .the list of the filters"):
        load(path)
