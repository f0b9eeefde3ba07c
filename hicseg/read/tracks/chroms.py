"""A track's chromosomes matched to the map's."""

from collections.abc import Sequence

from hicseg.model.phrases import list_some
from hicseg.read.base.names import bare_name


class MapChroms:
    """Gives the map's name for a file's chromosome, so that `1` matches `chr1`; or None."""

    def __init__(self, chroms: Sequence[str]) -> None:
        self.chroms = chroms
        self.asked: dict[str, str | None] = {}
        self._exact = set(chroms)
        self._by_bare_name = {bare_name(chrom): chrom for chrom in chroms}

    def __call__(self, name: str) -> str | None:
        if name not in self.asked:
            alike = self._by_bare_name.get(bare_name(name))
            self.asked[name] = name if name in self._exact else alike
        return self.asked[name]

    def mismatch(self) -> str:
        """Why the file has nothing for these chromosomes; empty if it has."""
        if any(self.asked.values()):
            return ""
        if not self.asked:
            return "is empty"
        theirs, ours = list_some(list(self.asked), 4), list_some(self.chroms, 4)
        return f"has nothing on {ours}; it has {theirs}"
