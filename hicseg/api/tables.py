"""Results as pandas DataFrames, parsed from the very lines that the files get."""

import csv
import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from hicseg.model.results import RegionResult, RegionScores, Segmentation
from hicseg.scorefile import score_rows
from hicseg.write import structure, tables
from hicseg.write.tads import tads_bed

_TEXT = ("chrom", "axis", "region", "name", "strand", "change")
_BED = ("chrom", "start", "end", "name", "score", "strand")


def as_frame(lines: Iterable[str], names: Sequence[str] = ()) -> Any:
    """Without `names`, the first line is the header. A chromosome named NA or 1 stays text."""
    import pandas as pd

    text = ("\t".join(names) + "\n") * bool(names) + "".join(lines)
    columns = text.partition("\n")[0].split("\t")
    return pd.read_csv(
        io.StringIO(text),
        sep="\t",
        dtype={name: str for name in columns if name in _TEXT},
        keep_default_na=False,
        na_values={name: ["NA", "nan"] for name in columns if name not in _TEXT},
        quoting=csv.QUOTE_NONE,
    )


@dataclass(frozen=True, eq=False, repr=False)
class GenomeSegmentation:
    """The tables are pandas DataFrames with the columns of the command's files."""

    scored: list[RegionScores]
    """Every region, skipped or not."""
    results: list[RegionResult]
    chroms: list[str]
    thresh: float
    written: list[Path]

    @cached_property
    def boundaries(self) -> Any:
        return as_frame(tables.boundaries_tsv(self.results, self.chroms))

    @cached_property
    def domains(self) -> Any:
        return as_frame(tables.domains_bed(self.results, self.chroms), _BED[:4])

    @cached_property
    def scores(self) -> Any:
        return as_frame(score_rows(self.scored))

    @cached_property
    def tads(self) -> Any:
        """Empty unless it was asked for."""
        return as_frame(tads_bed(self.results), (*_BED, "strength", "stability"))

    @cached_property
    def nested(self) -> Any:
        """Empty unless it was asked for."""
        return as_frame(structure.nested_bed(self.results), _BED)

    @cached_property
    def compartments(self) -> Any:
        """Empty unless it was asked for."""
        return as_frame(structure.compartments_bed(self.results), (*_BED, "value"))

    @cached_property
    def compartment_strength(self) -> Any:
        """A row for each region, if compartments were asked for; NaN where it has none."""
        import pandas as pd

        rows = [
            (bins.chrom, int(bins.starts[0]), int(bins.ends[-1]), result.region.name,
             found.strength, found.eigenvector, found.phased, found.note)
            for result in self.results
            if (found := result.compartments) and (bins := result.region.rows)
        ]  # fmt: skip
        names = [*_BED[:3], "region", "strength", "eigenvector", "phased", "note"]
        return pd.DataFrame(rows, columns=names).astype({"eigenvector": "Int64"})

    @property
    def segmentations(self) -> dict[str, Segmentation]:
        """By the region's name, with the block means."""
        return {result.region.name: result.segmentation for result in self.results}

    def __repr__(self) -> str:
        return f"<GenomeSegmentation of {len(self.results)} regions at threshold {self.thresh:g}>"
