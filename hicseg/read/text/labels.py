"""Bin tables from what text files say about their rows and columns."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from hicseg.model.arrays import BoolArray, IntArray
from hicseg.read.base.bintable import BinTable
from hicseg.read.text.numbers import as_coordinates

_NUMBER = r"(\d[\d,]{0,20}|\d(?:\.\d+)?e\+\d\d)"
_UCSC = re.compile(rf"(?:[^|]*\|.*\|(?=[^|]*$))?(.+):{_NUMBER}-{_NUMBER}")
_JOINED = re.compile(rf"(.+)[_:-]{_NUMBER}[_:-]{_NUMBER}")
_START_ONLY = re.compile(rf"(.+)[_:-]{_NUMBER}")
FINEST_STEP = 100
"""Labels closer than this number the bins rather than place them."""


def interval_table(chroms: Sequence[str], starts: IntArray, ends: IntArray, name: str) -> BinTable:
    """Takes closed intervals too, such as 1-500 and 501-1000, or 0-499 and 500-999."""
    followed = followed_on_chrom(chroms)
    gaps = (starts[1:] - ends[:-1])[followed]
    if len(gaps) and gaps.min() > 0 and np.mean(gaps == 1) > 0.5:
        later = starts[1:][followed]
        if starts.min() == 0 or _roundness(later) > _roundness(later - 1):
            starts, ends = np.where(starts == 1, 0, starts), ends + 1
        else:
            starts = starts - 1
    elif len(gaps) and np.gcd.reduce(starts - 1) >= FINEST_STEP and starts.min() > 0:
        starts, ends = starts - 1, ends - (gaps.min() == 0)
    return BinTable.from_rows(chroms, starts, ends, name)


def start_table(chroms: Sequence[str], starts: IntArray, name: str) -> BinTable | None:
    """Bins of one width from their starts; None if the numbers are not such starts."""
    steps = np.diff(starts)[followed_on_chrom(chroms)]
    if not len(steps) or steps.min() < FINEST_STEP or (steps % steps.min()).any():
        return None
    width = int(steps.min())
    if (starts % width == 1).all():
        starts = starts - 1
    elif (2 * (starts % width) == width).all():
        starts = starts - width // 2
    return BinTable.from_rows(chroms, starts, starts + width, name)


def label_table(labels: Sequence[str], name: str) -> tuple[BinTable, str] | None:
    """The bins that labels like `chr1:0-500` or `chr1-0` name, and the format that has them."""
    for pattern in (_UCSC, _JOINED, _START_ONLY):
        matches = [match for label in labels if (match := pattern.fullmatch(label))]
        if not labels or len(matches) < len(labels):
            continue
        chroms, *columns = zip(*(match.groups() for match in matches), strict=True)
        positions = np.array([as_coordinates(column) for column in columns])
        if np.isnan(positions).any():
            continue
        starts, ends = positions[[0, -1]].astype(np.int64)
        if pattern is _START_ONLY:
            table = start_table(chroms, starts, name)
            return None if table is None else (table, "homer")
        ordered = (starts[1:] >= ends[:-1])[followed_on_chrom(chroms)].all()
        if pattern is _UCSC or (ordered and np.median(ends - starts) >= FINEST_STEP):
            return interval_table(chroms, starts, ends, name), "cworld"
    return None


def _roundness(positions: IntArray) -> int:
    return int(np.gcd.reduce(positions, initial=10**9))


def followed_on_chrom(chroms: Sequence[str]) -> BoolArray:
    return np.array([a == b for a, b in pairwise(chroms)], dtype=np.bool_)
