"""Points are in order. So are domains: by their stops, the smaller first."""

from hicseg.model.arrays import FloatArray, IntArray

def distance_to_higher(points: IntArray, heights: FloatArray) -> FloatArray:
    """From each point to the nearest higher one. Of equal ones, the first counts as the higher."""

def highest_near(
    heights: FloatArray, points: IntArray, firsts: IntArray, stops: IntArray
) -> IntArray:
    """The highest bin in each point's range; the point itself if none is higher."""

def first_above(
    heights: FloatArray, firsts: IntArray, lasts: IntArray, step: int, bars: FloatArray
) -> IntArray:
    """Walking from each first bin by `step`, the first one above its bar, or else the last."""

def merge_neighbours(starts: IntArray, stops: IntArray, order: IntArray) -> IntArray:
    """Each domain's leader. In that order, one leads those left whose ends are within a bin."""

def enclosing_sums(starts: IntArray, stops: IntArray, coefs: FloatArray, width: int) -> FloatArray:
    """For each domain, the coefficients of the clearly wider ones that hold it."""
