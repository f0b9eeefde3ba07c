import json
import shutil
import subprocess
from pathlib import Path

import cooler
import numpy as np
import pandas as pd
import pytest

from hicseg import simulate_hic

OPTIONS = "--kmax 20 --subsamples 8"
SUBMIT = """#!/bin/sh
echo "$1 $2" >> submitted.txt
nohup sh "$3" > /dev/null 2>&1 &
echo $!
"""
CLUSTER = [
    *("--executor", "cluster-generic", "--jobs", "4", "--seconds-between-status-checks", "1"),
    *("--cluster-generic-submit-cmd", "sh submit.sh {threads} {resources.mem_mb}"),
]
ANALYSES = {
    "nested": True,
    "compartments": True,
    "phase": "gc content.bedgraph",
    "contrasts": [["wild", "mutant"]],
    "fdr": 0.1,
}
CONDITIONS = """sample matrix resolution condition
w1 w1.cool 40kb wild
m1 m1.cool::/ 40kb mutant
w2 w2.cool::/ 40kb wild
"""


@pytest.fixture
def snakemake(cli, root, require, shell_env):
    """Runs a copy of the workflow, and returns all that it said."""
    require(shutil.which("snakemake", path=shell_env["PATH"]), "snakemake")
    for folder in ("workflow", "config"):
        shutil.copytree(root / folder, folder)

    def run(*words, code=0, **config):
        Path("more.json").write_text(json.dumps(config))
        done = subprocess.run(
            ["snakemake", *words, "--configfile", "more.json"],
            env=shell_env,
            capture_output=True,
            text=True,
            timeout=600,
        )
        logs = "".join(log.read_text() for log in Path().glob("logs/*/*.log"))
        assert done.returncode == code, done.stderr + logs
        return done.stdout + done.stderr

    return run


@pytest.fixture
def conditions(cli, snakemake):
    Path("config/samples.tsv").write_text(CONDITIONS.replace(" ", "\t"))
    for seed, name in enumerate(("w1", "m1", "w2")):
        cli("simulate", f"{name}.cool", "-n", 150, "--seed", seed % 2, "--depth", 100 + seed)
    rows = (f"chr1\t{n * 40_000}\t{(n + 1) * 40_000}\t{np.sin(n / 9)}\n" for n in range(150))
    Path(ANALYSES["phase"]).write_text("".join(rows))


def assert_equals_a_single_run(cli, name, location, *options):
    cli("segment", location, *OPTIONS.split(), *options, "-o", "single")
    for ending in ("boundaries.bed", "boundaries.tsv", "domains.bed", "segmented.cool"):
        expected = Path(f"single.{ending}").read_bytes()
        assert Path(f"results/{name}/{name}.{ending}").read_bytes() == expected != b""


def test_snakemake_on_a_cluster_equals_a_single_run(cli, snakemake):
    cli("simulate", "a b.cool", "-n", 120, "--chrom", "chr2", "--chrom", "HLA*1:2/{x};$y")
    cli("simulate", "c.cool", "-n", 100, "--seed", 9)
    samples = {"01": "a b.cool", "NA": "c.cool"}
    sheet = "".join(f"{name}\t{path}\n" for name, path in samples.items())
    Path("config/samples.tsv").write_text(f"sample\tmatrix\n{sheet}")
    Path("submit.sh").write_text(SUBMIT)
    snakemake(*CLUSTER, options=OPTIONS, thresh=0.15)
    for name, path in samples.items():
        assert_equals_a_single_run(cli, name, path, "--thresh", 0.15)
    assert Path("submitted.txt").read_text().splitlines().count("2 1000") == 5


def test_snakemake_batches_the_scaffolds_of_a_group(cli, snakemake):
    sizes = {f"scaffold_{n}": 1 + n % 3 for n in range(300)}
    sizes = {"medium": 60, "chr1": 1100, **sizes}
    counts = np.zeros((1160, 1160))
    counts[:60, :60], counts[60:, 60:] = simulate_hic(60).matrix, simulate_hic(1100).matrix
    rows, cols = np.nonzero(np.triu(counts))
    pixels = pd.DataFrame({"bin1_id": rows, "bin2_id": cols, "count": counts[rows, cols]})
    location = "cells.h5::/a cell"
    cooler.create_cooler(location, cooler.binnify(1000 * pd.Series(sizes), 1000), pixels)
    Path("config/samples.tsv").write_text(f"sample\tmatrix\ns\t{location}\n")
    said = snakemake("--cores", "2", options=OPTIONS, mem_mb=1)
    assert len(list(Path("results/s/parts").iterdir())) == 2
    assert "mem_mb=381," in said.partition("rule segment:")[2]
    assert "mem_mb=381," in said.rpartition("rule gather:")[2]
    assert_equals_a_single_run(cli, "s", location)


def test_snakemake_finds_no_lint(snakemake, conditions):
    assert "good condition" in snakemake("--lint", **ANALYSES)


def test_snakemake_plans_the_analyses(snakemake, conditions):
    said = " ".join(snakemake("-n", "-p", "--cores", "2", chromosomes=["chr1"], **ANALYSES).split())
    assert (
        "--nested results/w1/w1.nested.bed --compartments results/w1/w1.compartments.bed "
        "--phase 'gc content.bedgraph' -p 2 -o results/w1/w1 "
    ) in said
    for name in ("wild_vs_mutant", "series"):
        prefix = f"results/contrasts/{name}"
        assert (
            f"hicseg diff --samples {prefix}.samples.tsv --compartments {prefix}.compartments.tsv "
            f"--phase 'gc content.bedgraph' --region=chr1 --fdr 0.1 -p 2 -o {prefix} "
        ) in said


def test_snakemake_takes_true_and_false_on_the_command_line(snakemake, conditions):
    said = snakemake("-n", "--config", "nested=true", "series=false", chromosomes=["chr1"])
    assert "w1.nested.bed" in said
    assert "series.diff.tsv" not in said


def test_snakemake_compares_no_unlike_samples(snakemake, conditions):
    sheet = Path("config/samples.tsv")
    sheet.write_text(sheet.read_text().replace("40kb\tmutant", "20kb\tmutant"))
    assert "Give w2 and m1 the same resolution" in snakemake("-n", code=1, **ANALYSES)
    assert "series of all conditions is left out" in snakemake("-n")


def test_snakemake_writes_nested_domains_and_compartments(cli, snakemake, conditions):
    config = {**ANALYSES, "contrasts": [], "chromosomes": ["chr1"], "options": OPTIONS}
    snakemake("results/w1/w1.nested.bed", "--cores", "2", **config)
    extras = ("--nested", "nested.bed", "--compartments", "compartments.bed")
    assert_equals_a_single_run(cli, "w1", "w1.cool", *extras, "--phase", ANALYSES["phase"])
    for name in extras[1::2]:
        assert Path(f"results/w1/w1.{name}").read_text() == Path(name).read_text()


def test_snakemake_compares_conditions(cli, snakemake, conditions):
    prefix = "results/contrasts/wild_vs_mutant"
    snakemake(f"{prefix}.diff.tsv", "--cores", "2", **ANALYSES)
    cli("diff", "w1.cool", "m1.cool", "--replicate-a", "w2.cool", "--fdr", 0.1, "-o", "single")
    for ending in ("diff.tsv", "diff.bed"):
        assert Path(f"{prefix}.{ending}").read_text() == Path(f"single.{ending}").read_text() != ""


def test_snakemake_runs_the_series_of_a_spreadsheet(cli, snakemake):
    rows = ["\ufeffFile;Condition;Notes"]
    for day, folder in enumerate(("day 0", "day 2", "it's day 4")):
        Path("study", folder).mkdir(parents=True)
        cli("simulate", f"study/{folder}/map.cool", "-n", 150, "--remove", day / 4)
        rows.append(f'{folder}/map.cool;{folder};"a; b"')
    Path("study/sheet.csv").write_text("\r\n".join([*rows, ";;"]))
    snakemake("--cores", "2", samples="study/sheet.csv", chromosomes=["chr1"], options=OPTIONS)
    cli("diff", "--samples", "study/sheet.csv")
    table = Path("results/contrasts/series.diff.tsv").read_text()
    assert table == Path("sheet.diff.tsv").read_text()
    assert "falling" in table
    assert len(list(Path("results").glob("map_?/*.boundaries.bed"))) == 3


def test_snakemake_reads_a_tidy_sheet_without_hicseg(snakemake, conditions):
    Path("config/samples.tsv").write_text("file,condition\n../w1.cool,a\n../m1.cool,b\n")
    snakefile = Path("workflow/Snakefile")
    hidden = 'import sys\nsys.modules["hicseg.read.samples"] = None\n'
    snakefile.write_text(hidden + snakefile.read_text())
    said = snakemake("-n", "-p", chromosomes=["chr1"])
    assert "config/../m1.cool\tb" in said
