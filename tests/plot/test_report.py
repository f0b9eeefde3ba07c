import re
import shlex
import shutil
from dataclasses import replace
from importlib.util import find_spec

import numpy as np
import pytest
from test_plot import AWKWARD_NAME, PlacedSource, placed, segmented

from hicseg import find_compartments, find_nested, segment
from hicseg.plot import report, save_plot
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
    monkeypatch.setattr(report, "_CELLS_IN_A_PAGE", 20_000)
    matrix = np.random.default_rng(0).random((600, 600))
    results = [placed(segmented(matrix, [300], window=window)) for window in (None, 200)]
    save_plot(tmp_path / "large.html", PlacedSource(matrix), results)
    assert (tmp_path / "large.html").stat().st_size < 60_000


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
    monkeypatch.setattr(report, "_MOST_CELLS_A_SIDE", 100)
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
