"""Each caller's boundaries on a .cool file, best first, in bins."""

import shutil
import tempfile
import warnings
from functools import cache
from pathlib import Path
from typing import Any

import cooler
import numpy as np
from hicseg.method.selection import refined_tracks

import hicseg
from hicseg.method.prepare import prepare
from hicseg.model.arrays import FloatArray, IntArray
from hicseg.model.mask import find_mask
from hicseg.model.results import Track
from hicseg.model.settings import Settings
from hicseg.read import ReadOptions, open_source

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


def _read(path: Path, weight_name: str | None = None) -> FloatArray:
    with open_source(str(path), ReadOptions(weight_name=weight_name)) as source:
        return source.dense(source.region(source.chroms[0]))


@cache
def fit(path: Path, weight_name: str | None = None, **settings: Any) -> hicseg.Segmentation:
    return hicseg.segment(_read(path, weight_name), **settings)


def without_votes(path: Path) -> FloatArray:
    """The ranking that the local drop in contacts gives when every bin has the same votes."""
    matrix = _read(path)
    prepared = prepare(matrix, find_mask(matrix, on_diagonal=True), Settings())
    equal = np.ones(prepared.values.shape[0])
    track = refined_tracks(prepared, (equal, equal), len(equal))[0]
    return _best_first(track, track.change_points(1e-6))


def ranked(path: Path, **settings: Any) -> FloatArray:
    """hicseg's boundaries by falling score, at their bins' starts."""
    track = fit(path, **settings).scores.row_track
    if settings.get("method") == "paper":
        # Its runs merge as the threshold falls, so no one threshold holds all the candidates.
        points = np.flatnonzero(~np.isnan(track.floors))
    else:
        points = track.change_points(1e-6)
    return _best_first(track, points)


def _best_first(track: Track, points: IntArray) -> FloatArray:
    return points[np.argsort(-track.scores[points], kind="stable")].astype(np.float64)
