"""Simulated human maps with contacts at all distances, made once and kept in a folder."""

from collections.abc import Iterator
from pathlib import Path

import cooler
import numpy as np
import pandas as pd

from hicseg.simulate.contacts import contact_model

CHR1 = {"chr1": 249_250_621}
_MEGABASES = (249, 243, 198, 191, 181, 171, 159, 146, 141, 136, 135, 134, 115, 107, 103, 90, 81, 78,
              59, 63, 48, 51, 155)  # fmt: skip
GENOME = {
    f"chr{name}": 10**6 * size for name, size in zip([*range(1, 23), "X"], _MEGABASES, strict=True)
}
_DOMAIN = 200_000


def simulated(folder: Path, name: str, lengths: dict[str, int], width: int, depth: float) -> Path:
    """Written by cooler, as users' files are. The weights are 1, since coverage is even."""
    path = folder / f"{name}.cool"
    if path.exists():
        return path
    models = [
        contact_model(
            -(-bp // width), blocks=bp // _DOMAIN, depth=depth, seed=seed, compartments=True
        )
        for seed, bp in enumerate(lengths.values())
    ]

    def pixels() -> Iterator[dict[str, np.ndarray]]:
        first = 0
        for model in models:
            for rows, cols, values in model.pixels(len(model.mappable)):
                yield {"bin1_id": first + rows, "bin2_id": first + cols, "count": values}
            first += len(model.mappable)

    bins = cooler.binnify(pd.Series(lengths), width)
    bins["weight"] = np.where(np.concatenate([model.mappable for model in models]), 1.0, np.nan)
    unfinished = path.with_suffix(".part")
    cooler.create_cooler(str(unfinished), bins, pixels(), ordered=True, dupcheck=False)
    return unfinished.rename(path)


def as_hic(cool: Path) -> Path:
    import hictkpy

    path = cool.with_suffix(".hic")
    if not path.exists():
        contacts, unfinished = cooler.Cooler(str(cool)), cool.with_suffix(".hic.part")
        writer = hictkpy.hic.FileWriter(
            unfinished, contacts.chromsizes.to_dict(), contacts.binsize, compression_lvl=3
        )
        for first in range(0, contacts.info["nnz"], 10**6):
            writer.add_pixels_from_dict(contacts.pixels()[first : first + 10**6].to_dict("list"))
        writer.finalize()
        unfinished.rename(path)
    return path
