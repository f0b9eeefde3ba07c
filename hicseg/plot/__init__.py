"""Pictures of a segmentation. matplotlib is imported only when one is drawn."""

from hicseg.plot.api import plot_fit, plot_map, plot_thresholds
from hicseg.plot.files import PLOT_KINDS, check_plot_path, save_plot

__all__ = [
    "PLOT_KINDS",
    "check_plot_path",
    "plot_fit",
    "plot_map",
    "plot_thresholds",
    "save_plot",
]
