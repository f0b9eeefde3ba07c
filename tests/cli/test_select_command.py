import re
from pathlib import Path

import numpy as np
import pytest

QUICK = ("--kmax", 20, "--subsamples", 8)
ENDINGS = (
    "boundaries.bed",
    "boundaries.tsv",
    "domains.bed",
    "scores.tsv",
    "segmented.cool",
    "json",
)


@pytest.fixture
def genome(cli):
    cli("simulate", "g.cool", "-n", 120, "--chrom", "chr2", "--chrom", "#10", "--chrom", "X")
    return "g.cool"


def contents(prefix):
    return [Path(f"{prefix}.{ending}").read_bytes() for ending in ENDINGS]


@pytest.mark.parametrize("how", [QUICK, (*QUICK, "--method", "paper"), ("--window", "30bins")])
@pytest.mark.parametrize("thresh", [0.05, 0.55])
def test_select_equals_segment_at_that_threshold(cli, genome, how, thresh):
    cli("segment", genome, *how, "-o", "fit")
    cli("segment", genome, *how, "--thresh", thresh, "-o", "direct")
    cli("select", genome, "fit.scores.tsv", "--thresh", thresh, "-o", "chosen")
    assert contents("chosen") == contents("direct")


def test_scattered_runs_gather_in_any_order(cli, genome):
    cli("segment", genome, *QUICK, "-o", "whole")
    for number, chrom in enumerate(["X", "chr2", "#10"]):
        cli("segment", genome, *QUICK, "--region", chrom, "-o", number)
    cli("select", genome, "0.scores.tsv", "1.scores.tsv", "2.scores.tsv", "-o", "gathered")
    assert contents("gathered") == contents("whole")


def test_regions_without_scores_are_named(cli, genome):
    cli("segment", genome, *QUICK, "--region", "chr2", "--region", "X:0-2M", "-o", "part")
    cli("segment", genome, *QUICK, "--region", "#10", "--region", "X:2M-4.8M", "-o", "rest")
    assert "no scores for #10, X:2000000-4800000," in cli("select", genome, "part.scores.tsv").err
    assert "no scores" not in cli("select", genome, "part.scores.tsv", "rest.scores.tsv").err


def test_select_keeps_to_the_threads_given(cli, genome, monkeypatch):
    from hicseg.run import regions

    cli("segment", genome, *QUICK, "-o", "fit")
    sizes, workers = [], regions.Workers
    monkeypatch.setattr(regions, "Workers", lambda size: sizes.append(size) or workers(size))
    for threads in (1, 3):
        cli("select", genome, "fit.scores.tsv", "-p", threads, "-o", threads)
        assert contents(threads) == contents("fit")
    assert sizes == [1, 3]
    assert "--nproc" in cli("select", genome, "fit.scores.tsv", "-p", 0, code=2).err


def test_select_reads_the_input_as_segment_did(cli):
    cli("simulate", "y.tsv", "-n", 100)
    cli("segment", "y.tsv", *QUICK, "--chrom", "chr7", "--resolution", "10kb")
    before = contents("y")
    cli("select", "y.tsv", "y.scores.tsv")
    assert contents("y") == before


def test_scores_of_another_matrix_are_refused(cli):
    cli("simulate", "y.npy", "-n", 60)
    cli("segment", "y.npy", *QUICK)
    values = np.load("y.npy")
    np.save("smaller.npy", values[:50, :50])
    values[7, 7] += 1
    np.save("other.npy", values)
    for other in ("other.npy", "smaller.npy"):
        assert "another matrix" in cli("select", other, "y.scores.tsv", code=1).err


def test_mismatched_or_overlapping_scores_are_refused(cli, genome):
    cli("segment", genome, *QUICK, "--region", "X", "-o", "a")
    cli("segment", genome, *QUICK, "--region", "chr2", "--seed", 5, "-o", "b")
    cli("segment", genome, *QUICK, "--region", "X:1M-3M", "-o", "c")
    assert "--seed is 0 and 5" in cli("select", genome, "a.scores.tsv", "b.scores.tsv", code=1).err
    assert "overlap" in cli("select", genome, "a.scores.tsv", "c.scores.tsv", code=2).err
    refused = cli("select", genome, "a.scores.tsv", "c.scores.tsv", "-o", "a", code=2)
    assert "replace an input" in refused.err


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[:-3], "cut short"),
        (lambda text: text[: text.rindex("\n", 0, -1) + 1], "cut short"),
        (lambda text: text[:200] + "\n", "cut short"),
        (lambda text: text + text, "cut short or was edited"),
        (lambda text: text.replace('"seed": 0', '"seed": null'), "--seed has no random default"),
        (lambda text: text.replace('"window": null', f'"window": {10**30}'), "must be at most"),
        (lambda text: re.sub('"subsamples": [^,]+', f'"subsamples": {10**30}', text), "at most"),
        (lambda text: text.replace("\t0.000000\t", "\t7\t", 1), "out of range"),
        (lambda text: text.replace("scores\t3", "scores\t4", 1), "Upgrade hicseg"),
        (lambda text: "", "not a scores file"),
    ],
)
def test_damaged_scores_are_refused(cli, genome, damage, message):
    cli("segment", genome, *QUICK)
    Path("bad.tsv").write_text(damage(Path("g.scores.tsv").read_text()))
    assert message in cli("select", genome, "bad.tsv", code=1).err


def test_format_version_1_still_opens(cli, root):
    """The fixtures were written by release 0.1.0, and must never be made again."""
    stored = root / "tests" / "fixtures"
    cli("select", stored / "v1.tsv", stored / "v1.scores.tsv", "-o", "now")
    assert (
        Path("now.boundaries.bed").read_text() == (stored / "v1.boundaries.bed").read_text() != ""
    )
    assert Path("now.boundaries.tsv").read_text().endswith("\tNA\tNA\tNA\n")


def test_format_version_2_still_opens(cli, root):
    """The fixtures were written by release 0.2.0, and must never be made again."""
    stored = root / "tests" / "fixtures"
    said = cli("select", stored / "v2.tsv.gz", stored / "v2.scores.tsv", "-o", "now").err
    for ending in ("boundaries.tsv", "domains.bed"):
        assert Path(f"now.{ending}").read_text() == (stored / f"v2.{ending}").read_text()
    assert "1 more boundary passed" in said


def test_format_version_3_still_opens(cli, root):
    """The fixtures were written by release 0.3.0, and must never be made again."""
    stored = root / "tests" / "fixtures"
    lists = "--tads", "now.tads.bed", "--nested", "now.nested.bed"
    cli("select", stored / "v2.tsv.gz", stored / "v3.scores.tsv", *lists, "-o", "now")
    for ending in ("boundaries.tsv", "tads.bed", "nested.bed"):
        assert Path(f"now.{ending}").read_text() == (stored / f"v3.{ending}").read_text() != ""


def test_scores_without_tads_get_them_from_a_new_fit(cli, root):
    stored = root / "tests" / "fixtures"
    cli("select", stored / "v2.tsv.gz", stored / "v2.scores.tsv", "--tads", "t.bed", "-o", "old")
    cli("segment", stored / "v2.tsv.gz", "--tads", "new.bed", "--resolution", "40kb", "-o", "new")
    old, new = (np.loadtxt(name, usecols=(1, 2)).tolist() for name in ("t.bed", "new.bed"))
    assert old == new != []
    assert Path("old.boundaries.tsv").read_text() == (stored / "v2.boundaries.tsv").read_text()
