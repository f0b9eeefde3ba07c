import os
import pty
import shlex
import shutil
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

import pytest

from hicseg.errors import UsageError
from hicseg.run import estimate

HICSEG = [sys.executable, "-m", "hicseg"]
# The tests may run under nohup or in the background, and a child inherits what is ignored.
WITH_DEFAULT_SIGNALS = [
    sys.executable,
    "-c",
    "import os, signal, sys\n"
    "for number in (signal.SIGINT, signal.SIGHUP): signal.signal(number, signal.SIG_DFL)\n"
    "os.execvp(sys.argv[1], sys.argv[1:])",
]
QUICK = ("--kmax", "20", "--subsamples", "8")


def snapshot():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def start_and_wait_for(words, line):
    command = [*WITH_DEFAULT_SIGNALS, *HICSEG, *map(str, words), "-v"]
    process = subprocess.Popen(command, stderr=subprocess.PIPE, text=True)
    assert any(line in said for said in process.stderr)
    return process


@pytest.mark.parametrize(
    ("words", "code", "message"),
    [
        (["--thresh", 20], 2, "use 0.2"),
        (["--thresh", 0], 2, "above 0"),
        (["--thresh", "nan"], 2, "above 0"),
        (["--kmax", 0], 2, "--kmax"),
        (["--seed", -1], 2, "--seed"),
        (["-p", 0], 2, "--nproc"),
        (["--window", 60], 2, "--window 60bins"),
        (["--window", "wide"], 2, "60bins"),
        (["--window", "2Mb", "--method", "paper"], 2, "no windows"),
        (["--method", "best"], 2, "refined, paper"),
        (["--transform", "exp"], 2, "none, log"),
        (["--ignore-diags", 600], 2, "--ignore-diags"),
        (["--region", "1"], 2, "chr1"),
        (["--matrix", "u.xlsx"], 2, ".bedpe"),
        (["--plot", "u.gif"], 2, ".png"),
        (["--matrix", "example.segmented.cool"], 2, "Two outputs"),
        (["-o", "nowhere/out"], 1, "does not exist"),
        (["-o", "-", "--resume"], 2, "-o PREFIX"),
    ],
)
def test_bad_options_get_one_message_and_no_file(cli, example, words, code, message):
    said = cli("segment", example, *words, "-q", code=code)
    assert message in said.err
    assert said.err.count("\n") == 1
    assert not snapshot()


@pytest.mark.parametrize("link", [None, os.symlink, os.link])
def test_no_output_replaces_the_input(cli, link):
    cli("simulate", "y.segmented.cool", "-n", 40)
    name = "y.segmented.cool"
    if link:
        link(name, name := "alias.cool")
    before = snapshot()
    assert "replace an input" in cli("segment", name, "-o", "y", code=2).err
    assert "replace an input" in cli("segment", name, "--matrix", name, code=2).err
    assert snapshot() == before


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_leaves_earlier_outputs_as_they_were(cli, example, number):
    cli("segment", example, *QUICK)
    before = snapshot()
    with start_and_wait_for(["segment", example, "--subsamples", 10**7], "Fitting") as process:
        process.send_signal(number)
        said = process.stderr.read()
    assert process.returncode == -number
    assert said == f"hicseg: stopped by {number.name}.\n"
    assert snapshot() == before


def test_ctrl_c_ends_a_shell_loop_and_leaves_no_temporary_file(cli, example, tmp_path):
    # A cooler from a pipe is copied to TMPDIR.
    one = f"{shlex.join(HICSEG)} segment <(cat {shlex.quote(str(example))}) -v -o part.$n"
    with subprocess.Popen(
        [
            *WITH_DEFAULT_SIGNALS,
            "bash",
            "-c",
            f"for n in 10000000 1; do {one} --subsamples $n; done",
        ],
        env={**os.environ, "TMPDIR": str(tmp_path)},
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as shell:
        assert any("Fitting" in said for said in shell.stderr)
        copies = snapshot()
        os.killpg(shell.pid, signal.SIGINT)
        said = shell.stderr.read()
    assert copies
    assert (shell.returncode, said) == (-signal.SIGINT, "hicseg: stopped by SIGINT.\n")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("free", "shown"), [(200_000, "200 kB"), (719_999, "719.999 kB"), (0, "0 bytes")]
)
def test_a_lack_of_room_is_given_in_a_fitting_unit(cli, monkeypatch, free, shown):
    cli("simulate", "y.cool", "-n", 300)
    monkeypatch.setattr(shutil, "disk_usage", lambda folder: SimpleNamespace(free=free))
    said = cli("segment", "y.cool", "--matrix", "m.npy", code=1).err
    assert "about 720 kB are needed" in said
    assert f"has {shown} free" in said


@pytest.mark.parametrize(
    ("needed", "usable", "message"),
    [
        (4_000_000, 300_000, "4 MB of memory.* 300 kB"),
        (2_001_000_000, 2_000_000_000, "2.001 GB of memory.* 2 GB"),
        (1_000_100_000, 999_900_000, "1 GB of memory.* 999.9 MB"),
        (1234 * 10**12, 24 * 10**9, "1.23 PB of memory.* 24 GB"),
    ],
)
def test_a_lack_of_memory_is_given_in_a_fitting_unit(monkeypatch, needed, usable, message):
    monkeypatch.setattr(estimate, "usable_memory", lambda: usable)
    with pytest.raises(UsageError, match=message):
        estimate.check_memory("chr1", needed)


@pytest.mark.parametrize("kilobytes", [1, 25, 40])
def test_a_full_disk_leaves_earlier_outputs_as_they_were(cli, example, kilobytes):
    cli("segment", example, *QUICK)
    before = snapshot()
    limited = ["bash", "-c", f'ulimit -f {kilobytes} && exec "$@"', "-", *HICSEG]
    done = subprocess.run(
        [*limited, "segment", example, *QUICK, "--seed", "1", "--matrix", "u.cool", "-q"],
        capture_output=True,
        text=True,
    )
    assert done.returncode == 1
    assert done.stderr.startswith("hicseg: error: Cannot write")
    assert done.stderr.count("\n") == 1
    assert snapshot() == before


@pytest.mark.parametrize("more", [[], ["--help"]])
def test_a_closed_pipe_ends_quietly(example, more):
    reader, writer = os.pipe()
    os.close(reader)
    words = [*HICSEG, "segment", example, *QUICK, "-o", "-", "-q", *more]
    done = subprocess.run(words, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (-signal.SIGPIPE, b"")


def test_a_killed_run_resumes_without_redoing_its_work(cli):
    cli("simulate", "g.cool", "-n", 200, "--chrom", "a", "--chrom", "b", "--chrom", "c")
    words = ["segment", "g.cool", "--subsamples", 2000]
    cli(*words, "-o", "whole")
    with start_and_wait_for([*words, "-p", 1], "Fitting b") as process:
        process.kill()
    assert not Path("g.boundaries.bed").exists()
    said = cli(*words, "--resume", "-v").err
    assert "a: reusing" in said
    assert "Fitting a" not in said
    for ending in ("boundaries.bed", "scores.tsv", "segmented.cool", "json"):
        assert Path(f"g.{ending}").read_bytes() == Path(f"whole.{ending}").read_bytes()
    assert not Path("g.resume").exists()


def test_resume_ignores_work_done_with_other_settings(cli):
    cli("simulate", "g.cool", "-n", 200, "--chrom", "a", "--chrom", "b")
    words = ["segment", "g.cool", "--subsamples", 2000, "-p", 1]
    with start_and_wait_for(words, "Fitting b") as process:
        process.kill()
    assert "0 of 2" in cli("segment", "g.cool", *QUICK, "--resume").err


def test_a_run_that_cannot_fit_is_refused_at_once(cli, example, monkeypatch):
    monkeypatch.setattr(estimate, "usable_memory", lambda: 3_000_000)
    cli("simulate", "flat.npy", "--scenario", 1)
    for words in (["flat.npy"], [example, "--method", "paper"]):
        said = cli("segment", *words, code=2).err
        assert "--window" in said
        assert "--resolution" in said
    cli("segment", "flat.npy", "--window", "60bins")
    cli("segment", example)


def test_a_long_run_says_so_before_it_starts(cli):
    cli("simulate", "big.cool", "-n", 6000, "--diagonals", 3)
    words = ["segment", "big.cool", "--kmax", 2000, "--method", "paper"]
    with start_and_wait_for(words, "will take a long time") as process:
        process.terminate()
    assert process.returncode == -signal.SIGTERM


def test_a_terminal_gets_a_progress_bar(cli, example):
    ours, theirs = pty.openpty()
    environment = {**os.environ, "TERM": "xterm"}
    with subprocess.Popen([*HICSEG, "segment", example, *QUICK], stderr=theirs, env=environment):
        os.close(theirs)
        shown = b""
        with suppress(OSError):
            while chunk := os.read(ours, 4096):
                shown += chunk
    os.close(ours)
    assert b"left" in shown
    assert "left" not in cli("segment", example, *QUICK).err


def test_names_cannot_drive_the_terminal(cli):
    said = cli("segment", "\x1b[2J[red]x.cool", code=1).err
    assert "\x1b" not in said
    assert "[red]" in said


@pytest.mark.parametrize("flag", ["--help", "--version"])
def test_start_up_imports_nothing_heavy(flag):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "hicseg", flag], capture_output=True, text=True
    )
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "hicseg" in done.stdout
    assert "typer" in imported
    assert not imported & {"cooler", "pandas", "matplotlib", "h5py", "scipy"}
