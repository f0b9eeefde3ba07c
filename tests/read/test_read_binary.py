import gzip

import h5py
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse

from hicseg.errors import InputError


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


@pytest.mark.parametrize("layout", [sparse.csr_matrix, sparse.csc_array, sparse.coo_array])
@pytest.mark.parametrize("stored", [np.asarray, np.triu])
def test_sparse_npz(tmp_path, counts, load, monkeypatch, layout, stored):
    monkeypatch.setattr("hicseg.read.formats.npz.CHUNK_CELLS", 100)
    sparse.save_npz(tmp_path / "map.npz", layout(stored(counts).astype(np.int32)))
    source, region, matrix = load(tmp_path / "map.npz", chrom="chr3", resolution=1000)
    assert (source.format, region.rows.label) == ("npz", "chr3:0-30000")
    assert_array_equal(matrix, counts)


def test_other_npz(tmp_path, counts, write_text, load):
    path = tmp_path / "map.npz"
    np.savez_compressed(path, counts[:5])
    assert_array_equal(load(path)[2], counts[:5])
    with pytest.raises(InputError, match="truncated or damaged"):
        load(write_text(path.read_bytes()[:200]))
    np.savez(path, wt=counts, ko=counts)
    with pytest.raises(InputError, match="arrays wt, ko"):
        load(path)
    np.savez(path, format=b"csc", shape=[2, 2], data=[1], indices=[10**6], indptr=[0, 1, 1])
    with pytest.raises(InputError, match="truncated or damaged"):
        load(path)
