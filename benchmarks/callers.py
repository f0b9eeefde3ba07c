"""Each caller's boundaries on a .cool file, best first, in bp."""

import shutil
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import cooler
import numpy as np

import hicseg
from hicseg.model.arrays import FloatArray

INSULATION_WINDOWS = (3, 5, 10, 20)


@contextmanager
def for_cooltools(path: Path, balance: bool = False) -> Iterator[cooler.Cooler]:
    """A copy with weights. A normalised map gets weights of 1, or with `balance` cooler's."""
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        contacts = cooler.Cooler(shutil.copyfile(path, f"{folder}/map.cool"))
        if "weight" not in contacts.bins().columns:
            if balance:
                cooler.balance_cooler(contacts, store=True)
            else:
                covered = np.asarray(contacts.matrix(balance=False, sparse=True)[:].sum(axis=1)) > 0
                with contacts.open("r+") as file:
                    file["bins/weight"] = np.where(covered.ravel(), 1.0, np.nan)
        yield cooler.Cooler(contacts.filename)


@cache
def insulation(
    path: Path, region: str | None = None, balance: bool = False
) -> dict[int, FloatArray]:
    """cooltools' minima by `boundary_strength`, at their bins' centres, for each window."""
    import bioframe
    import cooltools

    view = None if region is None else bioframe.make_viewframe([bioframe.parse_region(region)])
    with for_cooltools(path, balance) as contacts:
        sizes = [window * contacts.binsize for window in INSULATION_WINDOWS]
        found = cooltools.insulation(contacts, sizes, view_df=view, ignore_diags=2)
    best = (
        found[f"boundary_strength_{size}"].dropna().sort_values(ascending=False, kind="stable")
        for size in sizes
    )
    centres = (found.start + found.end) / 2
    return {w: centres[b.index].to_numpy() for w, b in zip(INSULATION_WINDOWS, best, strict=True)}


@cache
def segmented(path: Path, **options: Any) -> hicseg.GenomeSegmentation:
    return hicseg.segment_genome(path, **options)


def ranked(path: Path, **options: Any) -> FloatArray:
    """hicseg's boundaries at the default threshold."""
    return _best_first(segmented(path, **options))


def _best_first(genome: hicseg.GenomeSegmentation) -> FloatArray:
    found = genome.boundaries.sort_values("score", ascending=False, kind="stable")
    return found.start.to_numpy(dtype=np.float64)
