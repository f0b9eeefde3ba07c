"""A resolution that a map's depth supports, in the user's terms."""

import math

from hicseg.model.units import format_bp
from hicseg.read.base.source import Source

_ROUND_STEPS = (1, 2, 2.5, 4, 5, 10)


def name_resolution(source: Source, pooling: float) -> str:
    """The finest that is at least `pooling` times the source's: the file's own, if it has one."""
    if source.resolution is None:
        return f"bins {math.ceil(pooling)} times as wide"
    needed = source.resolution * pooling
    if held := [size for size in sorted(source.resolutions) if size >= needed]:
        return f"--resolution {format_bp(held[0])}"
    decade = 10 ** int(math.log10(needed))
    # Only a multiple of the bins can be made from them.
    steps = (round(step * scale) for scale in (decade, 10 * decade) for step in _ROUND_STEPS)
    multiples = (size for size in steps if size >= needed and size % source.resolution == 0)
    size = next(multiples, source.resolution * math.ceil(pooling))
    return f"bins of {format_bp(size)} (`cooler coarsen -k {size // source.resolution}`)"
