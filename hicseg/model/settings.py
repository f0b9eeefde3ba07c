"""The options of a fit, checked once for both the command line and Python."""

import math
from dataclasses import dataclass
from numbers import Integral

from hicseg.errors import UsageError

METHODS = ("refined", "paper")
BALANCING = ("auto", "on", "off")
TRANSFORMS = ("none", "log", "sqrt", "oe")
DEFAULT_THRESH = 0.2
DEFAULT_FDR = 0.05
DEFAULT_SUBSAMPLES = 100
CONTACT_SUBSAMPLES = 16
"""In a contact map they do not rank the boundaries, so fewer do."""
USUAL_WINDOW = 60
SMALLEST_WINDOW = 12
FEWEST_BINS = 8
_MOST_SUBSAMPLES = 10**9
_WIDEST_WINDOW = 2**62
"""A bin's number plus the window must fit 64 bits."""


@dataclass(frozen=True)
class Settings:
    """Everything that the scores depend on, besides the matrix. None picks the default."""

    method: str = "refined"
    kmax: int | None = None
    max_active: int | None = None
    window: int | None = None
    """In bins."""
    subsamples: int | None = None
    seed: int = 0
    transform: str | None = None
    ignore_diags: int | None = None
    balance: str = "auto"

    def __post_init__(self) -> None:
        _check_choice(self.method, METHODS, "--method")
        _check_choice(self.balance, BALANCING, "--balance")
        if self.balance == "on" and self.method == "paper":
            raise UsageError("The paper's method fits the values as read. Drop --balance on.")
        if self.transform is not None:
            _check_choice(self.transform, TRANSFORMS, "--transform")
        check_count(self.kmax, "--kmax")
        check_count(self.max_active, "--max-active")
        check_count(self.subsamples, "--subsamples", most=_MOST_SUBSAMPLES)
        if self.seed is None:
            raise UsageError("--seed has no random default. Give a whole number, or leave it out.")
        check_count(self.seed, "--seed", least=0)
        check_count(self.ignore_diags, "--ignore-diags", least=0)
        check_count(self.window, "--window, in bins,", least=SMALLEST_WINDOW, most=_WIDEST_WINDOW)
        if self.window is not None and self.method == "paper":
            raise UsageError("The paper's method has no windows. Drop --window or --method paper.")
        if self.window is not None and (self.ignore_diags or 0) > self.window // 2:
            raise UsageError("--ignore-diags hides most of the --window. Lower it, or widen that.")
        if self.method == "paper":
            object.__setattr__(self, "subsamples", self.path_subsamples)

    @property
    def path_subsamples(self) -> int:
        """How many are drawn by the procedures that follow a lasso path for each."""
        return self.subsamples or DEFAULT_SUBSAMPLES


def check_count(value: int | None, option: str, least: int = 1, most: float = math.inf) -> None:
    if value is not None and not (isinstance(value, Integral) and value >= least):
        raise UsageError(f"{option} must be a whole number of {least} or more, not {value!r}.")
    if value is not None and value > most:
        raise UsageError(f"{option} must be at most {most:,}. Lower it.")


def check_thresh(thresh: float) -> None:
    if 0 < thresh <= 1:
        return
    hint = f" For {thresh:g}%, use {thresh / 100:g}." if 1 < thresh <= 100 else ""
    raise UsageError(f"--thresh must be above 0 and at most 1, not {thresh:g}.{hint}")


def _check_choice(value: str, choices: tuple[str, ...], option: str) -> None:
    if value not in choices:
        raise UsageError(f"{option} must be one of {', '.join(choices)}, not {value!r}.")
