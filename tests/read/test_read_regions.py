import numpy as np
import pytest

from hicseg.errors import InputError, UsageError
from hicseg.read import choose_regions, open_source, parse_region
from hicseg.read.formats.array import ArraySource


@pytest.fixture
def source(write_cooler, bin_frame):
    bins = bin_frame.assign(chrom=["chr9"] * 18 + ["HLA-A*01:01"] * 12)
    with open_source(write_cooler(bins=bins)) as source:
        yield source


@pytest.mark.parametrize(
    ("text", "label"),
    [
        ("chr9", "chr9:0-17500"),
        ("chr9:2k-0.008M", "chr9:2000-8000"),
        ("chr9:2,500-7,001", "chr9:2000-8000"),
        ("chr9:16kb-1M", "chr9:16000-17500"),
        ("HLA-A*01:01", "HLA-A*01:01:0-11200"),
        ("HLA-A*01:01:3000-", "HLA-A*01:01:3000-11200"),
    ],
)
def test_parse_region(source, text, label):
    assert parse_region(source, text).label == label


def test_regions_come_in_file_order(source):
    regions = choose_regions(source, ["HLA-A*01:01", "chr9:9k-12k", "chr9:0-9k"])
    assert [region.name for region in regions] == ["chr9:0-9000", "chr9:9000-12000", "HLA-A*01:01"]
    assert all(region.on_diagonal for region in regions)


@pytest.mark.parametrize(
    ("regions", "region2", "message"),
    [
        (["9:0-5k"], None, "Did you mean 'chr9'"),
        (["chr9:5k-2k"], None, "end must come after"),
        (["chr9:1M-2M"], None, "within chr9:0-17500"),
        (["chr9:5k"], None, "a start and an end"),
        (["chr9", "chr9"], None, "overlap"),
        (["chr9:0-6k", "chr9:5k-9k"], None, "overlap"),
        ([], "chr9", "exactly one --region"),
    ],
)
def test_bad_regions(source, regions, region2, message):
    with pytest.raises(UsageError, match=message):
        choose_regions(source, regions, region2=region2)


def test_arms_that_meet_inside_a_bin(source, write_text, caplog):
    view = "track name=arms\nchr9\t7400\t17500\tq\nchr9\t0\t7400\tp\nchrY\t0\t5\tY\n"
    regions = choose_regions(source, view=write_text(view))
    assert [(region.name, region.rows.label) for region in regions] == [
        ("p", "chr9:0-7000"),
        ("q", "chr9:7000-17500"),
    ]
    assert "chrY" in caplog.text


@pytest.mark.parametrize(
    ("view", "error", "message"),
    [
        ("9 0 5000\n", UsageError, "Did you mean"),
        ("chr9 0 5000 a\nchr9 5000 9000 a\n", UsageError, "repeated"),
        ("chr9 0 5000\nchr9 5000\n", InputError, "line 2"),
    ],
)
def test_bad_views(source, write_text, view, error, message):
    with pytest.raises(error, match=message):
        choose_regions(source, view=write_text(view))


def test_rectangular_matrix():
    source = ArraySource(np.ones((5, 9)))
    assert choose_regions(source)[0].shape == (5, 9)
    assert choose_regions(source, ["matrix:1-3"], region2="matrix:6-9")[0].shape == (2, 3)


def test_a_crowd_of_short_contigs_is_left_out(write_text, monkeypatch, caplog):
    short = [(f"ctg{n}", 0, 1000, f"ctg{n}", 0, 1000, 1) for n in range(5)]
    path = str(write_text([*short, ("chr1", 0, 1000, "chr1", 19_000, 20_000, 1)]))
    with open_source(path) as source:
        assert len(choose_regions(source)) == 6
        monkeypatch.setattr("hicseg.read.regions._MOST_SHORT_CHROMS", 4)
        assert [region.name for region in choose_regions(source)] == ["chr1"]
        assert "Left out 5 chromosomes" in caplog.text
    with open_source(str(write_text(short))) as source, pytest.raises(InputError, match="All 5"):
        choose_regions(source)
