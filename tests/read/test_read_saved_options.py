from dataclasses import fields
from pathlib import Path

import numpy as np

from hicseg import __version__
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
    for name in {field.name for field in fields(ReadOptions)} - {"balanced_column"}:
        assert any(getattr(options, name) is not None for options in inputs.values())
    for location, options in inputs.items():
        cli("segment", location, *as_flags(options), "--subsamples", 4, "-o", "first")
        assert load_saved([Path("first.scores.tsv")], ReadOptions())[2] == options
        cli("select", location, "first.scores.tsv", "-o", "again")
        assert Path("again.boundaries.tsv").read_text() == Path("first.boundaries.tsv").read_text()


def test_scores_of_the_first_release_still_get_the_raw_column(cli, draw_map):
    counts = draw_map(60, [30])
    rows = (
        f"c\t{i}000\t{i + 1}000\tc\t{j}000\t{j + 1}000\t{counts[i, j]}\t{counts[i, j] / 7}\n"
        for i, j in zip(*np.triu_indices(60), strict=True)
    )
    header = "chrom1\tstart1\tend1\tchrom2\tstart2\tend2\tcount\tbalanced\n"
    Path("m.bg2").write_text(header + "".join(rows))
    expected = cli("segment", "m.bg2", "--clr-weight-name", "", "-o", "-").out
    cli("segment", "m.bg2", "--clr-weight-name", "")
    scores = Path("m.scores.tsv").read_text().replace('"weight_name": ""', "")
    Path("old.tsv").write_text(scores.replace(__version__, "0.1.0", 1))
    assert cli("select", "m.bg2", "old.tsv", "-o", "-").out == expected != ""
