from dataclasses import fields
from pathlib import Path

import numpy as np

from hicseg.read import ReadOptions
from hicseg.run.saved import as_flags, load_saved


def test_select_reads_as_segment_did(cli, write_cooler, write_text, bin_frame, counts):
    weights = np.linspace(0.5, 2, 30)
    rows = [(i, j, counts[i, j]) for i in range(1, 30) for j in range(i, 30)]
    bins = write_text(bin_frame.assign(id=range(1, 31)).to_numpy(), "abs.bed")
    inputs = {
        write_cooler(bins=bin_frame.assign(w=weights)): ReadOptions(
            "cool", 1000, "chr1", weight_name="w", apply_weights="divide"
        ),
        write_text(rows): ReadOptions(bins=bins, bin_base=0),
    }
    for field in fields(ReadOptions):
        assert any(getattr(options, field.name) is not None for options in inputs.values())
    for location, options in inputs.items():
        cli("segment", location, *as_flags(options), "--subsamples", 4, "-o", "first")
        assert load_saved([Path("first.scores.tsv")], ReadOptions())[2] == options
        cli("select", location, "first.scores.tsv", "-o", "again")
        assert Path("again.boundaries.tsv").read_text() == Path("first.boundaries.tsv").read_text()
