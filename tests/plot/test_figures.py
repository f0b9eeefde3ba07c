"""The tracks, the pile-up and the saddle, as a user asks for them."""

import re
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from test_plot import darkness, marks, panels, small_pictures  # noqa: F401

import hicseg

ODD_GENE = "<b>$x$"


@pytest.fixture(scope="module")
def run(tmp_path_factory, draw_map):
    """A map with data only from 4 to 7 Mb of a 20 Mb chromosome, its scores, and its result."""
    import cooler
    import pandas as pd

    folder, edges = tmp_path_factory.mktemp("figures"), np.arange(25, 300, 25)
    side = np.arange(300) // 25 % 2 * 2 - 1
    upper = np.triu(draw_map(300, edges, depth=150, extra=1 + 0.4 * np.outer(side, side)))
    rows, cols = np.nonzero(upper)
    pixels = {"bin1_id": rows + 400, "bin2_id": cols + 400, "count": upper[rows, cols].astype(int)}
    bins = cooler.binnify(pd.Series({"chr1": 20_000_000}), 10_000)
    cooler.create_cooler(str(folder / "m.cool"), bins, pd.DataFrame(pixels))
    found = hicseg.segment_genome(folder / "m.cool", output=folder / "m", tads=True, subsamples=10)
    return (folder / "m.cool", folder / "m.scores.tsv"), found


@pytest.fixture
def files(tmp_path):
    starts = np.sort(np.random.default_rng(0).integers(3_900_000, 7_000_000, 60))
    names = [ODD_GENE if i == 30 else f"GENE{i}" for i in range(60)]
    texts = {
        "genes.bed": "".join(
            f"chr1\t{at}\t{at + 9000 * (1 + at % 13)}\t{name}\t0\t{'+-'[at % 2]}\n"
            for at, name in zip(starts, names, strict=True)
        ),
        "peaks.bed": "chr1\t4500000\t4500400\nchr1\t6000000\t6000400\n",
        "signal.bg": "chr1\t5000000\t5500000\t3\n",
        "loops.bedpe": "chr1\t4490000\t4510000\tchr1\t4990000\t5010000\n",
        "empty.bed": "",
        "other.bed": "chr2\t5\t10\n",
    }
    for name, text in texts.items():
        (tmp_path / name).write_text(text)
    return [tmp_path / name for name in texts]


def test_tracks_share_the_axis_of_the_stretch_with_data(run, files):
    inputs, found = run
    figure, table = hicseg.plot_tracks(*inputs, track=files, tads=True)
    lanes = [axes for axes in figure.axes if axes.get_label() != "colours"]
    assert len(lanes) == 3 + len(files)
    (span,) = {(*axes.get_xlim(), *axes.get_position().intervalx) for axes in lanes}
    assert span[:2] == pytest.approx((4e6, 7e6), abs=3e4)

    (tads,) = marks(figure, "map", "tads")
    corners = [[line[0, 0], line[-1, 0]] for line in tads.get_segments()]
    assert corners == found.tads[["start", "end"]].to_numpy().tolist() != []
    widths = np.array(tads.get_linewidths())
    assert widths[found.tads.score.argmax()] > widths[found.tads.score.argmin()]
    (arc,) = marks(figure, "loops", "loops")[0].get_segments()
    assert arc[[0, -1], 0].tolist() == [4.5e6, 5e6]
    (signal,) = panels(figure, "signal")
    assert list(darkness(figure, signal, [(4.9e6, 1), (5.2e6, 1), (5.6e6, 1)]) > 80) == [0, 1, 0]

    assert table.start[table.boundary].tolist() == found.boundaries.start.tolist()
    assert table.start[table.peaks > 0].tolist() == [4_500_000, 6_000_000]
    assert table.signal.sum() == pytest.approx(150)
    assert table.other.isna().all()


def test_a_boundary_stands_in_the_middle_of_its_score(run):
    figure, _ = hicseg.plot_tracks(*run[0], region="chr1:5.1M-5.9M")
    (lane,) = panels(figure, "boundary score")
    (bars,) = lane.collections[0].get_paths()
    dots = marks(figure, "boundary score", "boundaries")[0].get_xydata()
    assert len(dots) == 3
    for position, score in dots:
        top = bars.vertices[bars.vertices[:, 1] == score, 0]
        assert top.tolist() == [position - 5000, position + 5000]


@pytest.mark.parametrize("kind", ["map", "tracks", "thresholds"])
def test_the_key_names_intervals_only_where_they_are_drawn(cli, run, tmp_path, kind):
    cli("plot", *run[0], "--kind", kind, "-o", "k.svg")
    drawn = (tmp_path / "k.svg").read_text("utf-8")
    assert ("90% intervals" in drawn) == ('id="intervals"' in drawn) == (kind != "thresholds")


@pytest.mark.parametrize("region", [None, "chr1:5M-5.3M"])
def test_no_label_overlaps_another_or_leaves_the_page(run, files, region):
    figure, _ = hicseg.plot_tracks(*run[0], track=files, region=region, title="long " * 50)
    figure.set_dpi(200)
    figure.draw(renderer := FigureCanvasAgg(figure).get_renderer())
    (genes,) = panels(figure, "genes")
    assert len(genes.texts) > 3
    keys = filter(None, (axes.get_legend() for axes in figure.axes))
    boxes = [text.get_window_extent(renderer) for text in (*figure.texts, *genes.texts, *keys)]
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    assert all(box.x0 >= 0 and box.x1 <= figure.bbox.x1 for box in boxes)


def test_odd_tracks_give_a_true_picture_and_a_notice(cli, run, files, tmp_path):
    tracks = [word for file in files for word in ("--track", file.name)]
    said = cli("plot", *run[0], "--kind", "tracks", *tracks, "-o", "t.svg").err
    assert "empty.bed is empty" in said
    assert "other.bed has nothing on chr1; it has chr2" in said
    texts = [each.text for each in ElementTree.parse(tmp_path / "t.svg").iterfind(".//{*}text")]
    assert ODD_GENE in texts
    assert texts.count("nothing on chr1") == 2


@pytest.mark.parametrize("kind", ["tracks", "pileup", "saddle"])
def test_each_kind_writes_each_format_with_editable_text(run, tmp_path, kind):
    shares = []
    draw = getattr(hicseg, f"plot_{kind}")
    figure, _ = draw(*run[0], title="Mine", output=tmp_path / "a.pdf", progress=shares.append)
    pdf = (tmp_path / "a.pdf").read_bytes()
    assert b"/FontFile2" in pdf
    assert b"/Type3" not in pdf
    figure.savefig(tmp_path / "a.svg")
    assert re.search(r"<text[^>]*>Mine: chr1<", (tmp_path / "a.svg").read_text())
    assert shares == sorted(shares)
    assert 0 < shares[-1] <= 1


def test_the_command_prints_the_numbers_that_python_returns(cli, run, files, tmp_path):
    inputs, found = run
    _, pileup = hicseg.plot_pileup(*inputs, flank=10)
    said = cli("plot", *inputs, "--kind", "pileup", "--flank", "100kb", "--track", files[4]).err
    assert f"{len(found.boundaries)} boundaries; insulation {pileup.enrichment:.2f}-fold" in said
    _, saddle = hicseg.plot_saddle(*inputs)
    assert saddle.strength > 1.5
    assert f"strength {saddle.strength:.2f}" in cli("plot", *inputs, "--kind", "saddle").err
    assert (tmp_path / "m.png").read_bytes().startswith(b"\x89PNG")
    assert " TADs; enrichment" in cli("plot", *inputs, "--kind", "pileup", "--tads").err


def test_a_region_without_a_boundary_still_has_tracks(run):
    figure, table = hicseg.plot_tracks(*run[0], region="chr1:4.05M-4.2M", tads=True)
    assert not table.boundary.any()
    assert any(text.get_text().startswith("0 boundaries in view") for text in figure.texts)


@pytest.mark.parametrize(
    ("words", "message", "code"),
    [
        ("--kind pileup --region chr1:4.05M-4.2M", "no boundary to pile up", 1),
        (
            "--kind pileup --at other.bed --at-kind boundaries",
            "has nothing on chr1; it has chr2",
            1,
        ),
        ("--kind pileup --at empty.bed", "empty.bed is empty", 1),
        ("--kind pileup --at peaks.bed --tads", "No domain of --at", 1),
        ("--kind pileup --flank 5kb", "at least 3", 2),
        ("--kind pileup --flank 9Mb", "at most 250", 2),
        ("--kind saddle --track peaks.bed", "--track does not go with --kind saddle", 2),
        ("--kind tracks --at peaks.bed", "Use --kind pileup", 2),
        ("--kind tracks --track absent.bed", "Cannot read absent.bed", 1),
    ],
)
def test_what_cannot_be_drawn_gets_a_message(cli, run, files, tmp_path, words, message, code):
    assert message in cli("plot", *run[0], *words.split(), code=code).err
    assert not (tmp_path / "m.png").exists()


def test_sites_beyond_the_data_count_if_their_window_has_some(run, tmp_path, caplog):
    places = (0, 3_950_000, 7_050_000, 19_999_999)
    (tmp_path / "at.bed").write_text("".join(f"1\t{at}\t{at + 1}\n" for at in places))
    _, pileup = hicseg.plot_pileup(*run[0], at=tmp_path / "at.bed", flank=20)
    assert pileup.count == 2
    assert np.isnan(pileup.mean[:20, 20:]).all()
    assert np.isnan(pileup.enrichment)
    assert "Left out 2 sites" in caplog.text
