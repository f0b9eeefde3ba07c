"""The scores file: everything `select` needs to go on from a fit. docs/outputs.md has the format.

Every release must open the files of every earlier one: to change the layout, raise
FORMAT_VERSION and keep reading the old one.
"""

import gzip
import json
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hicseg.errors import InputError
from hicseg.method.tracks import DECIMALS
from hicseg.model.genome import Bins, Region
from hicseg.model.results import Details, RegionScores, Scores, Track, axes
from hicseg.model.settings import Settings

FORMAT_VERSION = 2
_MAGIC = "#hicseg-scores"
_FIRST_COLUMNS = ("chrom", "start", "end", "axis", "bin", "score", "floor")
_COLUMNS = {"1": _FIRST_COLUMNS, "2": (*_FIRST_COLUMNS, "lo_bin", "hi_bin", "pooling", "thin")}
"""By format."""
_ROWS_AT_ONCE = 8192


@dataclass(frozen=True)
class Provenance:
    """How the scores were made."""

    version: str
    settings: Settings
    reading: dict[str, Any]
    """The reading options that were given, by their names in `ReadOptions`."""


def scores_lines(provenance: Provenance, scored: Sequence[RegionScores]) -> Iterator[str]:
    yield f"{_MAGIC}\t{FORMAT_VERSION}\n"
    yield f"#run\t{json.dumps(asdict(provenance))}\n"
    for entry in scored:
        yield f"#region\t{json.dumps(_describe(entry))}\n"
    yield from score_rows(scored)


def score_rows(scored: Sequence[RegionScores]) -> Iterator[str]:
    """The table, with its header."""
    yield "\t".join(_COLUMNS[str(FORMAT_VERSION)]) + "\n"
    for entry in scored:
        for axis, bins, track in axes(entry.region, entry.scores) if entry.scores else ():
            for first in range(0, len(bins), _ROWS_AT_ONCE):
                yield _rows(bins, axis, track, slice(first, first + _ROWS_AT_ONCE))


def _rows(bins: Bins, axis: str, track: Track, part: slice) -> str:
    """Formatted by the column, since a genome has millions."""
    scores = track.scores[part]
    rest: list[NDArray[Any]] = [np.full(len(scores), np.nan)] * 4
    if (details := track.details) is not None:
        lows, highs = (bins.offset + ends[part] for ends in (details.lows, details.highs))
        rest = [lows, highs, details.poolings[part], details.thin[part]]
    columns = [
        *map(_characters, (bins.starts[part], bins.ends[part])),
        np.tile(np.frombuffer(f"\t{axis}".encode(), np.uint8)[:, None], len(scores)),
        _characters(bins.offset + part.start + np.arange(len(scores))),
        *(_characters(values, DECIMALS) for values in (scores, track.floors[part])),
        *map(_characters, rest),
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
    digits = np.empty((max(len(str(left.max())), decimals + 1, 3), len(values)), np.uint8)
    for place, line in enumerate(digits[::-1]):
        tens = left // 10
        line[:] = (left - 10 * tens + ord("0")) * ((left > 0) | (place <= decimals))
        left = tens
    if decimals:
        digits = np.insert(digits, -decimals, ord("."), axis=0)
    digits *= ~missing
    digits[:3] += np.frombuffer(b"nan", np.uint8)[:, None] * missing
    return np.insert(digits, 0, ord("\t"), axis=0)


def _describe(entry: RegionScores) -> dict[str, Any]:
    def span(bins: Bins) -> dict[str, Any]:
        start, end = int(bins.starts[0]), int(bins.ends[-1])
        return {"chrom": bins.chrom, "start": start, "end": end, "first": int(bins.offset),
                "bins": len(bins)}  # fmt: skip

    region, scores = entry.region, entry.scores
    record = {
        "name": region.name,
        "rows": span(region.rows),
        "cols": None if region.on_diagonal else span(region.cols),
        "fingerprint": entry.fingerprint,
    }
    if scores is None:
        return {**record, "skipped": entry.skipped}
    return {**record, "symmetric": scores.symmetric, "note": scores.note, "used": scores.settings}


def read_scores(path: Path) -> tuple[Provenance, list[RegionScores]]:
    """The bins of a skipped region are not stored: only their span and count are right."""
    lines = iter(_read_lines(path))
    magic, _, version = next(lines, "").partition("\t")
    if magic != _MAGIC:
        raise InputError(f"{path} is not a scores file. Give the .scores.tsv that `segment` wrote.")
    if version not in _COLUMNS:
        raise InputError(f"{path} has scores format {version}, which is newer. Upgrade hicseg.")
    columns = _COLUMNS[version]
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
    return fields + ["nan"] * (len(_COLUMNS[str(FORMAT_VERSION)]) - count)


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
    if text.startswith(_MAGIC) and not text.endswith("\n"):
        raise _damaged(path, "its last line is unfinished")
    return text.split("\n")


def _read_region(
    record: dict[str, Any], lines: Iterator[list[str]], settings: Settings
) -> RegionScores:
    name, fingerprint = str(record["name"]), str(record["fingerprint"])
    if "skipped" in record:
        rows = _span_only(record["rows"])
        region = Region(name, rows, _span_only(record["cols"]) if record["cols"] else rows)
        return RegionScores(region, fingerprint, None, str(record["skipped"]))
    rows, row_track = _read_axis(record["rows"], "both" if record["symmetric"] else "row", lines)
    cols, col_track = rows, row_track
    if not record["symmetric"]:
        cols, col_track = _read_axis(record["cols"] or record["rows"], "col", lines)
    window = None if record["cols"] else settings.window
    scores = Scores(row_track, col_track, window, record["note"], dict(record["used"]))
    return RegionScores(Region(name, rows, cols if record["cols"] else rows), fingerprint, scores)


def _span_only(span: dict[str, Any]) -> Bins:
    starts, ends = (np.broadcast_to(np.int64(span[key]), span["bins"]) for key in ("start", "end"))
    return Bins(str(span["chrom"]), starts, ends, int(span["first"]))


def _read_axis(span: dict[str, Any], axis: str, lines: Iterator[list[str]]) -> tuple[Bins, Track]:
    rows = list(islice(lines, span["bins"]))
    expected = [(span["chrom"], axis, str(span["first"] + k)) for k in range(len(rows))]
    if len(rows) != span["bins"] or [(row[0], *row[3:5]) for row in rows] != expected:
        raise ValueError(f"rows of {span['chrom']} are missing or out of order")
    _, starts, ends, _, _, *numbers = zip(*rows, strict=True)
    scores, floors, lows, highs, poolings, thin = np.array(numbers, dtype=np.float64)
    if (np.abs(scores - 0.5) > 0.5).any() or not np.isnan(floors[0]):
        raise ValueError("a score is out of range")
    track = Track(scores, floors)
    if not np.isnan(thin).all():
        lows, highs, own = lows - span["first"], highs - span["first"], np.arange(len(rows))
        inside = (lows >= 0) & (lows <= own) & (own <= highs) & (highs < len(rows))
        if not np.array_equal(inside, ~np.isnan(floors)) or np.isinf(poolings).any():
            raise ValueError("an interval is out of range")
        track = Track(scores, floors, Details(lows, highs, poolings, thin > 0))
    positions = np.array(starts, dtype=np.int64), np.array(ends, dtype=np.int64)
    return Bins(span["chrom"], *positions, span["first"]), track
