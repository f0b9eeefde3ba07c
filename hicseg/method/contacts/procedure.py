"""The scores of a contact map: from its expected contacts, through the lasso, to its boundaries."""

from dataclasses import replace

import numpy as np

from hicseg.method.contacts.boundaries import find_boundaries
from hicseg.method.contacts.contact_map import ContactMap
from hicseg.method.contacts.coverage import Coverage, fit_coverage
from hicseg.method.contacts.depth import ENOUGH_CONTACTS
from hicseg.method.contacts.pyramid import build_pyramid
from hicseg.method.contacts.stability import locate_peaks, subsample_coefs
from hicseg.method.contacts.tads import list_tads
from hicseg.method.peaks import strongest
from hicseg.method.prepare import check_ignored
from hicseg.method.tracks import ONLY_NOISE, floors_of
from hicseg.method.workers import Progress, Workers
from hicseg.model.results import Details, Scores, Track, Used
from hicseg.model.settings import CONTACT_SUBSAMPLES, DEFAULT_THRESH, Settings
from hicseg.model.tads import Tads

_TOO_SPARSE = "the map is too sparse: most bins have hardly any contacts with their neighbours"


def score_contacts(
    found: ContactMap, settings: Settings, workers: Workers, progress: Progress
) -> Scores:
    check_ignored(settings.ignore_diags or 0, int(found.filled.sum()))
    fitted = fit_coverage(found, settings)
    levels = build_pyramid(found, fitted, settings, workers)
    progress(0.3)
    boundaries = find_boundaries(levels, fitted, settings, workers)
    progress(0.7)
    fits, credit, peaks = boundaries.fits, boundaries.credit, boundaries.peaks
    subsamples = subsample_coefs(fits, settings, workers)
    lows, highs, stabilities = locate_peaks(peaks, credit, subsamples, fitted.usable)
    tads = list_tads(levels, boundaries, subsamples, fitted.usable)
    poolings = np.nan if settings.window else peaks.poolings

    # From the grid back to the map's bins.
    grid = found.grid
    scores = np.where(fitted.masked, np.nan, peaks.scores)[grid]
    points = np.searchsorted(grid, peaks.points)
    details = np.full((4, len(grid)), np.nan)
    details[:2, points] = np.searchsorted(grid, [lows, highs])
    details[2, points], details[3, points] = poolings, stabilities.round(2)
    floors = floors_of(len(grid), strongest(points, scores, settings.kmax), points)
    track = Track(
        scores, floors, Details(details[0], details[1], details[2], fitted.thin[grid], details[3])
    )
    starts, stops = np.searchsorted(grid, [tads.starts, tads.stops])
    return _with_notes(track, replace(tads, starts=starts, stops=stops), fitted, settings)


def _with_notes(track: Track, tads: Tads, fitted: Coverage, settings: Settings) -> Scores:
    holding, thin = ~fitted.masked, fitted.thin
    note = ""
    if not len(track.change_points(DEFAULT_THRESH)):
        note = _TOO_SPARSE if 2 * thin.sum() > holding.sum() else ONLY_NOISE
    # A captured stretch amid thin background is deep enough as it is.
    judged = fitted.partners[fitted.usable]
    shallow = not len(judged) or np.median(judged) < ENOUGH_CONTACTS / 2
    used: Used = {
        "kmax": settings.kmax,
        "max_active": settings.max_active,
        "transform": settings.transform or "none",
        "ignore_diags": fitted.nearest,
        "model": "contacts",
        "balanced": fitted.balanced,
        "noise": "counts" if fitted.counted else "scatter",
        "sparse": bool(
            (shallow and (note or 10 * thin.sum() > holding.sum())) or note == _TOO_SPARSE
        ),
        "subsamples": settings.subsamples or CONTACT_SUBSAMPLES,
        "uneven_bins": fitted.shape.positions is not None,
        "pull_down": fitted.shape.pulled is not None,
    }
    return Scores(track, track, settings.window, note, used, tads)
