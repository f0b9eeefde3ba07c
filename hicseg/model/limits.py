"""Where the lasso path of a subsample stops."""

from dataclasses import dataclass

from hicseg.model.settings import Settings

_POINTS_PER_WINDOW_BIN = 0.2


@dataclass(frozen=True)
class PathLimits:
    kmax: int
    max_active: int


def path_limits(shape: tuple[int, int], settings: Settings) -> PathLimits:
    """Where a subsample's path stops, for a matrix with that many kept bins."""
    if settings.window is not None:
        return window_limits(min(settings.window, *shape), settings)
    # Refined change-points are peaks, and at most every other sampled bin can be one.
    most = min(shape) // 2 - 1 if settings.method == "paper" else min(shape) // 4
    kmax = max(1, min(settings.kmax or default_kmax(shape), most))
    return PathLimits(kmax, min(settings.max_active or kmax**2, shape[0] * shape[1]))


def window_limits(window: int, settings: Settings) -> PathLimits:
    kmax = max(2, round(_POINTS_PER_WINDOW_BIN * window))
    return PathLimits(kmax, min(settings.max_active or kmax**2, window**2))


def default_kmax(shape: tuple[int, int]) -> int:
    return min(max(min(shape) // 5, 10), 500)
