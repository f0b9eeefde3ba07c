"""The JSON record of a run."""

import json
import math
from dataclasses import asdict
from typing import Any

from hicseg._version import __version__
from hicseg.model.genome import Bins
from hicseg.model.results import RegionResult, RegionScores, axes
from hicseg.model.structure import Compartments
from hicseg.read import Source
from hicseg.scorefile import Provenance


def summary_json(
    location: str,
    source: Source,
    provenance: Provenance,
    thresh: float,
    scored: list[RegionScores],
    results: list[RegionResult],
    phase_name: str,
) -> str:
    used = (entry.scores.settings.get("subsamples") for entry in scored if entry.scores)
    subsamples = next(filter(None, used), provenance.settings.path_subsamples)
    record: dict[str, Any] = {
        "version": __version__,
        "settings": {**asdict(provenance.settings), "subsamples": subsamples, "thresh": thresh},
        "input": {
            "path": location,
            "format": source.format,
            "resolution": source.resolution,
            "weight": source.weight_name,
        },
        "regions": [_region(entry, thresh) for entry in scored],
    }
    with_compartments = {r.region: r.compartments for r in results if r.compartments}
    for entry, described in zip(scored, record["regions"], strict=True):
        if found := with_compartments.get(entry.region):
            described["compartments"] = _compartments(entry.region.rows, found)
    if phase_name:
        record["phase"] = phase_name
    return json.dumps(record, indent=2) + "\n"


def _region(entry: RegionScores, thresh: float) -> dict[str, Any]:
    region, scores = entry.region, entry.scores
    record: dict[str, Any] = {"name": region.name}
    for suffix, bins in [("", region.rows), ("2", region.cols)][: 1 if region.on_diagonal else 2]:
        record[f"chrom{suffix}"] = bins.chrom
        record[f"start{suffix}"], record[f"end{suffix}"] = int(bins.starts[0]), int(bins.ends[-1])
        record[f"bins{suffix}"] = len(bins)
    if scores is None:
        return {**record, "skipped": entry.skipped}
    record["masked_bins"] = int(scores.row_track.masked.sum())
    if not scores.symmetric:
        record["masked_bins2"] = int(scores.col_track.masked.sum())
    count = sum(len(track.change_points(thresh)) for _, _, track in axes(region, scores))
    record.update(boundaries=count, symmetric=scores.symmetric, used=scores.settings)
    tracks = [track for _, _, track in axes(region, scores)]
    record["over_kmax"] = sum(track.count_over_kmax(thresh) for track in tracks)
    record["thin_bins"] = scores.row_track.count_thin()
    if not count:
        record["note"] = scores.why_none(thresh)
    return record


def _compartments(bins: Bins, found: Compartments) -> dict[str, Any]:
    return {
        "segments": len(found.values),
        "strength": None if math.isnan(found.strength) else found.strength,
        "eigenvector": found.eigenvector,
        "phased": found.phased,
        "correlations": found.correlations,
        "rearrangements": [each.positions(bins) for each in found.rearrangements],
        "note": found.note,
    }
