import gzip
import os
import stat
import subprocess
import sys
import threading
from pathlib import Path

import cooler
import numpy as np
import pytest

from hicseg.errors import OutputError
from hicseg.write.atomic import Staging

QUICK = ("--subsamples", 4, "-q")
OUTPUTS = [
    ("segment", *QUICK, "--bedgraph"),
    ("segment", *QUICK, "--region", "chr1:0-3M", "--matrix"),
    ("path", "--kmax", 2, "--region", "chr1:0-3M", "-o"),
]


def shell(line, example):
    hicseg = f"{sys.executable} -m hicseg segment {example} --subsamples 4 -q"
    return subprocess.run(["bash", "-c", f"{hicseg} {line}"], capture_output=True, text=True)


def read_in_background(name):
    os.mkfifo(name)
    got = []
    reader = threading.Thread(target=lambda: got.append(Path(name).read_bytes()), daemon=True)
    reader.start()
    return lambda: reader.join(30) or got[0]


@pytest.mark.parametrize("words", OUTPUTS)
def test_every_kind_of_stream_gets_what_a_file_gets(cli, example, words):
    def run(target):
        return cli(words[0], example, *words[1:], target).out

    run("plain.tsv")
    expected = Path("plain.tsv").read_text()
    assert run("-") == run("/dev/stdout") == expected != ""
    assert run("/dev/null") == ""
    assert Path("/dev/null").is_char_device()

    Path("all").write_text("kept\n")
    with Path("all").open("a") as appended:
        Path("link").symlink_to(f"/dev/fd/{appended.fileno()}")
        run("link")
    assert Path("all").read_text() == "kept\n" + expected

    received = read_in_background("fifo.tsv.gz")
    run("fifo.tsv.gz")
    assert Path("fifo.tsv.gz").is_fifo()
    run("packed.tsv.gz")
    assert received() == Path("packed.tsv.gz").read_bytes()
    assert gzip.decompress(received()).decode() == expected


def test_a_redirected_file_is_appended_to(cli, example):
    cli("segment", example, *QUICK, "--bedgraph", "one.bg")
    Path("all.bg").write_text("kept\n")
    assert shell("--bedgraph /dev/stdout >> all.bg", example).returncode == 0
    assert Path("all.bg").read_text() == "kept\n" + Path("one.bg").read_text()


def test_a_format_that_seeks_reaches_a_fifo(cli, example):
    received = read_in_background("fifo.cool")
    cli("segment", example, *QUICK, "--matrix", "fifo.cool")
    Path("copy.cool").write_bytes(received())
    assert cooler.Cooler("copy.cool").matrix(balance=False)[:].any()


def test_dev_stdout_as_the_prefix_prints_the_boundaries(cli, example):
    printed = cli("segment", example, *QUICK, "-o", "/dev/stdout").out
    assert printed == cli("segment", example, *QUICK, "-o", "-").out != ""
    assert not list(Path().iterdir())


@pytest.mark.parametrize(
    ("words", "code", "message"),
    [
        (["-o", "-", "--bedgraph", "-"], 2, "Two outputs would both be stdout"),
        (["--matrix", "/dev/fd/1", "--bedgraph", "-"], 2, "Two outputs"),
        (["--bedgraph", "/dev/fd/987"], 1, "not open for writing"),
        (["--plot", "-"], 2, ".png"),
        (["-o", "/dev/null"], 2, "-o - > /dev/null"),
        (["--bedgraph", "s.bw.gz"], 2, "Drop the .gz"),
        (["--bedgraph", "."], 1, "not a regular file"),
    ],
)
def test_refusals_come_before_any_output(cli, example, words, code, message):
    said = cli("segment", example, *QUICK, *words, code=code)
    assert message in said.err
    assert not said.out
    assert not list(Path().iterdir())


@pytest.mark.parametrize(
    ("name", "message"), [("y.npy", "replace an input"), ("y.domains.bed", "Two outputs")]
)
def test_a_stream_into_a_file_in_use_is_refused(cli, name, message):
    np.save("y.npy", np.eye(20))
    with Path(name).open("a") as file:
        assert (
            message in cli("segment", "y.npy", "--bedgraph", f"/dev/fd/{file.fileno()}", code=2).err
        )


def test_dev_null_takes_several_outputs(cli, example):
    cli("segment", example, *QUICK, "--matrix", "/dev/null", "--bedgraph", "/dev/null")
    assert Path("example.boundaries.bed").read_text()


def test_a_reader_that_leaves_costs_no_file(cli, example):
    reader, writer = os.pipe()
    os.close(reader)
    said = cli("segment", example, *QUICK, "--bedgraph", f"/dev/fd/{writer}", code=141)
    os.close(writer)
    assert not said.err
    assert Path("example.boundaries.bed").read_text()


def test_a_failed_run_prints_nothing(tmp_path, capsys):
    def run():
        with Staging() as staging:
            staging.text(Path("-"), ["early\n"])
            staging.text(tmp_path / "missing" / "file", ["late\n"])

    with pytest.raises(OutputError):
        run()
    assert not capsys.readouterr().out


@pytest.mark.parametrize("mode", [0o600, 0o664, 0o444])
def test_replaced_files_keep_their_permissions(cli, example, mode):
    words = ("segment", example, *QUICK, "--matrix", "u.cool")
    cli(*words)
    for path in Path().iterdir():
        path.chmod(mode)
    cli(*words)
    assert {stat.S_IMODE(path.stat().st_mode) for path in Path().iterdir()} == {mode}
