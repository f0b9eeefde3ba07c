"""Tables as spreadsheets save them: columns in any order, titles, and reformatted numbers."""

from itertools import permutations

import pandas as pd
import pytest

from hicseg.errors import InputError
from hicseg.read import choose_regions, read_boundaries
from hicseg.read.base.names import chrom_name
from hicseg.read.tracks.bed import read_bed

ARMS = {"chrom": ["19", "19"], "start": [0, 1_200_000], "end": [1_200_000, 2_400_000]}
NAMED = [("19", 0, 1_200_000, "p"), ("19", 1_200_000, 2_400_000, "q")]


def as_rows(columns, order):
    return [order, *zip(*(columns[name] for name in order), strict=True)]


@pytest.mark.parametrize("cell", ["19", "19.0", "19,00", " 19.0 ", "1.9E+01"])
def test_a_reformatted_number_is_that_chromosome(cell):
    assert chrom_name(cell) == "19"


@pytest.mark.parametrize("cell", ["19.1", "019", "01.0", "chr19.0", "2E1", "1.95E+01", "1.10"])
def test_other_names_stay(cell):
    assert chrom_name(cell) == cell


@pytest.mark.parametrize(
    "text",
    [
        "19.0 0 40000 9 4\n19.0 40000 80000 4 8\n",
        "19.0 0 40000 19 0 40000 9\n19.0 0 40000 19 40000 80000 4\n"
        "19.0 40000 80000 19 40000 80000 8\n",
        "IF region2 chr region1\n9 0 19.0 0\n4 40000 19.0 0\n8 40000 19.0 40000\n",
        "end chrom start a b\n40000 19.0 0 9 4\n80000 19.0 40000 4 8\n",
        "start end chrom a b\nr1 0 40000 19 9 4\nr2 40000 80000 19 4 8\n",
        "```\n19;0;40\xa0000;9;4\n19;40\xa0000;80\xa0000;4;8\n```\n",
    ],
    ids=["nx3", "bg2", "positions", "nx3 reordered", "nx4 reordered", "grouped"],
)
def test_maps(write_text, load, text):
    source, region, matrix = load(write_text(text))
    assert (source.chroms, region.rows.ends.tolist()) == (["19"], [40_000, 80_000])
    assert matrix.tolist() == [[9, 4], [4, 8]]


def test_coordinates_after_the_values_are_refused(write_text, load):
    with pytest.raises(InputError, match="before the values"):
        load(write_text("c b a end start chrom\n1 4 9 10 0 1\n3 8 4 20 10 1\n7 3 1 30 20 1\n"))


@pytest.mark.parametrize("chroms", [[""] * 6, ["18", "", "", "19", "", ""], [*"XXXYY", ""]])
def test_blank_chromosomes_never_make_values_of_the_positions(write_text, load, counts, chroms):
    rows = zip(chroms, [0, 10, 20] * 2, [10, 20, 30] * 2, *counts[:6, :6], strict=True)
    with pytest.raises(InputError, match="the chromosome name '' is empty"):
        load(write_text(list(rows)))


def test_view_in_any_order(write_text):
    for order in permutations([*ARMS, "name"]):
        path = write_text([["Arms of 2024"], [], *as_rows({**ARMS, "name": "pq"}, order)])
        assert [row[1:] for row in read_bed(path)] == NAMED


@pytest.mark.parametrize("chrom", ["19", "19.0"])
def test_view_finds_the_chromosome_as_the_map_spells_it(write_text, save_cool, counts, load, chrom):
    source = load(save_cool("map.cool", {chrom: counts}))[0]
    frame = pd.DataFrame({"chrom": [19.0], "start": [0], "end": [100_000]})
    for view in (write_text("19.0\t0\t100000\n"), frame):
        assert choose_regions(source, view=view)[0].rows.label == f"{chrom}:0-100000"


def test_spaces_in_a_number_never_shift_the_columns(write_text):
    text = "19\t0\t1 200 000\tp\n19\t1 200 000\t2 400 000\tq\n"
    assert [row[1:] for row in read_bed(write_text(text.replace(" ", "\xa0")))] == NAMED
    with pytest.raises(InputError, match="'1 200 000' is not a position"):
        read_bed(write_text(text))


@pytest.mark.parametrize(
    "text",
    [
        "Boundaries of 2024\t\t\t\n\nchrom\tstart\tend\taxis\n-\tbp\tbp\t\n{}\n{}",
        "chrom\tstart\tend\taxis\n{}\nchrom\tstart\tend\taxis\n{}",
        "```\n{}\n{}\n```",
    ],
    ids=["title and units", "joined files", "code fence"],
)
def test_boundaries(write_text, text):
    rows = "19.0\t290,000\t300,000\tBoth", "19\t1\xa0000\xa0000\t1010000\tboth"
    found = read_boundaries(write_text(text.format(*rows)))
    assert found.positions["19"].tolist() == [290_000, 1_000_000]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("c 290.000 300.000 both", "line 3: '290.000' may be a fraction"),
        ("c 50 60 both.", "line 3: the axis"),
        ("end start chrom axis\n60 50 c both", "line 3"),
    ],
)
def test_doubtful_boundaries_are_refused(write_text, row, message):
    with pytest.raises(InputError, match=message):
        read_boundaries(write_text(f"chrom start end axis\nc 10 20 both\n{row}\n"))


def test_zeros_that_join_a_comment_to_later_rows_are_damage(write_text, load):
    path = write_text("c 0 10\n" * 1000 + "# a note" + "\0" * 50 + "0 20\n")
    for read in (read_bed, read_boundaries):
        with pytest.raises(InputError, match="zero bytes"):
            read(path)
