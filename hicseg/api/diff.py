"""Conditions compared, as `hicseg diff` does it."""

import logging
import os
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hicseg.analysis.diff.result import Differences
from hicseg.analysis.diff.strength import LIBRARY_SHARE, LIBRARY_SPREAD
from hicseg.api.conditions import experiment_of
from hicseg.api.inputs import (
    PathLike,
    ReadKeywords,
    analyses_for,
    as_path,
    check_phase,
    input_files,
    read_options,
)
from hicseg.api.tables import as_frame
from hicseg.errors import UsageError
from hicseg.method.workers import Progress, ignore_progress
from hicseg.model.settings import (
    DEFAULT_FDR,
    DEFAULT_THRESH,
    Settings,
    check_count,
    check_thresh,
)
from hicseg.plot.files import check_picture_path
from hicseg.read import choose_regions
from hicseg.run.diff import Request, diff_regions
from hicseg.run.diff_compartments import switch_notices
from hicseg.run.given_boundaries import place_boundaries
from hicseg.run.resources import usable_cpus
from hicseg.run.samples import Sample, line_up
from hicseg.write.atomic import Staging, check_targets
from hicseg.write.diff import diff_bed, diff_tsv, switches_tsv

if TYPE_CHECKING:
    from typing_extensions import Unpack

logger = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False, repr=False)
class Diff:
    differences: Differences
    written: list[Path]

    @cached_property
    def table(self) -> Any:
        """A pandas DataFrame with the columns of PREFIX.diff.tsv."""
        return as_frame(diff_tsv(self.differences))

    @cached_property
    def compartments(self) -> Any:
        """A pandas DataFrame with the columns of the file of --compartments."""
        if (switches := self.differences.switches) is None:
            raise UsageError("The compartments were not compared. Pass compartments=True.")
        return as_frame(switches_tsv(switches, self.conditions))

    @property
    def conditions(self) -> list[str]:
        """Their names, in order."""
        return list(self.differences.conditions)

    @property
    def counts(self) -> dict[str, int]:
        """The boundaries of each kind of change."""
        return self.differences.counts()

    @property
    def shift(self) -> float:
        """The median change in strength from the first condition to the last, in log2."""
        return self.differences.changes.shift

    def __repr__(self) -> str:
        return f"<Diff: {', '.join(f'{count} {kind}' for kind, count in self.counts.items())}>"


def diff(
    a: Any = None,
    b: Any = None,
    *more: Any,
    replicates_a: Sequence[Any] = (),
    replicates_b: Sequence[Any] = (),
    samples: Any = None,
    at: PathLike | None = None,
    at_kind: str = "auto",
    compartments: bool | PathLike = False,
    phase: PathLike | None = None,
    phase_column: str | int | None = None,
    eigenvector: int | None = None,
    fdr: float = DEFAULT_FDR,
    thresh: float = DEFAULT_THRESH,
    subsamples: int | None = None,
    seed: int = 0,
    region: str | Sequence[str] | None = None,
    view: Any = None,
    output: PathLike | None = None,
    plot: PathLike | None = None,
    nproc: int | None = None,
    progress: Progress = ignore_progress,
    **reading: "Unpack[ReadKeywords]",
) -> Diff:
    """Which boundaries changed from `a` to `b`, or over a longer series of conditions.

    A map is a `cooler.Cooler`, a path, a URI, or a square array. In place of the maps, `samples`
    is a sheet's path, a DataFrame with its columns, or a dict from each condition's name to a map
    or a list of replicates. `compartments` is True, or a file to write. The other keywords are
    those of `hicseg diff`.
    """
    check_thresh(thresh)
    check_count(nproc, "--nproc")
    if not 0 < fdr < 1:
        raise UsageError(f"--fdr must be above 0 and below 1, such as 0.05, not {fdr:g}.")
    if at is None and at_kind != "auto":
        raise UsageError("--at-kind describes the file of --at. Add --at, or leave it out.")
    check_phase(phase, compartments, phase_column, eigenvector)
    settings, options = Settings(subsamples=subsamples, seed=seed), read_options(reading)
    maps = [each for each in (a, b, *more) if each is not None]
    experiment = experiment_of(maps, (replicates_a, replicates_b), samples, options)
    libraries = experiment.libraries
    view = Path(view) if isinstance(view, str | os.PathLike) else view
    picture = as_path(plot)
    if picture is not None:
        check_picture_path(picture)
    files = (
        [] if output is None else [Path(f"{os.fspath(output)}.diff.{e}") for e in ("tsv", "bed")]
    )
    switch_file = None if isinstance(compartments, bool) else as_path(compartments)
    others = [options.bins, experiment.sheet, as_path(at), as_path(phase)]
    others.append(view if isinstance(view, Path) else None)
    inputs = [path for each in libraries for path in input_files(each.name, *others)]
    check_targets([*files, *filter(None, [picture, switch_file])], inputs)

    with ExitStack() as held:
        sources = [held.enter_context(each.open()) for each in libraries]
        chosen = [region] if isinstance(region, str) else region or ()
        whole = not chosen and view is None
        lined_up = line_up(
            [each.name for each in libraries],
            sources,
            [each.condition for each in libraries],
            choose_regions(sources[0], chosen, view, None),
            whole,
        )
        given = None
        if at is not None:
            given = place_boundaries(Path(at), at_kind, lined_up[0].regions, whole)
        analyses = analyses_for(
            sources[0], False, bool(compartments), as_path(phase),
            phase_column=phase_column, eigenvector=eigenvector,
        )  # fmt: skip
        request = Request(experiment.conditions, settings, thresh, fdr, given, analyses)
        found = diff_regions(lined_up, request, nproc or usable_cpus(), progress)
        with Staging() as staging:
            for path, lines in zip(files, (diff_tsv, diff_bed), strict=False):
                staging.text(path, lines(found))
            if switch_file is not None and found.switches is not None:
                staging.text(switch_file, switches_tsv(found.switches, found.conditions))
            if picture is not None:
                with staging.path(picture) as path:
                    _draw(path, found, lined_up)
    _give_notices(found, replicated=len(libraries) > len(experiment.conditions))
    if found.switches is not None:
        for notice in switch_notices(found.switches, [each.name for each in libraries]):
            logger.warning("%s", notice)
    return Diff(found, staging.targets)


def _draw(path: Path, found: Differences, samples: Sequence[Sample]) -> None:
    """Each condition is shown by its first library."""
    from hicseg.plot.diff import ConditionMap, save_diff

    firsts = {sample.condition: sample for sample in reversed(samples)}
    shown = [
        ConditionMap(name, firsts[number].source, firsts[number].regions)
        for number, name in enumerate(found.conditions)
    ]
    save_diff(path, found, shown)


def _give_notices(found: Differences, replicated: bool) -> None:
    if found.changes.spread is None and len(found.changes.kinds):
        logger.warning(
            "%s, so two libraries are assumed to differ beyond their counts by %.0f%% in a ratio "
            "of contacts, and by %.0f%% of a boundary's strength.",
            "There are too few boundaries to compare replicates" if replicated else "No replicates",
            100 * LIBRARY_SPREAD,
            100 * LIBRARY_SHARE,
        )
    if not all(region.counted for region in found.regions):
        logger.warning(
            "Some values are normalised and have no counts, so their noise is taken from how "
            "single cells differ between the samples. Raw counts give a surer test."
        )
