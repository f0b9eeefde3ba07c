import numpy as np
import pytest
from numpy.testing import assert_array_equal

from hicseg.errors import InputError, UsageError
from hicseg.read import choose_regions, open_source


@pytest.fixture
def pixels(counts):
    return [(i, j, int(counts[i, j])) for i in range(30) for j in range(i, 30)]


@pytest.fixture
def positions(pixels):
    return [(1000 * i, 1000 * j, value) for i, j, value in pixels]


@pytest.fixture
def bg2(pixels, bin_frame):
    bins = bin_frame.to_numpy()
    return [[*bins[i], *bins[j], value] for i, j, value in pixels]


@pytest.mark.parametrize("base", [0, 1])
@pytest.mark.parametrize("numbered", [True, False])
def test_bin_numbers(write_text, load, pixels, counts, bin_frame, base, numbered):
    table = bin_frame.assign(id=np.arange(30) + base) if numbered else bin_frame
    bins = write_text([table.columns, *table.to_numpy()], "bins.bed")
    path = write_text([(i + base, j + base, value) for i, j, value in pixels])
    assert_array_equal(load(path, bins=bins, chrom="chr2")[2], counts[18:, 18:])


def test_bin_numbers_need_a_table_that_fits(write_text, load, pixels, counts, bin_frame):
    bins = write_text(bin_frame.to_numpy()[:20], "map_abs.bed")
    path = write_text(pixels, "map.matrix")
    with pytest.raises(UsageError, match=r"--bins .*map_abs\.bed"):
        load(path)
    with pytest.raises(UsageError, match="bin number 20"):
        load(path, bins=bins)
    assert_array_equal(load(path, format="coo")[2], counts)
    with pytest.raises(UsageError, match="from 0 or from 1"):
        load(write_text(pixels[30:40]), bins=bins)


@pytest.mark.parametrize("shift", [0, 1, 500])
def test_starts_and_centres(write_text, load, positions, counts, shift):
    path = write_text([(x + shift, y + shift, value) for x, y, value in positions])
    _, region, matrix = load(path, chrom="chr7", resolution=1000)
    assert region.rows.label == "chr7:0-30000"
    assert_array_equal(matrix, counts)


@pytest.mark.parametrize("resolution", [500, 2000])
def test_wrong_resolution(write_text, load, positions, resolution):
    with pytest.raises(UsageError, match="1kb apart"):
        load(write_text(positions), resolution=resolution)


def test_distant_stretch_keeps_its_bin_numbers(write_text, positions, counts):
    path = write_text([(x + 10**8, y + 10**8, value) for x, y, value in positions])
    with open_source(str(path)) as source:
        (region,) = choose_regions(source, ["matrix:100,010,000-"])
        assert region.rows.offset == 100_010
        assert_array_equal(source.dense(region), counts[10:, 10:])


def test_header_names_the_columns(write_text, load, positions, counts):
    rows = [("count", "note", "x", "y")] + [(value, "ok", x, y) for x, y, value in positions]
    assert_array_equal(load(write_text(rows))[2], counts)


def test_header_of_column_numbers(write_text, load, positions, counts):
    assert_array_equal(load(write_text([(0, 1, 2), *positions]))[2], counts)


def test_ambiguous_lists_name_the_choices(write_text, load, pixels, positions, counts):
    for rows in (pixels[:3], [(*row, 0.5) for row in positions]):
        with pytest.raises(UsageError, match=r"--format coo.*juicer.*bg2.*dense"):
            load(write_text(rows))
    assert_array_equal(load(write_text(rows), format="juicer")[2], counts)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ((0, 1000), "line 466: a row of length 2"),
        ((-1000, 0, 1), "line 466: '-1000' is not a position"),
        ((0, 90_000, "inf"), "line 466: a value is infinite"),
        ((0, 1000, 5), "matrix:0-1000 × matrix:1000-2000 more than once"),
        ((0, 10**15, 5), "line 466.*limit"),
    ],
)
def test_bad_line(write_text, load, positions, monkeypatch, line, message):
    monkeypatch.setattr("hicseg.read.text.batches._BATCH_LINES", 200)
    monkeypatch.setattr("hicseg.read.text.spool.CHUNK_CELLS", 100)
    with pytest.raises(InputError, match=message):
        load(write_text([*positions, line]))


def test_enormous_bin_number(write_text, load, pixels):
    with pytest.raises(InputError, match="the limit is"):
        load(write_text([*pixels, (0, 4 * 10**9, 1)]), format="coo")


def test_bg2_restores_empty_bins_and_trans_blocks(write_text, bg2, counts):
    counts[3] = counts[:, 3] = 0
    rows = [row for row in bg2 if ["chr1", 3000] not in (row[:2], row[3:5])]
    with open_source(str(write_text(rows))) as source:
        assert source.bins("chr1").label == "chr1:0-17500"
        (trans,) = choose_regions(source, ["chr2"], region2="chr1")
        assert_array_equal(source.dense(trans), counts[18:, :18])


def test_bg2_with_a_partly_empty_extra_column(write_text, load, bg2, counts, caplog):
    rows = [[*row, 0.5 if line > 150 else ""] for line, row in enumerate(bg2)]
    assert_array_equal(load(write_text(rows))[2], counts[:18, :18])
    assert "column 7" in caplog.text


def test_positions_grouped_by_points(write_text, load, positions):
    rows = [[f"{number:,}".replace(",", ".") for number in row[:2]] for row in positions]
    _, region, _ = load(write_text([[*row, "2,5"] for row in rows]))
    assert region.rows.label == "matrix:0-30000"
    with pytest.raises(InputError, match="fraction or a number of thousands"):
        load(write_text([[*row, 2] for row in rows]))
