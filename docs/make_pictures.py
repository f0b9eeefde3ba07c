"""Redraw the manual's pictures of public maps, by running the commands that it prints.

    python docs/make_pictures.py PUBLIC_DATA [PAGE ...]

It needs the extra `test`, and chromium and chromedriver for the picture of the report.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import cooler
import numpy as np
from PIL import Image

DOCS = Path(__file__).resolve().parent
CHR20 = {
    "GM12878.cool": "maps/GM12878_hg19_chr20_25kb.cool",
    "CTCF.bed": "evidence/GM12878_hg19_CTCF_peaks.bed",
    "genes.bed.gz": "compartments/hg19_genes.bed.gz",
    "cohesin.bedpe": "loops/GM12878_hg19_SMC1_HiChIP.bedpe",
}
CORTEX = {
    "nij.chr19.txt.gz": "formats/cortex_chr19_40kb.dense.txt.gz",
    "cortex_mm9_dixon_domains.bed": "evidence/cortex_mm9_dixon_domains.bed",
}
GENOME = {
    "GM12878.cool": "compartments/GM12878-DpnII_hg19_genome_1Mb.cool",
    "CpG.bedGraph.gz": "compartments/hg19_CpG_100kb.bedGraph.gz",
}
CHANGES = {
    "Bcell.cool": "panel/Bcell_mm10_chr3_5kb.cool",
    "pulse.cool": "series/reprogramming-Ba_mm10_chr3_5kb.cool",
    **{f"day{d}.cool": f"series/reprogramming-D{d}_mm10_chr3_5kb.cool" for d in (2, 4, 6, 8)},
    "iPSC.cool": "panel/iPSC_mm10_chr3_5kb.cool",
    **{f"{cell}.cool": f"panel/{cell}_hg19_chr2_40kb.cool" for cell in ("GM12878", "IMR90")},
    "CpG.bedGraph.gz": GENOME["CpG.bedGraph.gz"],
}
PAGES = {
    "guide/domains.md": CHR20,
    "guide/depth.md": CHR20,
    "guide/changes.md": CHANGES,
    "guide/figures.md": CHR20,
    "guide/compartments.md": GENOME,
    "tutorial.md": CORTEX,
}
"""For each page, the files that its commands name, and their places in the public data."""

LARGEST_WIDTH = 1400
SHRINKING = 0.6


def run_commands(page: str, public_data: Path, folder: Path) -> list[str]:
    """Returns the lines that the page quotes, but that its commands did not print."""
    text = (DOCS / page).read_text(encoding="utf-8")
    for name, place in PAGES[page].items():
        (folder / name).symlink_to((public_data / place).resolve(strict=True))
    (folder / "data").symlink_to(DOCS.parent / "data")
    for name, sheet in re.findall(r"(?ms)`(\w+\.csv)`.*?^```csv\n(.*?)^```", text):
        (folder / name).write_text(sheet, encoding="utf-8")
    for one_in in set(re.findall(r"one-in-(\d+)", text)):
        thin(folder / "GM12878.cool", int(one_in), folder / f"one-in-{one_in}.cool")
    blocks = re.findall(r"(?ms)^```(?:sh|shell)\n(.*?)^```", text)
    script = 'hicseg() { "$PYTHON" -m hicseg "$@"; }\n' + "".join(blocks)
    environment = {**os.environ, "PYTHON": sys.executable}
    printed = subprocess.check_output(
        ["bash", "-euc", script], cwd=folder, env=environment, text=True
    )
    return misquoted(text, printed)


def redraw(page: str, public_data: Path, folder: Path) -> None:
    for line in run_commands(page, public_data, folder):
        print(f"{page} quotes a line that its commands did not print: {line}")
    for name in re.findall(r"pictures/([\w-]+\.png)\)", (DOCS / page).read_text(encoding="utf-8")):
        drawn = folder / name
        if drawn.with_suffix(".html").exists():
            photograph(drawn.with_suffix(".html"), drawn)
        shrink(drawn, DOCS / "pictures" / name)


def thin(deep: Path, one_in: int, target: Path) -> None:
    """The map that a library with fewer reads would give."""
    whole = cooler.Cooler(str(deep))
    pixels = whole.pixels()[:]
    pixels["count"] = np.random.default_rng(0).binomial(pixels["count"].astype(int), 1 / one_in)
    bins = whole.bins()[["chrom", "start", "end"]][:]
    cooler.create_cooler(str(target), bins, pixels[pixels["count"] > 0])


def misquoted(page: str, printed: str) -> list[str]:
    quoted = "".join(re.findall(r"(?ms)^```text\n(.*?)^```", page)).splitlines()
    lines = [line.split() for line in printed.splitlines()]
    return [line for line in quoted if line and line.split() not in lines]


def photograph(report: Path, picture: Path) -> None:
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium") or sys.exit("Install chromium.")
    for flag in (
        "--headless=new", "--no-sandbox", "--disable-dev-shm-usage", "--window-size=1100,1000",
        "--force-device-scale-factor=2", "--disable-background-networking",
        "--host-resolver-rules=MAP * ~NOTFOUND",
    ):  # fmt: skip
        options.add_argument(flag)
    driver = shutil.which("chromedriver") or sys.exit("Install chromedriver.")
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as browser:
        browser.get(report.as_uri())
        browser.find_element("id", "overview").screenshot(str(picture))


def shrink(drawn: Path, target: Path) -> None:
    with Image.open(drawn) as whole:
        picture = whole.convert("RGB")
    picture.thumbnail((min(LARGEST_WIDTH, round(SHRINKING * picture.width)), picture.height))
    # Median cut would spend the palette on the map, and tint the thin marks beside it.
    picture.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1).save(target, optimize=True)
    print(f"{target.relative_to(DOCS.parent)}: {target.stat().st_size // 1000} kB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("public_data", type=Path, help="the folder that holds maps/")
    parser.add_argument("pages", nargs="*", help=f"of {', '.join(PAGES)}; default all")
    arguments = parser.parse_args()
    for page in arguments.pages or PAGES:
        with tempfile.TemporaryDirectory() as folder:
            redraw(page, arguments.public_data, Path(folder))


if __name__ == "__main__":
    main()
