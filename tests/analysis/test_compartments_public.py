"""Compartments on the public maps and the generated cases, where those are at hand."""

from itertools import combinations

import numpy as np
import pytest

import hicseg


def values(path, phase=None):
    genome = hicseg.segment_genome(path, compartments=True, phase=phase, subsamples=4)
    return {r.region.name: r.compartments.by_bin(len(r.region.rows)) for r in genome.results}


def correlation(first, second):
    known = np.isfinite(first + second)
    return np.corrcoef(first[known], second[known])[0, 1]


@pytest.mark.parametrize(
    ("name", "track", "rearranged"),
    [*(("plaid", track, False) for track in (
        "gc.bedgraph", "bins_weight_gc.tsv", "nuc.tsv", "rna.bedgraph", "gc_part.bedgraph",
        "genes.bed", "genome.fa.gz", "gc.wig", "gc_no_prefix.bedgraph")),
     *((name, f"{name}.gc.bedgraph", False) for name in (
        "intact", "coarse_500kb", "coarse_1Mb", "plant")),
     *((name, f"{name}.gc.bedgraph", True) for name in ("inversion", "misjoin")),
     *((name, "intact.gc.bedgraph", True) for name in ("translocation", "translocation_small"))],
)  # fmt: skip
def test_the_generated_cases(public_data, name, track, rearranged, caplog):
    folder = public_data / "cases" / "analysis"
    found = values(folder / f"{name}.cool", folder / track)["chr1"]
    rows = [line.split() for line in (folder / f"{name}.ab.truth.bed").read_text().splitlines()]
    width = int(rows[-1][2]) // len(found)
    truth = [row[3] == "A" for row in rows for _ in range(int(row[1]), int(row[2]), width)]
    assert correlation(found, np.array(truth)) > 0.97
    assert ("looks rearranged" in caplog.text) == rearranged
    assert "Doubtful" not in caplog.text


def test_the_pig_libraries_agree(public_data):
    libraries = [values(path) for path in public_data.glob("compartments/pig*.cool")]
    assert len(libraries) == 6
    for first, second in combinations(libraries, 2):
        assert min(correlation(first[chrom], second[chrom]) for chrom in ("chr17", "chr18")) > 0.9


@pytest.mark.filterwarnings("ignore")
def test_a_genome_at_1_mb_agrees_with_cooltools(public_data):
    import cooler

    cis_eig = pytest.importorskip("cooltools.api.eigdecomp").cis_eig
    import pandas as pd

    path = public_data / "compartments" / "GM12878-DpnII_hg19_genome_1Mb.cool"
    cpg = public_data / "compartments" / "hg19_CpG_100kb.bedGraph.gz"
    windows = pd.read_csv(cpg, sep="\t", names=["chrom", "start", "end", "cpg"])
    track = windows.groupby(["chrom", (windows.start + windows.end) // 2_000_000]).cpg.mean()
    agreeing = 0
    for chrom, ours in values(path, cpg).items():
        balanced = cooler.Cooler(str(path)).matrix().fetch(chrom)
        phase = track[chrom].reindex(range(len(ours))).to_numpy()
        agreeing += (
            correlation(ours, cis_eig(balanced, 3, phase, sort_metric="spearmanr")[1][0]) > 0.9
        )
    assert agreeing >= 20
