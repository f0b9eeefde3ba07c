"""Genes from a GTF or GFF3, and a gene's transcripts merged into one."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from urllib.parse import unquote

from hicseg.errors import InputError
from hicseg.read.base.stream import Stream
from hicseg.read.text.lines import read_lines
from hicseg.read.text.numbers import is_position
from hicseg.read.tracks.features import Gene

STRANDS = {"+": 1, "-": -1, "−": -1}

_GFF_ROW = re.compile(
    rb"(?m)^[^#\t\n]+\t[^\t\n]*\t[A-Za-z][^\t\n]*\t\d+\t\d+\t[^\t\n]*\t[-+.?]\t[.012]\t"
)
_ATTRIBUTE = re.compile(r'\b(\w+)(?: "([^"]*)"|=([^;]*))')
_NAMING = ("gene_name", "gene", "Name", "gene_id", "ID")
_LONGEST_INTRON = 1_000_000


def is_gff(stream: Stream) -> bool:
    return stream.head.startswith(b"##gff-version") or bool(_GFF_ROW.search(stream.head))


def read_gff(stream: Stream, own_name: Callable[[str], str | None]) -> dict[str, list[Gene]]:
    """By the file's chromosomes. One for which `own_name` gives None gets an empty list."""
    parts: dict[str, list[Gene]] = defaultdict(list)
    # A GFF3's exon may name only its transcript, and that only its gene.
    gene_of: dict[str, str] = {}
    for line, text in read_lines(stream):
        if text.startswith(">"):
            break
        cells = text.split("\t")
        if len(cells) < 9 or not (is_position(cells[3]) and is_position(cells[4])):
            raise InputError(
                f"{stream.name}, line {line}: a GTF or GFF3 has nine columns between tabs, with "
                "positions in the fourth and fifth. Check the file."
            )
        found, kind = parts[cells[0]], cells[2]
        if own_name(cells[0]) is None or not kind.endswith(("gene", "transcript", "RNA", "exon")):
            continue
        given = {key: quoted or unquote(bare) for key, quoted, bare in _ATTRIBUTE.findall(cells[8])}
        name = gene_of.get(given.get("Parent", "").partition(",")[0])
        name = name or next((given[key] for key in _NAMING if key in given), "")
        if "ID" in given and kind != "exon":
            gene_of[given["ID"]] = name
        start, end = int(cells[3]) - 1, int(cells[4])
        exons = ((start, end),) if kind == "exon" else ()
        found.append(Gene(start, end, name, STRANDS.get(cells[6], 0), exons))
    return {chrom: merge_transcripts(found, _LONGEST_INTRON) for chrom, found in parts.items()}


def merge_transcripts(parts: Iterable[Gene], longest_gap: int = 0) -> list[Gene]:
    """Parts of one name and strand become one gene if they overlap. In order of their starts.

    Bare exons, of a file that lists no transcripts, are joined over gaps up to `longest_gap`.
    """
    genes: list[Gene] = []
    for part in sorted(parts, key=lambda part: (part.name, part.strand, part.start, -part.end)):
        last = genes[-1] if genes else None
        if last and (last.name, last.strand) == (part.name, part.strand):
            gap = longest_gap if part.exons and last.exons else 0
            if part.start < last.end + gap:
                genes[-1] = last._replace(
                    end=max(last.end, part.end), exons=last.exons + part.exons
                )
                continue
        genes.append(part)
    return sorted(gene._replace(exons=tuple(sorted(set(gene.exons)))) for gene in genes)
