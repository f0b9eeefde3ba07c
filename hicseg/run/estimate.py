"""The memory and time a fit will take, known before it starts."""

import logging
from collections.abc import Sequence

from hicseg.errors import UsageError
from hicseg.model.genome import Region
from hicseg.model.limits import path_limits
from hicseg.model.settings import FEWEST_BINS, Settings
from hicseg.run.resources import usable_memory

logger = logging.getLogger(__name__)

_LONG_RUN = 10 * 60
_REMEDY = "Use --window (such as --window 60bins), a coarser --resolution, or a smaller --region."
# Contact maps end their paths with about this many variables for each change-point.
_ACTIVE_PER_POINT = 4


def bytes_to_read(shape: tuple[int, int], window: int | None) -> int:
    return 8 * shape[0] * (shape[1] if window is None else 2 * min(window, shape[0]))


def bytes_to_fit(shape: tuple[int, int], settings: Settings, nproc: int) -> int:
    """The values as read, the prepared copy, and each thread's sums and factor."""
    side = settings.window or max(shape)
    sums = 2 * min(shape[0], side) * min(shape[1], side)
    per_thread = sums + 13 * _active_variables(shape, settings) ** 2
    return 2 * bytes_to_read(shape, settings.window) + min(nproc, settings.subsamples) * per_thread


def seconds_to_fit(shape: tuple[int, int], settings: Settings) -> float:
    """On one core, good to a factor of about three."""
    if min(shape) < FEWEST_BINS:
        return 0.0
    window = settings.window and min(settings.window, shape[0])
    active, cells = _active_variables(shape, settings), window**2 if window else shape[0] * shape[1]
    # Fitted to simulated contact maps. A step reads the factor and scans a few tiles.
    steps: float = active**1.3 / 2
    path = steps * (2e-6 + 5e-11 * active**2 + 5e-12 * cells) + 1e-9 * cells
    if settings.method == "paper":
        path *= 6
    return settings.subsamples * path * (shape[0] / window if window else 1)


def _active_variables(shape: tuple[int, int], settings: Settings) -> int:
    limits = path_limits(shape, settings)
    return min(limits.max_active, _ACTIVE_PER_POINT * limits.kmax)


def check_memory(what: str, needed: int) -> None:
    available = usable_memory()
    if needed > available:
        raise UsageError(
            f"{what} needs about {needed / 1e9:.3g} GB of memory, and this process may use "
            f"{available / 1e9:.3g} GB. {_REMEDY}"
        )


def check_run(regions: Sequence[Region], settings: Settings, nproc: int) -> None:
    """Refuse a run that cannot fit in memory, and give notice of a very long one."""
    largest = max(regions, key=lambda region: bytes_to_fit(region.shape, settings, nproc))
    check_memory(describe_size(largest), bytes_to_fit(largest.shape, settings, nproc))
    seconds = sum(seconds_to_fit(region.shape, settings) for region in regions) / nproc
    if seconds > _LONG_RUN:
        length = f"{seconds / 3600:.0f} hours" if seconds > 7200 else f"{seconds / 60:.0f} minutes"
        logger.warning("This run will take a long time, roughly %s. %s", length, _REMEDY)


def describe_size(region: Region) -> str:
    return f"{region.name} ({region.shape[0]:,} × {region.shape[1]:,} bins)"
