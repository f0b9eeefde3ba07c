"""Sizes as people type and read them: 40kb, 4.1M, 8,000,000, 720 kB."""

import math
import re
from decimal import Decimal

from hicseg.errors import UsageError
from hicseg.model.settings import SMALLEST_WINDOW

_SIZE = re.compile(r"(\d{1,3}(?:,\d{3})+|\d+(?:\.\d*)?(?:e\+?\d{1,2})?|\.\d+)\s*([kmg]?)(?:bp?)?")
_FACTORS = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9}
_LARGEST = 2**62
_BYTE_UNITS = ("bytes", "kB", "MB", "GB", "TB", "PB")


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


def format_bytes(size: float, digits: int = 3) -> str:
    """Rounded to `digits` significant digits, in the largest unit that leaves at least 1."""
    rounded = Decimal(f"{round(size):.{digits}g}")
    power = min(rounded.adjusted() // 3, len(_BYTE_UNITS) - 1)
    return f"{rounded.scaleb(-3 * power).normalize():,f} {_BYTE_UNITS[power]}"


def format_shortage(needed: float, available: int) -> tuple[str, str]:
    """Both numbers of bytes, with as many digits as it takes to tell them apart."""
    needed = math.ceil(needed)
    for digits in range(3, max(len(str(needed)), 3) + 1):
        texts = format_bytes(needed, digits), format_bytes(available, digits)
        if texts[0] != texts[1]:
            break
    return texts


def parse_bins(text: str, bin_width: float, option: str) -> int:
    """A length such as `2Mb` or `60bins`, in bins."""
    if match := re.fullmatch(r"(\d{1,9})\s*bins?", text.strip().lower()):
        return int(match[1])
    return round(parse_bp(text, f"{option} (or write 60bins)") / bin_width)


def parse_window(text: str, bin_width: float) -> int:
    bins = parse_bins(text, bin_width, "--window")
    if bins < SMALLEST_WINDOW and "bin" not in text.lower():
        size = parse_bp(text, "--window")
        meant = f"--window {size}bins" if text.strip().isdigit() and size < 2000 else ""
        raise UsageError(
            f"--window {text} spans {bins} bins, and at least {SMALLEST_WINDOW} are needed. "
            f"Try {meant or '--window 60bins'}."
        )
    return bins
