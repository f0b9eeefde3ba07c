"""The lines of a scores file."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from hicseg.method.tracks import DECIMALS
from hicseg.model.genome import Bins
from hicseg.model.results import RegionScores, Track, axes
from hicseg.scorefile.layout import COLUMNS, MAGIC, TAD_FIELDS, Provenance

_ROWS_AT_ONCE = 8192
_STABILITY_DECIMALS = 2
_formatted: WeakKeyDictionary[RegionScores, tuple[str, list[str]]] = WeakKeyDictionary()
"""A region's rows, with their format. They go to its checkpoint, and later to the run's file."""


def scores_lines(provenance: Provenance, scored: Sequence[RegionScores]) -> Iterator[str]:
    yield f"{MAGIC}\t{_format_for(scored)}\n"
    yield f"#run\t{json.dumps(asdict(provenance))}\n"
    for entry in scored:
        yield f"#region\t{json.dumps(_describe(entry))}\n"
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
    """Formatted by the column, since a genome has millions."""
    scores = track.scores[part]
    rest: list[NDArray[Any]] = [np.full(len(scores), np.nan)] * 4
    stabilities = np.zeros(len(scores))
    if (details := track.details) is not None:
        lows, highs = (bins.offset + ends[part] for ends in (details.lows, details.highs))
        rest = [lows, highs, details.poolings[part], details.thin[part]]
        if details.stabilities is not None:
            stabilities = np.nan_to_num(details.stabilities[part])
    columns = [
        *map(_characters, (bins.starts[part], bins.ends[part])),
        np.tile(np.frombuffer(f"\t{axis}".encode(), np.uint8)[:, None], len(scores)),
        _characters(bins.offset + part.start + np.arange(len(scores))),
        *(_characters(values, DECIMALS) for values in (scores, track.floors[part])),
        *map(_characters, rest),
        *([_characters(stabilities, _STABILITY_DECIMALS)] if version == "3" else []),
        np.full((1, len(scores)), ord("\n"), np.uint8),
    ]
    text = np.vstack(columns).T.tobytes().translate(None, b"\0").decode()
    return bins.chrom + text.replace("\n", "\n" + bins.chrom, len(scores) - 1)


def _characters(values: NDArray[Any], decimals: int = 0) -> NDArray[np.uint8]:
    """A column for each value, which is NaN or at least 0: a tab and its digits, padded with 0s."""
    missing = np.isnan(values)
    if values.dtype.kind == "f":
        values = np.rint(np.where(missing, 0, values) * 10**decimals)
    left = values.astype(np.uint64)
    count = max(len(str(left.max())), decimals + 1, 3)
    text = np.full((1 + count + bool(decimals), len(values)), ord("."), np.uint8)
    for place in range(count):
        tens = left // 10
        digits = left - 10 * tens + ord("0")
        line = -1 - place - (0 < decimals <= place)
        text[line] = digits if place <= decimals else digits * (left > 0)
        left = tens
    if missing.any():
        text *= ~missing
        text[1:4] += np.frombuffer(b"nan", np.uint8)[:, None] * missing
    text[0] = ord("\t")
    return text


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
