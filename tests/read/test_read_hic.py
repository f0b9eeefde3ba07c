import zlib
from itertools import product

import numpy as np
import pytest
from hic_writer import LENGTHS, encode_hic
from numpy.testing import assert_allclose, assert_array_equal

from hicseg.errors import InputError, UsageError
from hicseg.model.arrays import Band
from hicseg.model.pixels import PixelStore
from hicseg.read import ReadOptions, choose_regions, open_source

CHROMS = {"chr1": slice(0, 18), "a:1-2": slice(18, 30)}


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


@pytest.mark.parametrize("version", [6, 7, 8, 9])
@pytest.mark.parametrize(
    "stored",
    [
        lambda pixels: [(y, x, count) for x, y, count in pixels],
        lambda pixels: [(y, x, n) if (x + y) % 2 else (x, y, n) for x, y, n in pixels],
        lambda pixels: pixels + [(y, x, count) for x, y, count in pixels if x != y],
        lambda pixels: pixels[::-1],
    ],
    ids=["lower triangle", "either side", "both triangles", "backwards"],
)
def test_pixels_in_any_order_and_on_either_side(write_text, counts, version, stored):
    check_every_kind_of_read(write_text(encode_hic(counts, version, stored=stored)), counts)


def test_triangles_that_differ_are_refused(write_text, counts, load):
    content = encode_hic(counts, 8, stored=lambda pixels: [*pixels, (9, 2, 12345)])
    with pytest.raises(InputError, match="stored twice"):
        load(write_text(content))


@pytest.mark.parametrize("version", [6, 8, 9])
@pytest.mark.parametrize(("bin", "is_noted"), [(18, False), (19, True)])
def test_pixels_past_the_end_are_left_out(write_text, counts, caplog, version, bin, is_noted):
    """Juicer itself adds one bin."""
    content = encode_hic(counts, version, stored=lambda pixels: [*pixels, (15, bin, 7)])
    check_every_kind_of_read(write_text(content), counts)
    assert caplog.text.count("beyond the end of chr1") == is_noted


@pytest.mark.parametrize("version", [8, 9])
def test_chromosomes_without_contacts_are_no_damage(write_text, counts, load, version):
    counts[18:] = counts[:, 18:] = 0
    path = write_text(encode_hic(counts, version))
    assert_array_equal(load(path)[2], counts[:18, :18])
    assert not load(path, chrom="a:1-2")[2].any()
    assert not load(write_text(encode_hic(0 * counts, version)))[2].any()


@pytest.mark.parametrize("version", [6, 8, 9])
def test_a_block_of_zeros_is_damage(write_text, counts, load, version):
    content = encode_hic(counts, version, compress=lambda block: zlib.compress(bytes(len(block))))
    with pytest.raises(InputError, match="truncated or damaged"):
        load(write_text(content))


@pytest.mark.parametrize("version", [8, 9])
@pytest.mark.parametrize("most_waiting", [10, 10**6])
def test_many_strips_reach_the_store_in_order(
    write_text, draw_map, monkeypatch, version, most_waiting
):
    monkeypatch.setattr("hicseg.read.formats.hic.reader._PIECE_BYTES", 300)
    monkeypatch.setattr("hicseg.read.formats.hic.blocks._STRIP_PIXELS", 512)
    monkeypatch.setattr("hicseg.read.formats.hic.blocks._MOST_WAITING_PIXELS", most_waiting)
    counts = draw_map(130)
    content = encode_hic(counts, version, lengths={"a": 120_000, "b": 10_000}, side=8)
    with open_source(str(write_text(content))) as source:
        source.threads = 2
        store = PixelStore.gather(120, source.stored_pixels(source.region("a")), True)
    rows, cols, values = map(np.concatenate, zip(*store.chunks(), strict=True))
    assert_array_equal([rows, cols], np.nonzero(np.triu(counts[:120, :120])))
    assert_array_equal(values, counts[rows, cols])
