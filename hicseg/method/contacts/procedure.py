"""The scores of a contact map."""

import math
from collections.abc import Sequence

import numpy as np

from hicseg.method.contacts.contact_map import ContactMap
from hicseg.method.contacts.contrast import octaves
from hicseg.method.contacts.coverage import NEAREST, Coverage, fit_coverage
from hicseg.method.contacts.depth import ENOUGH_CONTACTS
from hicseg.method.contacts.peaks import Peaks, score_peaks
from hicseg.method.contacts.position import intervals
from hicseg.method.contacts.pyramid import Level, build_pyramid, widest_window
from hicseg.method.contacts.strength import strengths
from hicseg.method.contacts.surprise import coarsest_poolings
from hicseg.method.contacts.votes import votes_by_level
from hicseg.method.peaks import strongest
from hicseg.method.prepare import check_ignored
from hicseg.method.tracks import ONLY_NOISE, floors_of
from hicseg.method.workers import Progress, Workers
from hicseg.model.arrays import FloatArray, IntArray
from hicseg.model.limits import window_limits
from hicseg.model.results import Details, Scores, Track, settings_used
from hicseg.model.settings import DEFAULT_THRESH, USUAL_WINDOW, Settings

_TOO_SPARSE = "the map is too sparse: most bins have hardly any contacts with their neighbours"


def score_contacts(
    found: ContactMap, settings: Settings, workers: Workers, progress: Progress
) -> Scores:
    check_ignored(settings.ignore_diags or 0, int(found.filled.sum()))
    fitted = fit_coverage(found, settings)
    levels = build_pyramid(found, fitted, settings, workers)
    peaks, poolings = find_boundaries(levels, fitted, settings, workers, progress)
    boundaries = peaks.points[peaks.scores[peaks.points] >= DEFAULT_THRESH]
    lows, highs = intervals(
        levels, peaks.points, np.union1d(boundaries, peaks.stretch_ends), settings, workers
    )
    track = _track(found.grid, fitted, peaks, (lows, highs, poolings), settings.kmax)
    return _with_notes(track, found, fitted, settings)


def find_boundaries(
    levels: Sequence[Level],
    fitted: Coverage,
    settings: Settings,
    workers: Workers,
    progress: Progress,
) -> tuple[Peaks, FloatArray]:
    """The peaks, and the coarsest pooling of each; a fit with a window has no such."""
    distances = _distances(levels[0].size, settings.window)
    measuring = workers.in_background(lambda: octaves(levels, fitted.counted, distances))
    votes, drops = votes_by_level(levels, settings, workers, progress), measuring.result()
    peaks = score_peaks(strengths(levels[0], drops, votes, fitted), drops, fitted)
    poolings = np.full(len(peaks.points), np.nan)
    if settings.window is None:
        poolings[:] = coarsest_poolings(drops, votes, peaks.points, peaks.room)
    return peaks, poolings


def _distances(size: int, window: int | None) -> range:
    """A window sets the scale: a wide one does not look at the nearest contacts."""
    if window is None:
        return range(NEAREST, size)
    widening = round(math.log2(max(min(window, size) / USUAL_WINDOW, 1)))
    return range(NEAREST * 2**widening, window)


def _track(
    places: IntArray,
    fitted: Coverage,
    peaks: Peaks,
    details: tuple[IntArray, IntArray, FloatArray],
    kmax: int | None,
) -> Track:
    """From places back to bins."""
    scores = np.where(fitted.masked, np.nan, peaks.scores)[places]
    points = np.searchsorted(places, peaks.points)
    lows, highs, poolings = np.full((3, len(places)), np.nan)
    lows[points], highs[points] = (np.searchsorted(places, ends) for ends in details[:2])
    poolings[points] = details[2]
    floors = floors_of(len(places), strongest(points, scores, kmax), points)
    return Track(scores, floors, Details(lows, highs, poolings, fitted.thin[places]))


def _with_notes(track: Track, found: ContactMap, fitted: Coverage, settings: Settings) -> Scores:
    limits = window_limits(min(found.width, widest_window(settings.window)), settings)
    used = settings_used("contacts", limits, settings.transform or "none", fitted.nearest)
    used["kmax"] = settings.kmax
    used["balanced"] = fitted.balanced
    used["noise"] = "counts" if fitted.counted else "scatter"
    holding, thin = ~fitted.masked, fitted.thin
    note = ""
    if not len(track.change_points(DEFAULT_THRESH)):
        note = _TOO_SPARSE if 2 * thin.sum() > holding.sum() else ONLY_NOISE
    # A captured stretch amid thin background is deep enough as it is.
    judged = fitted.partners[holding & ~thin]
    shallow = not len(judged) or np.median(judged) < ENOUGH_CONTACTS / 2
    used["sparse"] = bool(
        (shallow and (note or 10 * thin.sum() > holding.sum())) or note == _TOO_SPARSE
    )
    return Scores(track, track, settings.window, note, used)
