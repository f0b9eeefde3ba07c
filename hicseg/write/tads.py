"""The list of TADs, as BED for browsers and as BEDPE for Juicebox."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from hicseg.model.results import RegionResult
from hicseg.write.atomic import Staging
from hicseg.write.bedpe import bedpe_header
from hicseg.write.targets import format_of

_BED = (".bed", ".bed.gz")
_FORMATS = (*_BED, ".bedpe", ".bedpe.gz")


def check_tads(target: Path) -> None:
    format_of(target, _FORMATS, ".bed")


def write_tads(staging: Staging, target: Path, results: Sequence[RegionResult]) -> None:
    is_bed = format_of(target, _FORMATS, ".bed") in _BED
    staging.text(target, tads_bed(results) if is_bed else _tads_bedpe(results))


def tads_bed(results: Sequence[RegionResult]) -> Iterator[str]:
    return (f"{span}\t{ranked}\t.\t{measures}\n" for span, ranked, measures in _rows(results))


def _tads_bedpe(results: Sequence[RegionResult]) -> Iterator[str]:
    yield bedpe_header("strand1", "strand2", "color", "strength", "stability")
    for span, ranked, measures in _rows(results):
        yield f"{span}\t{span}\t{ranked}\t.\t.\t0,0,255\t{measures}\n"


def _rows(results: Sequence[RegionResult]) -> Iterator[tuple[str, str, str]]:
    for result in results:
        if (tads := result.tads) is not None:
            bins = result.region.rows
            columns = (
                bins.starts[tads.starts], bins.ends[tads.stops - 1],
                1000 * tads.scores, tads.strengths, tads.stabilities,
            )  # fmt: skip
            for start, end, score, strength, stability in zip(*columns, strict=True):
                yield (
                    f"{bins.chrom}\t{start}\t{end}",
                    f"{bins.chrom}:{start}-{end}\t{score:.0f}",
                    f"{strength:.3f}\t{stability:.2f}",
                )
