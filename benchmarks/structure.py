"""Nested domains against Arrowhead's and OnTAD's, and compartments against cooltools' E1."""

import tempfile
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from pathlib import Path

import cooler
import numpy as np
import pandas as pd
from callers import for_cooltools, segmented
from evidence import CHR2, CHR20, CHR22, CORTEX, intervals, thin
from report import run_parts, table

import hicseg
from hicseg.model.arrays import FloatArray, IntArray

WHOLE_CHROMOSOMES = (
    CHR20, CHR22, CORTEX, "maps/GM12878_hg19_chr22_50kb_replicate.cool",
    "maps/IMR90_hg18_chrX_40kb.cool",
    *(f"panel/{name}.cool" for name in (
        "GM12878-HIC001_hg19_chr22_40kb", "GM12878-HIC002_hg19_chr22_40kb",
        "GM12878-HindIII-rep1_hg19_chr22_40kb", "GM12878-HindIII-rep2_hg19_chr22_40kb",
        "HCT116-withdraw180min_hg19_chr22_50kb", "HCT116-withdraw20min_hg19_chr22_50kb",
        "HCT116_hg38_chr19_50kb", "IMR90-rep1_hg19_chr22_40kb", "IMR90-rep2_hg19_chr22_40kb",
        "IMR90_hg18_chr20_25kb", "MSC_hg19_chr17_40kb", "MSC_hg19_chr19_40kb",
    )),
)  # fmt: skip


def recall_and_f1(calls: IntArray, truth: IntArray, slack: FloatArray | float) -> list[float]:
    matches = np.abs(calls[:, None] - truth).max(axis=2) <= slack
    recall, precision = matches.any(axis=0).mean(), matches.any(axis=1).mean()
    return [recall, 2 * recall * precision / (recall + precision or 1)]


def arrowhead(data: Path) -> None:
    def row(label: str, name: str, peer: str) -> list[object]:
        genome, contacts = segmented(data / name, nested=True), cooler.Cooler(str(data / name))
        cell, width = label.split()[0], contacts.binsize
        truth = intervals(
            data / "evidence" / f"{cell}_hg19_arrowhead_domains.bed", label.split()[1]
        )
        start, end = genome.domains.start.min(), genome.domains.end.max()
        truth = truth[
            (np.diff(truth)[:, 0] >= 4 * width) & (truth[:, 1] > start) & (truth[:, 0] < end)
        ]
        slack = np.maximum(1.5 * width, np.diff(truth)[:, 0] / 10)
        theirs = pd.read_csv(data / "panel" / "peers" / f"{peer}.ontad.bed", sep="\t", header=None)
        calls = (
            genome.nested[["start", "end"]],
            genome.domains[["start", "end"]],
            theirs[theirs[3] > 0][[1, 2]],
        )
        figures = (recall_and_f1(each.to_numpy(), truth, slack) for each in calls)
        return [label, *(f"{recall:.3f} / {f1:.3f}" for recall, f1 in figures)]

    rows = [
        row("GM12878 chr20", CHR20, "GM12878_hg19_chr20_25kb"),
        row("IMR90 chr2", CHR2, "IMR90_hg19_chr2_40kb"),
        row("GM12878 chr22", CHR22, "GM12878_hg19_chr22_50kb_primary"),
    ]
    table(["recall / F1", "`--nested`", "flat domains", "OnTAD"], rows)


def levels(data: Path) -> None:
    def figures(depth: float, seed: int) -> Iterator[float]:
        truth = hicseg.simulate_hic(1000, depth=depth, seed=seed, nested=True)
        nested = hicseg.find_nested(truth.matrix, hicseg.segment(truth.matrix))
        for level, points in enumerate((truth.outer_boundaries, truth.boundaries), 1):
            calls = np.c_[nested.starts, nested.stops][nested.levels == level]
            yield recall_and_f1(calls, np.array(list(pairwise([0, *points, 1000]))), 1)[1]
        flat = hicseg.simulate_hic(1000, depth=depth, seed=seed).matrix
        nested = hicseg.find_nested(flat, hicseg.segment(flat))
        yield np.mean(nested.levels[~nested.is_parent] > 1)

    rows = (
        [d, *np.mean([list(figures(d, s)) for s in range(10, 15)], axis=0)] for d in (100, 30, 10)
    )
    table(["depth", "F1, outer level", "F1, inner level", "one level: share with a parent"], rows)


@cache
def first_eigenvector(path: Path) -> pd.DataFrame:
    import cooltools

    with for_cooltools(path, balance=True) as contacts:
        return cooltools.eigs_cis(contacts)[1].dropna(subset="E1")


def correlation(path: Path, reference: Path) -> float:
    found, theirs = segmented(path, compartments=True).compartments, first_eigenvector(reference)
    if found.empty:
        return np.nan
    owners = np.maximum(np.searchsorted(found.start, theirs.start, side="right") - 1, 0)
    inside = (found.start.to_numpy()[owners] <= theirs.start) & (
        theirs.start < found.end.to_numpy()[owners]
    )
    return abs(np.corrcoef(found.value.to_numpy()[owners][inside], theirs.E1[inside])[0, 1])


def compartments(data: Path) -> None:
    def rows(folder: Path) -> Iterator[list[object]]:
        for name in WHOLE_CHROMOSOMES:
            yield [Path(name).stem, correlation(data / name, data / name)]
        for seed in range(3):
            thinned = thin(data / CHR20, folder / f"{seed}.cool", 0.01, seed)
            yield [f"1% of chr20's reads, draw {seed + 1}", correlation(thinned, data / CHR20)]

    with tempfile.TemporaryDirectory() as folder:
        table(["map", "r with E1"], rows(Path(folder)), digits=3)


if __name__ == "__main__":
    parts = (arrowhead, levels, compartments)
    run_parts(__doc__, {part.__name__: part for part in parts}, data=True)
