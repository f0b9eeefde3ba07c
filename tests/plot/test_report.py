import re
import shlex
import shutil
from dataclasses import replace
from importlib.util import find_spec

import numpy as np
import pytest
from test_plot import AWKWARD_NAME, PlacedSource, placed, segmented

from hicseg import find_compartments, find_nested, segment, segment_genome
from hicseg.plot import save_plot
from hicseg.plot.report import maps
from hicseg.plot.report.charts import count_sizes
from hicseg.simulate import simulate_hic

COMMAND = ["hicseg", "select", "my map's.cool", AWKWARD_NAME]
CHROMIUM_FLAGS = [
    "--headless=new",
    "--no-sandbox",
    "--disable-dev-shm-usage",
    "--disable-background-networking",
    "--host-resolver-rules=MAP * ~NOTFOUND",
    "--window-size=1200,1000",
]


@pytest.fixture(scope="module")
def browser(require):
    chromium, driver = shutil.which("chromium"), shutil.which("chromedriver")
    require(chromium and driver and find_spec("selenium"), "chromium, chromedriver and selenium")
    from selenium import webdriver

    # With both paths given, selenium downloads nothing.
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    for flag in CHROMIUM_FLAGS:
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as session:
        session.implicitly_wait(20)
        yield session


class Page:
    def __init__(self, browser, path):
        self.browser = browser
        browser.get(path.as_uri())

    def find(self, selector):
        return self.browser.find_element("css selector", selector)

    def text(self, selector):
        return self.find(selector).get_property("textContent")

    def choose(self, index):
        self.find(f"#region option:nth-child({index + 1})").click()
        self.find(f'#report[data-shown="{index}"]')

    def enter(self, thresh):
        self.browser.execute_script(
            "arguments[0].value = arguments[1]; arguments[0].dispatchEvent(new Event('input'))",
            self.find("#thresh"),
            repr(float(thresh)),
        )

    def listed(self, axis):
        rows = [line.split("\t") for line in self.text("#boundaries").splitlines()[1:]]
        return [int(row[1]) for row in rows if row[2] == axis]

    def after_drawing(self, expression):
        return self.browser.execute_async_script(
            f"requestAnimationFrame(() => arguments[0]({expression}))"
        )

    def picture(self):
        return self.after_drawing("picture.canvas.toDataURL()")


@pytest.fixture(scope="module")
def genome():
    simulation = simulate_hic(150, blocks=7, seed=2)
    matrix, truth = simulation.matrix, simulation.boundaries
    return PlacedSource(matrix), [
        placed(segmented(matrix, truth)),
        placed(segmented(matrix, truth[1:], window=20), AWKWARD_NAME, 2**32, np.arange(150) + 900),
        placed(segmented(matrix, truth[:2], truth[3:]), "chr3"),
    ]


@pytest.fixture(scope="module")
def report_path(tmp_path_factory, genome):
    path = tmp_path_factory.mktemp("report") / "report.html"
    save_plot(
        path,
        *genome,
        overlay={"chr1": np.array([3_200_000, 3_900_000])},
        overlay_label=AWKWARD_NAME,
        select_command=COMMAND,
        title="</title><b>$data</b>",
    )
    return path


@pytest.fixture
def page(browser, report_path):
    page = Page(browser, report_path)
    page.choose(0)
    yield page
    assert browser.get_log("browser") == []


def test_the_page_refers_to_nothing_outside_itself(report_path):
    assert not re.search(r"https?:|\bsrc=|\bhref=|@import|url\(", report_path.read_text("utf-8"))


def test_a_large_map_is_coarsened_to_the_budget(tmp_path, monkeypatch):
    monkeypatch.setattr(maps, "_CELLS_IN_A_PAGE", 20_000)
    matrix = np.random.default_rng(0).random((600, 600))
    results = [placed(segmented(matrix, [300], window=window)) for window in (None, 200)]
    save_plot(tmp_path / "large.html", PlacedSource(matrix), results)
    data = re.search(r'id="data".*', (tmp_path / "large.html").read_text("utf-8"))[0]
    assert len(data) < 40_000


@pytest.mark.parametrize(("index", "axis"), [(0, "both"), (1, "both"), (2, "row"), (2, "col")])
def test_the_page_selects_what_the_track_selects(page, genome, index, axis):
    result = genome[1][index]
    scores = result.segmentation.scores
    track = scores.col_track if axis == "col" else scores.row_track
    edge = np.flatnonzero((track.floors > 0) & (track.floors < track.scores))[0]
    limits = [track.floors[edge], track.scores[edge]]
    page.choose(index)
    for thresh in [0.01, 1, *limits, *np.nextafter(limits, 1)]:
        page.enter(thresh)
        assert page.listed(axis) == result.region.rows.starts[track.change_points(thresh)].tolist()
        *command, value = shlex.split(page.text("#command"))
        assert (command, float(value)) == ([*COMMAND, "--thresh"], thresh)


def test_the_slider_moves_the_boundaries(page):
    from selenium.webdriver import Keys

    before = page.picture()
    assert page.text("#count") == "6 boundaries"
    page.find("#slider").send_keys(Keys.END)
    assert page.text("#count") == "0 boundaries"
    assert page.picture() != before
    page.enter(20)
    assert page.text("#command").endswith("--thresh 1")


def test_zoom_and_pan(page):
    from selenium.webdriver import ActionChains

    whole, view = page.picture(), "[picture.region.rows.from, picture.region.rows.length]"
    page.find("#zoom-in").click()
    assert page.after_drawing(view) == [3_375_000, 750_000]
    ActionChains(page.browser, 0).drag_and_drop_by_offset(page.find("#map"), 50, 50).perform()
    assert page.after_drawing(view)[0] < 3_375_000
    page.find("#zoom-reset").click()
    assert page.picture() == whole


def test_names_stay_text(page):
    assert page.text("#region option:nth-child(2)") == AWKWARD_NAME
    assert page.text("#overlay-label") == AWKWARD_NAME
    assert page.text("h1") == page.browser.title == "</title><b>$data</b>"


@pytest.mark.parametrize("window", [None, 10])
def test_a_contact_is_painted_in_its_place(browser, tmp_path, window):
    matrix = np.zeros((60, 60))
    matrix[22, 27] = matrix[27, 22] = 1
    result = placed(segmented(matrix, [10, 50], window=window), start=0, widths=1000)
    path = tmp_path / "contact.html"
    save_plot(path, PlacedSource(matrix), [result], zoom=result.region.rows.slice(15, 55))
    page = Page(browser, path)
    page.choose(0)

    def green(row, col):
        point = f"...picture.point({row}, {col})"
        return page.after_drawing(f"picture.pen.getImageData({point}, 1, 1).data[1]")

    assert green(22_500, 27_500) < 50
    assert green(22_500, 28_500) == green(21_500, 27_500) == 255
    assert page.listed("both") == [50_000]


def test_no_region_gives_a_message(browser, tmp_path, genome):
    save_plot(tmp_path / "empty.html", genome[0], [])
    page = Page(browser, tmp_path / "empty.html")
    assert page.text("#message:not([hidden])") == "No region was segmented."


def test_the_page_shows_structure_and_finer_cells_when_zoomed(browser, tmp_path, monkeypatch):
    monkeypatch.setattr(maps, "_MOST_CELLS_A_SIDE", 100)
    matrix = simulate_hic(600, nested=True, compartments=True).matrix
    fit = segment(matrix, subsamples=10)
    structure = {"nested": find_nested(matrix, fit), "compartments": find_compartments(matrix, fit)}
    save_plot(tmp_path / "r.html", PlacedSource(matrix), [replace(placed(fit), **structure)])
    browser.get_log("browser")
    page = Page(browser, tmp_path / "r.html")
    page.choose(0)
    assert page.find("#parent-label").is_displayed()
    assert page.after_drawing("picture.region.compartments.length") == len(
        structure["compartments"].values
    )
    row = "[0, 1, 2, 3].map((k) => picture.region.levelAt(3e6, 3e6 + 1e4 * k, {}))"
    coarse, fine = (page.after_drawing(row.format(close)) for close in ("false", "true"))
    assert len(set(coarse)) == 1 < len(set(fine))
    assert browser.get_log("browser") == []


@pytest.fixture(scope="module")
def long_report(tmp_path_factory):
    """Through the command's own path, with fewer cells than bins, as a long chromosome has."""
    folder = tmp_path_factory.mktemp("long")
    matrix = simulate_hic(600, depth=60, compartments=True).matrix
    matrix[301] = matrix[:, 301] = 0
    np.save(folder / "<i>.npy", matrix)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(maps, "_MOST_CELLS_A_SIDE", 100)
        found = segment_genome(
            folder / "<i>.npy",
            chrom="<i>",
            resolution=10_000,
            subsamples=10,
            plot=folder / "r.html",
        )
    return folder / "r.html", found, matrix


@pytest.fixture(params=[(1400, 1000), (520, 800)], ids=["wide", "narrow"])
def long_page(browser, long_report, request):
    browser.set_window_size(*request.param)
    page = Page(browser, long_report[0])
    page.choose(0)
    yield page
    browser.set_window_size(1200, 1000)
    assert browser.get_log("browser") == []


def test_the_overview_tells_whether_the_run_worked(long_page, long_report):
    _, found, matrix = long_report
    cells = [cell.text for cell in long_page.browser.find_elements("css selector", "#regions td")]
    counts = len(found.boundaries), len(found.domains)
    assert cells[2:5] == [f"{count:,.0f}" for count in (np.triu(matrix).sum(), *counts)]
    assert long_page.text("#regions button") == "<i>"
    assert "Deep enough for bins of 10 kb" in long_page.text("#depth")
    assert "Balanced the map" in long_page.text("#notices")
    for name in ("sizes", "pileup", "saddle"):
        assert long_page.find(f"#{name} svg").size["width"] > 240
    assert float(re.search(r"[\d.]+", long_page.text("#pileup h2"))[0]) > 1.3
    assert long_page.after_drawing("document.documentElement.scrollWidth <= innerWidth")


def test_whole_bins_make_no_false_peak_among_the_sizes():
    edges = np.geomspace(15, 205, 15)
    counts = count_sizes(np.arange(20, 201, 10), 10, edges)
    assert counts == pytest.approx(np.diff(edges) / 10)


def test_the_scores_fill_their_lane(long_page, long_report):
    labels = long_page.after_drawing(
        "(() => { const seen = []; picture.label = (text) => seen.push(text);"
        " picture.drawTrack(picture.region.rows, 0.2, false); return seen; })()"
    )
    assert labels[1] == np.ceil(10 * long_report[1].boundaries.score.max()) / 10 < 1


def test_the_map_outlines_the_tads(long_page, long_report):
    spans = long_page.after_drawing("picture.region.tads.map(([start, end]) => [start, end])")
    assert spans == long_report[1].tads[["start", "end"]].to_numpy().tolist() != []
    outlined = long_page.picture()
    long_page.find("#show-tads").click()
    assert long_page.picture() != outlined


def test_the_map_has_no_seam_where_the_finer_cells_end(long_page):
    """A seam is a sudden change in grain, or a masked bin whose stripe stops short."""
    long_page.find("#zoom-in").click()
    width, pixels, start, length = long_page.after_drawing(
        "[picture.painted.width, Array.from(picture.painted.data.filter((_, i) => i % 4 == 2)),"
        " picture.region.rows.from, picture.region.rows.length]"
    )
    centres = ((np.arange(length / 10_000) + 0.5) * 10_000 / length * width).astype(int)
    blue = np.reshape(pixels, (-1, width))[np.ix_(centres, centres)]
    masked = 301 - round(start / 10_000)
    assert len(set(blue[masked])) == 1
    grain = [np.median(np.abs(np.diff(blue.diagonal(apart)))) for apart in range(40, 200)]
    assert max(grain) > 8
    assert np.abs(np.diff(np.reshape(grain, (-1, 10)).mean(axis=1))).max() < max(grain) / 3


def test_a_sparse_map_says_what_its_depth_supports(tmp_path, draw_map):
    np.save(tmp_path / "thin.npy", draw_map(600, depth=1))
    segment_genome(tmp_path / "thin.npy", resolution=5000, subsamples=10, plot=tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text("utf-8")
    assert "Too sparse for bins of 5 kb. The depth supports bins of" in page
    assert "There is no boundary to pile up" in page
