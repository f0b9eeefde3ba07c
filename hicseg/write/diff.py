"""The changes between two conditions, as TSV and BED."""

import math
from collections.abc import Iterator

from hicseg.analysis.diff.result import Differences

_COLUMNS = ("chrom", "start", "end", "strength_a", "strength_b", "pvalue", "qvalue", "change",
            "stderr", "score", "region")  # fmt: skip


def diff_tsv(found: Differences) -> Iterator[str]:
    yield "\t".join(_COLUMNS) + "\n"
    changes = found.changes
    for place, index, score, region in _rows(found):
        a, b, error = (
            _number(each[index], ".4f")
            for each in (changes.strength_a, changes.strength_b, changes.standard_errors)
        )
        p, q = (_number(each[index], ".4g") for each in (changes.pvalues, changes.qvalues))
        fields = place, a, b, p, q, changes.kinds[index], error, f"{score:.6f}", region
        yield "\t".join(fields) + "\n"


def diff_bed(found: Differences) -> Iterator[str]:
    """The score is the q-value on the Phred scale, up to 1000."""
    for place, index, _, _ in _rows(found):
        kind, qvalue = found.changes.kinds[index], float(found.changes.qvalues[index])
        if kind != "same":
            score = 0 if math.isnan(qvalue) else round(-10 * math.log10(max(qvalue, 1e-100)))
            yield f"{place}\t{kind}\t{score}\t.\n"


def _rows(found: Differences) -> Iterator[tuple[str, int, float, str]]:
    for each, part in found.parts():
        bins = each.region.rows
        for index, (at, score) in enumerate(zip(each.bins, each.scores, strict=True), part.start):
            yield (
                f"{bins.chrom}\t{bins.starts[at]}\t{bins.ends[at]}",
                index,
                score,
                each.region.name,
            )


def _number(value: float, style: str) -> str:
    return "NA" if math.isnan(value) else format(value, style)
