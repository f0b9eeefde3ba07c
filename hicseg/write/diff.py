"""The changes between conditions, as TSV and BED."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from hicseg.analysis.diff.result import Differences
from hicseg.analysis.diff.switches import Switches
from hicseg.model.arrays import FloatArray

_Columns = dict[str, Sequence[str]]


def diff_tsv(found: Differences) -> Iterator[str]:
    changes = found.changes
    test = _test_columns(changes.pvalues, changes.qvalues, changes.kinds.tolist())
    if found.is_series:
        numbers = {
            **test,
            **_by_condition("strength", found.conditions, changes.strengths),
            **_by_condition("stderr", found.conditions, changes.errors),
        }
    else:
        numbers = {
            **_by_condition("strength", "ab", changes.strengths),
            **test,
            "stderr": _numbers(changes.standard_errors),
        }
    columns = {
        **numbers,
        "score": [f"{score:.6f}" for each in found.regions for score in each.scores],
        "region": [each.region.name for each in found.regions for _ in each.bins],
    }
    yield from _table(list(_places(found)), columns)
    for chrom, position in found.outside:
        unknown = {**dict.fromkeys(columns, "NA"), "change": "untestable", "region": "."}
        yield "\t".join([_point(chrom, position), *unknown.values()]) + "\n"


def diff_bed(found: Differences) -> Iterator[str]:
    """The score is the q-value on the Phred scale, up to 1000."""
    changes = found.changes
    for place, kind, qvalue in zip(_places(found), changes.kinds, changes.qvalues, strict=True):
        if kind != "same":
            score = 0 if math.isnan(qvalue) else round(-10 * math.log10(max(qvalue, 1e-100)))
            yield f"{place}\t{kind}\t{score}\t.\n"
    for chrom, position in found.outside:
        yield f"{_point(chrom, position)}\tuntestable\t0\t.\n"


def switches_tsv(found: Switches, conditions: Sequence[str]) -> Iterator[str]:
    intervals = [
        f"{region.rows.chrom}\t{region.rows.starts[start]}\t{region.rows.ends[stop - 1]}"
        for region, each in zip(found.regions, found.segments, strict=True)
        for start, stop in zip(each.starts, each.stops, strict=True)
    ]
    test = _test_columns(found.tested.pvalues, found.qvalues, found.kinds.tolist())
    return _table(intervals, {**test, **_by_condition("value", conditions, found.tested.means)})


def _places(found: Differences) -> Iterator[str]:
    for each in found.regions:
        bins = each.region.rows
        yield from (f"{bins.chrom}\t{bins.starts[at]}\t{bins.ends[at]}" for at in each.bins)


def _point(chrom: str, position: int) -> str:
    return f"{chrom}\t{position}\t{position + 1}"


def _table(intervals: Sequence[str], columns: _Columns) -> Iterator[str]:
    yield "\t".join(["chrom", "start", "end", *columns]) + "\n"
    for fields in zip(intervals, *columns.values(), strict=True):
        yield "\t".join(fields) + "\n"


def _test_columns(pvalues: FloatArray, qvalues: FloatArray, kinds: Sequence[str]) -> _Columns:
    return {"pvalue": _numbers(pvalues, ".4g"), "qvalue": _numbers(qvalues, ".4g"), "change": kinds}


def _by_condition(quantity: str, names: Sequence[str], rows: FloatArray) -> _Columns:
    return {f"{quantity}_{name}": _numbers(row) for name, row in zip(names, rows, strict=True)}


def _numbers(values: FloatArray, style: str = ".4f") -> list[str]:
    return ["NA" if np.isnan(value) else format(value, style) for value in values]
