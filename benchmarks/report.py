"""Markdown tables on stdout, printed as their rows are measured."""

import argparse
import logging
import os
import platform
from collections.abc import Callable, Iterable
from importlib.metadata import version
from pathlib import Path


def table(header: Iterable[str], rows: Iterable[Iterable[object]], digits: int = 2) -> None:
    def line(fields: Iterable[object]) -> None:
        shown = (f"{f:.{digits}f}" if isinstance(f, float) else str(f) for f in fields)
        print("| " + " | ".join(shown) + " |", flush=True)

    names = list(header)
    line(names)
    line("---" for _ in names)
    for row in rows:
        line(row)
    print()


def run_parts(description: str | None, parts: dict[str, Callable[..., None]], data: bool) -> None:
    """A command line that runs the named parts, or all of them."""
    parser = argparse.ArgumentParser(description=description)
    if data:
        parser.add_argument("data", type=Path, help="the folder of maps that the manual names")
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; default all")
    args = parser.parse_args()
    if unknown := set(args.parts) - set(parts):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    logging.disable(logging.WARNING)
    print(f"{_processor()}, {os.cpu_count()} cores, Python {platform.python_version()}, "
          f"NumPy {version('numpy')}\n")  # fmt: skip
    for name in args.parts or parts:
        print(f"## {name}\n")
        parts[name](*([args.data] if data else []))


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return names[0] if names else platform.processor()
