"""Block boundaries of Hi-C contact matrices.

Names load on first use, so that the command line starts without importing NumPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from hicseg._version import __version__

if TYPE_CHECKING:
    from hicseg.analysis.compare import Comparison, compare_boundaries, compare_positions
    from hicseg.analysis.pileup import Pileup
    from hicseg.analysis.saddle import Saddle
    from hicseg.api.diff import Diff, diff
    from hicseg.api.genome import segment_genome, select_genome
    from hicseg.api.matrix import find_compartments, find_nested, find_tads, segment, select
    from hicseg.api.plot import plot_pileup, plot_saddle, plot_tracks
    from hicseg.api.tables import GenomeSegmentation
    from hicseg.errors import HicsegError, InputError, OutputError, UsageError
    from hicseg.method.lars import LarsPath, lars_path
    from hicseg.model.results import Scores, Segmentation
    from hicseg.model.structure import Compartments, NestedDomains
    from hicseg.model.tads import Tads
    from hicseg.plot import plot_fit, plot_map, plot_thresholds
    from hicseg.simulate import Simulation, simulate_blocks, simulate_hic

__all__ = [
    "Comparison",
    "Compartments",
    "Diff",
    "GenomeSegmentation",
    "HicsegError",
    "InputError",
    "LarsPath",
    "NestedDomains",
    "OutputError",
    "Pileup",
    "Saddle",
    "Scores",
    "Segmentation",
    "Simulation",
    "Tads",
    "UsageError",
    "__version__",
    "compare_boundaries",
    "compare_positions",
    "diff",
    "find_compartments",
    "find_nested",
    "find_tads",
    "lars_path",
    "plot_fit",
    "plot_map",
    "plot_pileup",
    "plot_saddle",
    "plot_thresholds",
    "plot_tracks",
    "segment",
    "segment_genome",
    "select",
    "select_genome",
    "simulate_blocks",
    "simulate_hic",
]

_HOMES = (
    "errors",
    "model.results",
    "method.lars",
    "api.matrix",
    "api.genome",
    "api.diff",
    "simulate",
    "analysis.compare",
    "plot",
    "api.plot",
)


def __getattr__(name: str) -> object:
    if name in __all__:
        for home in _HOMES:
            module = import_module(f"hicseg.{home}")
            if hasattr(module, name):
                return getattr(module, name)
    raise AttributeError(f"module 'hicseg' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
