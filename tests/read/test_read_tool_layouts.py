"""Text as particular tools write it."""

import io

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse
from scipy.io import mmwrite

from hicseg.errors import InputError, UsageError
from hicseg.read import choose_regions, open_source

PAIRS = [(i, j) for i in range(30) for j in range(i, 30)]


def place(number, shift=0, prefix="chr"):
    """On the chromosomes of `bin_frame`."""
    return f"{prefix}{1 + number // 18}", 1000 * (number % 18) + shift


@pytest.mark.parametrize("prefix", ["", "chr"])
@pytest.mark.parametrize("shift", [0, 1, 500])
@pytest.mark.parametrize("header", [False, True])
@pytest.mark.parametrize("numbered", [False, True])
def test_rows_that_begin_with_chrom_and_position(
    write_text, load, counts, prefix, shift, header, numbered
):
    rows = [[i, *place(i, shift, prefix), *counts[i]] for i in range(30)]
    rows = [["id", "chrom", "start", *(f"V{i}" for i in range(30))]] * header + rows
    _, region, matrix = load(write_text([row[not numbered :] for row in rows]), chrom=f"{prefix}2")
    assert region.rows.label == f"{prefix}2:0-12000"
    assert_array_equal(matrix, counts[18:, 18:])


def test_a_constant_and_a_rising_column_of_a_square_are_values(write_text, load):
    matrix = np.outer(np.arange(12) ** 2 + 1, [0, 1, *[3] * 10])
    assert_array_equal(load(write_text(matrix), format="dense")[2], matrix)
    assert_array_equal(load(write_text(matrix))[2], matrix)


def test_list_from_zero_with_a_table_from_one(write_text, load, counts, bin_frame, caplog):
    bins = write_text(bin_frame.assign(id=range(1, 31)).to_numpy(), "abs.bed")
    rows = [(i, j, f"{counts[i, j]:f}") for i, j in PAIRS]
    with pytest.raises(UsageError, match=r"bin number 0.*--bin-base 0"):
        load(write_text(rows), bins=bins)
    masked = write_text(rows[30:])
    assert_array_equal(load(masked, bins=bins, bin_base=0, chrom="chr2")[2], counts[18:, 18:])
    assert "iced" not in caplog.text
    load(masked, bins=bins)
    assert "--bin-base 0" in caplog.text


@pytest.mark.parametrize("base", [0, 1])
def test_base_without_numbers_in_a_table(write_text, load, counts, bin_frame, base):
    bins = write_text(bin_frame.to_numpy(), "bins.bed")
    path = write_text([(i + base, j + base, counts[i, j]) for i, j in PAIRS if i and j < 29])
    assert_array_equal(load(path, bins=bins, bin_base=base)[2][1:, 1:], counts[1:18, 1:18])
    assert_array_equal(load(path, format="coo", bin_base=base)[2][1:, 1:], counts[1:29, 1:29])


@pytest.mark.parametrize("top", [(30, 30, 435), ("id_frag_a", "id_frag_b", "n_contact")])
def test_graal(write_text, load, counts, bin_frame, top):
    fragments = [(n % 18 + 1, *row, 1000, 0.5) for n, row in enumerate(bin_frame.to_numpy())]
    header = ("id", "chrom", "start_pos", "end_pos", "size", "gc_content")
    bins = write_text([header, *fragments], "fragments_list.txt")
    rows = [top, *((i, j, int(counts[i, j])) for i, j in PAIRS[30:])]
    base = None if top[0] == 30 else 0
    matrix = load(write_text(rows), bins=bins, chrom="chr2", bin_base=base)[2]
    assert_array_equal(matrix, counts[18:, 18:])


def test_size_line_must_prove_itself(write_text, load, counts):
    rows = [(i, j, int(counts[i, j])) for i, j in PAIRS]
    assert_array_equal(load(write_text([(32, 32, 465), *rows]), format="coo")[2][:30, :30], counts)
    with pytest.raises(InputError, match="promises 465 pixels, and 400 follow"):
        load(write_text([(30, 30, 465), *rows[:400]]), format="coo")
    lone = [(30, 30, 7), *rows[::-1]]
    assert load(write_text(lone), format="coo")[2][30, 30] == 7


@pytest.mark.parametrize("prefix", ["", "chr"])
@pytest.mark.parametrize("shift", [0, 500])
@pytest.mark.parametrize(
    "header", [[], ["chr1", "fragmentMid1", "chr2", "fragmentMid2", "contactCount", "p-value"]]
)
def test_fithic(write_text, counts, prefix, shift, header):
    ends = [place(number, shift, prefix) for number in range(30)]
    if shift:
        ends[17] = (ends[17][0], 17_250)  # The centre of a short last bin.
    rows = [(*ends[i], *ends[j], counts[i, j], *[0.5] * bool(header)) for i, j in PAIRS]
    with open_source(str(write_text([header, *rows]))) as source:
        assert (source.format, source.resolution) == ("positions", 1000)
        first, second = source.chroms
        assert_array_equal(source.dense(source.region(first)), counts[:18, :18])
        (trans,) = choose_regions(source, [second], region2=first)
        assert_array_equal(source.dense(trans), counts[18:, :18])


@pytest.mark.parametrize("prefix", ["", "chr"])
@pytest.mark.parametrize("header", [[], ["chr", "region1", "region2", "IF"]])
def test_chrom_and_two_positions(write_text, load, counts, prefix, header):
    cis = [(i, j) for i, j in PAIRS if i // 18 == j // 18]
    rows = [(*place(i, 0, prefix), place(j)[1], counts[i, j]) for i, j in cis]
    assert_array_equal(load(write_text([header, *rows]), chrom=f"{prefix}2")[2], counts[18:, 18:])


def test_lookalikes_of_a_list_of_positions(write_text, load):
    bedgraph = [("chr1", 1000 * i, 1000 * (i + 1), i % 7) for i in range(30)]
    with pytest.raises(UsageError, match="may be a list of pixels"):
        load(write_text(bedgraph))
    with pytest.raises(InputError, match="bin numbers must be turned into bp"):
        load(write_text([("chr1", i, j, 5) for i, j in PAIRS]))


@pytest.mark.parametrize("chrom", ["chr1", "1"])
@pytest.mark.parametrize(
    "layout",
    [
        "read{n} {c} {a} + {c} {b} - 200 F{n} F{b} 42 42",
        "read{n} {c} {a} {c} {b} + -",
        "0 {c} {a} 5 16 {c} {b} 9 60 50M ACGT 60 50M TTGA r{n} r{n}",
        "c{c} {a} c{c} {b} 1",
    ],
    ids=["HiC-Pro", "pairs", "Juicer", "counted"],
)
def test_read_pairs(write_text, load, chrom, layout):
    ends = np.random.default_rng(0).integers(1000, 10**6, (120, 2))
    lines = [layout.format(n=n, c=chrom, a=a, b=b).split() for n, (a, b) in enumerate(ends)]
    with pytest.raises(InputError, match="first, with `cooler cload pairs`"):
        load(write_text(lines))


def test_what_a_spreadsheet_adds_to_a_list(write_text, load, counts):
    rows = [(1000 * i, 1000 * j, counts[i, j], counts[i, j] / 4) for i, j in PAIRS]
    header = ["chrom1", "start1", "chrom2", "start2", "count", "balanced"]
    rows = [["chr1", x, "chr1", y, *values] for x, y, *values in rows]
    for content in ([[*row, ""] for row in [header, *rows]], [header, ["", "(bp)"] * 3, *rows]):
        assert_array_equal(load(write_text(content))[2], counts / 4)
    with pytest.raises(InputError, match="row of totals"):
        load(write_text([header, *rows, ["Total", 9000, "", 9000, 5, 5]]))


def test_points_that_group_counts(write_text, load, counts):
    counts *= 40
    with pytest.raises(InputError, match="fraction or a number of thousands"):
        load(write_text([[f"{n:,.0f}".replace(",", ".") for n in row] for row in counts]))
    fractions = counts / 1000 + 1
    assert np.allclose(
        load(write_text([[f"{n:.3f}" for n in row] for row in fractions]))[2], fractions
    )


@pytest.mark.parametrize("bad_bins", [0, 6])
@pytest.mark.parametrize("joined", [True, False])
def test_dump_with_a_balanced_column(write_text, load, counts, bin_frame, bad_bins, joined):
    bins = bin_frame.to_numpy() if joined else np.arange(30)[:, None]
    names = "chrom1 start1 end1 chrom2 start2 end2" if joined else "bin1_id bin2_id"
    rows = [[*names.split(), "count", "balanced"]]
    for i, j in PAIRS:
        rows.append([*bins[i], *bins[j], counts[i, j], counts[i, j] / 4 if i >= bad_bins else ""])
    path, table = write_text(rows), write_text(bin_frame.to_numpy(), "bins.bed")
    good = slice(bad_bins, 18)
    assert_array_equal(load(path, bins=table)[2][good, good], counts[good, good] / 4)
    assert_array_equal(load(path, bins=table, weight_name="")[2], counts[:18, :18])


def market(matrix, **options):
    text = io.BytesIO()
    mmwrite(text, matrix, **options)
    return text.getvalue().decode()


@pytest.mark.parametrize("symmetry", ["symmetric", "general"])
@pytest.mark.parametrize("dtype", [int, float])
def test_matrix_market(write_text, load, counts, symmetry, dtype):
    counts[[0, 29]] = counts[:, [0, 29]] = 0
    text = market(sparse.coo_array(counts.astype(dtype)), symmetry=symmetry)
    assert_array_equal(load(write_text(text))[2], counts)
    assert_array_equal(load(write_text(text.replace("\n", "\r\n").encode("utf-16")))[2], counts)


def test_other_matrix_market_files(write_text, load, counts):
    rectangle = np.triu(counts)[:5]
    text = market(sparse.coo_array(rectangle))
    assert_array_equal(load(write_text(text))[2], rectangle)
    for content, message in [
        (text[: text.rindex("\n5 30")], "139 entries, not 140"),
        (text.replace("\n5 29 ", "\n6 29 "), "outside the 5 × 30 matrix"),
        (market(counts), "matrix array real"),
    ]:
        with pytest.raises(InputError, match=message):
            load(write_text(content))
