"""Spoiled tables that go with a map: boundaries, views, scores and sample sheets."""

import json
from functools import cache
from pathlib import Path

import numpy as np

import hicseg
from fuzzing.damage import spoil_json, spoil_text
from fuzzing.maps import as_text, counts
from hicseg.read import ReadOptions, choose_regions, open_source, read_boundaries
from hicseg.read.samples import read_conditions
from hicseg.read.tracks.sites import read_domains

FIXTURES = Path(__file__).resolve().parents[2] / "fixtures"
INTERVALS = [(chrom, at, at + 5000) for chrom in ("chr1", "19") for at in range(0, 20_000, 5000)]


@cache
def small_map():
    """Two chromosomes of 20 bins of 1 kb."""
    bins = [(chrom, at, at + 1000) for chrom in ("chr1", "19") for at in range(0, 20_000, 1000)]
    path = Path("map.tsv")
    path.write_text(as_text([*bin, *row] for bin, row in zip(bins, counts(40), strict=True)))
    return path


@cache
def small_source():
    return open_source(str(small_map()))


def with_header(rng, header, rows):
    above = rng.choice(("", "", "#", "track name=x\n", "A title\n"))
    return (above + as_text([header.split()]) if rng.random() < 0.6 else "") + as_text(rows)


def boundaries(rng):
    header, rows = rng.choice(
        (
            ("chrom start end", INTERVALS),
            ("chrom start end axis score", [(c, a, a + 100, "both", 0.5) for c, a, _ in INTERVALS]),
            ("chrom start end is_boundary_5", [(*row, row[1] == 5000) for row in INTERVALS]),
            (
                "chr from.id from.coord to.id to.coord tag size",
                [(c, 1, a, 5, b, "domain" if a else "gap", 5000) for c, a, b in INTERVALS],
            ),
        )
    )
    kind = rng.choice(("auto", "auto", "boundaries", "domains"))
    readers = lambda path: read_boundaries(path, kind), lambda path: read_domains(path, ["chr1"])
    return spoil_text(rng, with_header(rng, header, rows)), rng.choices(readers, (4, 1))[0]


def bed(rng):
    """As a view, and as the bins of a bare matrix."""
    np.save("bare.npy", counts(len(INTERVALS)))
    text = with_header(rng, "chrom start end name", [(*row, k) for k, row in enumerate(INTERVALS)])
    if rng.random() < 0.5:
        return spoil_text(rng, text), lambda path: choose_regions(small_source(), view=path)
    return spoil_text(rng, text), lambda path: open_source(
        "bare.npy", ReadOptions(bins=path)
    ).close()


@cache
def _map_with_domains():
    """Two chromosomes of 60 bins of 10 kb. The second has no contacts, so it is skipped."""
    domain, distance = np.arange(60) // 15, np.abs(np.subtract.outer(*[np.arange(60)] * 2))
    means = 300 / (1 + distance) * (1 + 3 * np.equal.outer(domain, domain))
    upper = np.triu(np.random.default_rng(1).poisson(means))
    bins = [(c, at, at + 10_000) for c in ("chr1", "19") for at in range(0, 600_000, 10_000)]
    matrix, path = np.pad(upper + np.triu(upper, 1).T, (0, 60)), Path("domains.tsv")
    path.write_text(as_text([*bin, *row] for bin, row in zip(bins, matrix, strict=True)))
    return path


_FITS = {
    "lasso": {"format": "nx3", "resolution": 10_000},
    "paper": {"method": "paper", "subsamples": 5},
    "rectangle": {"region": "chr1:0-300kb", "region2": "chr1:200kb-600kb", "subsamples": 5},
}
_RELEASED = {"v1": "v1.tsv", "v2": "v2.tsv.gz"}
"""The scores of earlier releases, and their maps."""


@cache
def _saved_scores(fit):
    hicseg.segment_genome(_map_with_domains(), output=fit, nproc=1, **_FITS[fit])
    text = Path(f"{fit}.scores.tsv").read_text()
    assert text.startswith("#hicseg-scores\t3") == ('"starts": [0' in text) == (fit == "lasso")
    return text


def scores(rng):
    fit, tads = rng.choice(("lasso", *_FITS, *_RELEASED)), rng.random() < 0.5
    if fit in _RELEASED:
        text, matrix = (FIXTURES / f"{fit}.scores.tsv").read_text(), FIXTURES / _RELEASED[fit]
    else:
        text, matrix = _saved_scores(fit), _map_with_domains()

    def read(path):
        hicseg.select_genome(matrix, [path], output="again", tads=tads, nproc=1)

    if rng.random() < 0.4:
        return spoil_text(rng, text, vary=False), read
    lines = text.split("\n")
    at = rng.choice((2, *range(1, 2 + text.count("#region"))))
    key, record = lines[at].split("\t")
    lines[at] = f"{key}\t{json.dumps(spoil_json(rng, json.loads(record)))}"
    return "\n".join(lines).encode(), read


def sample_sheet(rng):
    for name in "abcd":
        Path(f"{name}.cool").touch()
    rows = [
        (f"{name}.cool", condition, name) for name, condition in zip("abcd", "wwkk", strict=True)
    ]
    return spoil_text(rng, as_text([("file", "condition", "sample"), *rows])), read_conditions


PARSERS = {parser.__name__: parser for parser in (boundaries, bed, scores, sample_sheet)}
