"""Any file that `plot --track` takes: what kind of track it holds, and its features."""

import logging
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from functools import cache, partial
from itertools import chain, islice
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

from hicseg.errors import InputError
from hicseg.model.arrays import FloatArray, IntArray
from hicseg.model.genome import Bins
from hicseg.read.base.faults import reporting_damage
from hicseg.read.base.stream import Stream, open_stream
from hicseg.read.text.numbers import NumberParser, as_coordinates, is_position, is_text
from hicseg.read.tracks.bigwig import BIGBED, BIGWIG, open_bigwig
from hicseg.read.tracks.chroms import MapChroms
from hicseg.read.tracks.features import (
    Gene,
    GeneTrack,
    GenomeTrack,
    LoopTrack,
    PeakTrack,
    SignalTrack,
)
from hicseg.read.tracks.genes import STRANDS, is_gff, merge_transcripts, read_gff
from hicseg.read.tracks.rows import Row, read_rows
from hicseg.read.tracks.signal import Signal

logger = logging.getLogger(__name__)

_BIGWIG_PIECE = 2_000_000
_SAMPLE_ROWS = 1000
_ROWS_AT_ONCE = 100_000
_SHORTEST_GENES = {True: 100, False: 5000}
"""The usual length from which named rows are genes, with and without strands."""
_KINDS = {SignalTrack: "a signal", PeakTrack: "peaks", GeneTrack: "genes", LoopTrack: "loops"}


def read_track(path: Path, chroms: Sequence[str], resources: ExitStack) -> GenomeTrack:
    """Only `chroms` are kept. A bigWig is read on demand, until `resources` are closed."""
    stream = open_stream(str(path), resources, may_be_empty=True)
    name, own = _stem(path), MapChroms(chroms)
    track: GenomeTrack
    if stream.head.startswith(BIGWIG + BIGBED):
        track = _read_indexed(name, stream, own, resources)
    elif is_gff(stream):
        genes = read_gff(stream, own)
        track = GeneTrack(name, {to: found for c, found in genes.items() if (to := own(c))})
    else:
        track = _from_rows(name, stream.name, *read_rows(stream), own)
    if mismatch := own.mismatch():
        logger.warning("%s %s.", path, mismatch)
    else:
        logger.warning("%s: read as %s.", path, _KINDS[type(track)])
    return track


def _stem(path: Path) -> str:
    return (path.with_suffix("") if path.suffix in (".gz", ".bgz", ".bz2", ".xz") else path).stem


def _read_indexed(name: str, stream: Stream, own: MapChroms, resources: ExitStack) -> GenomeTrack:
    file = open_bigwig(stream, resources)
    with reporting_damage(stream.name):
        wanted = {to: chrom for chrom in file.chroms() if (to := own(chrom))}
        if stream.head.startswith(BIGWIG):
            read = partial(_bigwig_means, file, stream.name)
            return SignalTrack(name, {to: partial(read, chrom) for to, chrom in wanted.items()})
        records = ([c, *map(str, record)] for c in wanted.values() for record in file.records(c))
        rows = (Row(number, cells) for number, cells in enumerate(records, 1))
        return _from_rows(name, stream.name, rows, NumberParser(stream.name, "\t"), own)


def _bigwig_means(file: Any, name: str, chrom: str, bins: Bins) -> FloatArray:
    """A bigWig may have a value for every base, so only a piece is held at a time."""
    means = np.zeros(len(bins))
    cuts = np.flatnonzero(np.diff(bins.starts // _BIGWIG_PIECE)) + 1
    for first, stop in zip([0, *cuts], [*cuts, len(bins)], strict=True):
        piece = bins.slice(first, stop)
        with reporting_damage(name):
            start, end = int(piece.starts[0]), min(int(piece.ends[-1]), file.chroms(chrom))
            records = file.records(chrom, start, end) if start < end else ()
            rows = np.fromiter(chain.from_iterable(records), np.float64).reshape(-1, 3)
        if len(rows):
            means[first:stop] = Signal({bins.chrom: rows}).means(piece)
    return means


def _from_rows(
    name: str, file: str, rows: Iterator[Row], numbers: NumberParser, own: MapChroms
) -> GenomeTrack:
    sample = list(islice(rows, _SAMPLE_ROWS))
    if not sample:
        return PeakTrack(name, {})
    parser = _Parser(file, numbers)
    kind = _recognise(sample, parser)
    parse = {
        SignalTrack: parser.values,
        PeakTrack: parser.peaks,
        GeneTrack: parser.genes,
        LoopTrack: parser.loops,
    }[kind]
    parts: dict[str, list[Any]] = defaultdict(list)
    rows = chain(sample, rows)
    while batch := list(islice(rows, _ROWS_AT_ONCE)):
        by_chrom = defaultdict(list)
        for row in batch:
            if chrom := own(row.cells[0]):
                by_chrom[chrom].append(row)
        for chrom, found in by_chrom.items():
            parts[chrom].append(parse(found))
    numbers.finish()
    if kind is GeneTrack:
        return GeneTrack(name, {c: merge_transcripts(chain(*found)) for c, found in parts.items()})
    tables = {chrom: np.vstack(found) for chrom, found in parts.items()}
    if kind is SignalTrack:
        return SignalTrack(name, dict.fromkeys(tables, Signal(tables).means))
    return LoopTrack(name, tables) if kind is LoopTrack else PeakTrack(name, tables)


def _recognise(sample: list[Row], parser: "_Parser") -> type[GenomeTrack]:
    def most(test: Callable[[Row], object]) -> bool:
        return 2 * sum(bool(test(row)) for row in sample) > len(sample)

    def has_second_anchor(row: Row) -> bool:
        # In BED, the sixth column is a strand.
        positions = as_coordinates([row.cell(4), row.cell(5)])
        return is_chrom(row.cell(3)) and bool(positions[0] <= positions[1])

    @cache
    def is_chrom(cell: str) -> bool:
        return cell.lower().startswith("chr") or any(row.cells[0] == cell for row in sample)

    if most(has_second_anchor):
        return LoopTrack
    spans = parser.spans(sample)
    # One stray cell, such as a spreadsheet's #DIV/0!, must not turn values into names.
    if not most(lambda row: row.cell(3) != "." and is_text(row.cell(3))):
        if most(lambda row: len(row.cells) == 4 and row.cell(3) != "."):
            return SignalTrack
        tiles = 2 * np.count_nonzero(spans[1:, 0] == spans[:-1, 1]) > len(spans)
        if tiles and most(lambda row: row.cell(4) and not any(map(is_text, row.cells[3:]))):
            raise InputError(
                f"{parser.file} has several columns of values. Keep chrom, start, end and the "
                "one to draw."
            )
    # MACS names its peaks, and broad ones are as long as genes.
    if most(lambda row: "peak" in row.cell(3)):
        return PeakTrack
    names = {row.cell(3) for row in sample} - {"", "."}
    are_named = most(lambda row: row.cell(3) in names) and (len(names) > 1 or len(sample) < 10)
    shortest = _SHORTEST_GENES[most(lambda row: row.cell(5) in STRANDS)]
    return GeneTrack if are_named and median(np.diff(spans)[:, 0]) >= shortest else PeakTrack


class _Parser:
    """Rows of one chromosome as the features of each kind."""

    def __init__(self, file: str, numbers: NumberParser) -> None:
        self.file, self._numbers = file, numbers

    def spans(self, rows: list[Row], first_column: int = 1) -> IntArray:
        starts, ends = (
            self._numbers.coordinates([row.cell(column) for row in rows], lambda at: rows[at].line)
            for column in (first_column, first_column + 1)
        )
        if (ends < starts).any():
            line = rows[int((ends < starts).argmax())].line
            raise InputError(f"{self.file}, line {line}: the end is before the start. Mend it.")
        return np.column_stack([starts, ends])

    def values(self, rows: list[Row]) -> FloatArray:
        cells = ["" if row.cell(3) == "." else row.cell(3) for row in rows]
        values = self._numbers.parse(cells, lambda at: rows[at].line)
        return np.column_stack([self.spans(rows), values])

    def peaks(self, rows: list[Row]) -> IntArray:
        return np.column_stack([self.spans(rows), [STRANDS.get(row.cell(5), 0) for row in rows]])

    def genes(self, rows: list[Row]) -> list[Gene]:
        return [
            Gene(start, end, row.name, STRANDS.get(row.cell(5), 0), _exons(row, start))
            for row, (start, end) in zip(rows, self.spans(rows).tolist(), strict=True)
        ]

    def loops(self, rows: list[Row]) -> IntArray:
        """Those between two chromosomes are left out."""
        rows = [row for row in rows if row.cell(3) == row.cells[0]]
        anchors = [self.spans(rows, column).sum(axis=1) // 2 for column in (1, 4)]
        return np.sort(np.column_stack(anchors))


def _exons(row: Row, start: int) -> tuple[tuple[int, int], ...]:
    """Of BED12. Other files may have anything in those columns."""
    sizes, offsets = (row.cell(column).rstrip(",").split(",") for column in (10, 11))
    if len(sizes) != len(offsets) or row.cell(9) != str(len(sizes)):
        return ()
    if not all(map(is_position, sizes + offsets)):
        return ()
    pairs = zip(map(int, offsets), map(int, sizes), strict=True)
    return tuple((start + offset, start + offset + size) for offset, size in pairs)
