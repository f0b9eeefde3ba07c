import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from hicseg.errors import InputError, UsageError
from hicseg.read import choose_regions, open_source


@pytest.fixture
def nx3(counts, bin_frame):
    return [[*bin, *values] for bin, values in zip(bin_frame.to_numpy(), counts, strict=True)]


def test_whole_genome_is_cut_into_chromosomes(write_text, nx3, counts):
    with open_source(str(write_text(nx3))) as source:
        assert (source.format, source.resolution) == ("nx3", 1000)
        assert_array_equal(source.dense(source.region("chr2")), counts[18:, 18:])
        (trans,) = choose_regions(source, ["chr2"], region2="chr1")
        assert_array_equal(source.dense(trans), counts[18:, :18])


@pytest.mark.parametrize("zero", ["0", "0.0", "0.000e+00"])
def test_long_rows_of_zeros(write_text, load, monkeypatch, zero):
    monkeypatch.setattr("hicseg.read.text.spool.CHUNK_CELLS", 100)
    monkeypatch.setattr("hicseg.read.text.spool._MEMORY_BYTES", 100)
    values = [0, 0.05, 10, 100, -3, np.nan]
    matrix = np.random.default_rng(0).choice(values, (30, 700), p=[0.95] + [0.01] * 5)
    matrix[5] = 0
    rows = [["" if np.isnan(v) else f"{v:g}" if v else zero for v in row] for row in matrix]
    assert_array_equal(load(write_text(rows))[2], matrix)


@pytest.mark.parametrize("shape", [(12, 20), (20, 12)])
@pytest.mark.parametrize("index", [True, False])
@pytest.mark.parametrize("header", [True, False])
def test_rectangles_as_pandas_saves_them(write_text, load, shape, index, header):
    matrix = np.random.default_rng(0).normal(size=shape)
    _, region, read = load(write_text(pd.DataFrame(matrix).to_csv(index=index, header=header)))
    assert_array_equal(read, matrix)
    assert not region.on_diagonal


def test_numbers_that_may_be_labels_need_a_choice(write_text, load, counts):
    framed = np.block([[np.arange(31)], [np.arange(1, 31)[:, None], counts]])
    path = write_text(framed)
    with pytest.raises(UsageError, match=r"--format labelled.*--format dense"):
        load(path)
    assert_array_equal(load(path, format="labelled")[2], counts)
    assert_array_equal(load(path, format="dense")[2], framed)


def test_bare_matrix_takes_coordinates_from_options(write_text, load, counts, bin_frame):
    path = write_text(counts)
    assert not load(path)[0].has_coordinates
    assert load(path, chrom="chrX", resolution=50)[1].rows.label == "chrX:0-1500"
    bins = write_text(bin_frame.to_numpy(), "bins.bed")
    assert_array_equal(load(path, bins=bins, chrom="chr2")[2], counts[18:, 18:])
    assert load(write_text(counts[:12, :12]), bins=bins, chrom="chr2")[1].rows.ends[-1] == 11_200
    with pytest.raises(UsageError, match="lists 30 bins"):
        load(write_text(counts[:12, :12]), bins=bins)


def test_positions_as_labels(write_text, load, counts):
    starts = 8_000_000 + 40_000 * np.arange(30)
    path = write_text(pd.DataFrame(counts, starts, starts).to_csv())
    assert load(path, chrom="chr2")[1].rows.label == "chr2:8000000-9200000"
    with pytest.raises(UsageError, match="bins of 40kb, not 10kb"):
        load(path, resolution=10_000)


@pytest.mark.parametrize(
    "labels",
    [
        ["a_1:0-500", "a_1:500-1,000", "a_1:1,000-1,500"],
        ["x|hg19|a_1:1-499", "y|hg19|a_1:500-999", "z|hg19|a_1:1000-1499"],
        ["x|hg19|a_1:1-501", "y|hg19|a_1:501-1001", "z|hg19|a_1:1001-1501"],
        ["a_1_0_500", "a_1_500_1000", "a_1_1000_1500"],
        ["a_1-0", "a_1-500", "a_1-1000"],
    ],
)
def test_coordinates_in_labels(write_text, load, counts, labels):
    source, region, _ = load(write_text(pd.DataFrame(counts[:3, :3], labels, labels).to_csv()))
    assert (region.rows.label, source.resolution) == ("a_1:0-1500", 500)


def test_labelled_trans_block_is_not_taken_for_cis(write_text, load, counts):
    down, across = ([f"{chrom}-{500 * i}" for i in range(30)] for chrom in ("chr1", "chr2"))
    _, region, read = load(write_text(pd.DataFrame(np.triu(counts), down, across).to_csv()))
    assert (region.rows.chrom, region.cols.chrom) == ("chr1", "chr2")
    assert_array_equal(read, np.triu(counts))


def test_mirroring_is_announced_and_asymmetry_kept(write_text, load, counts, caplog):
    assert_array_equal(load(write_text(counts + np.tri(30)))[2], counts + np.tri(30))
    assert not caplog.text
    load(write_text(np.tril(counts)))
    assert "lower triangle" in caplog.text


@pytest.mark.parametrize("text", ["1,234.5\t2.5\n2.5\t7\n", "1.234,5;2,5\n2,5;7\n"])
def test_digit_grouping_next_to_a_decimal_mark(write_text, load, text):
    assert load(write_text(text))[2].tolist() == [[1234.5, 2.5], [2.5, 7]]


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("inf", "a value is infinite"),
        ("1e999", "a value is infinite"),
        ("1_0", "'1_0' is not a number"),
        ("#DIV/0!", "'#DIV/0!' is not a number"),
        ("1\t2", "a row of length 31"),
        ("1,234", "'1,234' may be a fraction"),
        ('"1\n2"', "a quoted cell holds a tab or a line break"),
    ],
)
@pytest.mark.parametrize(("row", "col"), [(0, 0), (0, 20), (9, 0), (9, 20)])
def test_bad_cell_is_reported_with_its_line(write_text, load, counts, cell, message, row, col):
    rows = counts.astype(int).tolist()
    rows[row][col] = cell
    with pytest.raises(InputError, match=f"line {row + 2}: {message}"):
        load(write_text([["# comment"], *rows]))


def test_short_row_is_not_hidden_by_trailing_separators(write_text, load, counts):
    rows = [[*row, ""] for row in counts]
    del rows[7][3]
    with pytest.raises(InputError, match="line 8"):
        load(write_text(rows))


def test_row_of_totals(write_text, load, counts):
    rows = [[f"bin{i}", *row] for i, row in enumerate(counts)]
    with pytest.raises(InputError, match="line 31: a row of totals"):
        load(write_text([*rows, ["Total", *counts.sum(axis=0)]]))


@pytest.mark.parametrize("lost", [1, 3, 10])
def test_missing_rows(write_text, load, nx3, counts, lost):
    labels = [f"chr1-{500 * i}" for i in range(30)]
    homer = pd.DataFrame(counts, labels, labels)[:-lost].to_csv()
    for content in (nx3[:-lost], [[1, *row[1:]] for row in nx3[:-lost]], homer):
        with pytest.raises(InputError, match="cut short"):
            load(write_text(content))


@pytest.mark.parametrize(
    ("column", "cell", "message"),
    [(0, "chr2", "not all together"), (1, 4500, "must not overlap"), (2, "x", "line 6: 'x'")],
)
def test_bad_coordinates(write_text, load, nx3, column, cell, message):
    nx3[5][column] = cell
    with pytest.raises(InputError, match=message):
        load(write_text(nx3))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("A title\na;9\nb;2;8\nc;1;3;7\n", [[9, 2, 1], [2, 8, 3], [1, 3, 7]]),
        ("a,0,0,0,\nb,0,8,3,\nc,0,3,7,\n", [[0, 0, 0], [0, 8, 3], [0, 3, 7]]),
        ("c\t0\t5\tc\t0\t5\t0,5\nc\t0\t5\tc\t5\t10\t2,5\n", [[0.5, 2.5], [2.5, 0]]),
        ("a 0\nb 0 9\nc 0 2 8\n", [[0, 0, 0], [0, 9, 2], [0, 2, 8]]),
        ("a 1 b 2 3 4\t0\t5\t9\t2\na 1 b 2 3 4\t5\t9\t2\t8\n", [[9, 2], [2, 8]]),
        ("c,0,5,1,9,2,\nc,5,9,2,2,8,\nd,0,5,3,,,\n", [[9, 2], [2, 8]]),
        ("a\t0\t90\t4\t1\nb\t0\t70\t1\t5\n", [[4]]),
    ],
)
def test_layouts_that_resemble_others(write_text, load, text, expected):
    assert load(write_text(text))[2].tolist() == expected


@pytest.mark.parametrize("kept", [1, 2])
def test_positions_after_a_blank_column_are_not_values(write_text, load, counts, kept):
    rows = [["", *[1000 * i, 1000 * i + 1000][:kept], *row] for i, row in enumerate(counts)]
    assert_array_equal(load(write_text(rows))[2], counts)
