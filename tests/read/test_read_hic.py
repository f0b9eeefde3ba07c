import struct
import zlib
from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from hicseg.errors import InputError, UsageError
from hicseg.model.arrays import Band
from hicseg.read import ReadOptions, choose_regions, open_source

CHROMS = {"chr1": slice(0, 18), "a:1-2": slice(18, 30)}
LENGTHS = {"chr1": 17_500, "a:1-2": 11_200}
SIDE, COLUMNS = 3, 7


def pack(codes, *values):
    return struct.pack("<" + codes, *values)


def encode_block(pixels, version, dense, value, x_code, y_code):
    if version == 6:
        return pack("i", len(pixels)) + b"".join(pack("iif", *pixel) for pixel in pixels)
    xs, ys, _ = zip(*pixels, strict=True)
    left, top = min(xs), min(ys)
    flags = [value == "f", *([x_code == "i", y_code == "i"] if version == 9 else []), 1 + dense]
    data = pack("iii", len(pixels), left, top) + bytes(flags)
    if dense:
        cells = np.full((max(ys) - top + 1, max(xs) - left + 1), np.nan if flags[0] else -32768)
        for x, y, count in pixels:
            cells[y - top, x - left] = count
        return data + pack("ih", cells.size, cells.shape[1]) + cells.astype("<" + value).tobytes()
    data += pack(y_code, len(set(ys)))
    for row in sorted(set(ys)):
        records = [pack(x_code + value, x - left, count) for x, y, count in pixels if y == row]
        data += pack(y_code + x_code, row - top, len(records)) + b"".join(records)
    return data


def encode_hic(counts, version, layout=(False, "h", "h", "h"), kr=None, unit=b"BP"):
    """By the format's specification, in small blocks. `kr` is for the first chromosome only."""
    size, real = ("q", "<f4") if version == 9 else ("i", "<f8")
    data = bytearray(b"HIC\0" + pack("iq", version, 0) + b"toy\0" + bytes(16 * (version == 9)))
    data += pack("ii", 0, 3)
    for chrom, length in {"All": 28, **LENGTHS}.items():
        data += chrom.encode() + b"\0" + pack(size, length)
    data += pack("3i", 1, 1000, 0) if unit == b"BP" else pack("3i", 0, 1, 1000)
    master = b""
    for a, b in [(1, 1), (1, 2), (2, 2)]:
        spans = [None, *CHROMS.values()]
        part = np.triu(counts)[spans[a], spans[b]]
        blocks = {}
        for x, y in np.argwhere(part).tolist():
            down, along = y // SIDE, x // SIDE
            if version == 9 and a == b:
                down, along = int(np.log2(1 + (y - x) / 2**0.5 / SIDE)), (x + y) // 2 // SIDE
            blocks.setdefault(down * COLUMNS + along, []).append((x, y, int(part[x, y])))
        index = b""
        for number, pixels in sorted(blocks.items()):
            packed = zlib.compress(encode_block(pixels, version, *layout))
            index += pack("iqi", number, len(data), len(packed))
            data += packed
        matrix = pack("3i", a, b, 1) + unit + bytes(21)
        matrix += pack("4i", 1000, SIDE, COLUMNS, len(blocks)) + index
        master += f"{a}_{b}\0".encode() + pack("qi", len(data), len(matrix))
        data += matrix
    vectors = pack("i", 0)
    if kr is not None:
        vector = pack(size, len(kr)) + kr.astype(real).tobytes()
        vectors = pack("i", 1) + b"KR\0" + pack("i", 1) + b"BP\0"
        vectors += pack("iq" + size, 1000, len(data), len(vector))
        data += vector
    data[8:16] = pack("q", len(data))
    data += pack(size + "i", len(master) + 8, 3) + master + pack("ii", 0, 0)
    if version == 9:
        data[20:36] = pack("qq", len(data), len(vectors))
    return bytes(data + vectors)


def check_every_kind_of_read(path, counts):
    with open_source(str(path), ReadOptions(resolution=1000)) as source:
        source.threads = 2
        for chrom, span in CHROMS.items():
            assert_array_equal(source.dense(source.region(chrom)), counts[span, span])
        (region,) = choose_regions(source, ["chr1:4k-17k"])
        for width in (1, 3, 6, 40):
            band = Band.from_dense(counts[4:17, 4:17], width)
            assert_array_equal(source.band(region, width).diagonals, band.diagonals)
        for rows, cols, expected in [
            ("a:1-2", "chr1:5k-", counts[18:, 5:18]),
            ("chr1:6k-16k", "chr1:2k-9k", counts[6:16, 2:9]),
            ("chr1:0-2k", "chr1:14k-", counts[:2, 14:18]),
        ]:
            (region,) = choose_regions(source, [rows], region2=cols)
            assert_array_equal(source.dense(region), expected)
        return source


@pytest.mark.parametrize(
    ("version", "layout"),
    [
        (6, (False, "f", "h", "h")),
        *product([7, 8, 9], product([False, True], "hf", "h", "h")),
        *product([9], [(False, "h", "i", "h"), (False, "f", "h", "i"), (False, "f", "i", "i")]),
    ],
)
def test_every_block_layout(write_text, counts, monkeypatch, version, layout):
    monkeypatch.setattr("hicseg.read.formats.hic.reader._PIECE_BYTES", 100)
    counts[5, 7] = counts[7, 5] = 0
    path = write_text(encode_hic(counts, version, layout), "map.hic")
    assert check_every_kind_of_read(path, counts).assembly == "toy"
    # A second reader shows that this is what the format means.
    file = pytest.importorskip("hictkpy").File(str(path), 1000)
    assert_array_equal(file.fetch("chr1").to_numpy(), counts[:18, :18])


def test_file_that_hictk_wrote(tmp_path, counts, load):
    path = tmp_path / "map.hic"
    writer = pytest.importorskip("hictkpy").hic.FileWriter(
        path, LENGTHS, [1000, 2000], chunk_size=1000, tmpdir=tmp_path
    )
    rows, cols = np.triu_indices(30)
    columns = {"bin1_id": rows, "bin2_id": cols, "count": counts[rows, cols].astype(int)}
    writer.add_pixels_from_dict({key: column.tolist() for key, column in columns.items()})
    writer.finalize()
    assert check_every_kind_of_read(path, counts).assembly is None
    with pytest.raises(UsageError, match="1kb, 2kb"):
        load(path)


@pytest.mark.parametrize("version", [8, 9])
def test_vector_that_one_chromosome_lacks(write_text, counts, caplog, version):
    kr = np.linspace(0.5, 2, 18)
    path = write_text(encode_hic(counts, version, kr=kr))
    with open_source(str(path), ReadOptions(weight_name="KR")) as source:
        choose_regions(source, ["chr1"])
        assert "is missing" not in caplog.text
        first, second = choose_regions(source)
        assert_allclose(source.dense(first), counts[:18, :18] / np.outer(kr, kr), rtol=1e-6)
        assert "KR is missing on a:1-2" in caplog.text
        assert source.missing_weights(first) is None
        assert source.missing_weights(second) == "KR is missing on a:1-2"


def test_fragment_resolutions_and_unknown_versions(write_text, counts, load):
    with pytest.raises(InputError, match="only fragment resolutions"):
        load(write_text(encode_hic(counts, 8, unit=b"FRAG")))
    with pytest.raises(InputError, match="version 10"):
        load(write_text(encode_hic(counts, 10)))


@pytest.mark.parametrize("version", [8, 9])
def test_damaged_files(write_text, counts, load, version):
    intact = encode_hic(counts, version)
    broken = [intact[:size] for size in range(5, len(intact) - 12, 37)]
    for content in [*broken, intact[:120] + bytes(20) + intact[140:]]:
        with pytest.raises(InputError, match="truncated or damaged"):
            load(write_text(content))


def test_pixels_below_the_diagonal_are_not_dropped(write_text, counts, load, monkeypatch):
    with monkeypatch.context() as patched:
        patched.setattr(np, "triu", np.asarray)
        path = write_text(encode_hic(counts, 8))
    with pytest.raises(InputError, match="wrong side of the diagonal"):
        load(path)
