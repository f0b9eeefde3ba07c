"""The public maps, and how boundaries are judged against what is known of them."""

from dataclasses import dataclass
from pathlib import Path

import cooler
import numpy as np

from hicseg.analysis.compare import nearest_distances
from hicseg.model.arrays import FloatArray, IntArray

CORTEX = "cortex_mm9_chr19_40kb"
CHR20 = "GM12878_hg19_chr20_25kb"
CHR22 = "GM12878_hg19_chr22_50kb_primary"
CHR22_REPLICATE = "GM12878_hg19_chr22_50kb_replicate"
CHR2 = "IMR90_hg19_chr2_8-48Mb_40kb"
CHRX = "IMR90_hg18_chrX_40kb"
MAPS = (CORTEX, CHR20, CHR22, CHR22_REPLICATE, CHR2, CHRX)


def map_path(data: Path, name: str) -> Path:
    return data / "maps" / f"{name}.cool"


def intervals(path: Path, chrom: str) -> IntArray:
    rows = (line.split() for line in path.read_text().splitlines())
    return np.array([row[1:3] for row in rows if row[0] == chrom], dtype=np.int64)


@dataclass(frozen=True)
class Judge:
    """One map with its measure. Positions are in bins."""

    label: str
    path: Path
    count: int
    landmarks: FloatArray
    unmasked: IntArray
    is_enrichment: bool

    def __call__(self, positions: FloatArray) -> float:
        if not self.is_enrichment:
            return float(np.mean(nearest_distances(positions, self.landmarks) <= 1.5))
        return self._peaks_near(positions) / self._peaks_near(self.unmasked)

    def _peaks_near(self, positions: FloatArray | IntArray) -> float:
        return float((np.abs(positions[:, None] - self.landmarks) <= 1).sum(axis=1).mean())


def make_judge(data: Path, label: str, path: Path, count: int, domains: str = "") -> Judge:
    """By precision against the named domain file, or else by CTCF enrichment."""
    folder = data / "evidence"
    contacts = cooler.Cooler(str(path))
    chrom = contacts.chromnames[0]
    if domains:
        landmarks = np.unique(intervals(folder / domains, chrom)).astype(np.float64)
    else:
        ctcf, rad21 = (
            intervals(folder / f"GM12878_hg19_{protein}_peaks.bed", chrom).mean(axis=1)
            for protein in ("CTCF", "RAD21")
        )
        landmarks = ctcf[np.abs(ctcf[:, None] - rad21).min(axis=1) <= 500]
    values = contacts.matrix(balance="weight" in contacts.bins().columns)[:]
    unmasked = np.flatnonzero(np.nansum(values, axis=1) > 0)
    label += ", precision" if domains else ", CTCF"
    return Judge(label, path, count, landmarks / contacts.binsize, unmasked, not domains)


def main_judges(data: Path) -> list[Judge]:
    pairs = [
        ("cortex chr19", CORTEX, 60, "cortex_mm9_dixon_domains.bed"),
        ("GM12878 chr20", CHR20, 150, ""),
        ("GM12878 chr22", CHR22, 70, ""),
        ("IMR90 chr2", CHR2, 60, "IMR90_hg19_arrowhead_domains.bed"),
    ]
    return [make_judge(data, label, map_path(data, name), *rest) for label, name, *rest in pairs]


def other_judges(data: Path, scratch: Path) -> list[Judge]:
    """Another measure, another replicate, a coarser resolution and two lower depths."""
    chr20, coarse = map_path(data, CHR20), scratch / "coarse.cool"
    cooler.coarsen_cooler(str(chr20), str(coarse), 4, chunksize=10**7)
    cooler.balance_cooler(cooler.Cooler(str(coarse)), store=True)
    for percent in (10, 1):
        thin(chr20, scratch / f"{percent}.cool", percent / 100, seed=0)
    return [
        make_judge(data, "chr20", chr20, 150, "GM12878_hg19_arrowhead_domains.bed"),
        make_judge(data, "chr22 replicate", map_path(data, CHR22_REPLICATE), 70),
        make_judge(data, "chr20 at 100 kb", coarse, 60),
        make_judge(data, "10% of chr20", scratch / "10.cool", 150),
        make_judge(data, "1% of chr20", scratch / "1.cool", 150),
    ]


def thin(source: Path, target: Path, share: float, seed: int) -> None:
    """Keep each read with probability `share`, and balance again."""
    original = cooler.Cooler(str(source))
    pixels = original.pixels()[:]
    counts = pixels["count"].round().astype(np.int64)
    pixels["count"] = np.random.default_rng(seed).binomial(counts, share)
    bins = original.bins()[["chrom", "start", "end"]][:]
    cooler.create_cooler(str(target), bins, pixels[pixels["count"] > 0])
    cooler.balance_cooler(cooler.Cooler(str(target)), store=True)
