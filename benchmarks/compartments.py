"""Compartments against cooltools' eigenvectors."""

import tempfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from callers import for_cooltools, segmented
from evidence import CHR20, CHR22, CORTEX, thin
from report import run_parts, table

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
    run_parts(__doc__, {"compartments": compartments}, data=True)
