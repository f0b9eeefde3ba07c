"""The formats of the scores file.

Every release must open the files of every earlier one: to change the layout, add a format and keep
reading the old ones.
"""

from dataclasses import dataclass
from typing import Any

from hicseg.model.settings import Settings

MAGIC = "#hicseg-scores"
_FIRST = ("chrom", "start", "end", "axis", "bin", "score", "floor")
_SECOND = (*_FIRST, "lo_bin", "hi_bin", "pooling", "thin")
COLUMNS = {"1": _FIRST, "2": _SECOND, "3": (*_SECOND, "stability")}
"""By format."""
TAD_FIELDS = ("starts", "stops", "scores", "strengths", "stabilities", "confirmed")


@dataclass(frozen=True)
class Provenance:
    """How the scores were made."""

    version: str
    settings: Settings
    reading: dict[str, Any]
    """The reading options that were given, by their names in `ReadOptions`."""
