"""`hicseg diff` on replicates, conditions, split reads and simulations."""

import tempfile
from collections.abc import Iterator
from itertools import combinations
from pathlib import Path

import cooler
import numpy as np
import pandas as pd
from evidence import CHR20, CHR22, CHR22_REPLICATE, intervals, thin
from experiments import domains, edges, library, plaid
from report import run_parts, table
from scipy import sparse

import hicseg
from hicseg.model.arrays import FloatArray, IntArray

PAIRS = {
    "Replicates: GM12878 HIC001, HIC002": ("GM12878-HIC00{}_hg19_chr22_40kb", 1, 2),
    "Replicates: IMR90, normalised": ("IMR90-rep{}_hg19_chr22_40kb", 1, 2),
    "Replicates: GM12878 HindIII, normalised": ("GM12878-HindIII-rep{}_hg19_chr22_40kb", 1, 2),
    "GM12878 to IMR90": ("{}_hg19_chr2_40kb", "GM12878", "IMR90"),
    "HCT116, cohesin back for 180 to 20 minutes": ("HCT116-withdraw{}min_hg19_chr22_50kb", 180, 20),
    "HEK293T, RAD21 cleaved": ("HEK293T-{}_hg18_chr6_40kb", "TEVcontrol", "RAD21cleaved"),
    "HEK293T, siCTCF": ("../series/HEK293T-{}_hg18_chr6_40kb", "siControl", "siCTCF"),
    "Worm, wild type to DCC mutant": ("worm-{}_ce10_chrX_10kb", "N2", "DCCmutant"),
}
STAGES = {
    "B cell": "panel/Bcell",
    "pulse": "series/reprogramming-Ba",
    **{f"day {day}": f"series/reprogramming-D{day}" for day in (2, 4, 6, 8)},
    "iPSC": "panel/iPSC",
}
DESIGNS = ((2, 1), (4, 1), (2, 2), (3, 2))
"""Conditions, and the libraries of each."""
SOX2 = 34_630_000


def changed(found: hicseg.Diff) -> pd.DataFrame:
    return found.table[~found.table.change.isin(["same", "untestable", "copy_number"])]


def tally(counts: dict[str, int]) -> str:
    return ", ".join(f"{count} {kind}" for kind, count in counts.items() if count)


def pairs(data: Path) -> None:
    def row(label: str, found: hicseg.Diff) -> list[object]:
        counts = found.counts
        down, up = counts["lost"] + counts["weaker"], counts["gained"] + counts["stronger"]
        return [label, len(found.table), len(changed(found)), down, up, counts["copy_number"]]

    results = {
        "Replicates: GM12878 primary, replicate": hicseg.diff(data / CHR22, data / CHR22_REPLICATE)
    }
    with tempfile.TemporaryDirectory() as folder:
        tenth = thin(data / CHR20, Path(folder) / "tenth.cool", 0.1, 0)
        results["GM12878 chr20 and a tenth of its reads"] = hicseg.diff(data / CHR20, tenth)
    for label, (name, *sides) in PAIRS.items():
        results[label] = hicseg.diff(*(data / "panel" / f"{name.format(s)}.cool" for s in sides))
    header = ["A to B", "boundaries", "changed", "weaker or lost", "stronger or gained"]
    table([*header, "copy number"], (row(*pair) for pair in results.items()))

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


def units(data: Path) -> None:
    def values(name: str, balance: bool) -> FloatArray:
        return np.nan_to_num(cooler.Cooler(str(data / name)).matrix(balance=balance)[:])

    cases = data / "cases" / "analysis"
    maps: dict[str, tuple[object, object]] = {
        "GM12878 chr20, its balanced values": (values(CHR20, False), values(CHR20, True)),
        "chr22, 0.37 of a replicate": (values(CHR22, False), 0.37 * values(CHR22_REPLICATE, False)),
        "chr22, a balanced replicate": (values(CHR22, False), values(CHR22_REPLICATE, True)),
        "diploid, gains": (cases / "diploid.cool", cases / "gains.cool"),
    }
    for name in ("replicate", "sample_balanced", "sample_x0.37", "replicate_x0.37"):
        maps[f"sample, {name}"] = cases / "sample.cool", cases / f"{name}.cool"
    table(["A, B", "result"], ([name, tally(hicseg.diff(*m).counts)] for name, m in maps.items()))


def reprogramming(data: Path) -> dict[str, Path]:
    return {stage: data / f"{name}_mm10_chr3_5kb.cool" for stage, name in STAGES.items()}


def series(data: Path) -> None:
    def hct116(*groups: str) -> dict[str, list[Path]]:
        name = "series/HCT116-HIC00{}_hg19_chr22_100kb.cool"
        return {group: [data / name.format(number) for number in group] for group in groups}

    minutes = {20: "panel", 40: "series", 60: "series", 180: "panel"}
    experiments = {
        "Seven stages of reprogramming": reprogramming(data),
        "HCT116, cohesin back for 20 to 180 minutes": {
            time: data / folder / f"HCT116-withdraw{time}min_hg19_chr22_50kb.cool"
            for time, folder in minutes.items()
        },
        "HCT116, libraries 4 to 7 as four conditions": hct116(*"4567"),
        "HCT116, library 1 and, of another batch, 4": hct116(*"14"),
        "HCT116, both batches in each of three conditions": hct116("14", "25", "367"),
    }
    results = {label: hicseg.diff(samples=each) for label, each in experiments.items()}
    table(["series", "result"], ([label, tally(each.counts)] for label, each in results.items()))
    rows = results["Seven stages of reprogramming"].table
    sox2 = rows[(rows.start - SOX2).abs() <= 20_000]
    columns = ["start", "change", "qvalue", *(f"strength_{stage}" for stage in STAGES)]
    table(columns, sox2[columns].astype({"qvalue": str}).to_numpy())


def steps(data: Path) -> None:
    def run(seed: int, depth: float) -> tuple[float, float]:
        """A sixth of the boundaries appear in three equal steps."""
        rng = np.random.default_rng(seed)
        points = edges(rng, 1200, 8, 32)
        new = np.sort(rng.choice(points, len(points) // 6, replace=False))
        shares = [np.where(np.isin(points, new), step / 3, 1) for step in range(4)]
        maps = [library(rng, domains(1200, points, each), depth) for each in shares]
        rising = hicseg.diff(*maps).table.query("change == 'rising'")
        with tempfile.TemporaryDirectory() as folder:
            bed = Path(folder) / "new.bed"
            bed.write_text("".join(f"{rising.chrom.iloc[0]}\t{at}\t{at + 1}\n" for at in new))
            ends = hicseg.diff(maps[0], maps[-1], at=bed).table
        called = ends.change.isin(["gained", "stronger"]).mean()
        return hicseg.compare_positions(rising.start, new, 1).f1, called

    header = ["depth", "F1 of rising", "gained or stronger with --at, first to last"]
    table(header, ([d, *np.mean([run(seed, d) for seed in range(5)], 0)] for d in (10, 30, 100)))


def hidden(data: Path) -> None:
    def run(seed: int, depths: list[float]) -> float:
        """A sixth of the boundaries are in the last map alone."""
        rng = np.random.default_rng(seed)
        points = edges(rng, 1200, 8, 32)
        new = rng.choice(points, len(points) // 6, replace=False)
        without = domains(1200, np.setdiff1d(points, new))
        maps = [library(rng, without, depth) for depth in depths[:-1]]
        maps.append(library(rng, domains(1200, points), depths[-1]))
        return hicseg.compare_positions(changed(hicseg.diff(*maps)).start, new, 1).f1

    designs = {"300 and 10": [300.0, 10.0], "seven of 30": [30.0] * 7}
    table(
        ["depths", "F1 of the boundaries that only the last map has"],
        ([name, np.mean([run(seed, each) for seed in range(5)])] for name, each in designs.items()),
    )


def unchanged(data: Path) -> None:
    def any_change(seed: int, conditions: int, replicates: int) -> bool:
        rng = np.random.default_rng([seed, conditions, replicates])
        truth = domains(500, edges(rng, 500, 8, 32))
        samples = {
            number: [library(rng, truth, 10 ** rng.uniform(1, 2)) for _ in range(replicates)]
            for number in range(conditions)
        }
        return not hicseg.diff(samples=samples).table.change.isin(["same", "untestable"]).all()

    table(
        ["conditions", "libraries of each", "of 50 experiments, those with any change"],
        ([*design, sum(any_change(seed, *design) for seed in range(50))] for design in DESIGNS),
    )


def switches(data: Path) -> None:
    def run(seed: int, depth: float, flips: int, replicates: int = 1) -> tuple[float, float]:
        """800 bins, as of 100 kb. The F1 of the switched bins, and the share that changed."""
        rng = np.random.default_rng([seed, flips])
        points = edges(rng, 800, 5, 20)
        owners = np.searchsorted(points, np.arange(800), side="right")
        before = rng.choice([-1.0, 1.0], len(points) + 1)[owners]
        flipped = np.isin(owners, rng.choice(len(points), flips, replace=False))
        truths = [domains(800, points) * plaid(s) for s in (before, before * (1 - 2 * flipped))]
        samples = {
            number: [library(rng, truth, depth) for _ in range(replicates)]
            for number, truth in enumerate(truths)
        }
        kinds = np.full(800, "same", dtype=object)
        for row in hicseg.diff(samples=samples, compartments=True).compartments.itertuples():
            kinds[row.start : row.end] = row.change
        called = np.isin(kinds, ["A_to_B", "B_to_A"])
        f1 = 2 * (called & flipped).sum() / max(called.sum() + flipped.sum(), 1)
        return f1, float((kinds != "same").mean())

    header = ["depth", "F1 of switched bins, four segments of about 64"]
    table(header, ([d, np.mean([run(s, d, 4)[0] for s in range(5)])] for d in (3, 10, 30, 100)))

    def row(replicates: int) -> list[object]:
        shares = np.array([run(seed, (10, 100)[seed % 2], 0, replicates)[1] for seed in range(50)])
        return [replicates, np.count_nonzero(shares), 100 * shares.mean()]

    header = ["libraries of each, no switch", "of 50 experiments, any change", "% of bins"]
    table(header, map(row, (1, 2)))


def real_switches(data: Path) -> None:
    def percentages(first: list[Path], second: list[Path]) -> list[float]:
        rows = hicseg.diff(samples={1: first, 2: second}, compartments=True).compartments
        sizes = 100 * (rows.end - rows.start) / (rows.end - rows.start).sum()
        return [sizes[rows.change.str.contains(word)].sum() for word in ("_to_", "more_")]

    name = "compartments/pigmuscle-{}d-rep{}_susScr11_chr17-18_500kb.cool"
    young, old = ([data / name.format(days, number) for number in "123"] for days in (90, 110))
    within = np.array(
        [percentages([a], [b]) for age in (young, old) for a, b in combinations(age, 2)]
    )
    cells = [data / "panel" / f"{cell}_hg19_chr2_40kb.cool" for cell in ("GM12878", "IMR90")]
    rows = [
        ["Pig, six pairs of replicates: mean", *within.mean(axis=0)],
        ["Pig, six pairs of replicates: most", *within.max(axis=0)],
        ["Pig, 90 to 110 days, three replicates each", *percentages(young, old)],
        ["GM12878 chr22, replicates", *percentages([data / CHR22], [data / CHR22_REPLICATE])],
        ["GM12878 to IMR90, chr2", *percentages(cells[:1], cells[1:])],
    ]
    table(["A to B", "% of bins that switch", "% that shift"], rows, digits=1)
    found = hicseg.diff(samples={"90": young, "110": old}, compartments=True).compartments
    switched = found[found.change.str.contains("_to_")].drop(columns=["pvalue", "qvalue"])
    table(switched.columns, switched.to_numpy())


if __name__ == "__main__":
    parts = (pairs, halves, power, units, series, steps, hidden, unchanged, switches, real_switches)
    run_parts(__doc__, {part.__name__: part for part in parts}, data=True)
