"""Enrichment of binding sites at boundaries on public maps, beside four other callers."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import cooler
import numpy as np
import pandas as pd
from callers import insulation, ranked
from evidence import intervals
from report import run_parts, table

from hicseg import compare_positions
from hicseg.model.arrays import FloatArray

PICTURE = Path(__file__).resolve().parents[1] / "docs" / "pictures" / "panel.png"
LEFT_OUT = (
    "GM12878-0-5Mb_hg19_chr1_10kb", "gonad-E13.5_mm10_chr11_10kb", "IMR90_hg38_chr3_5kb",
    "LNCaP_hg38_chr14_10kb", "IMR90_hg18_chr20_25kb", "mESC_mm10_chr18_25kb", "MSC_hg19_chr17_40kb",
    "HCT116_hg38_chr19_50kb", "GM12878_hg19_chr2_40kb",
)  # fmt: skip
"""The defaults were chosen on the other maps, though means over all were seen meanwhile."""
ANY_SCORE = 0.01
"""A threshold that leaves only the ranking to be judged."""
PEERS = ("TopDom", "OnTAD", "cooltools", "hicFindTADs")


@dataclass(frozen=True, eq=False)
class PanelMap:
    path: Path
    region: str
    resolution: int
    count: int
    sites: FloatArray
    unmasked: FloatArray
    raw: bool

    @property
    def is_worm(self) -> bool:
        """It has so few sites that one of them is worth 0.4."""
        return self.path.name.startswith("worm")

    def enrichment(self, positions: FloatArray) -> float:
        """Of the `count` best. Each that is missing counts as chance."""
        hits = self._hits(positions[: self.count]) / self._hits(self.unmasked).mean()
        return float((hits.sum() + self.count - len(hits)) / self.count)

    def _hits(self, positions: FloatArray) -> FloatArray:
        ahead = np.searchsorted(self.sites, positions + self.resolution, side="right")
        return ahead - np.searchsorted(self.sites, positions - self.resolution)


@cache
def panel_maps(data: Path) -> list[PanelMap]:
    maps = []
    for row in pd.read_csv(data / "panel" / "panel.tsv", sep="\t").itertuples():
        contacts = cooler.Cooler(str(data / "panel" / row.map))
        bins = contacts.bins().fetch(row.region)
        raw = "weight" in bins
        values = contacts.matrix(balance=raw, sparse=True).fetch(row.region)
        unmasked = bins.start.to_numpy()[np.unique(values.row[values.data > 0])]
        sites = intervals(data / "panel" / "sites" / f"{row.sites}.bed", bins.chrom.iloc[0])
        middles = np.sort(sites.mean(axis=1))
        path = Path(contacts.filename)
        maps.append(PanelMap(path, row.region, row.resolution, row.N, middles, unmasked, raw))
    return maps


@cache
def results(data: Path) -> pd.DataFrame:
    rows = []
    for each in panel_maps(data):
        stored = pd.read_csv(data / "panel" / "peers" / f"{each.path.stem}.tsv", sep="\t")
        calls = {name: group.position.to_numpy() for name, group in stored.groupby("caller")}
        calls |= {f"cooltools{w}": c for w, c in insulation(each.path, each.region).items()}
        calls["hicseg"] = ranked(each.path, region=each.region)
        calls["any score"] = ranked(each.path, region=each.region, thresh=ANY_SCORE)
        calls["window"] = ranked(each.path, region=each.region, window="60bins")
        rows.append({name: each.enrichment(positions) for name, positions in calls.items()})
    found = pd.DataFrame(rows, index=[each.path.stem for each in panel_maps(data)])
    # TopDom fails on one map, and gets OnTAD's figure there.
    return found.apply(lambda column: column.fillna(found.OnTAD))


def weighted_mean(maps: list[PanelMap], values: FloatArray, chosen: list[bool]) -> float:
    return float(
        np.average(values, weights=np.minimum([m.count for m in maps], 100) * np.array(chosen))
    )


def enrichment(data: Path) -> None:
    maps, found = panel_maps(data), results(data)
    groups = {
        "all but the worm": [not each.is_worm for each in maps],
        "fine": [each.resolution <= 10_000 and not each.is_worm for each in maps],
        "coarse": [each.resolution > 10_000 for each in maps],
        "left out": [each.path.stem in LEFT_OUT for each in maps],
        "worm": [each.is_worm for each in maps],
    }

    def row(label: str, name: str) -> list[object]:
        settings = found.filter(regex=rf"^{name}\d*$")
        means = (
            [weighted_mean(maps, settings[s], group) for s in settings] for group in groups.values()
        )
        return [label, *map(max, means)]

    ours = {
        "**hicseg**": "hicseg",
        f"hicseg `--thresh {ANY_SCORE}`": "any score",
        "hicseg `--window 60bins`": "window",
    }
    rows = [row(*pair) for pair in ours.items()] + [row(peer, peer) for peer in PEERS]
    table(["", *(f"{sum(group)} {name}" for name, group in groups.items())], rows)
    ratios = (found.hicseg / _best_peer(found))[[each.count >= 30 for each in maps]]
    print(f"Lowest ratio to the best peer, where N >= 30: {ratios.min():.2f}, {ratios.idxmin()}\n")


def _best_peer(found: pd.DataFrame) -> pd.Series:
    return found.filter(regex="|".join(PEERS)).max(axis=1)


def picture(data: Path) -> None:
    from matplotlib.figure import Figure

    maps, found = panel_maps(data), results(data)
    figure = Figure((8, 7.5), dpi=110, layout="constrained")
    axes, lines = figure.subplots(), np.arange(len(maps))
    for peer, marker in zip(PEERS, "s^vD", strict=True):
        axes.plot(found.filter(like=peer).max(axis=1), lines, marker, ms=4, alpha=0.7, label=peer)
    axes.plot(found.hicseg, lines, "o", color="black", ms=6, label="hicseg")
    names = [
        f"{m.path.stem.replace('_', ' ')}{' *' * (m.path.stem in LEFT_OUT)}  ({m.count})"
        for m in maps
    ]
    axes.set_yticks(lines, names, size=8)
    axes.set(xlabel="enrichment of binding sites at the N best boundaries", ylim=(len(maps), -1))
    axes.grid(axis="y", lw=0.3)
    axes.legend(loc="lower right")
    figure.savefig(PICTURE, metadata={"Software": None})


def raw_counts(data: Path) -> None:
    maps = [each for each in panel_maps(data) if each.raw]

    def rows() -> Iterator[list[object]]:
        for each in maps:
            weighted = ranked(each.path, region=each.region)
            raw = ranked(each.path, region=each.region, clr_weight_name="")
            same = compare_positions(raw[: each.count], weighted[: each.count], each.resolution)
            yield [each.enrichment(weighted), each.enrichment(raw), same.f1]

    means = [
        weighted_mean(maps, column, [True] * len(maps)) for column in np.transpose(list(rows()))
    ]
    header = ["maps", "with weights", "raw", "ratio", "the same best boundaries"]
    table(header, [[len(maps), *means[:2], means[1] / means[0], means[2]]], digits=3)


if __name__ == "__main__":
    parts = (enrichment, picture, raw_counts)
    run_parts(__doc__, {part.__name__: part for part in parts}, data=True)
