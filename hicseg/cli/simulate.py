"""hicseg simulate"""

from pathlib import Path
from typing import Annotated

import typer

from hicseg.cli import options as opt
from hicseg.cli.options import option
from hicseg.cli.terminal import say
from hicseg.errors import UsageError
from hicseg.model.settings import check_count
from hicseg.model.units import parse_bp
from hicseg.run.resources import usable_memory
from hicseg.simulate import Simulation, simulate_blocks
from hicseg.simulate.contacts import ContactModel, contact_model
from hicseg.write.simulation import MOST_CELLS, write_simulation

EXAMPLE = "hicseg simulate toy.cool --scenario hic --n 300"

Output = Annotated[
    Path,
    typer.Argument(
        metavar="OUTPUT", help=".cool, .tsv, .txt, .tsv.gz or .npy; the truth goes beside it."
    ),
]
Scenario = Annotated[
    str, option("Model", "--scenario", metavar="NAME", help="hic, or the paper's 1, 2, 3 or 4.")
]
Size = Annotated[int, option("Model", "-n", "--n", metavar="N", help="Bins per chromosome.")]
Blocks = Annotated[
    int | None, option("Model", "--blocks", metavar="K", help="Default 5; for hic, n / 20.")
]
Seed = Annotated[int, option("Model", "--seed", metavar="N", help="Of the noise and the blocks.")]
Sigma = Annotated[
    float | None,
    option("Scenarios 1 to 4", "--sigma", metavar="X", help="Of the noise; default 1."),
]
Unequal = Annotated[bool, option("Scenarios 1 to 4", "--unequal", help="Blocks of random sizes.")]
Symmetric = Annotated[bool, option("Scenarios 1 to 4", "--symmetric", help="Mirror the noise.")]
Depth = Annotated[
    float | None,
    option(
        "Scenario hic", "--depth", metavar="X", help="Mean count of adjacent bins; default 100."
    ),
]
Diagonals = Annotated[
    int | None, option("Scenario hic", "--diagonals", metavar="N", help="Fill only the first N.")
]
Nested = Annotated[bool, option("Scenario hic", "--nested", help="Group domains under parents.")]
Compartments = Annotated[bool, option("Scenario hic", "--compartments", help="Add A and B.")]
Removed = Annotated[
    float,
    option("Scenario hic", "--remove", metavar="SHARE", help="Of the boundaries, as a mutant."),
]
Chroms = Annotated[
    list[str] | None, option("Output", "--chrom", metavar="NAME", help="Repeat it for a genome.")
]
Resolution = Annotated[
    str | None, option("Output", "--resolution", metavar="SIZE", help="Default 40kb in a .cool.")
]


def command(
    output: Output,
    scenario: Scenario = "hic",
    n: Size = 500,
    blocks: Blocks = None,
    seed: Seed = 0,
    sigma: Sigma = None,
    unequal: Unequal = False,
    symmetric: Symmetric = False,
    depth: Depth = None,
    diagonals: Diagonals = None,
    nested: Nested = False,
    compartments: Compartments = False,
    remove: Removed = 0.0,
    chrom: Chroms = None,
    resolution: Resolution = None,
    quiet: opt.Quiet = False,
) -> None:
    """Write a simulated matrix and its true boundaries."""
    check_count(n, "--n")
    check_count(seed, "--seed", least=0)
    check_count(diagonals, "--diagonals")
    if scenario not in ("hic", "1", "2", "3", "4"):
        raise UsageError(f"There is no scenario {scenario!r}. Choose hic, 1, 2, 3 or 4.")
    if scenario == "hic" and sigma is not None:
        raise UsageError("--sigma is for --scenario 1 to 4. Set the noise of hic with --depth.")
    if scenario != "hic" and (
        depth is not None or diagonals is not None or nested or compartments or remove
    ):
        raise UsageError(
            "--depth, --diagonals, --nested, --compartments and --remove are for --scenario hic. "
            "Use --sigma here."
        )
    width = min(diagonals or n, n)
    streamed = scenario == "hic" and output.suffix.lower() == ".cool"
    held = min(n * width, MOST_CELLS) + 64 * n if streamed else n * n * (1 + len(chrom or ()))
    if 16 * held > usable_memory():
        raise UsageError(f"{n:,} bins do not fit in memory. Lower --n.")

    def draw(number: int) -> Simulation | ContactModel:
        if scenario == "hic":
            return contact_model(
                n, blocks=blocks, depth=100.0 if depth is None else depth, seed=seed + number,
                nested=nested, compartments=compartments, remove=remove,
            )  # fmt: skip
        return simulate_blocks(
            n,
            scenario=int(scenario),
            blocks=5 if blocks is None else blocks,
            sigma=1.0 if sigma is None else sigma,
            unequal=unequal,
            symmetric=symmetric,
            seed=seed + number,
        )

    bin_width = None if resolution is None else parse_bp(resolution, "--resolution")
    written = write_simulation(output, chrom or [], bin_width, width, draw)
    if not quiet:
        say(f"hicseg: wrote {' '.join(map(str, written))}")
