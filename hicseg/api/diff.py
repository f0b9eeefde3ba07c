"""Two conditions compared, as `hicseg diff` does it."""

import logging
import os
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hicseg.analysis.diff.measure import LIBRARY_SHARE, LIBRARY_SPREAD
from hicseg.analysis.diff.result import Differences
from hicseg.api.inputs import (
    PathLike,
    ReadKeywords,
    as_path,
    input_files,
    is_location,
    location_of,
    read_options,
)
from hicseg.api.tables import as_frame
from hicseg.errors import UsageError
from hicseg.method.workers import Progress, ignore_progress
from hicseg.model.settings import (
    DEFAULT_FDR,
    DEFAULT_SUBSAMPLES,
    DEFAULT_THRESH,
    Settings,
    check_count,
    check_thresh,
)
from hicseg.plot.files import check_picture_path
from hicseg.read import choose_regions, input_stem, open_source
from hicseg.read.formats.array import ArraySource
from hicseg.run.diff import diff_regions
from hicseg.run.resources import usable_cpus
from hicseg.run.samples import line_up
from hicseg.write.atomic import Staging, check_targets
from hicseg.write.diff import diff_bed, diff_tsv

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

    @property
    def counts(self) -> dict[str, int]:
        """The boundaries of each kind of change."""
        return self.differences.counts()

    @property
    def shift(self) -> float:
        """The median change in strength from A to B, in log2."""
        return self.differences.changes.shift

    def __repr__(self) -> str:
        return f"<Diff: {', '.join(f'{count} {kind}' for kind, count in self.counts.items())}>"


def diff(
    a: Any,
    b: Any,
    *,
    replicates_a: Sequence[Any] = (),
    replicates_b: Sequence[Any] = (),
    fdr: float = DEFAULT_FDR,
    thresh: float = DEFAULT_THRESH,
    subsamples: int = DEFAULT_SUBSAMPLES,
    seed: int = 0,
    region: str | Sequence[str] | None = None,
    view: Any = None,
    output: PathLike | None = None,
    plot: PathLike | None = None,
    nproc: int | None = None,
    progress: Progress = ignore_progress,
    **reading: "Unpack[ReadKeywords]",
) -> Diff:
    """Which boundaries changed from `a` to `b`. The keywords are those of `hicseg diff`.

    A sample is a `cooler.Cooler`, a path, a URI, or a square array.
    """
    check_thresh(thresh)
    check_count(nproc, "--nproc")
    if not 0 < fdr < 1:
        raise UsageError(f"--fdr must be above 0 and below 1, such as 0.05, not {fdr:g}.")
    settings, options = Settings(subsamples=subsamples, seed=seed), read_options(reading)
    side_a, side_b = [a, *_listed(replicates_a)], [b, *_listed(replicates_b)]
    samples = [*side_a, *side_b]
    names = [
        location_of(sample) if is_location(sample) else f"array {number}"
        for number, sample in enumerate(samples, 1)
    ]
    for side in (names[: len(side_a)], names[len(side_a) :]):
        if len(set(side)) < len(side):
            raise UsageError("A sample is given as its own replicate. Give each library once.")
    view = Path(view) if isinstance(view, str | os.PathLike) else view
    picture = as_path(plot)
    if picture is not None:
        check_picture_path(picture)
    files = (
        [] if output is None else [Path(f"{os.fspath(output)}.diff.{e}") for e in ("tsv", "bed")]
    )
    others = options.bins, view if isinstance(view, Path) else None
    inputs = [path for name in names for path in input_files(name, *others)]
    check_targets([*files, *filter(None, [picture])], inputs)

    with ExitStack() as held:
        sources = [
            held.enter_context(
                open_source(name, options) if is_location(sample) else ArraySource.of(sample)
            )
            for name, sample in zip(names, samples, strict=True)
        ]
        chosen = [region] if isinstance(region, str) else region or ()
        regions = choose_regions(sources[0], chosen, view, None)
        lined_up = line_up(names, sources, regions, whole=not chosen and view is None)
        threads = nproc or usable_cpus()
        found = diff_regions(lined_up, len(side_a), settings, thresh, fdr, threads, progress)
        with Staging() as staging:
            for path, lines in zip(files, (diff_tsv, diff_bed), strict=False):
                staging.text(path, lines(found))
            if picture is not None:
                from hicseg.plot.diff import Side, save_diff

                first, second = (
                    Side(input_stem(each.name), each.source, each.regions)
                    for each in (lined_up[0], lined_up[len(side_a)])
                )
                with staging.path(picture) as path:
                    save_diff(path, found, first, second)
    _give_notices(found, replicated=len(samples) > 2)
    return Diff(found, staging.targets)


def _listed(replicates: Any) -> list[Any]:
    return [replicates] if is_location(replicates) else list(replicates)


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
