"""Readers: any supported file as a `Source`."""

from hicseg.read.base.location import input_path, input_stem
from hicseg.read.base.options import FORMATS, ReadOptions
from hicseg.read.base.source import Source
from hicseg.read.info import describe
from hicseg.read.opening import open_source
from hicseg.read.regions import choose_regions, parse_region
from hicseg.read.tracks.boundaries import BED_KINDS, read_boundaries

__all__ = [
    "BED_KINDS",
    "FORMATS",
    "ReadOptions",
    "Source",
    "choose_regions",
    "describe",
    "input_path",
    "input_stem",
    "open_source",
    "parse_region",
    "read_boundaries",
]
