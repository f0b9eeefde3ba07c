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
def _saved_scores():
    hicseg.segment_genome(small_map(), output="fit", nproc=1, format="nx3", resolution=1000)
    return Path("fit.scores.tsv").read_text()


def scores(rng):
    def read(path):
        hicseg.select_genome(small_map(), [path], output="again", nproc=1)

    if rng.random() < 0.5:
        return spoil_text(rng, _saved_scores(), vary=False), read
    lines, at = _saved_scores().split("\n"), rng.choice((1, 1, 2, 3))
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
