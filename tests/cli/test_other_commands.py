import io
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hicseg

COMMANDS = ("segment", "select", "plot", "compare", "path", "simulate", "info")


def test_each_help_ends_with_an_example_that_works(cli, root):
    Path("data").symlink_to(root / "data")
    for name in COMMANDS:
        last = cli(name, "--help").out.strip().splitlines()[-1]
        label, program, command, *words = shlex.split(last)
        assert (label, program, command) == ("Example:", "hicseg", name)
        cli(command, *words)


def test_path_table_uses_the_inputs_own_bins(cli):
    values = hicseg.simulate_blocks(30, sigma=0.5).matrix
    expected = hicseg.lars_path(values, kmax=6).steps
    np.save("y.npy", np.insert(values, 10, 0, axis=0))
    steps = pd.read_csv(io.StringIO(cli("path", "y.npy", "--kmax", 6).out), sep="\t")
    assert steps.row.tolist() == (expected.rows + (expected.rows >= 10)).tolist()
    assert steps.col.tolist() == expected.cols.tolist()
    assert (steps.action == "enter").tolist() == expected.entering.tolist()
    np.testing.assert_allclose(steps["lambda"], expected.lambdas)
    np.testing.assert_allclose(steps.bic, expected.bic)
    assert steps.rss[0] == pytest.approx((values**2).sum())


@pytest.mark.parametrize("name", ["y.tsv", "y.txt.gz", "y.npy", "y.cool"])
@pytest.mark.parametrize("scenario", ["1", "2", "3", "4", "hic"])
def test_simulate_segment_compare(cli, name, scenario):
    cli("simulate", name, "--scenario", scenario, "-n", 100, "--blocks", 5)
    cli("segment", name, "--kmax", 15, "--subsamples", 30)
    said = cli("compare", "y.boundaries.bed", "y.truth.bed")
    assert pd.read_csv(io.StringIO(said.out), sep="\t").set_index("chrom").f1["all"] == 1
    assert said.err.count("read as boundaries") == 2


def test_compare_tells_domains_from_boundaries(cli, example):
    cli("segment", example, "--window", "60bins")
    said = cli("compare", "example.boundaries.bed", "example.domains.bed", "--tolerance", 0)
    total = pd.read_csv(io.StringIO(said.out), sep="\t").iloc[-1]
    assert "read as domains" in said.err
    assert (total.precision, total.n_b - total.n_a) == (1, 2)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["y.cool", "--scenario", 5], "no scenario"),
        (["y.cool", "--sigma", 2], "--depth"),
        (["y.cool", "-n", 10, "--blocks", 11], "--blocks"),
        (["y.cool", "-n", 10**8], "Lower --n"),
        (["y.tsv", "--chrom", "a", "--chrom", "b"], ".cool"),
        (["y.doc"], ".npy"),
    ],
)
def test_simulate_refuses_bad_options(cli, words, message):
    assert message in cli("simulate", *words, code=2).err


@pytest.mark.parametrize(
    ("name", "mark"),
    [("p.png", b"PNG"), ("p.pdf", b"%PDF"), ("p.svg", b"<svg"), ("p.html", b"select")],
)
def test_plots(cli, example, name, mark):
    cli("segment", example, "--window", "60bins", "--plot", f"direct-{name}")
    zoom = ("--region", "chr1:2M-8M", "--overlay", example.with_name("example.truth.bed"))
    cli("plot", example, "example.scores.tsv", *zoom, "-o", name)
    assert mark in Path(name).read_bytes()
    assert mark in Path(f"direct-{name}").read_bytes()
