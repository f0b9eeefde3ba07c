"""A whole file segmented, as `hicseg segment` and `hicseg select` do it."""

import logging
import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from hicseg._version import __version__
from hicseg.api.inputs import (
    PathLike,
    ReadKeywords,
    analyses_for,
    as_path,
    check_phase,
    input_files,
    location_of,
    read_options,
)
from hicseg.api.report import kept_notices, with_report_analyses
from hicseg.api.tables import GenomeSegmentation
from hicseg.errors import UsageError
from hicseg.method.workers import Progress, ignore_progress
from hicseg.model.settings import (
    DEFAULT_THRESH,
    Settings,
    check_count,
    check_thresh,
)
from hicseg.model.units import parse_window
from hicseg.read import Source, choose_regions, open_source
from hicseg.run.checkpoint import Checkpoints
from hicseg.run.notices import notices, unscored_notices
from hicseg.run.regions import Run, segment_regions, select_regions
from hicseg.run.resources import usable_cpus
from hicseg.run.saved import load_saved, recorded
from hicseg.scorefile import Provenance
from hicseg.write.outputs import Outputs

if TYPE_CHECKING:
    from typing_extensions import Unpack

logger = logging.getLogger(__name__)


def segment_genome(
    data: Any,
    kmax: int | None = None,
    thresh: float = DEFAULT_THRESH,
    *,
    window: int | str | None = None,
    method: str = "refined",
    subsamples: int | None = None,
    max_active: int | None = None,
    seed: int = 0,
    transform: str | None = None,
    ignore_diags: int | None = None,
    balance: str = "auto",
    region: str | Sequence[str] | None = None,
    region2: str | None = None,
    view: Any = None,
    tads: bool | PathLike | None = False,
    nested: bool | PathLike | None = False,
    compartments: bool | PathLike | None = False,
    phase: PathLike | None = None,
    phase_column: str | int | None = None,
    eigenvector: int | None = None,
    output: PathLike | None = None,
    matrix: PathLike | None = None,
    plot: PathLike | None = None,
    bedgraph: PathLike | None = None,
    nproc: int | None = None,
    resume: bool = False,
    progress: Progress = ignore_progress,
    **reading: "Unpack[ReadKeywords]",
) -> GenomeSegmentation:
    """Segment a `cooler.Cooler`, or any path or URI that `hicseg segment` takes.

    The keywords are the command's options. A `window` that is a number is in bins, and `view` may
    be a DataFrame. Files are written only if named: `output` is the prefix, and `tads`,
    `nested` and `compartments` take True or a file's name.
    """
    check_thresh(thresh)
    check_count(nproc, "--nproc")
    check_phase(phase, compartments, phase_column, eigenvector)
    location, options = location_of(data), read_options(reading)
    settings = Settings(
        method, kmax, max_active, None, subsamples, seed, transform, ignore_diags, balance
    )
    outputs = _outputs(output, matrix, plot, bedgraph, nested, compartments, tads)
    if resume and outputs.prefix is None:
        raise UsageError("--resume keeps its state beside the output files. Give -o PREFIX.")
    view = Path(view) if isinstance(view, str | os.PathLike) else view
    named = view if isinstance(view, Path) else None
    outputs.check(input_files(location, options.bins, named, as_path(phase)))

    with kept_notices(outputs.plot) as said, open_source(location, options) as source:
        chosen = [region] if isinstance(region, str) else region or ()
        regions = choose_regions(source, chosen, view, region2)
        outputs.check_space(source, regions)
        if isinstance(window, str):
            window = parse_window(window, _bin_width(source))
        settings = replace(settings, window=window)
        analyses = analyses_for(
            source, bool(nested), bool(compartments), as_path(phase), bool(tads),
            phase_column=phase_column, eigenvector=eigenvector,
        )  # fmt: skip
        analyses = with_report_analyses(analyses, outputs.plot)
        provenance = Provenance(__version__, settings, recorded(options))
        checkpoints = None
        if outputs.prefix is not None:
            checkpoints = Checkpoints(outputs.path("resume"), provenance, resume)
        threads = nproc or usable_cpus()
        run = segment_regions(
            source, regions, settings, thresh, threads, progress, checkpoints, analyses
        )
        if checkpoints and resume:
            logger.warning("Resumed with %d of %d regions done.", checkpoints.reused, len(regions))
        genome = _finish(
            run, outputs, location, source, provenance, thresh, said, analyses.phase_name
        )
    if checkpoints:
        checkpoints.discard()
    return genome


def select_genome(
    data: Any,
    scores: PathLike | Sequence[PathLike],
    thresh: float = DEFAULT_THRESH,
    *,
    tads: bool | PathLike | None = False,
    nested: bool | PathLike | None = False,
    compartments: bool | PathLike | None = False,
    phase: PathLike | None = None,
    phase_column: str | int | None = None,
    eigenvector: int | None = None,
    output: PathLike | None = None,
    matrix: PathLike | None = None,
    plot: PathLike | None = None,
    bedgraph: PathLike | None = None,
    nproc: int | None = None,
    **reading: "Unpack[ReadKeywords]",
) -> GenomeSegmentation:
    """The same from one or more scores files, without a new fit, as `hicseg select` does it."""
    check_thresh(thresh)
    check_count(nproc, "--nproc")
    check_phase(phase, compartments, phase_column, eigenvector)
    location = location_of(data)
    files = [Path(scores)] if isinstance(scores, str | os.PathLike) else list(map(Path, scores))
    provenance, saved, options = load_saved(files, read_options(reading))
    outputs = _outputs(output, matrix, plot, bedgraph, nested, compartments, tads)
    if [path.resolve() for path in files] == [outputs.path("scores.tsv").resolve()]:
        outputs = replace(outputs, keep_scores=True)
    outputs.check(input_files(location, options.bins, as_path(phase), *files))

    with kept_notices(outputs.plot) as said, open_source(location, options) as source:
        analyses = analyses_for(
            source, bool(nested), bool(compartments), as_path(phase), bool(tads),
            phase_column=phase_column, eigenvector=eigenvector,
        )  # fmt: skip
        analyses = with_report_analyses(analyses, outputs.plot)
        run = select_regions(source, saved, provenance.settings, thresh, analyses, nproc)
        outputs.check_space(source, [entry.region for entry in run.scored])
        for notice in unscored_notices(run.scored, source):
            logger.warning("%s", notice)
        return _finish(
            run, outputs, location, source, provenance, thresh, said, analyses.phase_name
        )


def _outputs(prefix: PathLike | None, *files: PathLike | bool | None) -> Outputs:
    matrix, plot, bedgraph, nested, compartments, tads = map(as_path, files)
    start = None if prefix is None else os.fspath(prefix)
    return Outputs(start, matrix, plot, bedgraph, nested, compartments, tads)


def _finish(
    run: Run,
    outputs: Outputs,
    location: str,
    source: Source,
    provenance: Provenance,
    thresh: float,
    said: list[str],
    phase_name: str,
) -> GenomeSegmentation:
    command = []
    if outputs.prefix is not None:
        command = ["hicseg", "select", location, str(outputs.path("scores.tsv"))]
        command += ["-o", outputs.prefix]
    for notice in notices(run, source, provenance.settings, thresh):
        logger.warning("%s", notice)
    written = outputs.write(
        location, source, provenance, thresh, run.scored, run.results, command, said, phase_name
    )
    chroms = list(dict.fromkeys([*source.chroms, *source.col_chroms]))
    return GenomeSegmentation(run.scored, run.results, chroms, thresh, written)


def _bin_width(source: Source) -> float:
    """Variable bins count at their mean over the whole file, so that all regions get one window."""
    if source.resolution:
        return source.resolution
    widths = [bins.ends - bins.starts for bins in map(source.bins, source.chroms)]
    return float(np.concatenate(widths).mean())
