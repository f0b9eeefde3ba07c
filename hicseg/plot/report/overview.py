"""The top of the report, which answers "did it work?". It is plain HTML, without a script."""

import math
from collections.abc import Callable, Sequence
from html import escape
from typing import TypeVar

import numpy as np

from hicseg.errors import InputError, UsageError
from hicseg.method.workers import Progress
from hicseg.model.arrays import IntArray
from hicseg.model.phrases import count_of
from hicseg.plot.piles import bin_width, measure_pileup, measure_saddle, usual_width
from hicseg.plot.report.charts import length_text, pileup_chart, saddle_chart, sizes_chart
from hicseg.plot.report.facts import RegionFacts, gather_facts, usual_pooling
from hicseg.plot.scene import Scene
from hicseg.read.base.source import Source
from hicseg.read.depth import name_resolution

_Measured = TypeVar("_Measured")
_NONE = "—"


def overview_html(
    source: Source, scenes: Sequence[Scene], notices: Sequence[str], progress: Progress
) -> str:
    if not scenes:
        return _notices(notices)
    regions = []
    for scene in scenes:
        regions.append(gather_facts(source, scene))
        progress(len(regions) / len(scenes) / 3)
    pileup = _attempt(
        lambda: measure_pileup(source, scenes, progress=lambda s: progress((1 + s) / 3))
    )
    saddle = _attempt(lambda: measure_saddle(source, scenes, lambda s: progress((2 + s) / 3)))
    in_bp = source.has_coordinates
    domains = np.concatenate([region.domain_sizes for region in regions])
    with_tads = [region.tad_sizes for region in regions if region.tad_sizes is not None]
    tads = np.concatenate([domains[:0], *with_tads])

    boundaries = count_of(sum(region.boundaries for region in regions), "boundary", "boundaries")
    thresh = scenes[0].segmentation.thresh
    cards = [
        _depth_card(source, regions),
        _card(
            "found", boundaries, f"At threshold {thresh:g}, in {count_of(len(regions), 'region')}."
        ),
        _card("between", count_of(len(domains), "domain"), _median_note(domains, in_bp)),
    ]
    if with_tads:
        cards.append(_card("tads", count_of(len(tads), "TAD"), _median_note(tads, in_bp)))

    any_size = len(domains) + len(tads)
    sizes = sizes_chart(domains, tads, usual_width(scenes), in_bp) if any_size else ""
    note = "Domains lie between neighbouring boundaries. TADs may nest and overlap."
    figures = [_figure("sizes", "Domain sizes", sizes, note if sizes else "There are no domains.")]
    if isinstance(pileup, str):
        figures.append(_figure("pileup", "Pile-up", "", pileup))
    else:
        heading = _with_number("Pile-up", "insulation {:.2f}-fold", pileup.enrichment)
        note = "Real boundaries have fewer contacts across them (blue) than on either side (red)."
        figures.append(_figure("pileup", heading, pileup_chart(pileup, bin_width(scenes)), note))
    if isinstance(saddle, str):
        figures.append(_figure("saddle", "Saddle", "", saddle))
    else:
        heading = _with_number("Saddle", "strength {:.2f}", saddle.strength)
        note = "With real compartments, like meets like (red), and A and B avoid each other."
        figures.append(_figure("saddle", heading, saddle_chart(saddle), note))
    return (
        f'<div class="cards">{"".join(cards)}</div>{_notices(notices)}'
        f'<div class="figures">{"".join(figures)}</div>{_table(regions, in_bp)}'
    )


def _attempt(measure: Callable[[], _Measured]) -> _Measured | str:
    """Or the reason why it cannot be measured, which must not cost the rest of the report."""
    try:
        return measure()
    except (InputError, UsageError) as error:
        return str(error)


def _with_number(name: str, pattern: str, number: float) -> str:
    return f"{name}: {pattern.format(number)}" if math.isfinite(number) else name


def _card(name: str, headline: str, note: str, *, doubtful: bool = False) -> str:
    style = "card doubtful" if doubtful else "card"
    return f'<p id="{name}" class="{style}"><b>{escape(headline)}</b> {escape(note)}</p>'


def _depth_card(source: Source, regions: Sequence[RegionFacts]) -> str:
    contacts, pooling = sum(region.contacts for region in regions), usual_pooling(regions)
    if math.isnan(pooling):
        return _card("depth", "Depth unknown", "This is not a symmetric map of contacts.")
    headline = "Normalised values" if math.isnan(contacts) else f"{_rounded(contacts)} contacts"
    bins = f"bins of {length_text(source.resolution, True)}" if source.resolution else "these bins"
    if pooling <= 1:
        note = f"Deep enough for {bins}."
    elif math.isinf(pooling):
        note = "Too sparse for domains at any resolution."
    else:
        supported = name_resolution(source, pooling).replace("`", "")
        note = f"Too sparse for {bins}. The depth supports {supported}."
    return _card("depth", headline, note, doubtful=pooling > 1)


def _rounded(count: float) -> str:
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if count >= size:
            return f"{count / size:.1f} {word}"
    return f"{count:,.0f}"


def _median(sizes: IntArray, in_bp: bool) -> str:
    return length_text(float(np.median(sizes)), in_bp) if len(sizes) else _NONE


def _median_note(sizes: IntArray, in_bp: bool) -> str:
    return f"Their median size is {_median(sizes, in_bp)}." if len(sizes) else ""


def _notices(notices: Sequence[str]) -> str:
    if not notices:
        return '<p id="notices" class="small">The run gave no notice.</p>'
    items = "".join(f"<li>{escape(notice)}</li>" for notice in notices)
    return f'<ul id="notices" aria-label="Notices">{items}</ul>'


def _figure(name: str, heading: str, chart: str, note: str) -> str:
    caption = f'<figcaption class="small">{escape(note)}</figcaption>'
    return f'<figure id="{name}"><h2>{escape(heading)}</h2>{chart}{caption}</figure>'


def _table(regions: Sequence[RegionFacts], in_bp: bool) -> str:
    def number(value: float, pattern: str) -> str:
        return _NONE if math.isnan(value) else format(value, pattern)

    def row(index: int, region: RegionFacts) -> str:
        cells = [
            f"{region.bins:,}",
            f"{region.masked / region.bins:.0%}",
            number(region.contacts, ",.0f"),
            f"{region.boundaries:,}",
            f"{len(region.domain_sizes):,}",
            _median(region.domain_sizes, in_bp),
            _NONE if region.tad_sizes is None else f"{len(region.tad_sizes):,}",
            number(region.share_in_a, ".0%"),
            region.why_none or "too sparse for these bins" * (region.pooling > 1),
        ]
        name = f'<button type="button" value="{index}">{escape(region.name)}</button>'
        return f"<tr><th>{name}</th>{''.join(f'<td>{escape(c)}</td>' for c in cells)}</tr>"

    columns = (
        "Region", "Bins", "Masked", "Contacts", "Boundaries", "Domains", "Median size", "TADs",
        "In A", "Note",
    )  # fmt: skip
    head = "".join(f"<th>{column}</th>" for column in columns)
    body = "".join(row(index, region) for index, region in enumerate(regions))
    table = f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
    return f'<div id="regions">{table}</div>'
