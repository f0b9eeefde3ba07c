"""Nested domains against Arrowhead's and OnTAD's."""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import cooler
import numpy as np
import pandas as pd
from callers import segmented
from evidence import CHR2, CHR20, CHR22, intervals
from report import run_parts, table

import hicseg
from hicseg.model.arrays import FloatArray, IntArray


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

    seeds = range(10, 50)
    rows = ([d, *np.mean([list(figures(d, s)) for s in seeds], axis=0)] for d in (100, 30, 10))
    table(["depth", "F1, outer level", "F1, inner level", "one level: share with a parent"], rows)


if __name__ == "__main__":
    parts = (arrowhead, levels)
    run_parts(__doc__, {part.__name__: part for part in parts}, data=True)
