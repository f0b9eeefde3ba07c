"""The panel's measure on its deep raw maps, after most of their reads are thrown away."""

import tempfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import cooler
import numpy as np
from callers import INSULATION_WINDOWS, insulation, ranked
from panel import ANY_SCORE, PanelMap, panel_maps, weighted_mean
from report import run_parts, table

from hicseg import compare_positions

READS = (100, 30)
"""What is left to the median bin, on the diagonals 2 to 63."""
_DEEP = 150
_SEEDS = (0, 1)
_folder = tempfile.TemporaryDirectory()


@cache
def thinned_maps(data: Path, reads: int) -> list[tuple[PanelMap, Path]]:
    """Without weights, as a shallow library comes."""
    made = []
    for each in panel_maps(data):
        contacts = cooler.Cooler(str(each.path))
        pixels = contacts.matrix(balance=False, as_pixels=True).fetch(each.region)
        rows, cols, counts = (pixels[name].to_numpy() for name in ("bin1_id", "bin2_id", "count"))
        near = np.isin(cols - rows, range(2, 64))
        totals = np.bincount(np.r_[rows[near], cols[near]], np.tile(counts[near], 2))
        depth = np.median(totals[totals > 0])
        if not each.raw or (counts % 1).any() or depth < _DEEP:
            continue
        bins = contacts.bins()[["chrom", "start", "end"]][:]
        for seed in _SEEDS:
            kept = np.random.default_rng(seed).binomial(counts.astype(np.int64), reads / depth)
            path = Path(_folder.name, f"{each.path.stem}.{reads}.{seed}.cool")
            cooler.create_cooler(str(path), bins, pixels.assign(count=kept)[kept > 0])
            made.append((each, path))
    return made


def thinned_enrichment(data: Path, reads: int, thresh: float = ANY_SCORE) -> float:
    maps, paths = zip(*thinned_maps(data, reads), strict=True)
    calls = (ranked(p, region=m.region, thresh=thresh) for m, p in zip(maps, paths, strict=True))
    return _mean_enrichment(list(maps), list(calls))


def _cooltools_enrichment(data: Path, reads: int) -> float:
    maps, paths = zip(*thinned_maps(data, reads), strict=True)
    calls = [insulation(p, m.region, balance=True) for m, p in zip(maps, paths, strict=True)]
    return max(_mean_enrichment(list(maps), [c[w] for c in calls]) for w in INSULATION_WINDOWS)


def _mean_enrichment(maps: list[PanelMap], calls: list[np.ndarray]) -> float:
    values = [each.enrichment(positions) for each, positions in zip(maps, calls, strict=True)]
    return weighted_mean(maps, np.array(values), [True] * len(maps))


def enrichment(data: Path) -> None:
    def rows() -> Iterator[list[object]]:
        yield ["hicseg, ranking alone", *(thinned_enrichment(data, reads) for reads in READS)]
        yield ["hicseg, default", *(thinned_enrichment(data, reads, 0.2) for reads in READS)]
        yield ["cooltools, best window", *(_cooltools_enrichment(data, reads) for reads in READS)]

    count = len(thinned_maps(data, READS[0])) // len(_SEEDS)
    table([f"{count} maps", *(f"{reads} reads a bin" for reads in READS)], rows())


def thinned_agreement(data: Path, reads: int) -> float:
    """F1 between the N best boundaries of a thinned map and of the whole one."""

    def f1(each: PanelMap, path: Path) -> float:
        both = (ranked(p, region=each.region, thresh=ANY_SCORE) for p in (path, each.path))
        return compare_positions(*(calls[: each.count] for calls in both), each.resolution).f1

    pairs = thinned_maps(data, reads)
    return weighted_mean([m for m, _ in pairs], [f1(*p) for p in pairs], [True] * len(pairs))


def agreement(data: Path) -> None:
    row = ["F1", *(thinned_agreement(data, reads) for reads in READS)]
    table(["", *(f"{reads} reads a bin" for reads in READS)], [row])


if __name__ == "__main__":
    run_parts(__doc__, {"enrichment": enrichment, "agreement": agreement}, data=True)
