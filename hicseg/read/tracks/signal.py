"""Values along the genome, from a bedGraph or a bigWig."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hicseg.errors import InputError
from hicseg.model.arrays import FloatArray
from hicseg.model.genome import Bins
from hicseg.model.phrases import list_some
from hicseg.read.base.faults import import_extra, reporting_damage
from hicseg.read.base.scratch import as_file
from hicseg.read.base.stream import Stream, open_stream
from hicseg.read.text.table import read_table, trim
from hicseg.read.tracks.bed import is_preamble

_BIGWIG = (b"\x26\xfc\x8f\x88", b"\x88\x8f\xfc\x26")
_BIGWIG_STEP = 10_000_000


@dataclass(frozen=True, eq=False)
class Signal:
    by_chrom: dict[str, FloatArray]
    """A row for each interval: start, end and value."""

    def means(self, bins: Bins) -> FloatArray:
        """What no interval covers counts as 0, and an interval of NaN does not count."""
        if bins.chrom not in self.by_chrom:
            return np.full(len(bins), np.nan)
        starts, ends, values = self.by_chrom[bins.chrom].T
        order = np.argsort(np.r_[starts, ends], kind="stable")
        places = np.r_[starts, ends][order]

        def integral(heights: FloatArray) -> FloatArray:
            levels = np.cumsum(np.r_[heights, -heights][order])[:-1]
            areas = np.r_[0, np.cumsum(levels * np.diff(places))]
            return np.interp(bins.ends, places, areas) - np.interp(bins.starts, places, areas)

        known = np.isfinite(values)
        lengths = bins.ends - bins.starts - integral((~known).astype(np.float64))
        totals = integral(np.where(known, values, 0))
        return np.asarray(totals / np.where(lengths > 0.5, lengths, np.nan))


def read_signal(path: Path, chroms: Sequence[str]) -> Signal:
    """Only `chroms` are kept, and one of them must be there."""
    with ExitStack() as resources:
        stream = open_stream(str(path), resources)
        if stream.head.startswith(_BIGWIG):
            named, found = _read_bigwig(as_file(stream, resources), stream.name, chroms)
        else:
            named, found = _read_bedgraph(stream, chroms)
    if not found:
        raise InputError(
            f"{path} has values for {list_some(named, 4) or 'no chromosome'}, but the map has "
            f"{list_some(chroms, 4)}. Chromosomes must be named alike."
        )
    return Signal(found)


def _read_bedgraph(
    stream: Stream, chroms: Sequence[str]
) -> tuple[list[str], dict[str, FloatArray]]:
    table = read_table(stream, find_heading=False)
    rows: dict[str, list[tuple[int, str, str, str]]] = defaultdict(list)
    for line, text in table.rows:
        cells = text.split("\t")
        if not trim(cells) or is_preamble(trim(cells)):
            continue
        if len(cells) < 4:
            raise InputError(
                f"{stream.name}, line {line}: a bedGraph needs chrom, start, end and a value. "
                "For a list of genes or peaks, add a column of 1s."
            )
        rows[cells[0].strip()].append((line, cells[1], cells[2], cells[3].strip() or "nan"))
    found = {}
    for chrom in set(chroms) & set(rows):
        lines, *positions, values = zip(*rows[chrom], strict=True)
        starts, ends = (table.numbers.coordinates(c, lines.__getitem__) for c in positions)
        if (ends < starts).any():
            line = lines[int((ends < starts).argmax())]
            raise InputError(f"{stream.name}, line {line}: the end is before the start. Mend it.")
        found[chrom] = np.column_stack(
            [starts, ends, table.numbers.parse(values, lines.__getitem__)]
        )
    table.numbers.finish()
    return list(rows), found


def _read_bigwig(
    path: Path, name: str, chroms: Sequence[str]
) -> tuple[list[str], dict[str, FloatArray]]:
    """A bigWig may have a value for every base, so it is read as the means of short steps."""
    library = import_extra("pybigtools", "bigwig", "a bigWig")
    found = {}
    # Given a name, pybigtools would go by its suffix.
    with reporting_damage(name), path.open("rb") as raw, library.open(raw) as file:
        lengths = file.chroms()
        for chrom in set(chroms) & set(lengths):
            parts = []
            for start in range(0, lengths[chrom], _BIGWIG_STEP):
                end = min(start + _BIGWIG_STEP, lengths[chrom])
                rows = np.array(list(file.records(chrom, start, end)), np.float64).reshape(-1, 3)
                rows[:, :2] = np.clip(rows[:, :2], start, end)
                parts.append(_in_steps(rows, chrom, start, end))
            found[chrom] = np.vstack(parts)
    return list(lengths), found


def _in_steps(rows: FloatArray, chrom: str, start: int, end: int) -> FloatArray:
    edges = np.append(np.arange(start, end, 1000), end)
    if len(rows) < len(edges):
        return np.vstack([rows, [[start, start, 0]]])
    means = Signal({chrom: rows}).means(Bins(chrom, edges[:-1], edges[1:]))
    return np.column_stack([edges[:-1], edges[1:], means])
