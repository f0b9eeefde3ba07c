import re
import subprocess
import sys
import tracemalloc
from functools import partial
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib import image
from matplotlib.backends.backend_agg import FigureCanvasAgg

from hicseg import find_compartments, find_nested, segment
from hicseg.errors import InputError, UsageError
from hicseg.model.genome import Bins, Region
from hicseg.model.results import Blocks, RegionResult, Scores, Segmentation, Track
from hicseg.model.tads import Tads
from hicseg.plot import check_plot_path, figures, plot_fit, plot_map, plot_thresholds, save_plot
from hicseg.plot.colours import choose_scale
from hicseg.plot.raster import scene_raster
from hicseg.plot.scene import build_scenes
from hicseg.read.formats.array import ArraySource
from hicseg.simulate import simulate_blocks, simulate_hic

AWKWARD_NAME = "</script><!--<b>&'\"$\\frac{$ 染\x01"


@pytest.fixture(autouse=True)
def small_pictures(monkeypatch):
    monkeypatch.setattr(figures, "DPI", 60)


def track_with_peaks(length, peaks):
    """Peaks pass 0.5. Some weaker bins are boundaries over a range of lower thresholds."""
    rng = np.random.default_rng(length)
    scores = rng.uniform(0, 0.4, length)
    floors = np.where(rng.random(length) < 0.2, rng.uniform(0, 0.3, length), np.nan)
    scores[peaks], floors[peaks], floors[0] = rng.uniform(0.5, 1, len(peaks)), 0, np.nan
    return Track(scores, floors)


def segmented(matrix, rows, cols=None, window=None):
    row_track = track_with_peaks(len(matrix), rows)
    col_track = row_track if cols is None else track_with_peaks(matrix.shape[1], cols)
    row_edges = np.array([0, *rows, len(matrix)])
    col_edges = np.array([0, *(rows if cols is None else cols), matrix.shape[1]])
    sums = np.add.reduceat(np.add.reduceat(matrix, row_edges[:-1]), col_edges[:-1], axis=1)
    means = sums / np.outer(np.diff(row_edges), np.diff(col_edges))
    blocks = Blocks(row_edges, col_edges, *np.indices(means.shape).reshape(2, -1), means.ravel())
    return Segmentation(Scores(row_track, col_track, window), 0.5, blocks)


class PlacedSource(ArraySource):
    has_coordinates = True


def placed(segmentation, chrom="chr1", start=3_000_000, widths=10_000):
    count = len(segmentation.scores.row_track.scores)
    edges = start + np.cumsum(np.append(0, np.broadcast_to(widths, count)))
    bins = Bins(chrom, edges[:-1], edges[1:])
    return RegionResult(Region(chrom, bins, bins), segmentation)


def panels(figure, label):
    return [axes for axes in figure.axes if axes.get_label() == label]


def marks(figure, label, gid):
    return [a for axes in panels(figure, label) for a in axes.get_children() if a.get_gid() == gid]


def darkness(figure, axes, points):
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    x, y = axes.transData.transform(points).astype(int).T
    return 255 - np.asarray(canvas.buffer_rgba())[::-1][y, x, :3].mean(axis=1)


@pytest.fixture(scope="module")
def hic():
    simulation = simulate_hic(120, blocks=6, seed=1)
    return simulation.matrix, simulation.boundaries


@pytest.mark.parametrize("window", [None, 10])
def test_marks_stand_at_the_change_points(hic, window):
    matrix, truth = hic
    fit = segmented(matrix, truth, window=window)
    figure = plot_map(matrix, fit, resolution=1000, start=50_000, overlay=[60_500, 99_000, 10**9])
    expected = (50_000 + 1000 * truth).tolist()

    def drawn(gid):
        x = np.concatenate([line.get_xdata() for line in marks(figure, "scores", gid)])
        return np.unique(x).tolist()

    assert drawn("boundaries") == expected
    assert drawn("overlay") == [60_500, 99_000]
    x, y = np.concatenate([line.get_xydata() for line in marks(figure, "map", "domains")]).T
    on_diagonal = x[y == (0 if window else x)]
    assert np.unique(on_diagonal).tolist() == [50_000, *expected, 170_000]


@pytest.mark.parametrize("window", [None, 12])
def test_contacts_and_fit_lie_on_their_own_sides_with_uneven_bins(window):
    matrix = np.zeros((40, 40))
    matrix[12, 17] = matrix[17, 12] = 1
    result = placed(segmented(matrix, [10, 20], window=window), widths=np.arange(40) * 50 + 1000)
    scenes = build_scenes([result], has_coordinates=True)
    figure = figures.make_figure(PlacedSource(matrix), scenes, "map", "")

    middles = (result.region.rows.starts + result.region.rows.ends) / 2
    y, x = middles[[[12, 12, 17, 28], [17, 16, 12, 23]]]
    points = np.column_stack([(x + y) / 2, x - y] if window else [x, y])
    contact, beside_it, its_block, other_block = darkness(figure, figure.axes[0], points)
    assert contact > 150
    assert beside_it == other_block == 0
    assert 0 < its_block < contact


@pytest.mark.parametrize("window", [None, 10])
def test_a_map_outlines_overlapping_tads(hic, window):
    tads = Tads(np.array([10, 20]), np.array([30, 45]), *np.full((3, 2), 0.5), np.ones(2, bool))
    (lines, *_) = marks(plot_map(hic[0], segmented(*hic, window=window), tads=tads), "map", "tads")
    assert [line[[0, -1], 0].tolist() for line in lines.get_segments()] == [[10, 30], [20, 45]]


def test_a_rectangle_gets_two_panels_and_two_tracks():
    matrix = simulate_blocks(60, blocks=3).matrix[:35]
    figure = plot_map(matrix, segmented(matrix, [20], [20, 40]))
    assert panels(figure, "fit")[0].axis() == (0, 60, 35, 0)
    assert list(marks(figure, "row scores", "boundaries")[0].get_ydata()) == [20]
    assert list(marks(figure, "column scores", "boundaries")[0].get_xdata()) == [20, 40]
    assert panels(figure, "colours")[0].get_yscale() == "linear"


def test_zoom_shows_the_same_blocks_at_the_same_place():
    matrix = simulate_blocks(60, blocks=3, sigma=0).matrix
    figure = plot_fit(segmented(matrix, [20, 40]), zoom=(30, 50))
    (axes,) = panels(figure, "fit")
    assert axes.axis() == (30, 50, 50, 30)
    assert list(darkness(figure, axes, [(39, 39), (41, 39), (41, 41)]) > 100) == [1, 0, 1]


def test_threshold_views_follow_the_track(hic):
    fit = segmented(*hic)
    track, others = fit.scores.row_track, np.array([7, 50, 90])
    figure = plot_thresholds(fit, overlay=others)
    ranges = np.array(marks(figure, "positions", "ranges")[0].get_segments())
    for thresh, count in marks(figure, "counts", "counts")[0].get_xydata():
        crossed = ranges[(ranges[:, 0, 1] < thresh) & (thresh <= ranges[:, 1, 1]), 0, 0]
        assert crossed.tolist() == track.change_points(thresh).tolist()
        assert count == len(crossed)
    assert list(marks(figure, "counts", "overlay")[0].get_ydata()) == [3, 3]
    gaps = np.abs(track.change_points(0.05)[:, None] - others)
    medians = [line.get_ydata()[0] for line in marks(figure, "distances", "medians")]
    assert medians == [np.median(gaps.min(axis=1)), np.median(gaps.min(axis=0))]


@pytest.mark.parametrize("depth", [None, 9])
def test_cells_hold_the_mean_of_their_usable_pixels(hic, depth):
    matrix, fit = hic[0].copy(), segmented(*hic)
    matrix[5, 9] = matrix[9, 5] = np.nan
    fit.scores.row_track.scores[13] = np.nan
    (scene,) = build_scenes([placed(fit)], has_coordinates=True)
    raster = scene_raster(ArraySource(matrix), scene, 30, depth)

    matrix[13] = matrix[:, 13] = np.nan
    expected = np.nanmean(matrix.reshape(30, 4, 30, 4), axis=(1, 3))
    rows, cols = np.nonzero(np.abs(np.subtract(*np.indices(matrix.shape))) < (depth or 120))
    np.testing.assert_allclose(raster.at(rows, cols), expected[rows // 4, cols // 4])


def test_scales():
    assert choose_scale(np.array([0, 1e-5, 1e-3, np.nan])).log
    assert choose_scale(np.array([-2.0, 1e-3, 3])).diverging
    for values in ([np.nan], [0.0], [5.0, 5.0], [-5.0, -5.0], [-9.0, -2.0]):
        scale = choose_scale(np.array(values))
        assert scale.low < scale.high
        assert not scale.log


class DiagonalSource(PlacedSource):
    def pixels(self, region, width=None):
        for bins in np.array_split(np.arange(len(region.rows)), 10):
            yield bins, bins, 1.0 + bins % 7


@pytest.mark.parametrize("window", [None, 60])
def test_a_long_region_is_never_held_dense(tmp_path, window):
    edges = np.arange(0, 100_001, 50)
    track, segments = track_with_peaks(100_000, edges[1:-1]), np.arange(2000)
    blocks = Blocks(edges, edges, segments, segments, np.ones(2000))
    result = placed(Segmentation(Scores(track, track, window), 0.5, blocks))
    tracemalloc.start()
    save_plot(tmp_path / "long.png", DiagonalSource(np.empty((0, 0))), [result])
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 100e6


@pytest.mark.parametrize("kind", ["map", "thresholds", "fit"])
def test_a_pdf_has_a_page_per_region_however_bare(tmp_path, kind):
    matrix = np.zeros((30, 30))
    masked = segmented(matrix, [], window=5)
    masked.scores.row_track.scores[:] = np.nan
    results = [placed(masked), placed(segmented(matrix[:1, :1], []), "chr2")]
    path = tmp_path / "pages.PDF"
    overlay = None if kind == "fit" else {"chr1": np.array([], int)}
    save_plot(path, PlacedSource(matrix), results, kind=kind, overlay=overlay)
    assert len(re.findall(rb"/Type /Page\b", path.read_bytes())) == 2


def test_no_region_still_gives_a_picture(tmp_path):
    save_plot(tmp_path / "none.png", ArraySource(np.ones((2, 2))), [])
    assert image.imread(tmp_path / "none.png").min() < 0.5


def test_a_grid_keeps_the_largest_regions(tmp_path, hic, caplog, monkeypatch):
    monkeypatch.setattr(figures, "_MOST_IN_A_GRID", 2)
    sizes = {"chrA": 50, "chrB": 10, "chrC": 90}
    results = [placed(segmented(hic[0][:n, :n], [5]), chrom) for chrom, n in sizes.items()]
    save_plot(tmp_path / "grid.svg", PlacedSource(hic[0]), results, kind="fit")
    assert re.findall(r">(chr.)</text>", (tmp_path / "grid.svg").read_text()) == ["chrA", "chrC"]
    assert "leaves out 1 (chrB)" in caplog.text


@pytest.mark.parametrize("kind", ["map", "thresholds"])
def test_names_stay_text(tmp_path, hic, kind):
    path = tmp_path / "names.svg"
    save_plot(
        path,
        PlacedSource(hic[0]),
        [placed(segmented(*hic), AWKWARD_NAME)],
        kind=kind,
        overlay={AWKWARD_NAME: np.array([3_500_000])},
        overlay_label="_$\\frac{$",
        title=AWKWARD_NAME,
    )
    tags = {element.tag.rpartition("}")[2] for element in ElementTree.parse(path).iter()}
    assert not tags & {"b", "script"}
    assert "_$\\frac{$" in path.read_text()


def test_zoom_picks_its_region_or_is_refused(hic):
    fit = segmented(*hic)
    results = [placed(fit), placed(fit, start=9_000_000), placed(fit, "chr2", 9_000_000)]
    zoom = results[1].region.rows.slice(10, 30)
    (scene,) = build_scenes(results, has_coordinates=True, zoom=zoom)
    assert scene.region.rows.label == "chr1:9100000-9300000"
    with pytest.raises(UsageError, match="chr1:9100000-9300000 was not segmented"):
        build_scenes(results[::2], has_coordinates=True, zoom=zoom)


def test_an_overlay_of_other_chromosomes_gets_a_notice(hic, caplog):
    build_scenes([placed(segmented(*hic))], has_coordinates=True, overlay={"1": np.array([5])})
    assert "it names 1, not chr1" in caplog.text


def test_refusals(tmp_path, hic, monkeypatch):
    with pytest.raises(InputError, match="shape"):
        plot_map(hic[0][1:], segmented(*hic))
    for name, kind, message in [
        ("a.jpg", "map", "no plot format"),
        ("a.png", "pie", "no kind of plot"),
        ("a.html", "fit", "shows the map"),
    ]:
        with pytest.raises(UsageError, match=message):
            check_plot_path(tmp_path / name, kind)
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    check_plot_path(tmp_path / "a.html")
    with pytest.raises(UsageError, match=re.escape("pip install '.[plot]'")):
        check_plot_path(tmp_path / "a.png")


def test_importing_the_package_leaves_matplotlib_alone():
    code = "import sys, hicseg.plot; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize("kind", ["map", "thresholds"])
@pytest.mark.parametrize("window", [None, 20])
def test_keys_stay_on_the_page(kind, window):
    matrix = simulate_hic(100).matrix
    fit = segmented(matrix, [30, 60], window=window)
    options = {"overlay": [31, 70], "overlay_label": "another_callers_long_file_name_" * 3}
    draw = {"map": partial(plot_map, matrix), "thresholds": plot_thresholds}[kind]
    figure = draw(fit, **options)
    renderer = FigureCanvasAgg(figure).get_renderer()
    keys = [*figure.legends, *filter(None, (axes.get_legend() for axes in figure.axes))]
    assert keys
    assert all(key.get_window_extent(renderer).x1 <= figure.bbox.x1 for key in keys)


def test_an_overlay_is_never_dropped_in_silence():
    with pytest.raises(UsageError, match="overlay"):
        plot_fit(segmented(simulate_hic(100).matrix, [30]), overlay=[31])


def test_parents_compartments_and_intervals_are_drawn_where_they_are():
    matrix = simulate_hic(600, depth=6, nested=True, compartments=True).matrix
    fit = segment(matrix, subsamples=10)
    nested, compartments = find_nested(matrix, fit), find_compartments(matrix, fit)
    figure = plot_map(matrix, fit, nested=nested, compartments=compartments)
    (parents,) = marks(figure, "map", "parents")
    assert parents.get_xdata()[::4].tolist() == nested.starts[nested.is_parent].tolist() != []
    (bars,) = marks(figure, "compartments", "compartments")
    corners = np.array([path.vertices[1] for path in bars.get_paths()])
    assert corners[:, 0].tolist() == compartments.starts.tolist()
    assert (np.sign(corners[:, 1]) == np.sign(compartments.values)).all()
    (intervals,) = marks(figure, "scores", "intervals")
    assert (
        intervals.get_xdata()[1::3].tolist()
        == fit.scores.row_track.details.highs[fit.rows].tolist()
    )
