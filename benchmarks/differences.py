"""`hicseg diff` on replicates, conditions, split reads and simulations."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import cooler
import numpy as np
import pandas as pd
from evidence import CHR20, CHR22, CHR22_REPLICATE, intervals, thin
from report import run_parts, table
from scipy import sparse

import hicseg
from hicseg.model.arrays import IntArray

PAIRS = {
    "Replicates: GM12878 HIC001, HIC002": ("GM12878-HIC00{}_hg19_chr22_40kb", 1, 2),
    "Replicates: IMR90, normalised": ("IMR90-rep{}_hg19_chr22_40kb", 1, 2),
    "Replicates: GM12878 HindIII, normalised": ("GM12878-HindIII-rep{}_hg19_chr22_40kb", 1, 2),
    "GM12878 to IMR90": ("{}_hg19_chr2_40kb", "GM12878", "IMR90"),
    "HCT116, cohesin back for 180 to 20 minutes": ("HCT116-withdraw{}min_hg19_chr22_50kb", 180, 20),
    "Worm, wild type to DCC mutant": ("worm-{}_ce10_chrX_10kb", "N2", "DCCmutant"),
}


def changed(found: hicseg.Diff) -> pd.DataFrame:
    return found.table[~found.table.change.isin(["same", "untestable"])]


def pairs(data: Path) -> None:
    def row(label: str, found: hicseg.Diff) -> list[object]:
        counts = found.counts
        down, up = counts["lost"] + counts["weaker"], counts["gained"] + counts["stronger"]
        return [label, len(found.table), len(changed(found)), down, up]

    results = {
        "Replicates: GM12878 primary, replicate": hicseg.diff(data / CHR22, data / CHR22_REPLICATE)
    }
    with tempfile.TemporaryDirectory() as folder:
        tenth = thin(data / CHR20, Path(folder) / "tenth.cool", 0.1, 0)
        results["GM12878 chr20 and a tenth of its reads"] = hicseg.diff(data / CHR20, tenth)
    for label, (name, *sides) in PAIRS.items():
        results[label] = hicseg.diff(*(data / "panel" / f"{name.format(s)}.cool" for s in sides))
    header = ["A to B", "boundaries", "changed", "weaker or lost", "stronger or gained"]
    table(header, (row(*pair) for pair in results.items()))

    worm = results["Worm, wild type to DCC mutant"].table
    losses = worm[worm.strength_b < worm.strength_a].nsmallest(10, "pvalue")
    sites = intervals(data / "panel" / "sites" / "worm_ce10_rex.bed", "chrX").mean(axis=1)
    near = np.abs(losses.start.to_numpy()[:, None] - sites).min(axis=1) <= 30_000
    called = (losses.change != "same").to_numpy()
    header = ["worm: losses", "number", "within 30 kb of a rex site"]
    table(
        header,
        [["lowest p-values", 10, near.sum()], ["significant", called.sum(), near[called].sum()]],
    )


def halves(data: Path) -> None:
    def row(name: str) -> list[object]:
        whole = sparse.triu(cooler.Cooler(str(data / name)).matrix(balance=False, sparse=True)[:])
        alarms = 0
        for seed in range(20):
            half = whole.tocoo(copy=True)
            half.data = np.random.default_rng(seed).binomial(half.data.astype(np.int64), 0.5)
            alarms += len(changed(hicseg.diff(half, whole - half))) > 0
        return [Path(name).stem, f"{alarms} of 20"]

    names = (CHR22, "panel/GM12878-HIC001_hg19_chr22_40kb.cool", "panel/IMR90_hg18_chr20_25kb.cool")
    table(["two halves of the reads of", "runs with any change"], map(row, names))


def power(data: Path) -> None:
    def halved(seed: int, depth: float) -> float:
        """A sixth of the boundaries keep half the log of their enrichment."""
        rng, bins = np.random.default_rng(seed), np.arange(1200)
        points = hicseg.simulate_hic(1200, depth=1e-3, seed=seed).boundaries
        chosen = rng.choice(points, len(points) // 6, replace=False)

        def together(edges: IntArray) -> IntArray:
            owners = np.searchsorted(edges, bins, side="right")
            return (owners[:, None] == owners).astype(np.int64)

        decay = 2 * depth / (1 + np.abs(bins[:, None] - bins))
        powers = together(points), (together(points) + together(np.setdiff1d(points, chosen))) / 2
        maps = [sparse.triu(rng.poisson(decay * 2.4**each)) for each in powers]
        return hicseg.compare_positions(changed(hicseg.diff(*maps)).start, chosen, 1).recall

    def removed(seed: int) -> float:
        a = hicseg.simulate_hic(1200, depth=40, seed=seed)
        b = hicseg.simulate_hic(1200, depth=15, seed=seed, remove=1 / 6)
        gone = np.setdiff1d(a.boundaries, b.boundaries)
        return hicseg.compare_positions(changed(hicseg.diff(a.matrix, b.matrix)).start, gone, 1).f1

    def found(depths: tuple[int, ...]) -> Iterator[float]:
        return (float(np.mean([halved(seed, depth) for seed in range(5)])) for depth in depths)

    depths = (3, 10, 30, 100)
    table(["depth of both", *map(str, depths)], [["halved boundaries found", *found(depths)]])
    print(
        f"Removed boundaries, depths 40 and 15: F1 {np.mean(list(map(removed, range(10)))):.2f}\n"
    )


if __name__ == "__main__":
    parts = (pairs, halves, power)
    run_parts(__doc__, {part.__name__: part for part in parts}, data=True)
