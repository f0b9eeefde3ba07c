import cooler
import numpy as np
import pandas as pd
import pytest

import hicseg

WIDTH = 10_000


@pytest.fixture(scope="session")
def genome(tmp_path_factory):
    """A cooler whose chromosomes are out of byte order, end in short bins and have masked ones."""
    sizes = {"chr2": 301, "chr10": 150, "chr1": 90}
    lengths = pd.Series({chrom: size * WIDTH - 1234 for chrom, size in sizes.items()})
    parts, first = [], 0
    for seed, size in enumerate(sizes.values()):
        counts = np.triu(hicseg.simulate_hic(size, seed=seed).matrix)
        counts[40:43] = counts[:, 40:43] = 0
        rows, cols = np.nonzero(counts)
        pixels = {"bin1_id": first + rows, "bin2_id": first + cols, "count": counts[rows, cols]}
        parts.append(pd.DataFrame(pixels))
        first += size
    path = tmp_path_factory.mktemp("genome") / "g.cool"
    cooler.create_cooler(
        str(path), cooler.binnify(lengths, WIDTH), pd.concat(parts), assembly="ce11"
    )
    return path
