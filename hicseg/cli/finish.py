"""The end of `segment` and `select`: print the boundaries if asked, and sum up."""

import logging
import math
import time
from collections import defaultdict

from hicseg.api.tables import GenomeSegmentation
from hicseg.cli.terminal import emit, say
from hicseg.model.phrases import count_of, list_some
from hicseg.run.notices import NAMES_SHOWN
from hicseg.write.tables import boundaries_bed

logger = logging.getLogger(__name__)

_STRENGTHS_SHOWN = 50


def finish(genome: GenomeSegmentation, *, to_stdout: bool, started: float, quiet: bool) -> None:
    if to_stdout:
        emit(boundaries_bed(genome.results, genome.chroms))
    if not quiet:
        say(_summary(genome, time.monotonic() - started))


def _summary(genome: GenomeSegmentation, seconds: float) -> str:
    thresh, written = genome.thresh, genome.written
    total = bins = masked = 0
    empty, thin = defaultdict(list), []
    for result in genome.results:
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
        f"{count_of(len(genome.results), 'region')} ({bins:,} bins, {masked:,} masked), "
        f"{seconds:.1f} s"
    ]
    reasons = list(empty.items())[:NAMES_SHOWN]
    lines += [f"  none in {list_some(names, NAMES_SHOWN)}: {why}" for why, names in reasons]
    if thin:
        lines.append(f"  too thin to show a boundary: {list_some(thin, NAMES_SHOWN)}")
    if tads := [len(result.tads.starts) for result in genome.results if result.tads]:
        lines.append(f"  {count_of(sum(tads), 'TAD')}")
    if nested := [result.nested for result in genome.results if result.nested]:
        parents = sum(int(each.is_parent.sum()) for each in nested)
        depth = max(each.levels.max(initial=1) for each in nested)
        lines.append(f"  nested domains: {count_of(parents, 'parent')}, {count_of(depth, 'level')}")
    labels = [label for r in genome.results if r.compartments for label in r.compartments.labels]
    if labels:
        lines.append(
            f"  compartments: {labels.count('A'):,} A and {labels.count('B'):,} B segments"
        )
    strengths = [
        f"{r.region.name} {r.compartments.strength:.2f}"
        for r in genome.results
        if r.compartments and math.isfinite(r.compartments.strength)
    ]
    if strengths:
        lines.append(f"  compartment strength: {list_some(strengths, _STRENGTHS_SHOWN)}")
    if not genome.results:
        lines.append("  no region has enough bins with data; `hicseg info` shows what the file has")
    if written:
        lines.append(f"  wrote {' '.join(map(str, written))}")
    return "\n".join(lines)
