"""However a matrix is saved as text, it reads back bit for bit."""

import gzip
import tempfile
from pathlib import Path

import numpy as np
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from hicseg.errors import HicsegError
from hicseg.read import ReadOptions, choose_regions, open_source

ROW_LABELS = {
    "none": lambda i, chrom: [],
    "words": lambda i, chrom: [f"bin{i}"],
    "from 0": lambda i, chrom: [str(i)],
    "from 1": lambda i, chrom: [str(i + 1)],
    "cworld": lambda i, chrom: [f"b{i}|mm9|{chrom}:{i * 500 + 1}-{i * 500 + 500}"],
    "homer": lambda i, chrom: [f"{chrom}-{i * 500}"] * 2,
    "nx3": lambda i, chrom: [chrom, str(i * 500), str(i * 500 + 500)],
    "id first": lambda i, chrom: [str(i + 1), chrom, str(i * 500), str(i * 500 + 500)],
    "id last": lambda i, chrom: [chrom, str(i * 500), str(i * 500 + 500), str(i)],
}
PLACED = ("cworld", "homer", "nx3", "id first", "id last")


@st.composite
def matrices(draw):
    """Symmetric, with a falling first row as in Hi-C, and perhaps some masked bins."""
    size = draw(st.sampled_from([6, 7, 9, 16, 45]))
    rng = np.random.default_rng(draw(st.integers(0, 99)))
    distance = np.abs(np.subtract.outer(np.arange(size), np.arange(size)))
    matrix = rng.poisson(900 / (1 + distance) ** 2) + 1.0
    if draw(st.booleans()):
        matrix *= rng.uniform(1e-5, 1e-3, matrix.shape)
    matrix = np.triu(matrix) + np.triu(matrix, 1).T
    masked = draw(st.lists(st.sampled_from([0, 3, size - 1]), max_size=2))
    matrix[masked] = matrix[:, masked] = draw(st.sampled_from([0, np.nan]))
    return matrix


@st.composite
def spellings(draw):
    """A function from a value to a cell, and one from rows of cells to a file's bytes."""
    separator = draw(st.sampled_from(["\t", ",", ";", " ", ", ", "   "]))
    mark = draw(st.sampled_from([".", ","])) if "," not in separator else "."
    missing = draw(st.sampled_from(["NA", "nan", "#N/A"] + [""] * bool(separator.strip(" "))))
    quote = draw(st.sampled_from(["", '"']))
    end = draw(st.sampled_from(["", separator])) + draw(st.sampled_from(["\n", "\r\n", "\n\n"]))
    top = draw(st.sampled_from(["", "# a comment\n", "Contact map of 2024\n", "\n"]))
    encoding = draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le"]))
    pack = draw(st.sampled_from([bytes, gzip.compress]))

    def cell(value):
        text = missing if np.isnan(value) else repr(float(value)).removesuffix(".0")
        return text.replace(".", mark)

    def save(rows):
        lines = (separator.join(f"{quote}{text}{quote}" for text in row) + end for row in rows)
        return pack((top + "".join(lines)).encode(encoding))

    return cell, save, separator


def read_back(content, **options):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "map"
        path.write_bytes(content)
        with open_source(str(path), ReadOptions(**options)) as source:
            region = choose_regions(source)[0]
            return region.rows.label, source.dense(region)


@settings(max_examples=300)
@given(
    matrix=matrices(),
    spelling=spellings(),
    labels=st.sampled_from(list(ROW_LABELS)),
    header=st.sampled_from(["none", "names", "short", "empty corner"]),
    triangle=st.sampled_from(["both", "both", "upper", "lower"]),
    filler=st.sampled_from([0, np.nan, "ragged"]),
    chrom=st.sampled_from(["chr1", "01", "NA", "1e3"]),
)
def test_dense(matrix, spelling, labels, header, triangle, filler, chrom):
    cell, save, separator = spelling
    size = len(matrix)
    names = [ROW_LABELS[labels](i, chrom) for i in range(size)]
    rows = []
    for i, values in enumerate(matrix):
        first, stop = {"both": (0, size), "upper": (i, size), "lower": (0, i + 1)}[triangle]
        pad = [] if filler == "ragged" else [cell(filler)]
        rows.append(names[i] + pad * first + [*map(cell, values[first:stop])] + pad * (size - stop))
    # With empty cells for masked bins too, a triangle has no certain shape.
    assume(triangle == "both" or cell(np.nan) or not np.isnan(matrix).any())
    if header != "none":
        count = len(names[0])
        columns = [
            name[0] if count in (1, 2) else f"V{i}" if header == "names" else str(i)
            for i, name in enumerate(names)
        ]
        corner = ["id", "chrom", "start", "end"][-count:] if count else []
        if header == "short":
            corner = corner[1:] if count in (1, 4) else corner
        elif header == "empty corner" and count and separator.strip(" "):
            corner[0] = ""
        rows.insert(0, corner + columns)
    label, read = read_back(save(rows))
    assert_array_equal(read, matrix)
    assert label == (f"{chrom}:0-{size * 500}" if labels in PLACED else f"matrix:0-{size}")


@settings(max_examples=80)
@given(
    matrix=matrices(),
    spelling=spellings(),
    chrom=st.sampled_from([None, "chr1", "01", "NA"]),
    header=st.booleans(),
    row_names=st.booleans(),
    side=st.sampled_from(["upper", "lower", "both", "either"]),
    shuffled=st.booleans(),
)
def test_pixel_lists(matrix, spelling, chrom, header, row_names, side, shuffled):
    cell, save, _ = spelling
    matrix[np.isnan(matrix)] = 0
    i, j = np.indices(matrix.shape)
    either = (i == j) | ((i < j) == ((i + j) % 2 == 0))
    pixels = np.argwhere({"upper": i <= j, "lower": i >= j, "both": i >= 0, "either": either}[side])
    if shuffled:
        pixels = np.random.default_rng(0).permutation(pixels)

    def place(number):
        return [chrom, number * 500, number * 500 + 500] if chrom else [number * 500]

    rows = [
        [line + 1] * row_names + [*place(row), *place(col), cell(matrix[row, col])]
        for line, (row, col) in enumerate(pixels)
    ]
    if header:
        rows.insert(0, [f"V{column}" for column in range(7 if chrom else 3)])
    label, read = read_back(save(rows))
    assert_array_equal(read, matrix)
    assert label == f"{chrom or 'matrix'}:0-{len(matrix) * 500}"


@settings(max_examples=200)
@given(
    rows=st.lists(
        st.lists(st.sampled_from(["0", "1", "2", "500", "1,5", "", "NA", "x", "c:1-2", '"'])),
        max_size=8,
    ),
    separator=st.sampled_from("\t,; "),
    format=st.sampled_from([None, None, "dense", "labelled", "nx3", "coo", "juicer", "bg2"]),
)
def test_any_text_is_read_or_refused_with_advice(rows, separator, format):
    content = "\n".join(separator.join(row) for row in rows).encode()
    try:
        outcome = read_back(content, format=format)[1].size > 0
    except HicsegError as error:
        outcome = ". " in str(error)
    assert outcome
