"""Genes, packed into rows so that no name overlaps another."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from hicseg.model.phrases import count_of
from hicseg.plot.colours import GENES, INK, MUTED
from hicseg.plot.lanes.lane import Lane, box, empty_lane, hide_axes
from hicseg.plot.sheet import SMALL, drawable, text_width
from hicseg.read.tracks.features import (
    Gene,
    GeneTrack,
)

_GENE_ROW = 0.105
_MOST_GENE_ROWS = 16
_GENE_LETTERS = 5.5
_ARROW = 0.035
_NAME_GAP = 0.02
_GENE_GAP = 0.06


@dataclass(frozen=True)
class _PlacedGene:
    gene: Gene
    row: int
    name_at: float | None = None
    """Where its name begins, in bp."""


def gene_lane(
    track: GeneTrack, genes: list[Gene], start: int, bp_an_inch: float, inches: float
) -> Lane:
    note = count_of(len(genes), "gene")
    if not genes:
        return empty_lane(track, note)
    placed = _pack_with_names(genes, start, bp_an_inch, inches)
    if placed is None:
        placed = [_PlacedGene(gene, int(gene.strand < 0)) for gene in genes]
        return Lane(track.name, f"{note}, too many to name", 0.26, partial(_draw_strands, placed))
    rows = 1 + max(each.row for each in placed)
    return Lane(track.name, note, rows * _GENE_ROW, partial(_draw_genes, placed, bp_an_inch))


def _pack_with_names(
    genes: list[Gene], start: int, bp_an_inch: float, inches: float
) -> list[_PlacedGene] | None:
    """Each gene takes the first row with room for it and its name; None if the rows run out."""
    claims = []
    for gene in genes[: int(_MOST_GENE_ROWS * inches / _GENE_GAP) + 1]:
        left = max((gene.start - start) / bp_an_inch - _ARROW * (gene.strand < 0), 0)
        right = min((gene.end - start) / bp_an_inch + _ARROW * (gene.strand > 0), inches)
        left, right = min(left, inches - _ARROW), max(right, _ARROW)
        width = text_width(_label(gene), _GENE_LETTERS, "italic")
        # The name follows the gene, or else precedes it. One that fills the view is written on.
        name_at = right + _NAME_GAP
        if name_at + width > inches:
            name_at = left - _NAME_GAP - width
        if name_at < 0:
            name_at = (left + right - width) / 2
        claims.append((min(left, name_at), max(right, name_at + width), name_at, gene))
    row_ends, placed = [-np.inf] * _MOST_GENE_ROWS, []
    for left, right, name_at, gene in sorted(claims):
        row = next((row for row, end in enumerate(row_ends) if end + _GENE_GAP <= left), None)
        if row is None:
            return None
        row_ends[row] = right
        placed.append(_PlacedGene(gene, row, start + name_at * bp_an_inch))
    return placed if len(placed) == len(genes) else None


def _label(gene: Gene) -> str:
    return drawable(gene.name, 30)


def _draw_genes(placed: list[_PlacedGene], bp_an_inch: float, axes: Axes) -> None:
    """A gene ends in a point at its 3' end. If it lists exons, a line joins them."""
    hide_axes(axes)
    axes.set_ylim(max(each.row for each in placed) + 0.5, -0.5)
    start, end = axes.get_xlim()
    shapes = []
    for each in placed:
        gene, row = each.gene, each.row
        shapes += [box(*exon, row, 0.26) for exon in gene.exons]
        shapes.append(box(gene.start, gene.end, row, 0.02 if gene.exons else 0.2))
        if gene.strand:
            base = float(np.clip(gene.end if gene.strand > 0 else gene.start, start, end))
            length = gene.strand * _ARROW * bp_an_inch
            tip = float(np.clip(base + length, start, end))
            shapes.append([(tip - length, row - 0.36), (tip, row), (tip - length, row + 0.36)])
        assert each.name_at is not None
        on_gene = gene.start < each.name_at < gene.end
        axes.text(
            each.name_at,
            row,
            _label(gene),
            size=_GENE_LETTERS,
            style="italic",
            va="center_baseline",
            color=INK,
            parse_math=False,
            bbox={"fc": "white", "ec": "none", "pad": 0.8} if on_gene else None,
        )
    axes.add_collection(PolyCollection(shapes, color=GENES, lw=0.2, gid="genes"), autolim=False)


def _draw_strands(placed: list[_PlacedGene], axes: Axes) -> None:
    hide_axes(axes)
    axes.set_ylim(1.5, -0.5)
    if all(each.gene.strand for each in placed):
        axes.set_yticks([0, 1], ["+", "−"], size=SMALL, color=MUTED)
        axes.tick_params(axis="y", left=False)
    boxes = [box(each.gene.start, each.gene.end, each.row, 0.38) for each in placed]
    axes.add_collection(PolyCollection(boxes, color=GENES, lw=0.15, gid="genes"), autolim=False)
