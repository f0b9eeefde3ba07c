"""The manual runs as written. Its `shell` blocks install, benchmark or need public maps."""

import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
TUTORIAL_FILES = {
    "nij.chr19.txt.gz": "formats/cortex_chr19_40kb.dense.txt.gz",
    "cortex_mm9_dixon_domains.bed": "evidence/cortex_mm9_dixon_domains.bed",
}


def blocks(page, language):
    return "".join(re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text()))


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "(?:sh|python)")], ids=lambda page: page.name
)
def test_examples_run(page, tmp_path, shell_env, request):
    (tmp_path / "data").symlink_to(ROOT / "data")
    if page.name == "tutorial.md":
        for name, place in TUTORIAL_FILES.items():
            (tmp_path / name).symlink_to(request.getfixturevalue("public_data") / place)
    printed = []
    for command in (
        ["bash", "-euc", blocks(page, "sh")],
        [sys.executable, "-W", "error", "-c", blocks(page, "python")],
    ):
        done = subprocess.run(command, cwd=tmp_path, env=shell_env, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        printed += done.stdout.split()
    if page.name == "tutorial.md":
        assert printed == blocks(page, "text").split()


@pytest.mark.parametrize("name", ["domains", "depth", "changes", "figures", "compartments"])
def test_the_guide_runs_on_its_public_maps_and_quotes_their_output(name, public_data, tmp_path):
    run_commands = runpy.run_path(str(ROOT / "docs" / "make_pictures.py"))["run_commands"]
    assert run_commands(f"guide/{name}.md", public_data, tmp_path) == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text().lower())
            assert anchor in [re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in headings]


def test_cli_reference_is_current():
    reference = runpy.run_path(str(ROOT / "docs" / "make_cli_reference.py"))["reference"]
    assert (ROOT / "docs" / "cli.md").read_text(encoding="utf-8") == reference()
