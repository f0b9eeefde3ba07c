"""The track of --phase, in whatever form a user has it, as a value for each bin of a map."""

import re
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hicseg.errors import InputError, UsageError
from hicseg.model.arrays import FloatArray
from hicseg.model.genome import Bins
from hicseg.model.phrases import list_some
from hicseg.read.base.source import Source
from hicseg.read.base.stream import open_stream
from hicseg.read.phasing.binning import Binner
from hicseg.read.phasing.formats import read_big, read_fasta, read_wig
from hicseg.read.phasing.table import read_columns
from hicseg.read.tracks.bigwig import BIGBED, BIGWIG

_WIG = re.compile(rb"^(fixed|variable)Step\s", re.MULTILINE)
_FASTA = re.compile(rb"(\s*#.*\n)*\s*>")


@dataclass(frozen=True, eq=False)
class PhasingTrack:
    description: str
    """What was read, such as "the GC content of genome.fa"."""
    by_chrom: dict[str, tuple[Bins, FloatArray]]

    def __call__(self, bins: Bins) -> FloatArray:
        """A value for each bin; NaN where the track has none."""
        if bins.chrom not in self.by_chrom:
            return np.full(len(bins), np.nan)
        own, values = self.by_chrom[bins.chrom]
        index, inside = own.locate((bins.starts + bins.ends - 1) / 2)
        return np.where(inside, values[index], np.nan)


def read_phasing(path: Path, source: Source, column: str | None = None) -> PhasingTrack:
    """`column` is a table's column, by its name or its number from 1."""
    binner = Binner(source.chroms, source.bins)
    with ExitStack() as resources:
        stream = open_stream(str(path), resources)
        is_big, is_fasta = stream.head.startswith(BIGWIG + BIGBED), _FASTA.match(stream.head)
        if not (is_big or is_fasta or _WIG.search(stream.head)):
            what = read_columns(stream, binner, column)
        elif column is not None:
            raise UsageError(f"{path} is no table, so it has no columns. Leave out --phase-column.")
        elif is_big:
            what = read_big(stream, binner, resources)
        else:
            what = (read_fasta if is_fasta else read_wig)(stream, binner)
    if not (by_chrom := binner.values()):
        raise InputError(
            f"{path} has no values on the map's chromosomes. It names "
            f"{list_some(binner.names, 4) or 'none'}, and the map has "
            f"{list_some(source.chroms, 4)}. Give a track of the same assembly."
        )
    if binner.is_constant:
        what = "the density of the intervals in"
    return PhasingTrack(f"{what} {path}", by_chrom)
