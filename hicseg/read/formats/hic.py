"""Juicer's .hic files, through hictkpy."""

import logging
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from hicseg.model.arrays import Pixels
from hicseg.read.base.bintable import BinTable
from hicseg.read.base.choices import choose_resolution
from hicseg.read.base.faults import import_extra, reporting_damage
from hicseg.read.base.names import known_assembly
from hicseg.read.base.options import ReadOptions
from hicseg.read.base.stored import Storage, StoredSource
from hicseg.read.formats.weights import as_factors, choose_weights

_log = logging.getLogger(__name__)
_STRIP_ROWS = 1024


def read_hic(path: Path, name: str, options: ReadOptions, resources: ExitStack) -> StoredSource:
    hictkpy = import_extra("hictkpy", "hic", ".hic files")
    hictkpy.logging.setLevel("ERROR")  # It reports every allocation otherwise.
    with reporting_damage(name):
        offered = [int(size) for size in hictkpy.MultiResFile(str(path)).resolutions()]
        resolution = choose_resolution(offered, options.resolution, name)
        file = resources.enter_context(hictkpy.File(str(path), resolution))
        table = BinTable.regular(file.chromosomes(), resolution, name)
        source = StoredSource(name, "hic", _HicCells(file, table, name), Storage.UPPER, table)
        source.resolution = resolution
        source.assembly = known_assembly(file.attributes()["assembly"])
        source.weight_names = file.avail_normalizations()
        source.weight_name = choose_weights(options.weight_name, source.weight_names, name)
        if source.weight_name is not None:
            _log.info("Dividing by the vector %r, as Juicer does.", source.weight_name)
            source.divisive_weights = True
            divisors = np.asarray(file.weights(source.weight_name, divisive=True), np.float64)
            source.factors = as_factors(divisors.reshape(len(table)), divisive=True)
    return source


class _HicCells:
    def __init__(self, file: Any, table: BinTable, name: str) -> None:
        self._file, self._table, self._name = file, table, name

    def read(
        self, rows: range, cols: range, width: int | None, threads: int = 1
    ) -> Iterator[Pixels]:
        last_row = min(rows.stop, cols.stop)
        for first in range(rows.start, last_row, _STRIP_ROWS):
            down = range(first, min(first + _STRIP_ROWS, last_row))
            stop = cols.stop if width is None else min(cols.stop, down.stop + width)
            across = range(max(cols.start, first), stop)
            with reporting_damage(self._name):
                strip = self._file.fetch(
                    self._as_bed(down), self._as_bed(across), count_type="float64", query_type="BED"
                ).to_coo("upper_triangle")
            yield (
                strip.row.astype(np.int64) + down.start,
                strip.col.astype(np.int64) + across.start,
                strip.data,
            )

    def _as_bed(self, span: range) -> str:
        table = self._table
        return f"{table.chrom_of(span.start)}\t{table.starts[span.start]}\t{table.ends[span[-1]]}"
