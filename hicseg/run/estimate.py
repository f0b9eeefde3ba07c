"""The memory and time a fit will take, known before it starts."""

import logging
from collections.abc import Sequence

from hicseg.errors import UsageError
from hicseg.model.genome import Region
from hicseg.model.limits import path_limits
from hicseg.model.settings import CONTACT_SUBSAMPLES, FEWEST_BINS, Settings
from hicseg.model.units import format_shortage
from hicseg.run.resources import usable_memory

logger = logging.getLogger(__name__)

_LONG_RUN = 10 * 60
_REMEDY = "Use --window (such as --window 60bins), a coarser --resolution, or a smaller --region."
# Contact maps end their paths with about this many variables for each change-point.
_ACTIVE_PER_POINT = 4
_BYTES_PER_BIN = 2000
_SECONDS_PER_DRAWN_BIN = 1e-6
_FITTING = 50
"""Reading and fitting a usual contact map costs as much as this many subsamples."""
_TRIFLE = 10**6
"""Not worth asking the system about, for each of a million contigs."""


def bytes_to_read(shape: tuple[int, int], window: int | None) -> int:
    return 8 * shape[0] * (shape[1] if window is None else 2 * min(window, shape[0]))


def bytes_to_stream(bins: int) -> int:
    """The bands of a contact map at all levels."""
    return _BYTES_PER_BIN * bins


def seconds_to_fit(region: Region, settings: Settings) -> float:
    """On one core, good to a factor of about three. A square map is taken to hold contacts."""
    if min(region.shape) < FEWEST_BINS:
        return 0.0
    if _may_stream(region, settings):
        draws = (settings.subsamples or CONTACT_SUBSAMPLES) + _FITTING
        return len(region.rows) * draws * _SECONDS_PER_DRAWN_BIN
    return _seconds_if_dense(region.shape, settings)


def check_run(regions: Sequence[Region], settings: Settings, nproc: int) -> None:
    """Refuse a run that cannot fit in memory, and give notice of a very long one."""

    def needs(region: Region) -> int:
        if _may_stream(region, settings):
            return bytes_to_stream(len(region.rows))
        return _bytes_if_dense(region.shape, settings, nproc)

    largest = max(regions, key=needs)
    check_memory(describe_size(largest), needs(largest))
    _give_notice(sum(seconds_to_fit(region, settings) for region in regions) / nproc)


def check_dense_fit(region: Region, settings: Settings, nproc: int) -> None:
    """The same, once a region proves to need its dense matrix."""
    check_memory(describe_size(region), _bytes_if_dense(region.shape, settings, nproc))
    if _may_stream(region, settings):
        _give_notice(_seconds_if_dense(region.shape, settings) / nproc)


def check_memory(what: str, needed: int) -> None:
    if needed > _TRIFLE and needed > (available := usable_memory()):
        wanted, left = format_shortage(needed, available)
        raise UsageError(
            f"{what} needs about {wanted} of memory, and this process may use {left}. {_REMEDY}"
        )


def describe_size(region: Region) -> str:
    return f"{region.name} ({region.shape[0]:,} × {region.shape[1]:,} bins)"


def _may_stream(region: Region, settings: Settings) -> bool:
    return region.on_diagonal and settings.method == "refined"


def _give_notice(seconds: float) -> None:
    if seconds > _LONG_RUN:
        length = f"{seconds / 3600:.0f} hours" if seconds > 7200 else f"{seconds / 60:.0f} minutes"
        logger.warning("This run will take a long time, roughly %s. %s", length, _REMEDY)


def _bytes_if_dense(shape: tuple[int, int], settings: Settings, nproc: int) -> int:
    """The values as read, the prepared copy, and each thread's sums and factor."""
    side = settings.window or max(shape)
    sums = 2 * min(shape[0], side) * min(shape[1], side)
    per_thread = sums + 13 * _active_variables(shape, settings) ** 2
    threads = min(nproc, settings.path_subsamples)
    return 2 * bytes_to_read(shape, settings.window) + threads * per_thread


def _seconds_if_dense(shape: tuple[int, int], settings: Settings) -> float:
    window = settings.window and min(settings.window, shape[0])
    active, cells = _active_variables(shape, settings), window**2 if window else shape[0] * shape[1]
    # Fitted to simulated maps. A step reads the factor and scans a few tiles.
    steps: float = active**1.3 / 2
    path = steps * (2e-6 + 5e-11 * active**2 + 5e-12 * cells) + 1e-9 * cells
    if settings.method == "paper":
        path *= 6
    return settings.path_subsamples * path * (shape[0] / window if window else 1)


def _active_variables(shape: tuple[int, int], settings: Settings) -> int:
    limits = path_limits(shape, settings)
    return min(limits.max_active, _ACTIVE_PER_POINT * limits.kmax)
