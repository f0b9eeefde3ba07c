import bz2
import gzip
import io
import lzma
import os
from pathlib import Path
from threading import Thread

import pytest
from numpy.testing import assert_array_equal

from hicseg.errors import InputError, UsageError
from hicseg.read import ReadOptions, describe, input_path, input_stem


@pytest.mark.parametrize("module", [gzip, bz2, lzma])
def test_compression(write_text, load, counts, module):
    packed = module.compress(write_text(counts).read_bytes())
    assert_array_equal(load(write_text(packed))[2], counts)
    with pytest.raises(InputError, match="truncated"):
        load(write_text(packed[:-20]))


def test_standard_input(write_text, write_cooler, load, counts, monkeypatch):
    for path in (write_text(counts[:18, :18]), Path(write_cooler())):
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(path.read_bytes())))
        assert_array_equal(load("-")[2], counts[:18, :18])


def test_named_pipe(tmp_path, write_text, load, counts):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    content = gzip.compress(write_text(counts).read_bytes())
    Thread(target=pipe.write_bytes, args=[content], daemon=True).start()
    assert_array_equal(load(pipe)[2], counts)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"# only this\n", "nothing but comments"),
        (b"<html>\n<p>Not found</p>\n", "no rows of numbers"),
        (bytes(range(256)), "binary file"),
        (b"PK\x03\x04", "zip archive"),
        (b"## pairs format v1.0\n", "cooler cload"),
    ],
)
def test_not_a_matrix(write_text, load, content, message):
    with pytest.raises(InputError, match=message):
        load(write_text(content))


def test_missing_file_and_folder(tmp_path, load):
    for path in (tmp_path / "absent", tmp_path):
        with pytest.raises(InputError, match="Cannot read"):
            load(path)


@pytest.mark.parametrize(
    ("kind", "options", "message"),
    [
        ("cool", {"format": "dense"}, "cool format, not dense"),
        ("cool", {"bins": Path("bins.bed")}, "Leave out --bins"),
        ("cool", {"chrom": "2"}, "Did you mean 'chr2'"),
        ("text", {"format": "cool"}, "text format, not cool"),
        ("text", {"format": "nx3"}, "chrom, start and end"),
        ("text", {"format": "homer"}, "no labels"),
        ("text", {"format": "xls"}, "Choose from"),
        ("text", {"weight_name": "KR"}, "no weights"),
        ("text", {"chrom": "a\tb"}, "without tabs"),
        ("text", {"resolution": 0}, "at least 1"),
    ],
)
def test_no_option_is_ignored(write_cooler, write_text, load, counts, kind, options, message):
    with pytest.raises(UsageError, match=message):
        load(write_cooler() if kind == "cool" else write_text(counts), **options)


@pytest.mark.parametrize(
    ("location", "path", "stem"),
    [
        ("-", None, "stdin"),
        ("/dev/fd/63", Path("/dev/fd/63"), "stdin"),
        ("a/b.v1.txt.gz", Path("a/b.v1.txt.gz"), "b.v1"),
        ("b.mcool::/resolutions/1000", Path("b.mcool"), "b"),
        ("b.scool::/cells/c1", Path("b.scool"), "b.c1"),
    ],
)
def test_locations(location, path, stem):
    assert (input_path(location), input_stem(location)) == (path, stem)


def test_describe(write_cooler, bin_frame):
    uri = write_cooler(bins=bin_frame.assign(weight=[0.0] * 3 + [1.0] * 27, KR=1.0))
    lines = [" ".join(line.split()) for line in describe(uri, ReadOptions()).splitlines()]
    assert {
        "format cool",
        "resolution 1kb",
        "weights KR, weight (multiplying by weight)",
        "masked bins 3 (10.0%)",
        "chr1 0 17,500 18 16.7%",
    } <= set(lines)
