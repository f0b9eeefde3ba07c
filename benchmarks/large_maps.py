"""Simulated human maps with contacts at all distances, made once and kept in a folder."""

from collections.abc import Iterator
from pathlib import Path

import cooler
import h5py
import numpy as np

from hicseg.model.arrays import Pixels
from hicseg.simulate.contacts import contact_model
from hicseg.write.cool import write_cool

CHR1 = {"chr1": 249_250_621}
_MEGABASES = (249, 243, 198, 191, 181, 171, 159, 146, 141, 136, 135, 134, 115, 107, 103, 90, 81, 78,
              59, 63, 48, 51, 155)  # fmt: skip
GENOME = {
    f"chr{name}": 10**6 * size for name, size in zip([*range(1, 23), "X"], _MEGABASES, strict=True)
}
_DOMAIN = 200_000


def simulated(folder: Path, name: str, lengths: dict[str, int], width: int, depth: float) -> Path:
    """With compartments, and weights of 1, since coverage is even."""
    path = folder / f"{name}.cool"
    if path.exists():
        return path
    edges = {c: np.append(np.arange(0, length, width), length) for c, length in lengths.items()}
    models = [
        contact_model(
            len(e) - 1, blocks=e[-1] // _DOMAIN, depth=depth, seed=seed, compartments=True
        )
        for seed, e in enumerate(edges.values())
    ]

    def pixels() -> Iterator[Pixels]:
        first = 0
        for model in models:
            for rows, cols, values in model.pixels(len(model.mappable)):
                yield first + rows, first + cols, values
            first += len(model.mappable)

    unfinished = path.with_suffix(".part")
    write_cool(unfinished, edges, pixels(), symmetric=True, count_type="int32")
    with h5py.File(unfinished, "r+") as file:
        file["bins/weight"] = np.where(np.concatenate([m.mappable for m in models]), 1.0, np.nan)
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
