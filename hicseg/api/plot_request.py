"""The options of `hicseg plot`, and which kind of picture takes which."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from hicseg.api.inputs import check_phase
from hicseg.errors import UsageError
from hicseg.model.settings import DEFAULT_THRESH, check_thresh
from hicseg.plot.files import check_overlay, check_plot_path, is_report, require_matplotlib


@dataclass(frozen=True)
class PlotRequest:
    kind: str = "map"
    thresh: float = DEFAULT_THRESH
    region: str | None = None
    title: str = ""
    output: Path | None = None
    tracks: Sequence[Path] = ()
    at: Path | None = None
    at_kind: str = "auto"
    overlay: Path | None = None
    overlay_kind: str = "auto"
    tads: bool = False
    nested: bool = False
    compartments: bool = False
    phase: Path | None = None
    flank: int | str | None = None
    depth: int | str | None = None
    phase_column: str | int | None = None
    eigenvector: int | None = None

    @property
    def is_report(self) -> bool:
        return is_report(self.output)

    @property
    def needs_tads(self) -> bool:
        return (self.tads and self.at is None) or self.is_report

    @property
    def needs_compartments(self) -> bool:
        return self.compartments or self.kind in ("tracks", "saddle") or self.is_report

    @property
    def files(self) -> list[Path | None]:
        return [*self.tracks, self.at, self.overlay, self.phase]

    def check(self) -> None:
        """No option is dropped in silence."""
        check_thresh(self.thresh)
        if self.output is None:
            require_matplotlib()
        else:
            check_plot_path(self.output, self.kind)
        check_overlay(self.kind, self.overlay is not None)
        for flag, given, kinds in (
            ("--track", self.tracks, ("tracks", "pileup")),
            ("--at", self.at, ("pileup",)),
            ("--flank", self.flank is not None, ("pileup",)),
            ("--depth", self.depth is not None, ("tracks",)),
            ("--tads", self.tads, ("map", "fit", "tracks", "pileup")),
            ("--nested", self.nested, ("map", "fit", "thresholds", "tracks")),
            ("--compartments", self.compartments, ("map", "fit", "thresholds", "tracks", "saddle")),
        ):
            if given and self.kind not in kinds:
                raise UsageError(
                    f"{flag} does not go with --kind {self.kind}. Use --kind {' or '.join(kinds)}."
                )
        if self.tads and self.flank is not None:
            raise UsageError("With --tads, each flank is as long as its domain. Leave --flank out.")
        check_phase(self.phase, self.needs_compartments, self.phase_column, self.eigenvector)
