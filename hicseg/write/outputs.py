"""The set of files that one run writes."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from hicseg.model.genome import Bins, Region
from hicseg.model.results import RegionResult, RegionScores, axes
from hicseg.read import Source
from hicseg.scorefile import Provenance, scores_lines
from hicseg.write import tables
from hicseg.write.atomic import Staging
from hicseg.write.matrix import check_matrix, matrix_suffix, write_matrix, write_segments_cool
from hicseg.write.pixels import all_symmetric
from hicseg.write.streams import STDOUT
from hicseg.write.structure import check_structure, write_compartments, write_nested
from hicseg.write.summary import summary_json
from hicseg.write.tads import check_tads, write_tads
from hicseg.write.targets import check_targets
from hicseg.write.tracks import Intervals, check_track, write_track

_ALWAYS = ("boundaries.bed", "boundaries.tsv", "domains.bed", "json")
_SEGMENTED = ("segmented.cool", "segmented.tsv")


@dataclass(frozen=True)
class Outputs:
    prefix: str | None
    """None keeps stdout for the boundaries, and writes only the files that are named below."""
    matrix: Path | None = None
    plot: Path | None = None
    bedgraph: Path | None = None
    nested: Path | None = None
    compartments: Path | None = None
    tads: Path | None = None
    keep_scores: bool = False
    """Leave PREFIX.scores.tsv alone, because it is the file that the scores came from."""

    def path(self, ending: str) -> Path:
        return Path(f"{self.prefix}.{ending}")

    def check(self, inputs: Sequence[Path]) -> None:
        """All that can be known before the input is read."""
        if self.matrix is not None:
            matrix_suffix(self.matrix)
        if self.plot is not None:
            from hicseg.plot import check_plot_path

            check_plot_path(self.plot)
        if self.bedgraph is not None:
            check_track(self.bedgraph)
        if self.tads is not None:
            check_tads(self.tads)
        check_structure(self.nested, self.compartments)
        endings = (*_ALWAYS, *_SEGMENTED, *(() if self.keep_scores else ("scores.tsv",)))
        targets = [STDOUT] if self.prefix is None else [self.path(ending) for ending in endings]
        named = self.matrix, self.plot, self.bedgraph, self.nested, self.compartments, self.tads
        check_targets([*targets, *filter(None, named)], inputs)

    def check_space(self, source: Source, regions: Sequence[Region]) -> None:
        """Refuse, before the fit, regions that the disk or an output's format cannot hold."""
        if self.prefix is not None and not source.has_coordinates:
            check_matrix(self.path("segmented.tsv"), regions, chrom_bins(source, regions))
        if self.matrix is not None:
            check_matrix(self.matrix, regions, chrom_bins(source, regions))
        if self.bedgraph is not None:
            check_track(self.bedgraph, chrom_lengths(source, regions))

    def write(
        self,
        location: str,
        source: Source,
        provenance: Provenance,
        thresh: float,
        scored: list[RegionScores],
        results: list[RegionResult],
        select_command: Sequence[str],
        notices: Sequence[str],
        phase_name: str = "",
    ) -> list[Path]:
        order = list(dict.fromkeys([*source.chroms, *source.col_chroms]))
        regions = [entry.region for entry in scored]
        chroms = chrom_bins(source, regions)
        with Staging() as staging:
            # First, because it is the one that may turn out too large for the disk.
            if self.matrix is not None:
                write_matrix(staging, self.matrix, source, regions, results, chroms)
            if self.prefix is not None:
                staging.text(self.path("boundaries.bed"), tables.boundaries_bed(results, order))
                staging.text(self.path("boundaries.tsv"), tables.boundaries_tsv(results, order))
                staging.text(self.path("domains.bed"), tables.domains_bed(results, order))
                if not self.keep_scores:
                    staging.text(self.path("scores.tsv"), scores_lines(provenance, scored))
                if source.has_coordinates and all_symmetric(results):
                    with staging.path(self.path("segmented.cool")) as path:
                        write_segments_cool(path, source, results, chroms)
                else:
                    dense = self.path("segmented.tsv")
                    write_matrix(staging, dense, source, regions, results, chroms)
                record = summary_json(
                    location, source, provenance, thresh, scored, results, phase_name
                )
                staging.text(self.path("json"), [record])
            if self.bedgraph is not None:
                scores = (
                    Intervals(bins.chrom, bins.starts, bins.ends, track.scores)
                    for result in results
                    for _, bins, track in axes(result.region, result.segmentation.scores)
                )
                write_track(staging, self.bedgraph, scores, chrom_lengths(source, regions))
            if self.tads is not None:
                write_tads(staging, self.tads, results)
            if self.nested is not None:
                write_nested(staging, self.nested, results)
            if self.compartments is not None:
                write_compartments(
                    staging, self.compartments, results, chrom_lengths(source, regions)
                )
            if self.plot is not None:
                from hicseg.plot import save_plot

                with staging.path(self.plot) as path:
                    save_plot(path, source, results, select_command=select_command, notices=notices)
        return staging.targets


def chrom_bins(source: Source, regions: Sequence[Region]) -> dict[str, Bins]:
    """All bins of each chromosome that the regions touch, in the input's order."""
    used = {bins.chrom for region in regions for bins in (region.rows, region.cols)}
    on_rows = set(source.chroms)
    return {
        chrom: source.bins(chrom) if chrom in on_rows else source.col_bins(chrom)
        for chrom in dict.fromkeys([*source.chroms, *source.col_chroms])
        if chrom in used
    }


def chrom_lengths(source: Source, regions: Sequence[Region]) -> dict[str, int]:
    lengths: dict[str, int] = {}
    for bins in (*chrom_bins(source, regions).values(), *(region.cols for region in regions)):
        lengths[bins.chrom] = max(lengths.get(bins.chrom, 0), int(bins.ends.max()))
    return lengths
