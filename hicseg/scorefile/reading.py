"""A scores file of any format, checked line by line."""

import gzip
import json
import zlib
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from types import UnionType
from typing import Any

import numpy as np

from hicseg.errors import InputError
from hicseg.model.genome import Bins, Region
from hicseg.model.results import Details, RegionScores, Scores, Track
from hicseg.model.settings import Settings
from hicseg.model.tads import Tads
from hicseg.scorefile.layout import COLUMNS, MAGIC, TAD_FIELDS, Provenance

_TYPES: dict[str, type | UnionType] = {
    **dict.fromkeys(("name", "fingerprint", "skipped", "note", "chrom"), str),
    **dict.fromkeys(("start", "end", "first", "bins"), int),
    **dict.fromkeys(("kmax", "subsamples", "supported_pooling"), int | float | None),
    **dict.fromkeys(("rows", "used"), dict),
    "cols": dict | None,
}
"""Of the fields of a region's record, at any depth."""
_MOST_BINS = 2**40


def read_scores(path: Path) -> tuple[Provenance, list[RegionScores]]:
    """The bins of a skipped region are not stored: only their span and count are right."""
    lines = iter(_read_lines(path))
    magic, _, version = next(lines, "").partition("\t")
    if magic != MAGIC:
        raise InputError(f"{path} is not a scores file. Give the .scores.tsv that `segment` wrote.")
    if version not in COLUMNS:
        raise InputError(f"{path} has scores format {version}, which is newer. Upgrade hicseg.")
    columns = COLUMNS[version]
    try:
        run = json.loads(next(lines).removeprefix("#run\t"))
        provenance = Provenance(run["version"], Settings(**run["settings"]), dict(run["reading"]))
        records = [
            json.loads(line.removeprefix("#region\t"))
            for line in iter(lines.__next__, "\t".join(columns))
        ]
        rows = (_fields(line, len(columns)) for line in lines)
        scored = [_read_region(record, rows, provenance.settings) for record in records]
        if not scored or any(lines):
            raise ValueError("its rows do not match its header")
    except (ValueError, KeyError, TypeError, IndexError, OverflowError, StopIteration) as error:
        raise _damaged(path, error) from error
    return provenance, scored


def _fields(line: str, count: int) -> list[str]:
    """The columns that an earlier format lacks hold no value."""
    fields = line.split("\t")
    if len(fields) != count:
        raise ValueError("a row is missing or has lost a column")
    return fields + ["nan"] * (len(COLUMNS["3"]) - count)


def _damaged(path: Path, cause: object) -> InputError:
    return InputError(f"{path} is cut short or was edited ({cause}). Run `hicseg segment` again.")


def _read_lines(path: Path) -> list[str]:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check its name.") from error
    try:
        data = gzip.decompress(data) if data.startswith(b"\x1f\x8b") else data
    except (OSError, EOFError, zlib.error) as error:
        raise _damaged(path, error) from error
    text = data.decode("utf-8-sig", errors="replace").replace("\r\n", "\n")
    if text.startswith(MAGIC) and not text.endswith("\n"):
        raise _damaged(path, "its last line is unfinished")
    return text.split("\n")


def _read_region(
    record: dict[str, Any], lines: Iterator[list[str]], settings: Settings
) -> RegionScores:
    _check_types(record)
    name, fingerprint = record["name"], record["fingerprint"]
    if "skipped" in record:
        rows = _span_only(record["rows"])
        region = Region(name, rows, _span_only(record["cols"]) if record["cols"] else rows)
        return RegionScores(region, fingerprint, None, record["skipped"])
    rows, row_track = _read_axis(
        record["rows"], "both" if record["symmetric"] else "row", lines, "tads" in record
    )
    cols, col_track = rows, row_track
    if not record["symmetric"]:
        cols, col_track = _read_axis(
            record["cols"] or record["rows"], "col", lines, "tads" in record
        )
    window = None if record["cols"] else settings.window
    tads = _read_tads(record["tads"], len(rows)) if "tads" in record else None
    scores = Scores(row_track, col_track, window, record["note"], record["used"], tads)
    return RegionScores(Region(name, rows, cols if record["cols"] else rows), fingerprint, scores)


def _check_types(record: dict[str, Any]) -> None:
    """Later steps trust them, as they do those of a new fit."""
    for key, value in dict(record).items():
        if not isinstance(value, _TYPES.get(key, object)):
            raise TypeError(f"its {key} cannot be {value!r}")
        if key in ("rows", "cols", "used") and isinstance(value, dict):
            _check_types(value)


def _span_only(span: dict[str, Any]) -> Bins:
    if span["bins"] < 1:
        raise ValueError(f"a region of {span['chrom']} has no bins")
    starts, ends = (np.broadcast_to(np.int64(span[key]), span["bins"]) for key in ("start", "end"))
    return Bins(span["chrom"], starts, ends, span["first"])


def _read_axis(
    span: dict[str, Any], axis: str, lines: Iterator[list[str]], by_lasso: bool
) -> tuple[Bins, Track]:
    rows = list(islice(lines, span["bins"]))
    expected = [(span["chrom"], axis, str(span["first"] + k)) for k in range(len(rows))]
    if len(rows) != span["bins"] or [(row[0], *row[3:5]) for row in rows] != expected:
        raise ValueError(f"rows of {span['chrom']} are missing or out of order")
    _, starts, ends, _, _, *numbers = zip(*rows, strict=True)
    scores, floors, lows, highs, poolings, thin, stabilities = np.array(numbers, dtype=np.float64)
    shares = np.array([scores, floors, stabilities])
    if ((shares < 0) | (shares > 1)).any() or not np.isnan(floors[0]):
        raise ValueError("a score is out of range")
    track = Track(scores, floors)
    if not np.isnan(thin).all():
        lows, highs, own = lows - span["first"], highs - span["first"], np.arange(len(rows))
        inside = (lows >= 0) & (lows <= own) & (own <= highs) & (highs < len(rows))
        if not np.array_equal(inside, ~np.isnan(floors)):
            raise ValueError("an interval is out of range")
        if (np.abs([lows, highs, poolings]) > _MOST_BINS).any():
            raise ValueError("a number of bins is out of range")
        known = np.where(inside, stabilities, np.nan) if by_lasso else None
        track = Track(scores, floors, Details(lows, highs, poolings, thin > 0, known))
    positions = np.array(starts, dtype=np.int64), np.array(ends, dtype=np.int64)
    return Bins(span["chrom"], *positions, span["first"]), track


def _read_tads(record: dict[str, Any], size: int) -> Tads:
    starts, stops, *measures = np.array([record[name] for name in TAD_FIELDS], dtype=np.float64)
    placed = (starts >= 0) & (starts < stops) & (stops <= size)
    if starts.ndim != 1 or not (placed & np.isfinite(measures).all(axis=0)).all():
        raise ValueError("a TAD is out of range")
    scores, strengths, stabilities, confirmed = measures
    starts, stops = starts.astype(np.int64), stops.astype(np.int64)
    return Tads(starts, stops, scores, strengths, stabilities, confirmed > 0)
