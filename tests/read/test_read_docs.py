import re
from pathlib import Path

import pytest

PAGE = (Path(__file__).resolve().parents[2] / "docs" / "inputs.md").read_text(encoding="utf-8")
EXAMPLES = re.findall(r"\n\n`(\w+)` (?:.+\n)+\n```text\n([^`]*)```", PAGE)


@pytest.mark.parametrize(("format", "text"), EXAMPLES, ids=[format for format, _ in EXAMPLES])
def test_examples_are_read_as_the_manual_says(write_text, load, format, text):
    source, region, matrix = load(write_text(text))
    assert source.format == format
    assert matrix[:2, :2].tolist() == [[9, 4], [4, 8]]
    assert region.rows.ends[:2].tolist() == ([40_000, 80_000] if source.resolution else [1, 2])


def test_three_pixels_with_a_bin_table(write_text, load):
    bins = write_text("chr1 0 40000 1\nchr1 40000 80000 2\n", "bins.bed")
    assert load(write_text("1 1 9\n1 2 4\n2 2 8\n"), bins=bins)[2].tolist() == [[9, 4], [4, 8]]
