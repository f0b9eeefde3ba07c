"""Each caller's boundaries on a .cool file, best first, in bins."""

import shutil
import tempfile
import warnings
from functools import cache
from pathlib import Path
from typing import Any

import cooler
import numpy as np

import hicseg
from hicseg.arrays import FloatArray
from hicseg.read import open_source

INSULATION_WINDOWS = (3, 5, 10, 20)


@cache
def insulation(path: Path) -> dict[int, FloatArray]:
    """cooltools' minima by `boundary_strength`, at their bins' centres, for each window."""
    import cooltools

    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        contacts = cooler.Cooler(shutil.copyfile(path, f"{folder}/map.cool"))
        if "weight" not in contacts.bins().columns:
            # Already normalised: unit weights, so that empty bins are masked for both callers.
            covered = contacts.matrix(balance=False)[:].sum(axis=1) > 0
            with contacts.open("r+") as file:
                file["bins/weight"] = np.where(covered, 1.0, np.nan)
        sizes = [window * contacts.binsize for window in INSULATION_WINDOWS]
        found = cooltools.insulation(cooler.Cooler(contacts.filename), sizes, ignore_diags=2)
    strengths = (found[f"boundary_strength_{size}"].dropna() for size in sizes)
    return {
        window: strength.sort_values(ascending=False, kind="stable").index.to_numpy() + 0.5
        for window, strength in zip(INSULATION_WINDOWS, strengths, strict=True)
    }


@cache
def fit(path: Path, **settings: Any) -> hicseg.Segmentation:
    with open_source(str(path)) as source:
        return hicseg.segment(source.dense(source.region(source.chroms[0])), **settings)


def ranked(path: Path, **settings: Any) -> FloatArray:
    """hicseg's boundaries by falling score, at their bins' starts."""
    track = fit(path, **settings).scores.row_track
    if settings.get("method") == "paper":
        # Its runs merge as the threshold falls, so no one threshold holds all the candidates.
        points = np.flatnonzero(~np.isnan(track.floors))
    else:
        points = track.change_points(1e-6)
    return points[np.argsort(-track.scores[points], kind="stable")].astype(np.float64)
