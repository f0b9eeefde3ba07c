import re
import shutil
import subprocess
from pathlib import Path

import pytest

from hicseg import __version__

OPTIONS = "--kmax 20 --subsamples 8"
SUBMIT = """#!/bin/sh
echo "$1 $2" >> submitted.txt
nohup sh "$3" > /dev/null 2>&1 &
echo $!
"""
EXECUTORS = {
    "local": ["--cores", "2"],
    "cluster": [
        *("--executor", "cluster-generic", "--jobs", "4", "--seconds-between-status-checks", "1"),
        *("--cluster-generic-submit-cmd", "sh submit.sh {threads} {resources.mem_mb}"),
    ],
}


@pytest.mark.parametrize("executor", EXECUTORS)
def test_snakemake_equals_a_single_run(cli, root, require, shell_env, executor):
    require(shutil.which("snakemake", path=shell_env["PATH"]), "snakemake")
    for folder in ("workflow", "config"):
        shutil.copytree(root / folder, folder)
    cli("simulate", "a b.cool", "-n", 120, "--chrom", "chr2", "--chrom", "HLA*1:2/{x};$y")
    cli("simulate", "c.cool", "-n", 100, "--seed", 9)
    samples = {"01": "a b.cool", "NA": "c.cool"}
    sheet = "".join(f"{name}\t{path}\n" for name, path in samples.items())
    Path("config/samples.tsv").write_text(f"sample\tmatrix\n{sheet}")
    Path("submit.sh").write_text(SUBMIT)
    done = subprocess.run(
        ["snakemake", *EXECUTORS[executor], "--config", f"options={OPTIONS}", "thresh=0.3"],
        env=shell_env,
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert done.returncode == 0, done.stderr
    for name, path in samples.items():
        cli("segment", path, *OPTIONS.split(), "--thresh", 0.3, "-o", "single")
        for ending in ("boundaries.bed", "boundaries.tsv", "domains.bed", "segmented.cool"):
            expected = Path(f"single.{ending}").read_bytes()
            assert Path(f"results/{name}/{name}.{ending}").read_bytes() == expected != b""
    if executor == "cluster":
        assert Path("submitted.txt").read_text().splitlines().count("2 2000") == 3


@pytest.mark.parametrize("block", ["script", "stub"])
def test_nextflow_module_command_line(cli, root, example, shell_env, block):
    module = (root / "modules/hicseg/segment/main.nf").read_text()
    script = re.search(rf'{block}:.*?"""\n(.*?)"""', module, re.DOTALL)[1]
    values = {
        "$args": OPTIONS,
        "$task.cpus": "2",
        "${prefix}": "sample",
        "$matrix": "in.cool",
        "${task.process}": "HICSEG_SEGMENT",
        "\\$": "$",
        "\\\\": "\\",
    }
    # What Nextflow does before it runs a script: fill in the values and strip the indent.
    script = re.sub("|".join(map(re.escape, values)), lambda match: values[match[0]], script)
    Path("in.cool").symlink_to(example)
    subprocess.run(["bash", "-euc", re.sub(r"(?m)^    ", "", script)], env=shell_env, check=True)
    for ending in re.findall(r'path\("\$\{prefix\}\.(.*?)"\)', module):
        assert Path(f"sample.{ending.replace('{cool,tsv}', 'cool')}").exists()
    assert Path("versions.yml").read_text() == f'"HICSEG_SEGMENT":\n    hicseg: {__version__}\n'
    if block == "script":
        direct = cli("segment", example, *OPTIONS.split(), "-o", "-").out
        assert Path("sample.boundaries.bed").read_text() == direct
