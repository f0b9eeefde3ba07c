"""The end of `segment` and `select`: write the outputs and sum up."""

import logging
import time
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from hicseg.cli.terminal import emit, say
from hicseg.method.score import was_clamped
from hicseg.model.phrases import count_of, list_some
from hicseg.read import Source
from hicseg.run.regions import Run
from hicseg.scorefile import Provenance
from hicseg.write.outputs import Outputs
from hicseg.write.tables import boundaries_bed

logger = logging.getLogger(__name__)

_NAMES_SHOWN = 4


def finish(
    run: Run,
    outputs: Outputs,
    location: str,
    source: Source,
    provenance: Provenance,
    thresh: float,
    *,
    started: float,
    quiet: bool,
) -> None:
    command = []
    if outputs.prefix is not None:
        command = ["hicseg", "select", location, str(outputs.path("scores.tsv"))]
        command += ["-o", outputs.prefix]
    written = outputs.write(location, source, provenance, thresh, run.scored, run.results, command)
    if outputs.prefix is None:
        emit(boundaries_bed(run.results, [*source.chroms, *source.col_chroms]))
    _give_notices(run, provenance)
    if not quiet:
        say(_summary(run, thresh, written, time.monotonic() - started))


def _give_notices(run: Run, provenance: Provenance) -> None:
    skipped = [f"{entry.region.name} ({entry.skipped})" for entry in run.scored if entry.skipped]
    if skipped:
        logger.warning(
            "Skipped %s: %s.", count_of(len(skipped), "region"), list_some(skipped, _NAMES_SHOWN)
        )
    clamped = [
        f"{entry.scores.settings['kmax']} for {entry.region.name}"
        for entry in run.scored
        if entry.scores and was_clamped(entry.scores, provenance.settings)
    ]
    if clamped:
        logger.warning(
            "--kmax was lowered to what a subsample can hold: %s.", list_some(clamped, _NAMES_SHOWN)
        )


def _summary(run: Run, thresh: float, written: Sequence[Path], seconds: float) -> str:
    total = bins = masked = 0
    empty = defaultdict(list)
    for result in run.results:
        fit = result.segmentation
        found = len(fit.rows) + (0 if fit.scores.symmetric else len(fit.cols))
        logger.info("%s: %s", result.region.name, count_of(found, "boundary", "boundaries"))
        total += found
        bins += len(result.region.rows)
        masked += int(fit.scores.row_track.masked.sum())
        if not found:
            empty[fit.scores.why_none(thresh)].append(result.region.name)
    lines = [
        f"hicseg: {count_of(total, 'boundary', 'boundaries')} at threshold {thresh:g} in "
        f"{count_of(len(run.results), 'region')} ({bins:,} bins, {masked:,} masked), "
        f"{seconds:.1f} s"
    ]
    reasons = list(empty.items())[:_NAMES_SHOWN]
    lines += [f"  none in {list_some(names, _NAMES_SHOWN)}: {why}" for why, names in reasons]
    if not run.results:
        lines.append("  no region has enough bins with data; `hicseg info` shows what the file has")
    if written:
        lines.append(f"  wrote {' '.join(map(str, written))}")
    return "\n".join(lines)
