"""How many of the best TADs have a cohesin loop at their corner, in GM12878."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from callers import segmented
from panel import PanelMap, panel_maps
from report import run_parts, table

from hicseg.model.arrays import FloatArray

COUNTS = {
    "GM12878_hg19_chr20_25kb": 197,
    "GM12878-160-180Mb_hg19_chr1_10kb": 120,
    "GM12878_hg19_chr2_40kb": 89,
    "GM12878-HIC001_hg19_chr22_40kb": 92,
    "GM12878_hg19_chr22_50kb_primary": 83,
}
"""How many domains are judged on each map: as many as `--nested` gave in hicseg 0.2.0."""
_SMALLEST = 4


def _maps(data: Path) -> list[PanelMap]:
    by_name = {each.path.stem: each for each in panel_maps(data)}
    return [by_name[name] for name in COUNTS]


def _on_loops(data: Path, each: PanelMap, domains: FloatArray) -> tuple[int, int]:
    """Of domains in bp, the best first: how many lie on a loop, and how many were judged."""
    ends = domains / each.resolution
    ends = ends[ends[:, 1] - ends[:, 0] >= _SMALLEST]
    distinct = [k for k in range(len(ends)) if not _within_a_bin(ends[k], ends[:k])]
    best = ends[distinct[: COUNTS[each.path.stem]]]
    loops = pd.concat(pd.read_csv(f, sep="\t", header=None) for f in data.glob("loops/*.bedpe"))
    chrom = each.region.partition(":")[0].removeprefix("chr")
    loops = loops[loops[0] == f"chr{chrom}"]
    anchors = np.c_[loops[1] + loops[2], loops[4] + loops[5]] / (2 * each.resolution)
    return sum(_within_a_bin(domain, anchors) for domain in best), len(best)


def _within_a_bin(ends: FloatArray, others: FloatArray) -> bool:
    return bool((np.abs(others - ends) <= 1).all(axis=1).any())


def _tads(each: PanelMap) -> FloatArray:
    tads = segmented(each.path, region=each.region, tads=True).tads
    return tads.sort_values("score", ascending=False, kind="stable")[["start", "end"]].to_numpy()


def tads_on_loops(data: Path) -> int:
    return sum(_on_loops(data, each, _tads(each))[0] for each in _maps(data))


def corners(data: Path) -> None:
    def ontad(each: PanelMap) -> FloatArray:
        path = data / "panel" / "peers" / f"{each.path.stem}.ontad.bed"
        found = pd.read_csv(path, sep="\t", header=None)
        # It does not rank them, so the outer levels come first.
        return found[found[3] > 0].sort_values(3, kind="stable")[[1, 2]].to_numpy()

    def shifted(each: PanelMap) -> FloatArray:
        return _tads(each) + 20 * each.resolution

    def rows() -> Iterator[list[object]]:
        callers = {"`--tads`": _tads, "OnTAD": ontad, "`--tads`, moved by 20 bins": shifted}
        for label, call in callers.items():
            counts = np.array([_on_loops(data, each, call(each)) for each in _maps(data)])
            yield [label, *counts[:, 0], *counts.sum(axis=0)]

    table(["", *COUNTS, "on loops", "judged"], rows())


if __name__ == "__main__":
    run_parts(__doc__, {"corners": corners}, data=True)
