"""The public maps, and what is known of them."""

from pathlib import Path

import cooler
import numpy as np

from hicseg.model.arrays import IntArray

CORTEX = "maps/cortex_mm9_chr19_40kb.cool"
CHR20 = "maps/GM12878_hg19_chr20_25kb.cool"
CHR22 = "maps/GM12878_hg19_chr22_50kb_primary.cool"
CHR22_REPLICATE = "maps/GM12878_hg19_chr22_50kb_replicate.cool"
CHR2 = "maps/IMR90_hg19_chr2_8-48Mb_40kb.cool"


def intervals(path: Path, chrom: str) -> IntArray:
    rows = (line.split() for line in path.read_text().splitlines())
    return np.array([row[1:3] for row in rows if row[0] == chrom], dtype=np.int64).reshape(-1, 2)


def thin(source: Path, target: Path, share: float, seed: int) -> Path:
    """Keep each read with probability `share`, and balance again."""
    original = cooler.Cooler(str(source))
    pixels = original.pixels()[:]
    counts = pixels["count"].round().astype(np.int64)
    pixels["count"] = np.random.default_rng(seed).binomial(counts, share)
    bins = original.bins()[["chrom", "start", "end"]][:]
    cooler.create_cooler(str(target), bins, pixels[pixels["count"] > 0])
    cooler.balance_cooler(cooler.Cooler(str(target)), store=True)
    return target
