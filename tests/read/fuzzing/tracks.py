"""Spoiled tracks, for phasing compartments and for drawing."""

from contextlib import ExitStack
from functools import cache
from pathlib import Path

import numpy as np
import pybigtools

from fuzzing.damage import spoil_bytes, spoil_text
from fuzzing.maps import as_text
from fuzzing.tables import INTERVALS, small_source, with_header
from hicseg.read.phasing import read_phasing
from hicseg.read.tracks.drawn import read_track

_SIGNAL = [(*row, k / 4) for k, row in enumerate(INTERVALS)]
_GENES = [(*row, f"g{k}", 0, "+-"[k % 2]) for k, row in enumerate(INTERVALS)]
_TABLES = (
    ("chrom start end value", _SIGNAL),
    ("chrom start end GC E1", [(*row, 1 - row[3]) for row in _SIGNAL]),
    ("chrom start end compartment", [(*row, "AB"[k % 2]) for k, row in enumerate(INTERVALS)]),
    ("chrom start end", [(chrom, start, start + 200) for chrom, start, _ in INTERVALS]),
    ("chrom start end name score strand", _GENES),
    ("", [(*row, *row[1:3], 0, 2, "100,200,", "0,4800,") for row in _GENES]),
    (
        "chrom1 start1 end1 chrom2 start2 end2",
        [(*row, row[0], 1000, 2000) for row in INTERVALS],
    ),
)
_TEXTS = (
    as_text(
        (chrom, "x", kind, start + 1, end, ".", strand, ".", f'gene_id "{name}";')
        for chrom, start, end, name, _, strand in _GENES[:4]
        for kind in ("gene", "exon")
    ),
    "##gff-version 3\n"
    + as_text((c, "x", "gene", a + 1, b, ".", s, ".", f"ID={n}") for c, a, b, n, _, s in _GENES),
    "fixedStep chrom=chr1 start=1 step=5000 span=5000\n1\n2.5\n3\n"
    "variableStep chrom=19 span=100\n1 4\n9001 2\n",
    f">chr1 first\n{'ACGGTNac' * 300}\n{'GC' * 40}\n>19\n{'ATTA' * 20}\n",
)


def _spoiled_track(rng):
    text = rng.choice(_TEXTS) if rng.random() < 0.4 else with_header(rng, *rng.choice(_TABLES))
    return spoil_text(rng, text)


def _phase(path, column=None):
    source = small_source()
    track = read_phasing(path, source, column)
    for chrom in source.chroms:
        assert not np.isinf(track(source.bins(chrom))).any()


def _draw(path):
    source = small_source()
    with ExitStack() as resources:
        track = read_track(path, source.chroms, resources)
        for chrom in filter(track.covers, source.chroms):
            assert not np.isinf(track.levels(source.bins(chrom))).any()


def phasing_track(rng):
    column = rng.choice((*[None] * 8, "4", "GC"))
    return _spoiled_track(rng), lambda path: _phase(path, column)


def drawn_track(rng):
    return _spoiled_track(rng), _draw


@cache
def _bigwig():
    pybigtools.open("clean.bw", "w").write({"19": 20_000, "chr1": 20_000}, iter(sorted(_SIGNAL)))
    return Path("clean.bw").read_bytes()


def bigwig(rng):
    return spoil_bytes(rng, _bigwig()), rng.choice((_phase, _draw))


PARSERS = {parser.__name__: parser for parser in (phasing_track, drawn_track, bigwig)}
