"""Boundaries on public maps, beside cooltools insulation."""

import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import cooler
import numpy as np
from callers import INSULATION_WINDOWS, fit, insulation, ranked, without_votes
from evidence import (
    CHR20,
    CHR22,
    CHR22_REPLICATE,
    MAPS,
    Judge,
    main_judges,
    map_path,
    other_judges,
    thin,
)
from report import run_parts, table

from hicseg import compare_positions
from hicseg.model.arrays import FloatArray
from hicseg.model.settings import TRANSFORMS

MODES: dict[str, dict[str, Any]] = {
    "--window 60bins": {"window": 60},
    "--kmax 300": {"kmax": 300},
}


Caller = Callable[[Path], FloatArray]


def _callers(modes: dict[str, dict[str, Any]]) -> dict[str, Caller]:
    return {f"`{label}`": partial(ranked, **settings) for label, settings in modes.items()}


def _against_cooltools(measures: list[Judge], callers: dict[str, Caller]) -> None:
    def judged(call: Caller) -> list[float]:
        return [judge(call(judge.path)[: judge.count]) for judge in measures]

    theirs = {w: judged(lambda path, w=w: insulation(path)[w]) for w in INSULATION_WINDOWS}
    best = np.max(list(theirs.values()), axis=0)

    def row(label: str, values: list[float]) -> list[object]:
        ratios = np.array(values) / best
        return [label, *values, f"{ratios.mean():.3f}", f"{ratios.min():.3f}"]

    def rows() -> Iterator[list[object]]:
        yield row("chance", [judge(judge.unmasked.astype(float)) for judge in measures])
        for window, values in theirs.items():
            yield row(f"cooltools, {window} bins", values)
        yield row("cooltools, best for each map", best.tolist())
        for label, call in callers.items():
            yield row(label, judged(call))

    names = (f"{judge.label}, N = {judge.count}" for judge in measures)
    table(["", *names, "mean ratio", "worst ratio"], rows())


def evidence(data: Path) -> None:
    paper = {"method": "paper", "kmax": 300, "subsamples": 20}
    modes = {**MODES, "--method paper --kmax 300 --subsamples 20": paper}
    _against_cooltools(main_judges(data), _callers(modes))


def others(data: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        _against_cooltools(other_judges(data, Path(folder)), _callers(MODES))


def options(data: Path) -> None:
    changes = {f"--transform {name}": {"transform": name} for name in TRANSFORMS[1:]}
    changes |= {f"--ignore-diags {count}": {"ignore_diags": count} for count in (0, 2)}
    modes = {
        f"{label} {option}": settings | change
        for label, settings in MODES.items()
        for option, change in changes.items()
    }
    modes["--window 60bins --clr-weight-name ''"] = {"window": 60, "weight_name": ""}
    modes |= {f"--window 60bins --seed {seed}": {"window": 60, "seed": seed} for seed in (1, 2, 3)}
    modes |= {f"--window {size}bins": {"window": size} for size in (20, 30, 120, 240)}
    callers = {**_callers(modes), "the drop in contacts, without votes": without_votes}
    _against_cooltools(main_judges(data), callers)


def reproducibility(data: Path) -> None:
    def row(label: str, pair: tuple[Path, Path], count: int) -> list[object]:
        def f1(first: Any, second: Any) -> float:
            return compare_positions(first[:count], second[:count], 1).f1

        theirs = [f1(*(insulation(path)[w] for path in pair)) for w in INSULATION_WINDOWS]
        ours = [f1(*(ranked(path, **settings) for path in pair)) for settings in MODES.values()]
        return [f"{label}, N = {count}", *theirs, *ours]

    def rows(folder: str) -> Iterator[list[object]]:
        yield row("chr22 replicates", (map_path(data, CHR22), map_path(data, CHR22_REPLICATE)), 70)
        for seed in range(3):
            thinned = Path(folder) / f"thinned{seed}.cool"
            thin(map_path(data, CHR20), thinned, 0.1, seed)
            yield row(
                f"chr20 and 10% of it, draw {seed + 1}", (map_path(data, CHR20), thinned), 150
            )

    theirs = (f"cooltools {window}" for window in INSULATION_WINDOWS)
    with tempfile.TemporaryDirectory() as folder:
        table(["F1", *theirs, *(f"`{label}`" for label in MODES)], rows(folder), digits=3)


def density(data: Path) -> None:
    def per_megabase(path: Path, settings: dict[str, Any]) -> str:
        found = fit(path, **settings)
        mappable = (~found.scores.row_track.masked).sum() * cooler.Cooler(str(path)).binsize
        return f"{len(found.rows) / mappable * 1e6:.2f} ({len(found.rows)})"

    rows = (
        [name, *(per_megabase(map_path(data, name), s) for s in MODES.values())] for name in MAPS
    )
    table(["boundaries per mappable Mb (count)", *(f"`{label}`" for label in MODES)], rows)


if __name__ == "__main__":
    parts = (evidence, others, reproducibility, density, options)
    run_parts(__doc__, {part.__name__: part for part in parts}, data=True)
