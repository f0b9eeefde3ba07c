"""Boundaries and domains as other callers write them."""

import pytest

from hicseg.errors import InputError
from hicseg.read import read_boundaries

TOPDOM = [(0, 20, "gap"), (20, 45, "domain"), (45, 47, "boundary"), (47, 70, "domain"),
          (70, 90, "gap")]  # fmt: skip
HEADER = ["chr", "from.id", "from.coord", "to.id", "to.coord", "tag", "size"]
DOMAIN = [["chr1", a + 1, a * 1000, b, b * 1000, tag, (b - a) * 1000] for a, b, tag in TOPDOM]
INSULATION = ["chrom", "start", "end", "log2_insulation_score_5000", "boundary_strength_5000"]


@pytest.mark.parametrize(
    "content",
    [
        [["chr1", a * 1000, b * 1000, tag] for a, b, tag in TOPDOM],
        DOMAIN,
        [HEADER, *DOMAIN],
        [HEADER, *([number, *row] for number, row in enumerate(DOMAIN, 1))],
        "".join(",".join(f'"{cell}"' for cell in row) + "\n" for row in [HEADER, *DOMAIN]),
    ],
    ids=["bed", "bare", "header", "row names", "csv"],
)
def test_topdom(write_text, content):
    found = read_boundaries(write_text(content))
    assert found.positions["chr1"].tolist() == [20_000, 45_000, 47_000, 70_000]
    assert read_boundaries(write_text(content), "boundaries").positions["chr1"].tolist() == [46_000]


@pytest.mark.parametrize(
    "rows", [[(1, 120, 0, 1.0, 2.0), (10, 30, 1, 1.5, 0.2)], [(1, 20), (21, 45)]]
)
def test_bin_numbers(write_text, rows):
    with pytest.raises(InputError, match="holds bin numbers"):
        read_boundaries(write_text(rows))


def test_a_row_for_each_bin(write_text):
    rows = [("chr1", 1000 * i, 1000 * (i + 1), -0.1, "nan") for i in range(60)]
    for content, kind in [([INSULATION, *rows[:20]], "boundaries"), (rows, "auto")]:
        with pytest.raises(InputError, match="no is_boundary column"):
            read_boundaries(write_text(content), kind)
    assert len(read_boundaries(write_text(rows), "domains").positions["chr1"]) == 61
    chosen = read_boundaries(write_text([INSULATION, *rows[5::20]]))
    assert chosen.positions["chr1"].tolist() == [5500, 25_500, 45_500]
