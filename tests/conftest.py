import logging
import os
import signal
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
from hypothesis import settings

from hicseg.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).resolve().parents[1]
QUICK = (
    "analysis/test_compare", "api/", "cli/test_help", "method/test_contacts", "method/test_lars",
    "method/test_domain_lasso",
    "model/", "read/", "run/", "simulate/", "test_scorefile",
)  # fmt: skip
SLOW_READERS = ("test_read_public_data", "test_read_text_properties")


def pytest_collection_modifyitems(items):
    for item in items:
        name = item.path.relative_to(ROOT / "tests").as_posix()
        if name.startswith(QUICK) and item.path.stem not in SLOW_READERS:
            item.add_marker(pytest.mark.quick)


def pytest_make_parametrize_id(val, argname):
    """Parallel workers must agree on the tests' names, and a gzip or zip file holds the time."""
    return argname if isinstance(val, bytes) else None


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


@pytest.fixture(scope="session")
def draw_map():
    """Symmetric Poisson counts with decay, drawn without the package's simulator."""

    def draw(n, boundaries=(), depth=30, coverage=1.0, seed=0, gain=2.4, extra=1.0):
        bins = np.arange(n)
        domain = np.searchsorted(boundaries, bins, side="right")
        mean = 2 * depth / (1 + np.abs(bins[:, None] - bins)) * extra
        mean *= np.outer(*[np.broadcast_to(coverage, n)] * 2)
        if len(boundaries):
            mean *= np.where(domain[:, None] == domain, gain, 1)
        upper = np.triu(np.random.default_rng(seed).poisson(mean))
        return (upper + np.triu(upper, 1).T).astype(float)

    return draw


@pytest.fixture
def save_cool(tmp_path):
    """Writes matrices, by chromosome, with the cooler package."""

    def save(name, maps, width=10_000, starts=None, weight=None):
        import cooler
        import pandas as pd
        from scipy import sparse

        maps = maps if isinstance(maps, dict) else {"chr1": maps}
        bins = cooler.binnify(pd.Series({c: width * len(m) for c, m in maps.items()}), width)
        if starts is not None:
            bins = bins.assign(start=starts, end=starts + width)
        if weight is not None:
            bins["weight"] = weight
        cells = sparse.triu(sparse.block_diag(list(maps.values()))).tocsr().tocoo()
        pixels = pd.DataFrame({"bin1_id": cells.row, "bin2_id": cells.col, "count": cells.data})
        cooler.create_cooler(str(tmp_path / name), bins, pixels, dtypes={"count": float})
        return tmp_path / name

    return save
