"""A seeded share of fuzz.py, and what its long runs have found."""

import struct
import subprocess
import sys
import zipfile
import zlib
from contextlib import ExitStack
from pathlib import Path

import h5py
import numpy as np
import pytest
from hic_writer import encode_hic

from hicseg.errors import InputError
from hicseg.read import open_source, read_boundaries
from hicseg.read.phasing import read_phasing
from hicseg.read.tracks.drawn import read_track

SIGNALLING_NAN = struct.pack("<I", 0x7FA00000)


def test_a_seeded_share(tmp_path):
    pytest.importorskip("pybigtools")
    script = Path(__file__).with_name("fuzz.py")
    command = [sys.executable, script, "900", "--files", "25", "--keep", tmp_path]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    for row in done.stdout.splitlines()[1:-1]:
        files, read, refused = map(int, row.split()[1:4])
        assert files == read + refused == 25
        assert refused, row


def test_signalling_nan_is_a_missing_cell(write_text, write_cooler, counts, load):
    counts[0, 1] = 12345

    def compress(block):
        return zlib.compress(block.replace(struct.pack("<f", 12345), SIGNALLING_NAN))

    cool = write_cooler()
    with h5py.File(cool, "a") as file:
        values = file["pixels"].pop("count")[:].astype("<f4")
        values[1:2] = np.frombuffer(SIGNALLING_NAN, "<f4")
        file["pixels/count"] = values
    for path in (cool, write_text(encode_hic(counts, 6, compress=compress))):
        assert np.argwhere(np.isnan(load(path)[2])).tolist() == [[0, 1], [1, 0]]


def test_zeros_among_the_attributes_do_not_hang(write_cooler):
    """In a process of its own, since nothing else could stop HDF5."""
    path = Path(write_cooler())
    content = path.read_bytes()
    first_object = content.index(b"GCOL") + 16
    path.write_bytes(content[:first_object] + bytes(32) + content[first_object + 32 :])
    command = [sys.executable, "-m", "hicseg", "info", path]
    done = subprocess.run(command, capture_output=True, text=True, check=False, timeout=120)
    assert "the text of its attributes is broken" in done.stderr


def test_a_message_stays_one_short_line():
    message = str(InputError(f"There is no file a\nb{'9' * 5000}z. Check it."))
    assert message.startswith("There is no file a\\nb999")
    assert message.endswith("999z. Check it.")
    assert len(message) < 400


@pytest.mark.parametrize(
    ("field", "edited", "key"),
    [
        ('"reading": {}', '"reading": {"resolution": [1]}', "resolution"),
        ('"used":', '"note": [1], "used":', "note"),
        ('"first": 0', '"first": [1]', "first"),
        ('}, "tads"', ', "subsamples": [1]}, "tads"', "subsamples"),
    ],
)
def test_scores_with_a_field_of_the_wrong_type(
    cli, save_cool, draw_map, tmp_path, field, edited, key
):
    path = save_cool("map.cool", draw_map(40))
    cli("segment", path, "-p", 1)
    scores = tmp_path / "map.scores.tsv"
    scores.write_text(scores.read_text().replace(field, edited))
    assert f"its {key} cannot be [1]" in cli("select", path, scores, code=1).err


@pytest.mark.parametrize("value", ["9" * 400, "1e300", "-1e300"])
@pytest.mark.parametrize("column", ["score", "floor", "lo_bin", "hi_bin", "pooling", "stability"])
def test_scores_with_a_number_out_of_range(cli, root, column, value):
    stored = root / "tests" / "fixtures"
    rows = [line.split("\t") for line in (stored / "v3.scores.tsv").read_text().splitlines()]
    header = next(row for row in rows if row[0] == "chrom")
    rows[rows.index(header) + 2][header.index(column)] = value
    Path("edited.tsv").write_text("".join("\t".join(row) + "\n" for row in rows))
    assert "out of range" in cli("select", stored / "v2.tsv.gz", "edited.tsv", code=1).err


def test_scores_with_a_skipped_region_of_no_bins(cli, root):
    stored = root / "tests" / "fixtures"
    span = '{"chrom": "matrix", "start": 0, "end": 0, "first": 0, "bins": 0}'
    record = f'{{"name": "x", "rows": {span}, "cols": null, "fingerprint": "", "skipped": "no"}}'
    text = (stored / "v3.scores.tsv").read_text()
    Path("edited.tsv").write_text(text.replace("#region", f"#region\t{record}\n#region", 1))
    assert "has no bins" in cli("select", stored / "v2.tsv.gz", "edited.tsv", code=1).err


def test_an_npz_whose_array_has_an_unfinished_header(cli):
    np.save("whole.npy", np.ones((9, 9)))
    with zipfile.ZipFile("map.npz", "w") as archive:
        archive.writestr("arr_0.npy", Path("whole.npy").read_bytes().replace(b"), }", b"\0\0\0\0"))
    assert "damaged" in cli("segment", "map.npz", code=1).err


@pytest.fixture
def read_both_ways(write_cooler):
    """As a phasing track and as a drawn one, on the 18 bins of 1 kb of chr1."""
    with open_source(write_cooler()) as source, ExitStack() as resources:
        bins = source.bins("chr1")
        yield (
            lambda path: read_phasing(path, source)(bins),
            lambda path: read_track(path, source.chroms, resources).levels(bins),
        )


def test_the_largest_float_is_a_gap_in_a_track(write_text, read_both_ways):
    path = write_text("chr1 0 1000 2\nchr1 1000 2000 -1e308\nchr1 2000 3000 5\n")
    for read in read_both_ways:
        np.testing.assert_array_equal(read(path)[:3], [2, np.nan, 5])


def test_positions_of_endless_digits(write_text, read_both_ways):
    huge = "9" * 5000
    gff = f"##gff-version 3\nchr1\tx\tgene\t1\t{huge}\t.\t+\t.\tID=a\n"
    wig = f"fixedStep chrom=chr1 start=1 span={huge[:30]}\n1\n"
    for text, read in ((wig, read_both_ways[0]), (gff, read_both_ways[1])):
        with pytest.raises(InputError, match="line"):
            read(write_text(text))
    with pytest.raises(InputError, match="line 1"):
        read_boundaries(write_text(f"1 {huge} 3 4 5\n"))


@pytest.mark.parametrize(
    ("offset", "content"),
    [(76, struct.pack("<Q", 2**44)), (48, bytes(36)), (52, bytes(32)), (0, bytes(84))],
    ids=["size of a block", "node", "entry", "whole index"],
)
def test_bigwig_with_a_damaged_index(tmp_path, read_both_ways, offset, content):
    path = tmp_path / "track.bw"
    writer = pytest.importorskip("pybigtools").open(str(path), "w")
    writer.write({"chr1": 17_500}, iter([("chr1", 0, 1000, 2.0), ("chr1", 1000, 2000, 3.0)]))
    assert [read(path)[1] for read in read_both_ways] == [3, 3]
    with path.open("r+b") as file:
        (index,) = struct.unpack("<24xQ", file.read(32))
        file.seek(index + offset)
        file.write(content)
    for read in read_both_ways:
        with pytest.raises(InputError, match="truncated or damaged"):
            read(path)
