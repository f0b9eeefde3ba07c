"""The options that say how an input is read, and which of its regions."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated

from hicseg.api.inputs import ReadKeywords, read_options
from hicseg.cli.options import option
from hicseg.model.genome import Region
from hicseg.read import FORMATS, ReadOptions, Source, choose_regions

Regions = Annotated[
    list[str] | None,
    option("Input", "--region", metavar="REGION", help="Such as chr2 or chr2:8M-48M; repeatable."),
]
Region2 = Annotated[
    str | None, option("Input", "--region2", metavar="REGION", help="The columns of a trans block.")
]
View = Annotated[
    Path | None, option("Input", "--view", metavar="BED", help="Regions, such as chromosome arms.")
]
Resolution = Annotated[
    str | None,
    option("Input", "--resolution", metavar="SIZE", help="Which one to read, or the bin width."),
]
Chrom = Annotated[
    str | None, option("Input", "--chrom", metavar="NAME", help="The chromosome of a bare matrix.")
]
Weight = Annotated[
    str | None,
    option("Input", "--clr-weight-name", metavar="NAME", help="Weight column; '' for raw values."),
]
ApplyWeights = Annotated[
    str | None,
    option("Input", "--apply-weights", metavar="HOW", help="multiply or divide; default: detect."),
]
BinBase = Annotated[
    int | None,
    option("Input", "--bin-base", metavar="0|1", help="What a list of bin numbers counts from."),
]
Format = Annotated[
    str | None,
    option(
        "Input", "--format", metavar="NAME", help=f"Instead of detection: {', '.join(FORMATS)}."
    ),
]
BinsFile = Annotated[
    Path | None, option("Input", "--bins", metavar="BED", help="The bins of a matrix without any.")
]


@dataclass(frozen=True)
class Where:
    region: Regions = None
    region2: Region2 = None
    view: View = None

    def choose(self, source: Source) -> list[Region]:
        return choose_regions(source, self.region or (), self.view, self.region2)


@dataclass(frozen=True)
class Reading:
    resolution: Resolution = None
    chrom: Chrom = None
    clr_weight_name: Weight = None
    format: Format = None
    bins: BinsFile = None
    apply_weights: ApplyWeights = None
    bin_base: BinBase = None

    def options(self) -> ReadOptions:
        return read_options(ReadKeywords(**asdict(self)))  # type: ignore[typeddict-item]
