import subprocess
import sys

import pytest

from hicseg.cli.app import COMMANDS


@pytest.mark.parametrize("words", [[], *([name] for name in COMMANDS)], ids=str)
def test_a_flag_shows_no_value(cli, words):
    shown = cli(*words, "--help").out
    assert "Show this message" in shown
    assert "<bool" not in shown
    assert "BOOL" not in shown


def imported_by(*words, folder):
    script = "import atexit, sys; atexit.register(lambda: print(*sys.modules, file=sys.stderr))"
    command = [sys.executable, "-c", f"{script}; from hicseg.cli import main; main()", *words]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)
    return set(done.stderr.splitlines()[-1].split())


def test_the_version_needs_no_numpy(tmp_path):
    assert not {"numpy", "rich"} & imported_by("--version", folder=tmp_path)


def test_the_help_needs_no_heavy_library(tmp_path):
    heavy = {"cooler", "h5py", "matplotlib", "pandas", "scipy"}
    assert not heavy & imported_by("--help", folder=tmp_path)


@pytest.mark.parametrize("name", ["segment", "info"])
def test_a_command_imports_no_other(tmp_path, example, name):
    modules = imported_by(name, example, folder=tmp_path)
    assert [other for other in COMMANDS if f"hicseg.cli.{other}" in modules] == [name]
    assert not {"cooler", "matplotlib", "pandas", "rich", "hicseg.analysis.diff"} & modules


def test_the_help_lists_every_command(cli):
    shown = cli("--help").out
    assert all(f" {name} " in shown for name in COMMANDS)
    assert "Example: hicseg segment" in shown
