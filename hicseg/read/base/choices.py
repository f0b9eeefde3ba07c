"""Choosing one resolution of a file that holds several."""

from collections.abc import Collection

from hicseg.errors import UsageError
from hicseg.model.units import format_bp
from hicseg.read.base.options import ChoiceNeeded


def choose_resolution(offered: Collection[int], wanted: int | None, location: str) -> int:
    if wanted is not None and wanted in offered:
        return wanted
    if wanted is None and len(offered) == 1:
        return next(iter(offered))
    choices = {format_bp(size): (location, size) for size in sorted(offered)}
    advice = f"--resolution with one of: {', '.join(choices)}."
    if wanted is None:
        message = f"{location} holds several resolutions. Add {advice}"
        raise ChoiceNeeded(message, "resolutions", choices)
    raise UsageError(f"{location} has no resolution {format_bp(wanted)}. Use {advice}")
