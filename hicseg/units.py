"""Sizes as people type them: 40kb, 4.1M, 8,000,000."""

import re
from decimal import Decimal

from hicseg.errors import UsageError

_SIZE = re.compile(r"(\d{1,3}(?:,\d{3})+|\d+(?:\.\d*)?(?:e\+?\d{1,2})?|\.\d+)\s*([kmg]?)(?:bp?)?")
_FACTORS = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9}
_LARGEST = 2**62


def parse_bp(text: str, option: str) -> int:
    """A whole number of base pairs; `option` names the flag in the error message."""
    match = _SIZE.fullmatch(text.strip().lower().replace("_", ""))
    if match:
        # Decimal, because 4.1 * 1e6 is 4099999.99… in binary.
        size = Decimal(match[1].replace(",", "")) * _FACTORS[match[2]]
        if size == int(size) and size < _LARGEST:
            return int(size)
    raise UsageError(f"{option}: {text!r} is not a size in bp. Write it like 40000, 40kb or 2.5Mb.")


def format_bp(size: int) -> str:
    """The shortest exact spelling that `parse_bp` reads back."""
    for unit, factor in (("Mb", 10**6), ("kb", 10**3)):
        if size and size % factor == 0:
            return f"{size // factor}{unit}"
    return f"{size}bp"
