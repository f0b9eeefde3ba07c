"""The lines of a scores file."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from hicseg.method.tracks import DECIMALS
from hicseg.model.arrays import IntArray
from hicseg.model.genome import Bins
from hicseg.model.results import RegionScores, Track, axes
from hicseg.scorefile._table import format_rows
from hicseg.scorefile.layout import COLUMNS, MAGIC, TAD_FIELDS, Provenance

_ROWS_AT_ONCE = 8192
_STABILITY_DECIMALS = 2
_formatted: WeakKeyDictionary[RegionScores, tuple[str, list[str]]] = WeakKeyDictionary()
"""A region's rows, with their format. They go to its checkpoint, and later to the run's file."""
_records: WeakKeyDictionary[RegionScores, str] = WeakKeyDictionary()


def scores_lines(provenance: Provenance, scored: Sequence[RegionScores]) -> Iterator[str]:
    yield f"{MAGIC}\t{_format_for(scored)}\n"
    yield f"#run\t{json.dumps(asdict(provenance))}\n"
    for entry in scored:
        if entry not in _records:
            _records[entry] = f"#region\t{json.dumps(_describe(entry))}\n"
        yield _records[entry]
    yield from score_rows(scored)


def score_rows(scored: Sequence[RegionScores]) -> Iterator[str]:
    """The table, with its header."""
    version = _format_for(scored)
    yield "\t".join(COLUMNS[version]) + "\n"
    for entry in scored:
        if entry.scores is None:
            continue
        if entry not in _formatted or _formatted[entry][0] != version:
            parts = [
                _rows(bins, axis, track, slice(first, first + _ROWS_AT_ONCE), version)
                for axis, bins, track in axes(entry.region, entry.scores)
                for first in range(0, len(bins), _ROWS_AT_ONCE)
            ]
            _formatted[entry] = version, parts
        yield from _formatted[entry][1]


def _format_for(scored: Sequence[RegionScores]) -> str:
    """Only the domain lasso needs format 3, so other fits give files that 0.2.0 can read."""
    return "3" if any(entry.scores and entry.scores.tads is not None for entry in scored) else "2"


def _rows(bins: Bins, axis: str, track: Track, part: slice, version: str) -> str:
    scores = track.scores[part]
    rest: list[NDArray[Any]] = [np.full(len(scores), np.nan)] * 4
    stabilities = np.zeros(len(scores))
    if (details := track.details) is not None:
        lows, highs = (bins.offset + ends[part] for ends in (details.lows, details.highs))
        rest = [lows, highs, details.poolings[part], details.thin[part]]
        if details.stabilities is not None:
            stabilities = np.nan_to_num(details.stabilities[part])
    numbers = bins.offset + part.start + np.arange(len(scores))
    columns = [
        *((values, 0) for values in (bins.starts[part], bins.ends[part], numbers)),
        *((values, DECIMALS) for values in (scores, track.floors[part])),
        *((values, 0) for values in rest),
        *([(stabilities, _STABILITY_DECIMALS)] if version == "3" else []),
    ]
    units = np.array([_in_units(*column) for column in columns])
    decimals = np.array([count for _, count in columns], np.int64)
    chrom = bins.chrom.encode(errors="surrogatepass")
    return format_rows(units, decimals, chrom, axis.encode()).decode(errors="surrogatepass")


def _in_units(values: NDArray[Any], decimals: int) -> IntArray:
    """Of the last decimal, for values that are at least 0. NaN becomes -1."""
    if values.dtype.kind == "f":
        values = np.fmax(np.rint(values * 10**decimals), -1)
    return values.astype(np.int64)


def _describe(entry: RegionScores) -> dict[str, Any]:
    def span(bins: Bins) -> dict[str, Any]:
        start, end = int(bins.starts[0]), int(bins.ends[-1])
        return {"chrom": bins.chrom, "start": start, "end": end, "first": int(bins.offset),
                "bins": len(bins)}  # fmt: skip

    region, scores = entry.region, entry.scores
    record: dict[str, Any] = {
        "name": region.name,
        "rows": span(region.rows),
        "cols": None if region.on_diagonal else span(region.cols),
        "fingerprint": entry.fingerprint,
    }
    if scores is None:
        return {**record, "skipped": entry.skipped}
    record |= {"symmetric": scores.symmetric, "note": scores.note, "used": scores.settings}
    if scores.tads is not None:
        record["tads"] = {name: getattr(scores.tads, name).tolist() for name in TAD_FIELDS}
    return record
