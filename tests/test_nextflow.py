import re
import subprocess
from pathlib import Path

import pytest

from hicseg import __version__

OPTIONS = "--kmax 20 --subsamples 8"


def test_nextflow_module_describes_its_outputs_and_version(root, shell_env):
    module, meta = (
        (root / "modules/hicseg/segment" / name).read_text() for name in ("main.nf", "meta.yml")
    )
    described = re.findall(
        r"(?m)^  (\w+):", meta.partition("\noutput:")[2].partition("\ntopics:")[0]
    )
    assert described == re.findall(r"emit: (\w+)", module)
    command = re.search(r'eval\("(.*?)"\), topic: versions', module)[1]
    assert f"- {command}:" in meta
    printed = subprocess.check_output(["bash", "-c", command], env=shell_env, text=True)
    assert printed == f"{__version__}\n"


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


def test_the_container_is_the_documented_image_whatever_the_default_registry(root):
    image = re.search(r'container "(.*)"', (root / "modules/hicseg/segment/main.nf").read_text())[1]
    # Nextflow puts docker.registry before a name unless it starts with a host: a dot or a port.
    assert re.match(r"[^/]*[.:][^/]*/", image)
    for name in ("Dockerfile", "docs/nextflow.md"):
        assert f"docker build -t {image} ." in (root / name).read_text()
