"""More than two conditions, sample sheets, and the user's boundaries."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import hicseg
from hicseg.analysis.diff.significance import Measures, compare_means

N, WIDTH = 400, 10_000
TRUTH = np.cumsum(np.random.default_rng(0).integers(12, 28, 18))
COURSES = {
    2: ("rising", [0, 1 / 3, 2 / 3, 1]),
    5: ("rising", [0, 0, 0, 1]),
    8: ("falling", [1, 1, 0, 0]),
    11: ("varies", [0, 1, 1, 0]),
    14: ("varies", [1, 0, 1, 1]),
}
EXPECTED = {TRUTH[number]: kind for number, (kind, _) in COURSES.items()}


def diff(*maps, **options):
    return hicseg.diff(*maps, subsamples=10, nproc=1, **options)


def changes(found):
    table = found.table[found.table.change != "same"]
    return dict(zip(table.start, table.change, strict=True))


@pytest.fixture(scope="module")
def stage(draw_map):
    def draw(number, depth=60, seed=0):
        shares = np.ones(len(TRUTH))
        shares[list(COURSES)] = [course[number] for _, course in COURSES.values()]
        crossed = np.cumsum(np.bincount(TRUTH, shares, N))
        extra = 2.4 ** -np.minimum(np.abs(crossed[:, None] - crossed), 1)
        return draw_map(N, depth=2.4 * depth, seed=10 * seed + number, extra=extra)

    return draw


@pytest.fixture
def files(cli, stage, save_cool):
    Path("maps").mkdir()
    return [save_cool(f"maps/day{number}.cool", stage(number)) for number in range(4)]


def test_each_course_is_named(stage):
    found = diff(*map(stage, range(4)))
    assert changes(found) == EXPECTED
    assert list(found.table)[3:10] == ["pvalue", "qvalue", "change"] + [
        f"strength_{number}" for number in "1234"
    ]


@pytest.mark.parametrize("seeds", [(0, 1), (10, 11), (12, 13)])
def test_deep_replicates_do_not_pass_a_change_on_to_its_neighbours(stage, seeds):
    found = diff(samples={n: [stage(n, 400, seed) for seed in seeds] for n in range(4)})
    assert changes(found) == EXPECTED
    assert found.differences.changes.spread < 0.3


def test_a_weak_place_is_listed_only_if_it_changes(draw_map):
    maps = [draw_map(N, np.delete(TRUTH, 6), 100, seed=seed) for seed in range(11)]
    table = diff(*maps, draw_map(N, TRUTH, 100, seed=11)).table
    assert table.start.tolist() == TRUTH.tolist()
    assert table.query("score < 0.2").change.to_dict() == {6: "rising"}


def test_a_boundary_of_the_shallow_sample_alone_is_not_laid_to_its_neighbours(draw_map, tmp_path):
    maps = draw_map(N, np.delete(TRUTH, [4, 9, 10]), 300), draw_map(N, TRUTH, 15, seed=1)
    assert changes(diff(*maps)) == dict.fromkeys(TRUTH[[4, 9, 10]], "gained")
    bed = tmp_path / "neighbours.bed"
    bed.write_text("".join(f"matrix\t{at}\t{at + 1}\n" for at in TRUTH[[3, 5, 8, 11]]))
    assert diff(*maps, at=bed).table.change.tolist() == ["same"] * 4


def test_places_that_scatter_more_than_others_give_even_p_values():
    rng, conditions = np.random.default_rng(0), np.repeat(np.arange(3), 2)
    spreads = np.sqrt(5 / rng.chisquare(5, 20_000))
    values = rng.normal(0, spreads, (6, len(spreads)))
    measures = Measures(values, np.full(values.shape, 1e-6), np.ones(len(spreads)))
    pvalues = compare_means(measures, conditions).pvalues
    assert stats.kstest(pvalues, "uniform").statistic < 0.02
    assert (pvalues < 0.001).mean() < 0.002


def test_a_sheet_gives_what_the_files_give(cli, files):
    rows = "".join(f"{path.stem};{path.name};10kb\r\n" for path in files)
    Path("maps/time.csv").write_text(f"\ufeffCondition;File;resolution\r\n{rows};;\r\n")
    said = cli("diff", "--samples", "maps/time.csv", "--plot", "d.svg", "-p", 2).err
    assert "in order: day0, day1, day2, day3" in said
    cli("diff", *files, "-p", 1)
    for ending in ("diff.tsv", "diff.bed"):
        assert Path(f"time.{ending}").read_text() == Path(f"day0_to_day3.{ending}").read_text()
    frame = pd.DataFrame({"file": files, "condition": [path.stem for path in files]})
    pd.testing.assert_frame_equal(
        hicseg.diff(samples=frame).table, pd.read_csv("time.diff.tsv", sep="\t")
    )
    assert all(f'id="{kind}"' in Path("d.svg").read_text() for kind in EXPECTED.values())


def test_a_sheet_of_two_conditions_keeps_their_columns(files):
    rows = "".join(f"{files[n]},{name}\n" for n, name in ((3, "z"), (0, "a"), (2, "z")))
    Path("s.csv").write_text(f"file,condition\n{rows}")
    table = diff(samples="s.csv").table
    pd.testing.assert_frame_equal(table, diff(files[3], files[0], replicates_a=files[2]).table)
    assert " ".join(table) == (
        "chrom start end strength_a strength_b pvalue qvalue change stderr score region"
    )


def test_the_command_keeps_to_the_threads_given(cli, files, monkeypatch):
    from hicseg.run import diff as run

    sizes, workers = [], run.Workers
    monkeypatch.setattr(run, "Workers", lambda size: sizes.append(size) or workers(size))
    tables = {cli("diff", *files[:2], "-p", threads, "-o", "-").out for threads in (1, 3)}
    assert (sizes, len(tables)) == ([1, 3], 1)


def test_files_of_one_name_get_columns_of_their_own(files):
    assert diff(*files[:2], files[0]).conditions == ["day0_1", "day1_2", "day0_3"]


@pytest.mark.parametrize(
    ("words", "code", "message"),
    [(["maps/day0.cool"], 2, "two or more"),
     (["maps/day0.cool", "--samples", "s.csv"], 2, "all the"),
     (["--samples", "s.csv", "--at", "other.bed"], 1, "No boundary of other.bed"),
     (["--samples", "s.csv", "--at", "doubt.bed"], 1, "--at-kind"),
     (["--samples", "s.csv", "--at", "x.diff.bed", "-o", "x"], 2, "x.diff.bed")],
)  # fmt: skip
def test_faulty_requests_are_refused(cli, files, words, code, message):
    Path("s.csv").write_text("file,condition\nmaps/day0.cool,a\nmaps/day1.cool,b\n")
    for name in ("other.bed", "x.diff.bed"):
        Path(name).write_text("chr9\t5\t6\n")
    Path("doubt.bed").write_text("chr1\t100000\t400000\n")
    assert message in cli("diff", *words, code=code).err


@pytest.mark.parametrize(
    "rows",
    [lambda a, b: [f"chr1\t{at}\t{at + WIDTH}" for at in (a, b)],
     lambda a, b: [f"1,{at - 3000},{at - 2999}" for at in (b, a)],
     lambda a, b: [f"chr1\t{a}\t{b}\tdomain"]],
)  # fmt: skip
def test_the_users_boundaries_in_several_layouts(files, rows):
    new, kept = TRUTH[[2, 6]] * WIDTH
    Path("at.bed").write_text("\n".join(rows(new, kept)))
    table = diff(files[0], files[3], at="at.bed").table
    assert table[["start", "change"]].to_numpy().tolist() == [[new, "gained"], [kept, "same"]]


def test_every_boundary_of_the_user_gets_a_row(files):
    inside, new = (TRUTH[4] + TRUTH[5]) // 2 * WIDTH, TRUTH[2] * WIDTH
    points = [("chr1", at) for at in (0, new, new + 9, inside, 10**9)] + [("chr2", 5)]
    Path("at.bed").write_text("".join(f"{chrom}\t{at}\t{at + 1}\n" for chrom, at in points))
    found = diff(files[0], files[3], at="at.bed", plot="d.png")
    assert found.table.change.tolist() == [
        "untestable", "gained", "gained", "same", "untestable", "untestable"
    ]  # fmt: skip
    assert found.counts["untestable"] == 3
    assert len(diff(files[0], files[3], at="at.bed", region="chr1:100k-3M").table) == 3


def test_the_boundary_at_sox2_rises_and_libraries_of_one_batch_agree(public_data):
    names = ["panel/Bcell", *(f"series/reprogramming-{s}" for s in ("Ba", "D2", "D4", "D6", "D8"))]
    table = diff(*(public_data / f"{n}_mm10_chr3_5kb.cool" for n in [*names, "panel/iPSC"])).table
    assert "rising" in set(table.change[(table.start - 34_630_000).abs() <= 15_000])
    # Several close candidates show this one change, and must not leave each other without cells.
    assert list(table.change[table.start.between(34_380_000, 34_450_000)]).count("rising") == 1
    found = diff(*(public_data / f"series/HCT116-HIC00{n}_hg19_chr22_100kb.cool" for n in "4567"))
    assert found.counts["same"] >= 0.95 * len(found.table) > 20
