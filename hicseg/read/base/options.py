"""What a user can say about an input, beyond its name."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from hicseg.errors import UsageError

BINARY_FORMATS = ("cool", "hic", "h5", "npy", "npz")
DENSE_FORMATS = ("dense", "labelled", "nx3", "nx4", "cworld", "homer")
SPARSE_FORMATS = ("bg2", "coo", "juicer", "positions", "mtx")
FORMATS = BINARY_FORMATS + DENSE_FORMATS + SPARSE_FORMATS
WEIGHT_ACTIONS = ("multiply", "divide")


@dataclass(frozen=True)
class ReadOptions:
    format: str | None = None
    """One of `FORMATS`; None detects it from the content."""
    resolution: int | None = None
    """Chooses among a file's resolutions, or sets the bin width of a bare matrix."""
    chrom: str | None = None
    """Chooses among a file's chromosomes, or names a bare matrix."""
    bins: Path | None = None
    """A BED file with the bins of a matrix that has no coordinates of its own."""
    weight_name: str | None = None
    """'' for the stored values; None for the column `weight` if there is one."""
    apply_weights: str | None = None
    """One of `WEIGHT_ACTIONS`; None goes by what the file says."""
    bin_base: int | None = None
    """The number, 0 or 1, that a list of bin numbers gives to the genome's first bin."""
    balanced_column: bool | None = None
    """False reads a list's raw values, as release 0.1.0 did for the scores that it wrote."""

    def refuse_bins(self, name: str) -> None:
        if self.bins is not None:
            raise UsageError(f"{name} has coordinates of its own. Leave out --bins.")


class ChoiceNeeded(UsageError):
    """The file holds several maps, and the user has not said which one to read."""

    def __init__(self, message: str, kind: str, choices: Mapping[str, tuple[str, int | None]]):
        super().__init__(message)
        self.kind = kind
        self.choices = choices
        """The location and resolution that open each map, by the name shown to the user."""
