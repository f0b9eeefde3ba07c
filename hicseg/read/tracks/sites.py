"""The sites or domains of `plot --at`, by the map's chromosomes."""

import logging
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from hicseg.errors import InputError
from hicseg.model.arrays import IntArray
from hicseg.read.tracks.boundaries import read_boundaries
from hicseg.read.tracks.calls import read_calls
from hicseg.read.tracks.chroms import MapChroms

logger = logging.getLogger(__name__)

_BETWEEN_DOMAINS = {"gap", "boundary"}
"""As TopDom tags the rows that are no domains."""


def read_sites(path: Path, kind: str, chroms: Sequence[str]) -> dict[str, IntArray]:
    found = read_boundaries(path, kind)
    sites = _on_the_map(path, found.positions, chroms)
    logger.warning("%s", found.description)
    return sites


def read_domains(path: Path, chroms: Sequence[str]) -> dict[str, IntArray]:
    """A row for each distinct domain: its start and end."""
    spans = defaultdict(list)
    for row in read_calls(path)[1]:
        if _BETWEEN_DOMAINS.isdisjoint(row.fields[3:]):
            spans[row.chrom].append((row.start, row.end))
    return _on_the_map(path, {c: np.unique(rows, axis=0) for c, rows in spans.items()}, chroms)


def _on_the_map(
    path: Path, by_chrom: dict[str, IntArray], chroms: Sequence[str]
) -> dict[str, IntArray]:
    own = MapChroms(chroms)
    kept = {to: found for chrom, found in by_chrom.items() if (to := own(chrom))}
    if mismatch := own.mismatch():
        raise InputError(f"{path} {mismatch}. Give --at a file with sites on the map.")
    return kept
