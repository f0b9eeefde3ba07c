"""The lanes under a map: a signal, peaks, genes or loops, each over one stretch of the genome."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection

from hicseg.model.arrays import FloatArray, IntArray
from hicseg.model.genome import Bins
from hicseg.model.phrases import count_of
from hicseg.plot.colours import GENES, INK, LOOPS, MUTED, TRACK
from hicseg.plot.sheet import SMALL, drawable, text_width
from hicseg.read.tracks.features import (
    Gene,
    GeneTrack,
    GenomeTrack,
    LoopTrack,
    PeakTrack,
    even_steps,
)

_SIGNAL_STEPS_AN_INCH = 150
_DENSITY_STEPS_AN_INCH = 25
_MOST_PEAKS_AN_INCH = 60
_GENE_ROW = 0.105
_MOST_GENE_ROWS = 16
_GENE_LETTERS = 5.5
_ARROW = 0.035
_NAME_GAP = 0.02
_GENE_GAP = 0.06


@dataclass(frozen=True)
class Lane:
    title: str
    note: str
    """Follows the title, in grey."""
    height: float
    draw: Callable[[Axes], None]


def track_lane(track: GenomeTrack, view: Bins, inches: float, colour: str) -> Lane:
    """`inches` is the lane's width."""
    start, end = int(view.starts[0]), int(view.ends[-1])

    def levels(steps_an_inch: int, note: str) -> Lane:
        steps = even_steps(view.chrom, start, end, int(steps_an_inch * inches))
        return Lane(
            track.name, note, 0.42, partial(_draw_levels, steps, track.levels(steps), colour)
        )

    if not track.covers(view.chrom):
        return _empty(track, f"nothing on {view.chrom}")
    if isinstance(track, PeakTrack):
        peaks = track.peaks[view.chrom]
        peaks = peaks[(peaks[:, 1] >= start) & (peaks[:, 0] < end)]
        count = count_of(len(peaks), "peak")
        if len(peaks) > _MOST_PEAKS_AN_INCH * inches:
            return levels(_DENSITY_STEPS_AN_INCH, f"{count}, drawn as their number per Mb")
        return Lane(track.name, count, 0.14, partial(_draw_peaks, peaks, colour))
    if isinstance(track, LoopTrack):
        loops = track.loops[view.chrom]
        loops = loops[((start <= loops) & (loops < end)).any(axis=1)]
        note = count_of(len(loops), "loop")
        if leaving := np.count_nonzero((loops[:, 0] < start) | (loops[:, 1] >= end)):
            note += f", of which {leaving:,} in grey with one end out of view"
        return Lane(track.name, note, 0.55 if len(loops) else 0.14, partial(_draw_loops, loops))
    if isinstance(track, GeneTrack):
        genes = [gene for gene in track.genes[view.chrom] if gene.end > start and gene.start < end]
        return _gene_lane(track, genes, start, (end - start) / inches, inches)
    return levels(_SIGNAL_STEPS_AN_INCH, "")


def _empty(track: GenomeTrack, note: str) -> Lane:
    return Lane(track.name, note, 0.14, _bare)


def _bare(axes: Axes) -> None:
    axes.set(yticks=[], ylim=(0, 1))
    axes.spines[:].set_visible(False)


def _draw_levels(steps: Bins, levels: FloatArray, colour: str, axes: Axes) -> None:
    edges, heights = np.append(steps.starts, steps.ends[-1]), np.nan_to_num(levels)
    axes.stairs(heights, edges, fill=True, color=colour, lw=0, gid="levels")
    axes.axhline(0, color=colour, lw=0.4, clip_on=False)
    extremes = np.array([heights.min(initial=0), heights.max(initial=0)])
    # Rounding errors leave tiny values where a track is 0.
    low, high = map(_round_away, extremes * (np.abs(extremes) > 1e-9 * np.ptp(extremes)))
    high = high if high > low else 1
    axes.set_yticks([low, high], [f"{value:g}".replace("-", "−") for value in (low, high)])
    axes.set_ylim(low, high)
    axes.spines[["top", "right", "bottom"]].set_visible(False)


def _round_away(value: float) -> float:
    """To two digits, away from 0."""
    if not value:
        return 0.0
    unit = 10 ** (np.floor(np.log10(abs(value))) - 1)
    return float(np.copysign(np.ceil(abs(value) / unit - 1e-6) * unit, value))


def _draw_peaks(peaks: IntArray, colour: str, axes: Axes) -> None:
    """One with a strand, such as a motif, is an arrowhead."""
    _bare(axes)
    plain = peaks[peaks[:, 2] == 0]
    boxes = [_box(start, end, 0.5, 0.5) for start, end, _ in plain.tolist()]
    axes.add_collection(PolyCollection(boxes, color=colour, lw=0.5, gid="peaks"), autolim=False)
    for strand, marker, height in ((1, ">", 0.75), (-1, "<", 0.25)):
        middles = peaks[peaks[:, 2] == strand, :2].mean(axis=1)
        heights = np.full(len(middles), height)
        axes.plot(middles, heights, marker, color=colour, ms=3.5, mew=0, gid=f"peaks{marker}")


def _box(start: float, end: float, middle: float, half: float) -> list[tuple[float, float]]:
    low, high = middle - half, middle + half
    return [(start, low), (end, low), (end, high), (start, high)]


def _draw_loops(loops: IntArray, axes: Axes) -> None:
    _bare(axes)
    start, end = axes.get_xlim()
    inside = (start <= loops[:, 0]) & (loops[:, 1] < end)
    middles, radii = loops.mean(axis=1)[:, None], np.diff(loops) / 2
    largest = radii[inside].max(initial=0) or radii.max(initial=1) or 1
    angles = np.linspace(0, np.pi, 41)
    depths = 0.97 * np.sqrt(np.minimum(radii / largest, 1))
    arcs = np.dstack([middles - radii * np.cos(angles), 1 - depths * np.sin(angles)])
    width = float(np.clip(60 / max(len(loops), 1), 0.25, 0.7))
    for chosen, colour, name in ((~inside, TRACK, "leaving"), (inside, LOOPS, "loops")):
        lines = LineCollection(list(arcs[chosen]), colors=colour, lw=width, alpha=0.8, gid=name)
        axes.add_collection(lines, autolim=False)


@dataclass(frozen=True)
class _PlacedGene:
    gene: Gene
    row: int
    name_at: float | None = None
    """Where its name begins, in bp."""


def _gene_lane(
    track: GeneTrack, genes: list[Gene], start: int, bp_an_inch: float, inches: float
) -> Lane:
    note = count_of(len(genes), "gene")
    if not genes:
        return _empty(track, note)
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
    _bare(axes)
    axes.set_ylim(max(each.row for each in placed) + 0.5, -0.5)
    start, end = axes.get_xlim()
    shapes = []
    for each in placed:
        gene, row = each.gene, each.row
        shapes += [_box(*exon, row, 0.26) for exon in gene.exons]
        shapes.append(_box(gene.start, gene.end, row, 0.02 if gene.exons else 0.2))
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
    _bare(axes)
    axes.set_ylim(1.5, -0.5)
    if all(each.gene.strand for each in placed):
        axes.set_yticks([0, 1], ["+", "−"], size=SMALL, color=MUTED)
        axes.tick_params(axis="y", left=False)
    boxes = [_box(each.gene.start, each.gene.end, each.row, 0.38) for each in placed]
    axes.add_collection(PolyCollection(boxes, color=GENES, lw=0.15, gid="genes"), autolim=False)
