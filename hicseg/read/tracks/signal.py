"""Values along the genome, from the intervals of a bedGraph or a bigWig."""

from dataclasses import dataclass

import numpy as np

from hicseg.model.arrays import FloatArray
from hicseg.model.genome import Bins
from hicseg.read.text.numbers import is_measured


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
        breaks = np.r_[starts, ends][order]

        def integral(heights: FloatArray) -> FloatArray:
            levels = np.cumsum(np.r_[heights, -heights][order])[:-1]
            areas = np.r_[0, np.cumsum(levels * np.diff(breaks))]
            return np.interp(bins.ends, breaks, areas) - np.interp(bins.starts, breaks, areas)

        known = is_measured(values)
        lengths = bins.ends - bins.starts - integral((~known).astype(np.float64))
        totals = integral(np.where(known, values, 0))
        return np.asarray(totals / np.where(lengths > 0.5, lengths, np.nan))
