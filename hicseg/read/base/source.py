"""What every reader offers, whatever the file format."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Sequence
from contextlib import ExitStack

import numpy as np

from hicseg.model.arrays import Band, BoolArray, FloatArray, Pixels
from hicseg.model.genome import Bins, Region


class Source(ABC):
    """An open contact map. Values come with their weights applied; NaN means missing."""

    format: str
    """The name that --format takes."""
    chroms: list[str]
    """In the file's order, spelled as in the file."""
    has_coordinates: bool = True
    """False for a bare matrix, whose chromosome is `matrix` and whose bins are 1 wide."""
    resolution: int | None = None
    """Bin width in bp; None when bins vary or there are no coordinates."""
    resolutions: Sequence[int] = ()
    """All that the file holds, if it holds several."""
    weight_name: str | None = None
    """The weight column in use; None for the values as stored."""
    weight_names: Sequence[str] = ()
    """The weight columns on offer."""
    divisive_weights: bool = False
    """Whether values are divided by the weights in use, not multiplied."""
    unweighted_chroms: Collection[str] = ()
    """Chromosomes that have contacts, but whose every bin the weights in use mark as bad."""
    assembly: str | None = None
    """The genome that the file names, such as hg38."""
    threads: int = 1
    """How many threads one read may use. Several threads may also read at once."""
    resources: ExitStack | None = None
    """What `close` releases."""

    @abstractmethod
    def bins(self, chrom: str) -> Bins:
        """All bins of a chromosome. Their `offset` is not 0 if the file covers only a stretch."""

    @abstractmethod
    def pixels(self, region: Region, width: int | None = None) -> Iterator[Pixels]:
        """Chunks of (row, column, value), numbered from the region's corner.

        Both triangles are given, each cell at most once. Cells left out are 0. With `width`,
        only cells with ``|row - column| < width`` are given, and little else is read.
        """

    @property
    def one_triangle(self) -> bool:
        """Whether the file lists each pair of bins once, so that the map is symmetric."""
        return False

    def stored_pixels(self, region: Region, width: int | None = None) -> Iterator[Pixels]:
        """The cells of a region on the diagonal as the file has them, without weights.

        As `pixels`, but with `one_triangle` each pair comes once, with row <= column. The cells of
        bad bins may be among them, and the numbers may have 32 bits.
        """
        return self.pixels(region, width)

    def weights(self, bins: Bins) -> FloatArray | None:
        """What `pixels` multiplies each bin's cells by; NaN for a bad bin."""
        return None

    @property
    def col_chroms(self) -> list[str]:
        """The chromosomes along the columns."""
        return self.chroms

    def col_bins(self, chrom: str) -> Bins:
        """A chromosome's bins along the columns; only a rectangular matrix has its own."""
        return self.region(chrom).cols

    def region(self, chrom: str) -> Region:
        """A whole chromosome."""
        bins = self.bins(chrom)
        return Region(chrom, bins, bins)

    def chroms_with(self, bins: int) -> list[str]:
        """The chromosomes that have at least so many bins."""
        return [chrom for chrom in self.chroms if len(self.bins(chrom)) >= bins]

    def bad_bins(self, bins: Bins) -> BoolArray:
        """Bins that the weights mark as unusable; `pixels` gives none of their cells."""
        weights = self.weights(bins)
        return np.zeros(len(bins), dtype=np.bool_) if weights is None else np.isnan(weights)

    def missing_weights(self, region: Region) -> str | None:
        """Why a region looks empty, if the weights are the cause."""
        for bins in (region.rows, region.cols):
            if bins.chrom in self.unweighted_chroms:
                return f"{self.weight_name} is missing on {bins.chrom}"
        return None

    def dense(self, region: Region) -> FloatArray:
        """The region as a new array. The cells of bad bins are 0."""
        matrix = np.zeros(region.shape)
        for rows, cols, values in self.pixels(region):
            matrix[rows, cols] = values
        return matrix

    def band(self, region: Region, width: int) -> Band:
        """The cells of a region on the diagonal with ``|row - column| < width``."""
        band = Band.zeros(len(region.rows), width)
        for rows, cols, values in self.pixels(region, width):
            band.diagonals[rows, cols - rows + width - 1] = values
        return band

    def close(self) -> None:
        """Release open files."""
        if self.resources is not None:
            self.resources.close()

    def __enter__(self) -> "Source":
        return self

    def __exit__(self, *exc_info: object) -> None:
        self.close()
