import logging
import os
import signal
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

from hicseg.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).resolve().parents[1]


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def example():
    return ROOT / "data" / "example.cool"


@pytest.fixture
def public_data():
    """The folder of real maps beside the checkout; tests that need it skip without it."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public Hi-C data is not here")
    return folder


@pytest.fixture(scope="session")
def require():
    """Skips a test that lacks an outside tool, except in CI, which installs them all."""

    def check(present, what):
        if not present:
            (pytest.fail if os.environ.get("HICSEG_REQUIRE_TOOLS") else pytest.skip)(
                f"needs {what}"
            )

    return check


@pytest.fixture(scope="session")
def shell_env():
    """The environment for a shell in which `hicseg` is the one under test."""
    return {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}


@dataclass
class Outcome:
    code: int
    out: str
    err: str


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs a command in an empty folder, and checks its exit code."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(signal, "signal", lambda number, handler: signal.SIG_DFL)
    monkeypatch.setattr(os, "environ", {**os.environ, "COLUMNS": "200"})

    def run(*words, code=0):
        monkeypatch.setattr(sys, "argv", ["hicseg", *map(str, words)])
        with pytest.raises(SystemExit) as stop:
            main()
        outcome = Outcome(stop.value.code or 0, *capsys.readouterr())
        assert outcome.code == code, outcome.err
        return outcome

    return run


@pytest.fixture(autouse=True)
def _plain_logging():
    """The command line takes over the package's logger; later tests need it back."""

    yield
    logger = logging.getLogger("hicseg")
    logger.handlers, logger.propagate = [], True
    logger.setLevel(logging.NOTSET)
