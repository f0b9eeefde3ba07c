"""The end of `segment` and `select`: write the outputs and sum up."""

import logging
import time
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from hicseg.cli.terminal import emit, say
from hicseg.model.phrases import count_of, list_some
from hicseg.read import Source
from hicseg.run.notices import NAMES_SHOWN, notices
from hicseg.run.regions import Run
from hicseg.scorefile import Provenance
from hicseg.write.outputs import Outputs
from hicseg.write.tables import boundaries_bed

logger = logging.getLogger(__name__)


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
    for notice in notices(run, source, provenance.settings, thresh):
        logger.warning("%s", notice)
    if not quiet:
        say(_summary(run, thresh, written, time.monotonic() - started))


def _summary(run: Run, thresh: float, written: Sequence[Path], seconds: float) -> str:
    total = bins = masked = 0
    empty, thin = defaultdict(list), []
    for result in run.results:
        fit, name = result.segmentation, result.region.name
        found = len(fit.rows) + (0 if fit.scores.symmetric else len(fit.cols))
        logger.info("%s: %s", name, count_of(found, "boundary", "boundaries"))
        total += found
        bins += len(result.region.rows)
        masked += int(fit.scores.row_track.masked.sum())
        if not found:
            empty[fit.scores.why_none(thresh)].append(name)
        if count := fit.scores.row_track.count_thin():
            thin.append(f"{count:,} of {len(result.region.rows):,} bins of {name}")
    lines = [
        f"hicseg: {count_of(total, 'boundary', 'boundaries')} at threshold {thresh:g} in "
        f"{count_of(len(run.results), 'region')} ({bins:,} bins, {masked:,} masked), "
        f"{seconds:.1f} s"
    ]
    reasons = list(empty.items())[:NAMES_SHOWN]
    lines += [f"  none in {list_some(names, NAMES_SHOWN)}: {why}" for why, names in reasons]
    if thin:
        lines.append(f"  too thin to show a boundary: {list_some(thin, NAMES_SHOWN)}")
    if not run.results:
        lines.append("  no region has enough bins with data; `hicseg info` shows what the file has")
    if written:
        lines.append(f"  wrote {' '.join(map(str, written))}")
    return "\n".join(lines)
