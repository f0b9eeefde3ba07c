"""Pairs of intervals as a BEDPE that both Juicebox and bedtools take."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from hicseg.model.arrays import IntArray, Pixels
from hicseg.model.genome import Bins
from hicseg.model.results import RegionResult


def bedpe_header(*more: str) -> str:
    """Juicebox takes the first line for a header, and refuses a row that has more fields.

    bedtools skips it for its `#`. Juicebox finds a colour in the 11th column.
    """
    names = ("#chr1", "x1", "x2", "chr2", "y1", "y2", "name", "score", *more)
    return "\t".join(names) + "\n"


def blocks_bedpe(results: Sequence[RegionResult]) -> Iterator[str]:
    """One line for each block, with its mean as the score; one triangle if symmetric."""
    yield bedpe_header()
    for result in results:
        blocks, region = result.segmentation.blocks, result.region
        rows, cols = _spans(region.rows, blocks.row_edges), _spans(region.cols, blocks.col_edges)
        if result.segmentation.scores.symmetric:
            chunks: Iterable[Pixels] = blocks.upper()
        else:
            chunks = [(blocks.row_segments, blocks.col_segments, blocks.means)]
        for chunk in chunks:
            listed = zip(*(column.tolist() for column in chunk), strict=True)
            yield "".join(f"{rows[row]}\t{cols[col]}\t.\t{mean!r}\n" for row, col, mean in listed)


def _spans(bins: Bins, edges: IntArray) -> list[str]:
    return [f"{bins.chrom}\t{bins.starts[a]}\t{bins.ends[b - 1]}" for a, b in pairwise(edges)]
