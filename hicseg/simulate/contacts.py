"""Poisson counts with distance decay, domains, a few empty bins, and perhaps more structure."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hicseg.errors import UsageError
from hicseg.model.arrays import Band, BoolArray, FloatArray, IntArray, Pixels
from hicseg.simulate.truth import Simulation, draw_boundaries

_SMALLEST_DOMAIN = 5
_DOMAIN_ENRICHMENT = (1.8, 3.0)
_PARENT_ENRICHMENT = (1.6, 2.2)
_DOMAINS_IN_A_PARENT = (2, 4)
_DOMAINS_IN_A_COMPARTMENT = (1, 5)
_PARENTS_IN_A_COMPARTMENT = (1, 2)
_LIKE_TO_LIKE = 0.3
"""Contacts within a compartment are this share above the average, and others as far below."""
_EMPTY_SHARE = 0.02
_DRAWS_AT_ONCE = 1 << 20


@dataclass(frozen=True, eq=False)
class ContactModel:
    """The mean count of every cell, and the generator that draws from it."""

    rng: np.random.Generator
    depth: float
    boundaries: IntArray
    outer_boundaries: IntArray | None
    compartments: IntArray | None
    mappable: BoolArray
    tiers: list[tuple[IntArray, FloatArray]]
    """For domains, and for their parents: each bin's, and its enrichment."""

    def enrichment(self, rows: IntArray, cols: IntArray) -> FloatArray:
        factor = (self.mappable[rows] & self.mappable[cols]).astype(np.float64)
        for owner, gain in self.tiers:
            factor *= np.where(owner[rows] == owner[cols], np.sqrt(gain[rows] * gain[cols]), 1.0)
        if self.compartments is not None:
            factor *= 1 + _LIKE_TO_LIKE * self.compartments[rows] * self.compartments[cols]
        return factor

    def band(self, width: int) -> Band:
        """The first `width` diagonals."""
        n = len(self.mappable)
        band, bins = Band.zeros(n, min(width, n)), np.arange(n)
        for offset in range(band.width):
            mean = self.enrichment(bins[: n - offset], bins[offset:])
            mean *= 2 * self.depth / (offset + 1)
            band.diagonal(offset)[:] = band.diagonal(-offset)[:] = self.rng.poisson(mean)
        return band

    def pixels(self, width: int) -> Iterator[Pixels]:
        """The upper triangle in row-major chunks, for a map too large to hold.

        Near cells are drawn one by one. Far ones are mostly empty, so there each read is drawn.
        """
        n, width = len(self.mappable), min(width, len(self.mappable))
        near = min(width, max(int(4 * self.depth), 64))
        decay = 2 * self.depth / np.arange(1, width + 1)
        most = (1 + _LIKE_TO_LIKE) ** (self.compartments is not None)
        # Reads are proposed at the rate of the brightest far cell, and most are then dropped.
        for owner, gain in self.tiers:
            most *= gain.max() if np.bincount(owner).max() > near else 1
        far_rates = np.cumsum(np.r_[0, most * decay[near:]])
        step = max(1, int(_DRAWS_AT_ONCE / (near + far_rates[-1])))
        for first in range(0, n, step):
            bins = np.arange(first, min(first + step, n))
            rows, offsets = np.repeat(bins, near), np.tile(np.arange(near), len(bins))
            rows, offsets = rows[rows + offsets < n], offsets[rows + offsets < n]
            counts = self.rng.poisson(self.enrichment(rows, rows + offsets) * decay[offsets])
            limits = far_rates[np.clip(n - bins - near, 0, width - near)]
            far_rows = np.repeat(bins, self.rng.poisson(limits))
            spots = self.rng.random(len(far_rows)) * limits[far_rows - first]
            far_cols = far_rows + near + np.searchsorted(far_rates, spots, side="right") - 1
            kept = self.rng.random(len(spots)) * most < self.enrichment(far_rows, far_cols)
            far_keys, far_counts = np.unique((far_rows * n + far_cols)[kept], return_counts=True)
            keys = np.r_[(rows * (n + 1) + offsets)[counts > 0], far_keys]
            order = np.argsort(keys, kind="stable")
            values = np.r_[counts[counts > 0], far_counts][order].astype(np.float64)
            yield keys[order] // n, keys[order] % n, values


def contact_model(
    n: int,
    *,
    blocks: int | None = None,
    depth: float = 100.0,
    seed: int = 0,
    nested: bool = False,
    compartments: bool = False,
    remove: float = 0.0,
) -> ContactModel:
    if not 0 < depth < 1e9:
        raise UsageError(f"--depth must be above 0 and below 1e9, not {depth}.")
    if not 0 <= remove <= 1:
        raise UsageError(f"--remove must be a share between 0 and 1, not {remove}.")
    rng = np.random.default_rng(seed)
    blocks = max(1, n // 20) if blocks is None else blocks
    smallest = max(1, min(_SMALLEST_DOMAIN, n // max(blocks, 1)))
    boundaries = draw_boundaries(n, blocks, smallest, rng, unequal=True)
    tiers = [_tier(n, boundaries, _DOMAIN_ENRICHMENT, rng)]
    mappable = rng.random(n) >= _EMPTY_SHARE
    # The truth stays observable: no empty bin touches a boundary.
    mappable[boundaries] = mappable[boundaries - 1] = True
    outer = sides = None
    if nested:
        outer = _every_few(boundaries, _DOMAINS_IN_A_PARENT, rng)
        tiers.append(_tier(n, outer, _PARENT_ENRICHMENT, rng))
    if compartments:
        switches = (
            _every_few(boundaries, _DOMAINS_IN_A_COMPARTMENT, rng)
            if outer is None
            else _every_few(outer, _PARENTS_IN_A_COMPARTMENT, rng)
        )
        sides = 1 - 2 * (np.searchsorted(switches, np.arange(n), side="right") % 2)
    if remove:
        inner = boundaries if outer is None else np.setdiff1d(boundaries, outer)
        gone = rng.choice(inner, round(remove * len(inner)), replace=False)
        boundaries = np.setdiff1d(boundaries, gone)
        tiers[0] = np.searchsorted(boundaries, np.arange(n), side="right"), tiers[0][1]
    return ContactModel(rng, depth, boundaries, outer, sides, mappable, tiers)


def simulate_hic(
    n: int = 500,
    *,
    blocks: int | None = None,
    depth: float = 100.0,
    seed: int = 0,
    nested: bool = False,
    compartments: bool = False,
    remove: float = 0.0,
) -> Simulation:
    """Poisson counts with distance decay, `blocks` domains and a few empty bins.

    `depth` is the mean count of two adjacent bins in different domains. With `nested`, each two to
    four domains share a parent. With `compartments`, runs of domains alternate between A and B.
    `remove` takes out that share of the boundaries that the same seed gives without it.
    """
    model = contact_model(
        n,
        blocks=blocks,
        depth=depth,
        seed=seed,
        nested=nested,
        compartments=compartments,
        remove=remove,
    )
    matrix = model.band(n).to_dense()
    return Simulation(matrix, model.boundaries, model.outer_boundaries, model.compartments)


def _tier(
    n: int, boundaries: IntArray, enrichment: tuple[float, float], rng: np.random.Generator
) -> tuple[IntArray, FloatArray]:
    owner = np.searchsorted(boundaries, np.arange(n), side="right")
    return owner, rng.uniform(*enrichment, len(boundaries) + 1)[owner]


def _every_few(boundaries: IntArray, sizes: tuple[int, int], rng: np.random.Generator) -> IntArray:
    """The boundaries between runs of that many domains; the last run may be longer."""
    stops = np.cumsum(rng.integers(*sizes, len(boundaries), endpoint=True))
    return boundaries[stops[stops <= len(boundaries) + 1 - sizes[0]] - 1]
