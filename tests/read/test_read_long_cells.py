"""Endless cells. A pattern that tried every split of one would take hours on these."""

from contextlib import ExitStack

import pytest

from hicseg.read import open_source
from hicseg.read.tracks.drawn import read_track

LONG = 2_000_000


def test_a_long_word_among_a_genes_attributes(tmp_path):
    path = tmp_path / "genes.gff3"
    path.write_text(f"##gff-version 3\nchr1\tx\tgene\t1\t90\t.\t-\t.\t{'x' * LONG};Name=SOX2\n")
    with ExitStack() as resources:
        assert [gene.name for gene in read_track(path, ["chr1"], resources).genes["chr1"]] == [
            "SOX2"
        ]


@pytest.mark.parametrize("letter", ["9", "|"])
def test_a_long_label(tmp_path, letter):
    path = tmp_path / "map.tsv"
    path.write_text(f"{letter * LONG}x\t5\t2\nb\t2\t7\n")
    with open_source(str(path)) as source:
        assert source.dense(source.region(source.chroms[0])).tolist() == [[5, 2], [2, 7]]
