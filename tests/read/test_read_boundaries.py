import gzip
import io
import os
from pathlib import Path

import pytest

from hicseg.errors import InputError, UsageError
from hicseg.read.tracks.boundaries import read_boundaries

DOMAINS = "chr1\t0\t300\nchr1\t300\t500\nchr1\t600\t1000\n"
EDGES = {"chr1": [0, 300, 500, 600, 1000]}


@pytest.fixture
def read(tmp_path):
    def read(content, kind="auto"):
        path = tmp_path / "calls.bed"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_boundaries(path, kind)

    return read


def listed(boundaries):
    return {chrom: at.tolist() for chrom, at in boundaries.positions.items()}


@pytest.mark.parametrize(
    ("text", "kind", "positions"),
    [
        ("c 10 20 both 500 .\nc 20 45 both 900 .", "boundaries", [10, 20]),
        ("chrom start end axis bin score\nc 40 80 both 1 0.5", "boundaries", [40]),
        ("c 10 20 row 5 .\nc 20 30 col 5 .\nc 50 60 row 5 .", "boundaries", [10, 50]),
        ("c 10 20 col 5 .", "boundaries", [10]),
        ("c 10 20 both\nc 90 100 both", "boundaries", [10, 90]),
        ("c 10 50 domain", "domains", [10, 50]),
        ("c 0 20 row_domain\nc 0 30 col_domain\nc 20 90 row_domain", "domains", [0, 20, 90]),
        ("c 100 120\nc 120 140\nc 500 520", "boundaries", [110, 130, 510]),
        ("c 100 104\nc 300 312\nc 900 902", "boundaries", [102, 306, 901]),
        ("c 7 8", "boundaries", [7]),
        ("c 9 9\nc 4 4", "boundaries", [4, 9]),
        ("c 100 200\nc 200 300\nc 300 400", "domains", [100, 200, 300, 400]),
        ("c 0 100\nc 100 200", "domains", [0, 100, 200]),
        ("c 10 90\nc 10 40\nc 50 70\nc 120 200", "domains", [10, 40, 50, 70, 90, 120, 200]),
        ("c 0 500", "domains", [0, 500]),
    ],
)
def test_kinds_are_told_apart(read, text, kind, positions):
    boundaries = read(text)
    assert (boundaries.kind, listed(boundaries)) == (kind, {"c": positions})
    assert f"read as {kind}, because" in boundaries.description


@pytest.mark.parametrize(
    "text", ["c 100 200", "c 100 200\nc 200 300", "c 1000000 1400000\nc 9000000 9200000"]
)
def test_a_doubtful_file_needs_its_kind(read, text):
    with pytest.raises(InputError, match="boundaries or domains"):
        read(text)
    start, end = map(int, text.split()[1:3])
    assert listed(read(text, "domains"))["c"][:2] == [start, end]
    assert listed(read(text, "boundaries"))["c"][0] == (start + end) // 2


def test_insulation_table(read):
    boundaries = read(
        "chrom\tstart\tend\tlog2_insulation_score_30\tis_boundary_30\tis_boundary_50\n"
        "a\t0\t10\t\tFalse\tTrue\na\t10\t20\t-1\tTrue\tFalse\nb\t0\t10\t0\tFalse\tFalse\n"
    )
    assert listed(boundaries) == {"a": [15], "b": []}
    assert "is_boundary_30" in boundaries.description


@pytest.mark.parametrize(
    "content",
    [
        gzip.compress(DOMAINS.encode()),
        DOMAINS.encode("utf-8-sig"),
        DOMAINS.encode("utf-16"),
        DOMAINS.replace("\n", "\r\n"),
        DOMAINS.replace("\t", "  "),
        DOMAINS.replace("1000", "1e+03").replace("500", "500.0").replace("chr1", '"chr1"'),
        'browser position chr1\ntrack name="x y"\n# 1 2\n\n#chrom\tstart\tend\n' + DOMAINS,
        "\tchrom\tstart\tend\n" + DOMAINS.replace("chr1", "7\tchr1"),
    ],
    ids=["gzip", "bom", "utf16", "crlf", "spaces", "from-r", "preamble", "index-column"],
)
def test_spellings_of_one_file(read, content):
    assert listed(read(content)) == EDGES


def test_names_stay_as_written(read):
    names = ["01", "1", "NA", "track", "my contig"]
    assert list(read("".join(f"{name}\t5\t6\n" for name in names)).positions) == names


@pytest.mark.parametrize("text", ["", "# nothing\n", "chrom\tstart\tend\taxis\n"])
def test_empty_files(read, text):
    assert read(text).positions == {}


def test_pipe_and_standard_input(monkeypatch):
    reader, writer = os.pipe()
    with open(writer, "wb") as pipe:  # noqa: PTH123
        pipe.write(gzip.compress(DOMAINS.encode()))
    assert listed(read_boundaries(Path(f"/dev/fd/{reader}"))) == EDGES
    os.close(reader)
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(DOMAINS.encode())))
    assert listed(read_boundaries(Path("-"))) == EDGES


@pytest.mark.parametrize(
    "row", ["c 5", "c x 9", "c -5 9", "c 1.5 9", "c 9 5", "c 1 1e30", "c nan nan", "\t1\t2"]
)
def test_a_bad_row_is_named_by_its_line(read, row):
    with pytest.raises(InputError, match="line 3"):
        read(f"# comment\nc 1 2\n{row}\n")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (gzip.compress(DOMAINS.encode())[:-9], "truncated or damaged"),
        (b"\x89HDF\r\n", "not UTF-8"),
        ("chr first from last to\nc 1 0 5 200", "line 1"),
        ("chrom start end is_boundary_5\nc 0 5 maybe", "line 2"),
        ("chrom start end score floor\nc 0 5 0.1 0", "scores of all bins"),
    ],
    ids=["truncated", "binary", "unknown-header", "bad-flag", "scores"],
)
def test_other_files_are_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_missing_file_and_unknown_kind(tmp_path):
    with pytest.raises(InputError, match="Cannot read"):
        read_boundaries(tmp_path / "absent.bed")
    with pytest.raises(UsageError, match="Choose"):
        read_boundaries(tmp_path / "absent.bed", "tads")


def test_published_files(public_data):
    for path in (public_data / "evidence").glob("*.bed"):
        expected = "domains" if "domains" in path.name else "boundaries"
        assert read_boundaries(path).kind == expected
