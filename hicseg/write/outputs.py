"""The set of files that one run writes."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from hicseg.model.genome import Region
from hicseg.model.results import RegionResult, RegionScores
from hicseg.plot import check_plot_path, save_plot
from hicseg.read import Source
from hicseg.scorefile import Provenance, scores_lines
from hicseg.write import tables
from hicseg.write.atomic import Staging, check_targets
from hicseg.write.matrix import (
    DENSE_SUFFIXES,
    dense_shape,
    matrix_suffix,
    write_matrix,
    write_segments_cool,
)
from hicseg.write.summary import summary_json

_ALWAYS = ("boundaries.bed", "boundaries.tsv", "domains.bed", "json")
_SEGMENTED = ("segmented.cool", "segmented.tsv")


@dataclass(frozen=True)
class Outputs:
    prefix: str | None
    """None writes only the files that are named below."""
    matrix: Path | None = None
    plot: Path | None = None
    bedgraph: Path | None = None
    keep_scores: bool = False
    """Leave PREFIX.scores.tsv alone, because it is the file that the scores came from."""

    def path(self, ending: str) -> Path:
        return Path(f"{self.prefix}.{ending}")

    def check(self, inputs: Sequence[Path]) -> None:
        """All that can be known before the input is read."""
        if self.matrix is not None:
            matrix_suffix(self.matrix)
        if self.plot is not None:
            check_plot_path(self.plot)
        endings = (*_ALWAYS, *_SEGMENTED, *(() if self.keep_scores else ("scores.tsv",)))
        targets = [self.path(ending) for ending in endings if self.prefix is not None]
        named = [path for path in (self.matrix, self.plot, self.bedgraph) if path is not None]
        check_targets([*targets, *named], inputs)

    def check_space(self, source: Source, regions: Sequence[Region]) -> None:
        """Refuse a dense matrix that the disk cannot hold; a cell takes 4 bytes or more."""
        n_rows, n_cols = dense_shape(regions)
        if self.prefix is not None and not source.has_coordinates:
            check_targets([self.path("segmented.tsv")], [], needed=4 * n_rows * n_cols)
        if self.matrix is not None and matrix_suffix(self.matrix) in DENSE_SUFFIXES:
            cell = {".npy": 8, ".tsv": 4}.get(matrix_suffix(self.matrix), 0)
            check_targets([self.matrix], [], needed=cell * n_rows * n_cols)

    def write(
        self,
        location: str,
        source: Source,
        provenance: Provenance,
        thresh: float,
        scored: list[RegionScores],
        results: list[RegionResult],
        select_command: Sequence[str],
    ) -> list[Path]:
        order = list(dict.fromkeys([*source.chroms, *source.col_chroms]))
        regions = [entry.region for entry in scored]
        used = {bins.chrom for region in regions for bins in (region.rows, region.cols)}
        on_rows = set(source.chroms)
        chroms = {
            chrom: source.bins(chrom) if chrom in on_rows else source.col_bins(chrom)
            for chrom in order
            if chrom in used
        }
        with Staging() as staging:
            if self.prefix is not None:
                staging.text(self.path("boundaries.bed"), tables.boundaries_bed(results, order))
                staging.text(self.path("boundaries.tsv"), tables.boundaries_tsv(results, order))
                staging.text(self.path("domains.bed"), tables.domains_bed(results, order))
                if not self.keep_scores:
                    staging.text(self.path("scores.tsv"), scores_lines(provenance, scored))
                symmetric = all(result.segmentation.scores.symmetric for result in results)
                if source.has_coordinates and symmetric:
                    with staging.path(self.path("segmented.cool")) as path:
                        write_segments_cool(path, results, chroms)
                else:
                    with staging.path(self.path("segmented.tsv")) as path:
                        write_matrix(path, ".tsv", regions, results, chroms)
                record = summary_json(location, source, provenance, thresh, scored)
                staging.text(self.path("json"), [record])
            if self.bedgraph is not None:
                staging.text(self.bedgraph, tables.scores_bedgraph(results, order))
            if self.matrix is not None:
                with staging.path(self.matrix) as path:
                    write_matrix(path, matrix_suffix(self.matrix), regions, results, chroms)
            if self.plot is not None:
                with staging.path(self.plot) as path:
                    save_plot(path, source, results, select_command=select_command)
        return staging.targets
