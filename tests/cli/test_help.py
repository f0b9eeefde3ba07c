import pytest
from typer.main import get_group

from hicseg.cli.app import app


@pytest.mark.parametrize("words", [[], *([name] for name in get_group(app).commands)], ids=str)
def test_a_flag_shows_no_value(cli, words):
    shown = cli(*words, "--help").out
    assert "Show this message" in shown
    assert "<bool" not in shown
    assert "BOOL" not in shown
