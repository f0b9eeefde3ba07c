import gzip
import sys

import h5py
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse

from hicseg.errors import InputError, UsageError
from hicseg.model.arrays import Band
from hicseg.read import ReadOptions, choose_regions, open_source


@pytest.fixture
def hic_file(tmp_path, counts):
    hictkpy = pytest.importorskip("hictkpy")
    path = tmp_path / "map.hic"
    writer = hictkpy.hic.FileWriter(
        path, {"chr1": 17_500, "a:1-2": 11_200}, [1000, 2000], chunk_size=1000, tmpdir=tmp_path
    )
    rows, cols = np.triu_indices(30)
    columns = {"bin1_id": rows, "bin2_id": cols, "count": counts[rows, cols].astype(int)}
    writer.add_pixels_from_dict({key: column.tolist() for key, column in columns.items()})
    writer.finalize()
    return path


def test_hic(hic_file, counts, monkeypatch):
    monkeypatch.setattr("hicseg.read.formats.hic._STRIP_ROWS", 5)
    with open_source(str(hic_file), ReadOptions(resolution=1000)) as source:
        first, second = choose_regions(source)
        assert_array_equal(source.dense(second), counts[18:, 18:])
        band = Band.from_dense(counts[:18, :18], 3)
        assert_array_equal(source.band(first, 3).diagonals, band.diagonals)
        for rows, cols, expected in [
            ("a:1-2", "chr1", counts[18:, :18]),
            ("chr1:6k-16k", "chr1:2k-9k", counts[6:16, 2:9]),
        ]:
            (region,) = choose_regions(source, [rows], region2=cols)
            assert_array_equal(source.dense(region), expected)


def test_hic_faults(hic_file, write_text, load, monkeypatch):
    with pytest.raises(UsageError, match="1kb, 2kb"):
        load(hic_file)
    with pytest.raises(InputError, match="truncated or damaged"):
        load(write_text(hic_file.read_bytes()[:400]), resolution=1000)
    monkeypatch.setitem(sys.modules, "hictkpy", None)
    with pytest.raises(InputError, match="pip install hictkpy"):
        load(hic_file)


@pytest.mark.parametrize("stored", [np.triu, np.asarray])
def test_hicexplorer(tmp_path, counts, bin_frame, load, stored):
    blosc = pytest.importorskip("hdf5plugin").Blosc()
    matrix = sparse.csr_matrix(stored(counts))
    with h5py.File(tmp_path / "map.h5", "w") as file:
        for part in ("data", "indices", "indptr"):
            file.create_dataset(f"matrix/{part}", data=getattr(matrix, part), **blosc)
        file["intervals/chr_list"] = np.array(list(bin_frame.chrom), dtype="S")
        file["intervals/start_list"], file["intervals/end_list"] = bin_frame.start, bin_frame.end
        file["nan_bins"] = [20]
    source, region, read = load(tmp_path / "map.h5", chrom="chr2")
    counts[20] = counts[:, 20] = 0
    assert_array_equal(read, counts[18:, 18:])
    assert np.flatnonzero(source.bad_bins(region.rows)).tolist() == [2]


@pytest.mark.parametrize(
    "stored", [np.asarray, np.asfortranarray, np.tril, lambda matrix: matrix.astype(">i4")]
)
def test_npy(tmp_path, counts, write_text, load, stored):
    np.save(tmp_path / "map.npy", stored(counts))
    assert_array_equal(load(tmp_path / "map.npy")[2], counts)
    packed = write_text(gzip.compress((tmp_path / "map.npy").read_bytes()))
    assert_array_equal(load(packed)[2], counts)


@pytest.mark.parametrize(
    ("array", "message"),
    [
        (np.zeros(4), "2-D"),
        (np.zeros((2, 2), complex), "real numbers"),
        (np.full((2, 2), np.inf), "infinite"),
        (np.full((2, 2), None), "Python objects"),
    ],
)
def test_unusable_npy(tmp_path, load, array, message):
    np.save(tmp_path / "map.npy", array)
    with pytest.raises(InputError, match=message):
        load(tmp_path / "map.npy")


def test_npy_that_claims_an_enormous_size(tmp_path, load):
    with (tmp_path / "map.npy").open("wb") as file:
        header = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
        np.lib.format.write_array_header_1_0(file, header)
    with pytest.raises(InputError, match="truncated"):
        load(tmp_path / "map.npy")
