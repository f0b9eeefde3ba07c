"""Boundaries on public maps, beside cooltools insulation."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import cooler
import numpy as np
from callers import INSULATION_WINDOWS, fit, insulation, ranked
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
from hicseg.settings import TRANSFORMS

MODES: dict[str, dict[str, Any]] = {
    "--window 60bins": {"window": 60},
    "--kmax 300": {"kmax": 300},
}


def _against_cooltools(measures: list[Judge], modes: dict[str, dict[str, Any]]) -> None:
    def cooltools(judge: Judge) -> dict[int, float]:
        found = insulation(judge.path)
        return {window: judge(points[: judge.count]) for window, points in found.items()}

    theirs = [cooltools(judge) for judge in measures]
    best = np.array([max(values.values()) for values in theirs])

    def row(label: str, values: list[float]) -> list[object]:
        ratios = np.array(values) / best
        return [label, *values, f"{ratios.mean():.3f}", f"{ratios.min():.3f}"]

    def rows() -> Iterator[list[object]]:
        yield row("chance", [judge(judge.unmasked.astype(float)) for judge in measures])
        for window in INSULATION_WINDOWS:
            yield row(f"cooltools, {window} bins", [values[window] for values in theirs])
        yield row("cooltools, best for each map", best.tolist())
        for label, settings in modes.items():
            calls = (ranked(judge.path, **settings) for judge in measures)
            yield row(
                f"`{label}`", [j(at[: j.count]) for j, at in zip(measures, calls, strict=True)]
            )

    names = (f"{judge.label}, N = {judge.count}" for judge in measures)
    table(["", *names, "mean ratio", "worst ratio"], rows())


def evidence(data: Path) -> None:
    paper = {"method": "paper", "kmax": 300, "subsamples": 20}
    _against_cooltools(
        main_judges(data), {**MODES, "--method paper --kmax 300 --subsamples 20": paper}
    )


def others(data: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        _against_cooltools(other_judges(data, Path(folder)), MODES)


def options(data: Path) -> None:
    changes: list[tuple[str, object]] = [("transform", name) for name in TRANSFORMS[1:]]
    changes += [("ignore_diags", count) for count in (0, 2)]
    modes = {
        f"{label} --{name.replace('_', '-')} {value}": {**settings, name: value}
        for label, settings in MODES.items()
        for name, value in changes
    }
    modes |= {f"--window {size}bins": {"window": size} for size in (20, 30, 120, 240)}
    _against_cooltools(main_judges(data), modes)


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
