"""Compartments against cooltools' eigenvectors, and between replicates."""

import tempfile
from collections.abc import Iterator
from functools import cache
from itertools import combinations
from pathlib import Path

import numpy as np
from callers import for_cooltools, segmented
from evidence import CHR20, CHR22, CORTEX, thin
from report import run_parts, table

from hicseg.model.arrays import FloatArray
from hicseg.read import ReadOptions, open_source
from hicseg.read.phasing import read_phasing

GENOME = "compartments/GM12878-DpnII_hg19_genome_1Mb.cool"
CPG = "compartments/hg19_CpG_100kb.bedGraph.gz"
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


def ours(path: Path, phase: Path | None = None) -> dict[str, FloatArray]:
    """A value for each bin, by chromosome."""
    results = segmented(path, compartments=True, phase=phase).results
    return {r.region.name: r.compartments.by_bin(len(r.region.rows)) for r in results}


@cache
def first_eigenvector(path: Path) -> FloatArray:
    import cooltools

    with for_cooltools(path, balance=True) as contacts:
        return cooltools.eigs_cis(contacts)[1].E1.to_numpy()


def correlation(first: FloatArray, second: FloatArray) -> float:
    known = np.isfinite(first + second)
    return float(np.corrcoef(first[known], second[known])[0, 1]) if known.any() else np.nan


def genome(data: Path) -> None:
    """With the sign, against the one of cooltools' three vectors that follows CpG best."""
    from cooltools.api.eigdecomp import cis_eig

    def rows() -> Iterator[list[object]]:
        phased, guessed = ours(data / GENOME, data / CPG), ours(data / GENOME)
        with for_cooltools(data / GENOME) as contacts:
            with open_source(str(data / GENOME), ReadOptions()) as source:
                track = read_phasing(data / CPG, source)
                cpg = {chrom: track(source.bins(chrom)) for chrom in phased}
            for chrom, values in phased.items():
                balanced = contacts.matrix().fetch(chrom)
                theirs = cis_eig(balanced, 3, cpg[chrom], sort_metric="spearmanr")[1][0]
                yield [chrom, correlation(values, theirs), correlation(guessed[chrom], cpg[chrom])]

    table(["chromosome", "r with cooltools", "without --phase, r with CpG"], rows(), digits=3)


def replicates(data: Path) -> None:
    """Without a track, so the signs are guessed."""

    def rows() -> Iterator[list[object]]:
        for age in ("90d", "110d"):
            libraries = [ours(path) for path in sorted(data.glob(f"compartments/pig*-{age}-*"))]
            for chrom in libraries[0]:
                pairs = combinations(libraries, 2)
                yield [age, chrom, *(correlation(a[chrom], b[chrom]) for a, b in pairs)]

    table(["pig muscle", "chromosome", "1 with 2", "1 with 3", "2 with 3"], rows(), digits=3)


def chromosomes(data: Path) -> None:
    """Finer maps, without a track. The sign is judged by CpG where the assembly is hg19."""

    def row(name: str, path: Path, reference: Path) -> list[object]:
        (values,) = ours(path).values()
        sign = ""
        if "hg19" in reference.name:
            (phased,) = ours(path, data / CPG).values()
            sign = "right" if correlation(values, phased) > 0 else "swapped"
        return [name, abs(correlation(values, first_eigenvector(reference))), sign]

    def rows(folder: Path) -> Iterator[list[object]]:
        for name in WHOLE_CHROMOSOMES:
            yield row(Path(name).stem, data / name, data / name)
        for seed in range(3):
            thinned = thin(data / CHR20, folder / f"{seed}.cool", 0.01, seed)
            yield row(f"1% of chr20's reads, draw {seed + 1}", thinned, data / CHR20)

    with tempfile.TemporaryDirectory() as folder:
        table(["map", "r with E1", "guessed sign"], rows(Path(folder)), digits=3)


if __name__ == "__main__":
    parts = {"genome": genome, "replicates": replicates, "chromosomes": chromosomes}
    run_parts(__doc__, parts, data=True)
