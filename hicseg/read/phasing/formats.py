"""FASTA, bigWig, bigBed and wig. Each reader returns the words for what it read."""

from collections.abc import Iterator
from contextlib import ExitStack
from itertools import groupby, islice
from operator import itemgetter

import numpy as np

from hicseg.errors import InputError
from hicseg.model.arrays import FloatArray
from hicseg.read.base.faults import damaged, reporting_damage
from hicseg.read.base.stream import Stream
from hicseg.read.phasing.binning import Binner
from hicseg.read.text.lines import read_lines
from hicseg.read.text.numbers import NumberParser, is_position
from hicseg.read.tracks.bigwig import BIGWIG, open_bigwig

ROWS_AT_ONCE = 100_000
_LOWER_CASE = 0x20


def read_fasta(stream: Stream, binner: Binner) -> str:
    import dnaio

    try:
        with reporting_damage(stream.name), dnaio.FastaReader(stream.content) as records:
            for record in records:
                if (bins := binner.bins(record.id)) is not None:
                    sequence, spans = record.sequence, zip(bins.starts, bins.ends, strict=True)
                    shares = np.array([_gc_share(sequence[start:end]) for start, end in spans])
                    binner.add(record.id, bins.starts, bins.ends, shares)
    except dnaio.FileFormatError as error:
        raise damaged(stream.name, str(error)[:200]) from error
    return "the GC content of"


def _gc_share(sequence: str) -> float:
    """Of the bases that are known, in either case."""
    letters = np.frombuffer(sequence.encode(), np.uint8) | _LOWER_CASE
    a, c, g, t = (int(np.count_nonzero(letters == letter)) for letter in b"acgt")
    return (c + g) / (a + c + g + t) if a + c + g + t else np.nan


def read_big(stream: Stream, binner: Binner, resources: ExitStack) -> str:
    file, has_values = open_bigwig(stream, resources), stream.head.startswith(BIGWIG)
    with reporting_damage(stream.name):
        for name in filter(binner.bins, file.chroms()):
            records = file.records(name)
            while batch := [row[: 2 + has_values] for row in islice(records, ROWS_AT_ONCE)]:
                rows = np.array(batch, np.float64)
                starts, ends = rows[:, :2].T.astype(np.int64)
                binner.add(name, starts, ends, rows[:, 2] if has_values else None)
    return "the values of"


def read_wig(stream: Stream, binner: Binner) -> str:
    numbers = NumberParser(stream.name, "\t")
    for name, rows in groupby(_wig_rows(stream), itemgetter(0)):
        while batch := list(islice(rows, ROWS_AT_ONCE)):
            _, lines, positions, spans, cells = zip(*batch, strict=True)
            values: FloatArray = numbers.parse(cells, lines.__getitem__)
            starts = numbers.coordinates(positions, lines.__getitem__) - 1
            binner.add(name, starts, starts + spans, values)
    numbers.finish()
    return "the values of"


def _wig_rows(stream: Stream) -> Iterator[tuple[str, int, str, int, str]]:
    """The chromosome, line number, position from 1, span and value."""
    chrom, start, step, span, columns = "", 0, 0, 1, 0
    for line, text in read_lines(stream):
        cells = text.split()
        if not cells or cells[0] in ("track", "browser"):
            continue
        if cells[0] in ("fixedStep", "variableStep"):
            columns = 1 if cells[0] == "fixedStep" else 2
            try:
                fields = dict(cell.split("=") for cell in cells[1:])
                chrom, span = fields["chrom"], int(fields.get("span", 1))
                if columns == 1:
                    start, step = int(fields["start"]), int(fields.get("step", 1))
                if not all(is_position(str(number)) for number in (start, step, span)):
                    raise ValueError("out of range")
            except (KeyError, ValueError) as error:
                raise InputError(
                    f"{stream.name}, line {line}: a wig needs chrom=NAME here, and fixedStep also "
                    "start= and step= with whole numbers. Mend it."
                ) from error
        elif len(cells) != columns:
            wanted = ("a fixedStep or variableStep line", "one value", "a position and a value")
            raise InputError(
                f"{stream.name}, line {line}: a wig needs {wanted[columns]} here. Mend it."
            )
        else:
            yield chrom, line, cells[0] if columns == 2 else str(start), span, cells[-1]
            start += step
