"""The text that `hicseg info` prints."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hicseg.method.contacts.depth import supported_pooling
from hicseg.model.arrays import BoolArray, Pixels
from hicseg.model.genome import Region
from hicseg.model.units import format_bp
from hicseg.read.base.options import ChoiceNeeded, ReadOptions
from hicseg.read.base.source import Source
from hicseg.read.depth import name_resolution
from hicseg.read.opening import open_source

_LABEL_WIDTH = 13


def describe(location: str, options: ReadOptions) -> str:
    """Format, resolutions, weight columns, chromosomes and the share of masked bins."""
    try:
        with open_source(location, options) as source:
            return _report(source, [])
    except ChoiceNeeded as needed:
        by_resolution = needed.kind == "resolutions"
        joint = ", " if by_resolution else "\n" + " " * _LABEL_WIDTH
        facts = [(needed.kind, joint.join(needed.choices))]
        # The coarsest map is the quickest to scan.
        shown = list(needed.choices)[-1 if by_resolution else 0]
        example, resolution = needed.choices[shown]
    how = "--resolution" if by_resolution else "FILE::GROUP"
    facts.append(("shown below", f"{shown} (choose another with {how})"))
    options = replace(options, resolution=resolution or options.resolution)
    with open_source(example, options) as source:
        return _report(source, facts)


def _report(source: Source, choices: list[tuple[str, str]]) -> str:
    regions = [source.region(chrom) for chrom in source.chroms]
    filled = [np.zeros(len(region.rows), dtype=np.bool_) for region in regions]
    scans = [
        (len(marks), _marking(source, region, marks))
        for region, marks in zip(regions, filled, strict=True)
    ]
    pooling = supported_pooling(
        scan for scan, region in zip(scans, regions, strict=True) if region.on_diagonal
    )
    for _, rest in scans:
        deque(rest, maxlen=0)
    masked = [int(np.count_nonzero(~marks)) for marks in filled]
    total = sum(len(region.rows) for region in regions)
    facts = [
        ("format", source.format),
        *choices,
        ("resolution", _resolution(source)),
        ("weights", _weights(source)),
        ("chromosomes", f"{len(regions):,}"),
        ("bins", f"{total:,}"),
        ("masked bins", f"{sum(masked):,} ({sum(masked) / total:.1%})"),
    ]
    if any(region.on_diagonal for region in regions):
        facts.append(("depth", _depth(source, pooling)))
    table = [("chrom", "start", "end", "bins", "masked")]
    for region, count in zip(regions, masked, strict=True):
        rows = region.rows
        size = f"{len(rows):,}" + ("" if region.on_diagonal else f" × {len(region.cols):,}")
        share = f"{count / len(rows):.1%}"
        table.append((rows.chrom, f"{rows.starts[0]:,}", f"{rows.ends[-1]:,}", size, share))
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    lines = [f"{label:<{_LABEL_WIDTH}}{value}" for label, value in facts] + [""]
    for chrom, *numbers in table:
        lines.append("  ".join([chrom.ljust(widths[0]), *map(str.rjust, numbers, widths[1:])]))
    return "\n".join(lines)


def _resolution(source: Source) -> str:
    if not source.has_coordinates:
        return "none (no coordinates)"
    return format_bp(source.resolution) if source.resolution else "variable"


def _weights(source: Source) -> str:
    if not source.weight_names:
        return "none"
    action = "dividing by" if source.divisive_weights else "multiplying by"
    used = f"{action} {source.weight_name}" if source.weight_name else "none applied"
    return f"{', '.join(source.weight_names)} ({used})"


def _depth(source: Source, pooling: float | None) -> str:
    if pooling is None:
        return "too sparse for domains at any resolution"
    if pooling <= 1:
        return "enough for this resolution"
    return f"too sparse for this resolution; it supports {name_resolution(source, pooling)}"


def _marking(source: Source, region: Region, filled: BoolArray) -> Iterator[Pixels]:
    """The region's pixels. Rows that the weights reject, or without a contact, stay unmarked."""
    for rows, cols, values in source.pixels(region):
        filled[rows[np.abs(values) > 0]] = True
        yield rows, cols, values
