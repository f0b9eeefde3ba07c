"""Whether the samples of a comparison hold contacts, in any units, and not their logarithms."""

import logging
from collections.abc import Sequence

from hicseg.analysis.diff.units import Scale
from hicseg.errors import InputError
from hicseg.method.contacts.contact_map import ContactMap, is_contact_map
from hicseg.model.settings import FEWEST_BINS

logger = logging.getLogger(__name__)


class ValueCheck:
    """Which samples of one region do not hold contacts, or any multiple of them."""

    def __init__(self, region: str) -> None:
        self._region = region
        self._flat: list[str] = []
        self._scales: dict[str, Scale] = {}

    def look_at(self, name: str, found: ContactMap) -> None:
        if found.filled.sum() >= FEWEST_BINS:
            self._scales[name] = Scale.of(found)
            if not is_contact_map(found):
                self._flat.append(name)

    @property
    def suspects(self) -> list[str]:
        """Those that look like logarithms."""
        scales = list(self._scales.values())
        return [name for name, scale in self._scales.items() if scale.looks_logarithmic(scales)]

    def refuse_misfits(self, anything_to_test: bool) -> None:
        certain = [name for name, scale in self._scales.items() if scale.of_counts]
        if certain and len(self.suspects) < len(self._scales):
            raise InputError(
                f"{certain[0]} holds logarithms of counts, unlike other samples, so every "
                "boundary would seem to change. Give counts or balanced values."
            )
        if self._flat and anything_to_test:
            raise InputError(
                f"{self._flat[0]} is not a contact map in {self._region}: its values do not fall "
                "off with distance as contacts do. Give counts or balanced values, not their "
                "logarithms or observed/expected."
            )


def warn_of_logarithms(suspects: Sequence[Sequence[str]], weights: Sequence[int]) -> None:
    """By the weights of the regions, so that one odd scaffold raises no alarm."""
    for name in dict.fromkeys(name for names in suspects for name in names):
        share = sum(w for w, names in zip(weights, suspects, strict=True) if name in names)
        if 2 * share > sum(weights):
            logger.warning(
                "The values of %s look like logarithms, which make every boundary seem weaker. "
                "If they are, do not trust this result, and give counts or balanced values.",
                name,
            )
