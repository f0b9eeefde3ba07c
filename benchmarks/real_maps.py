"""Published domains, replicates, fewer reads and coarser bins, beside cooltools insulation."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import cooler
import numpy as np
from callers import INSULATION_WINDOWS, insulation, ranked, segmented
from evidence import CHR20, CHR22, CHR22_REPLICATE, CORTEX, intervals, thin
from panel import panel_maps
from report import run_parts, table
from scipy import sparse

import hicseg
from hicseg.analysis.compare import nearest_distances
from hicseg.method.contacts.depth import contacts_by_level
from hicseg.model.arrays import FloatArray


def agreement(data: Path) -> None:
    def callers(path: Path) -> list[FloatArray]:
        return [ranked(path), *(insulation(path)[window] for window in INSULATION_WINDOWS)]

    def f1(pair: tuple[Path, Path], count: int) -> list[float]:
        within = cooler.Cooler(str(pair[0])).binsize
        calls = zip(*map(callers, pair), strict=True)
        return [hicseg.compare_positions(a[:count], b[:count], within).f1 for a, b in calls]

    def rows(folder: Path) -> Iterator[list[object]]:
        edges = intervals(data / "evidence" / "cortex_mm9_dixon_domains.bed", "chr19").ravel()
        near = [np.mean(nearest_distances(c[:60], edges) <= 60_000) for c in callers(data / CORTEX)]
        yield ["Within 1.5 bins of Dixon's cortex domains, N = 60", *near]
        yield [
            "F1 of the chr22 replicates, N = 70",
            *f1((data / CHR22, data / CHR22_REPLICATE), 70),
        ]
        tenths = (thin(data / CHR20, folder / f"{seed}.cool", 0.1, seed) for seed in range(3))
        means = np.mean([f1((data / CHR20, tenth), 150) for tenth in tenths], axis=0)
        yield ["F1 of chr20 and a tenth of its reads, N = 150", *means]

    with tempfile.TemporaryDirectory() as folder:
        theirs = (f"cooltools, {window} bins" for window in INSULATION_WINDOWS)
        table(["", "hicseg", *theirs], rows(Path(folder)))


def pooling(data: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "100kb.cool"
        cooler.coarsen_cooler(str(data / CHR20), str(path), 4, chunksize=10**7)
        cooler.balance_cooler(cooler.Cooler(str(path)), store=True)
        coarse, fine = ranked(path), segmented(data / CHR20).boundaries
    kept = np.mean(nearest_distances(coarse, fine.start) <= 100_000)
    shared = nearest_distances(fine.start, coarse) <= 100_000
    scales = [fine.scale[chosen].median() / 1000 for chosen in (shared, ~shared)]
    header = ["boundaries at 100 kb", "also at 25 kb", "their median scale, kb", "the others'"]
    table(header, [[len(coarse), kept, *scales]])


def depth(data: Path) -> None:
    """What is left of a raw map's boundaries as it is thinned."""
    rng, found = np.random.default_rng(0), []
    for each in panel_maps(data):
        if each.raw and each.count >= 30:
            reader = cooler.Cooler(str(each.path)).matrix(balance=False, sparse=True)
            whole = sparse.triu(reader.fetch(each.region)).tocoo()
            near = whole.data[np.isin(whole.col - whole.row, range(2, 64))].sum()
            deep, steps = hicseg.segment(whole).rows, []
            for reads in (10, 20, 40, 80, 160):
                part, share = whole.copy(), min(reads * len(each.unmasked) / (2 * near), 1)
                part.data = rng.binomial(whole.data.astype(np.int64), share)
                pixels = [(part.row.astype(np.int64), part.col.astype(np.int64), part.data)]
                contacts = np.median(next(contacts_by_level(part.shape[0], pixels)))
                agreed = hicseg.compare_positions(hicseg.segment(part).rows, deep, 1)
                steps.append([contacts, agreed.recall, agreed.precision])
            found.append(steps)
    header = [f"contacts of the median bin, {len(found)} maps", "recall", "precision"]
    table(header, ([round(row[0]), *row[1:]] for row in np.nanmean(found, axis=0)))


if __name__ == "__main__":
    parts = (agreement, pooling, depth)
    run_parts(__doc__, {part.__name__: part for part in parts}, data=True)
