from pathlib import Path

import cooler
import numpy as np
import pandas as pd
import pytest

import hicseg


@pytest.fixture
def path(save_cool):
    made = [hicseg.simulate_hic(400, seed=k, nested=True, compartments=True) for k in range(2)]
    return save_cool("g.cool", {"NA": made[0].matrix, "2": made[1].matrix, "M": np.ones((2, 2))})


def read(name, **options):
    text = dict.fromkeys(["chrom", "region"], str)
    missing = {
        column: ["NA", "nan"]
        for column in ("scale", "score", "floor", "lo_bin", "hi_bin", "pooling")
    }
    return pd.read_csv(
        name, sep="\t", dtype=text, keep_default_na=False, na_values=missing, **options
    )


@pytest.mark.parametrize("window", [None, "60bins"])
def test_a_cooler_gives_the_tables_of_the_command(cli, path, window):
    genome = hicseg.segment_genome(
        cooler.Cooler(str(path)), window=window, subsamples=6, nested=True
    )
    assert list(Path().iterdir()) == [Path(path.name)]
    cli(
        "segment",
        path,
        "--subsamples",
        6,
        "--nested",
        "n.bed",
        *(["--window", window] if window else []),
    )
    assert set(genome.boundaries.chrom) == set(genome.segmentations) == {"NA", "2"}
    for frame, table in (
        (genome.boundaries, read("g.boundaries.tsv")),
        (genome.domains, read("g.domains.bed", names=["chrom", "start", "end", "name"])),
        (genome.scores, read("g.scores.tsv", comment="#")),
        (genome.nested, read("n.bed", names=list(genome.nested))),
    ):
        pd.testing.assert_frame_equal(frame, table, check_exact=True)


def test_a_view_may_be_a_dataframe_and_a_level_a_uri(path, tmp_path):
    levels = tmp_path / "g.mcool"
    cooler.zoomify_cooler(str(path), str(levels), [20_000], chunksize=10**6)
    view = pd.DataFrame({"chrom": [2], "start": [10**6], "end": [3 * 10**6], "name": ["arm"]})
    first, second = (
        hicseg.segment_genome(data, subsamples=6, **options).boundaries
        for data, options in (
            (cooler.Cooler(f"{levels}::/resolutions/20000"), {"view": view}),
            (levels, {"resolution": "20kb", "region": "2:1M-3M"}),
        )
    )
    assert set(first.region) == {"arm"}
    assert first.drop(columns="region").equals(second.drop(columns="region"))


def test_saved_scores_answer_later_questions(path, tmp_path):
    fitted = hicseg.segment_genome(path, subsamples=6, compartments=True, output=tmp_path / "g")
    again = hicseg.select_genome(path, tmp_path / "g.scores.tsv", compartments=True)
    assert len(again.compartments) > 30
    assert again.compartments.equals(fitted.compartments)
    assert again.boundaries.equals(fitted.boundaries)


def test_wrong_arguments_are_named(path):
    with pytest.raises(TypeError, match="windows"):
        hicseg.segment_genome(path, windows=3)
    with pytest.raises(hicseg.UsageError, match=r"hicseg\.segment"):
        hicseg.segment_genome(np.ones((9, 9)))
    with pytest.raises(hicseg.InputError, match="chrom, start and end"):
        hicseg.segment_genome(path, view=pd.DataFrame({"a": [1]}))


def test_every_format_and_thread_count_gives_the_same_bytes(cli, draw_map, save_cool):
    values = draw_map(300, np.arange(20, 300, 20)) * 0.37
    rows, cols = np.nonzero(np.tril(values))
    cells = pd.DataFrame({"a": rows * 10_000, "b": cols * 10_000, "value": values[rows, cols]})
    cells.sample(frac=1, random_state=0).to_csv("m.txt", sep="\t", header=False, index=False)
    np.save("m.npy", values)
    where = ("--chrom", "chr1", "--resolution", "10kb", "--subsamples", 6)
    outputs = set()
    for threads, name in enumerate((save_cool("m.cool", values), "m.npy", "m.txt"), 1):
        cli("segment", name, *where, "-p", threads)
        endings = ("boundaries.tsv", "domains.bed", "segmented.cool")
        outputs.add(tuple(Path(f"m.{ending}").read_bytes() for ending in endings))
    assert len(outputs) == 1
