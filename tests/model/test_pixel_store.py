from contextlib import closing

import numpy as np
import pytest

from hicseg.model import pixels
from hicseg.model.pixels import PixelStore


@pytest.fixture(autouse=True)
def tiny_buffers(monkeypatch):
    monkeypatch.setattr(pixels, "_MEMORY_BYTES", 500)
    monkeypatch.setattr(pixels, "_CHUNK_PIXELS", 64)
    monkeypatch.setattr(pixels, "_INDEX_STEP", 8)


def shuffled_chunks(matrix, seed):
    rows, cols = np.nonzero(matrix)
    order = np.random.default_rng(seed).permutation(len(rows)) if seed else np.arange(len(rows))
    return [(rows[at], cols[at], matrix[rows[at], cols[at]]) for at in np.array_split(order, 7)]


def listed(store, *rows):
    return [np.concatenate(column).tolist() for column in zip(*store.chunks(*rows), strict=True)]


@pytest.mark.parametrize("one_triangle", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_any_order_comes_back_in_row_major_order(seed, one_triangle):
    rng = np.random.default_rng(seed)
    upper = np.triu(rng.random((40, 40)) * (rng.random((40, 40)) < 0.6))
    given = upper if one_triangle else upper + np.triu(upper, 1).T
    with closing(PixelStore.gather(40, shuffled_chunks(given, seed), one_triangle)) as store:
        assert store.symmetric
        for first, stop in ((0, 40), (13, 14), (7, 29)):
            rows, cols = np.nonzero(upper[first:stop])
            expected = rows + first, cols, upper[rows + first, cols]
            assert listed(store, first, stop) == [column.tolist() for column in expected]


def test_triangles_that_differ_are_averaged_and_missing_cells_mirrored():
    matrix = np.array([[1, 2, np.nan], [4, 0, 6], [5, 0, 1]])
    with closing(PixelStore.gather(3, shuffled_chunks(matrix, 1), False)) as store:
        assert not store.symmetric
        assert listed(store) == [[0, 0, 0, 1, 2], [0, 1, 2, 2, 2], [1, 3, 5, 3, 1]]


@pytest.mark.parametrize("odd", [65535, 65536, -1, 0.5, 0.1, 2**24 + 1, 1e300, np.nan])
def test_narrow_types_lose_nothing(odd):
    values = np.array([3.0, odd, 7.0])
    with closing(PixelStore.gather(9, [(np.arange(3), np.arange(3), values)], True)) as store:
        np.testing.assert_array_equal(listed(store)[2], values)
