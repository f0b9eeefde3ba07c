"""Which column of a table can tell A from B. A wrong guess swaps them, so doubt is refused."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hicseg.errors import InputError
from hicseg.model.phrases import list_some
from hicseg.read.text.numbers import as_coordinates, is_text
from hicseg.read.tracks.columns import named_columns

_SHARE = "(?:content|frac|fraction|pct|perc|percent|percentage|prop|ratio|mean|avg|cov|coverage)"
_GC = re.compile(f"{_SHARE}?gc{_SHARE}*")
_NOT_HIGH_IN_A = re.compile(f"{_SHARE}?at{_SHARE}*|weights?|kr|vc|vcsqrt|scale|bias")
_LABEL = re.compile(r"[AB]\d?")
_GFF_PLACE = (0, 3, 4)
_GENE_TYPES = ("gene", "transcript", "mRNA")


@dataclass(frozen=True)
class Layout:
    place: tuple[int, ...]
    """The columns of chrom, start and end."""
    description: str
    values: int | None = None
    """None if the rows are counted."""
    labelled: bool = False
    """Whether the values are A and B."""
    feature: str = ""
    """Of a GTF or GFF: the type of the rows that count."""

    def keeps(self, row: Sequence[str]) -> bool:
        return not self.feature or row[2:3] == [self.feature]


def compartment_sign(label: str) -> float:
    return {"A": 1.0, "B": -1.0}[label[0]] if _LABEL.fullmatch(label) else np.nan


def choose_column(
    file: str, header: list[str], sample: list[list[str]], asked: str | None
) -> Layout:
    width = max(map(len, sample))
    if header and named_columns(header) and len(header) == width - 1 and _has_row_names(sample):
        header = ["", *header]
    width = max(width, len(header))
    columns = [[row[at] if at < len(row) else "" for row in sample] for at in range(width)]
    if asked is None and not header and width == 9 and _is_gff(columns):
        feature = next((kind for kind in _GENE_TYPES if kind in columns[2]), "")
        return Layout(_GFF_PLACE, "", feature=feature)
    place = tuple(named_columns(header) or range(3))
    if width < 3:
        raise InputError(
            f"{file} is no track that --phase reads: its rows lack chrom, start and end. "
            "Give a bedGraph, bigWig, wig, BED, FASTA or a table with those columns."
        )
    names = [(header[at] if at < len(header) else "") or str(at + 1) for at in range(width)]
    # A column before the positions that has no name holds the row numbers of R or pandas.
    others = [at for at in range(width) if at not in place and (at > place[0] or header[at])]
    worded = [at for at in others if _holds_words(columns[at])]
    numeric = [at for at in others if at not in worded]
    numeric = [at for at in numeric if set(columns[at]) != {"."}] or numeric
    labelled = [at for at in worded if _holds_labels(columns[at])]

    def layout(at: int) -> Layout:
        named = repr(names[at]) if header else names[at]
        what = "the labels A and B in column" if at in labelled else "column"
        return Layout(place, f"{what} {named} of", at, at in labelled)

    listed = list_some([names[at] for at in numeric], 20)
    if asked is not None:
        if (chosen := _find(asked, names)) in numeric + labelled:
            return layout(chosen)
        advice = f"Choose from {listed}." if numeric else "Leave out --phase-column."
        raise InputError(f"{file} has no column of values named {asked!r}. {advice}")
    plain = [re.sub("[^a-z]", "", name.lower()) for name in names]
    if len(gc := [at for at in numeric if _GC.fullmatch(plain[at])]) == 1:
        return layout(gc[0])
    if len(labelled) == 1:
        return layout(labelled[0])
    has_names = worded or any(set(columns[at]) == {"."} for at in others)
    if not numeric or (has_names and not _are_windows(*(columns[at] for at in place[1:]))):
        return Layout(place, "")
    if len(numeric) > 1:
        raise InputError(
            f"{file} has several columns of values: {listed}. "
            "Name the one that is high in A with --phase-column."
        )
    if _NOT_HIGH_IN_A.fullmatch(plain[numeric[0]]):
        raise InputError(
            f"The only values of {file} are in the column {listed}, which may be high in B. "
            f"Give GC content or genes, or confirm it with --phase-column {listed}."
        )
    return layout(numeric[0])


def _find(asked: str, names: list[str]) -> int:
    """By name, in any case, or by number from 1; -1 if there is none."""
    for spelled in (names, [name.lower() for name in names]):
        for wanted in (asked, asked.lower()):
            if spelled.count(wanted) == 1:
                return spelled.index(wanted)
    return int(asked) - 1 if asked.isdecimal() else -1


def _holds_words(cells: list[str]) -> bool:
    given = [cell for cell in cells if cell not in ("", ".")]
    return 2 * sum(map(is_text, given)) > len(given)


def _holds_labels(cells: list[str]) -> bool:
    given = [cell for cell in cells if is_text(cell) and cell != "."]
    return all(map(_LABEL.fullmatch, given)) and len({cell[0] for cell in given}) == 2


def _has_row_names(sample: list[list[str]]) -> bool:
    """R writes a name before each row, but none above them."""
    return len({row[0] for row in sample}) == len(sample) > 1


def _is_gff(columns: list[list[str]]) -> bool:
    return _holds_words(columns[2]) and set(columns[6]) <= set("+-.?")


def _are_windows(start_cells: list[str], end_cells: list[str]) -> bool:
    """Whether most rows follow on from the last or by one step, as genes and peaks do not."""
    starts, ends = as_coordinates(start_cells), as_coordinates(end_cells)
    steps = Counter(np.diff(starts).tolist())
    usual = max((count for step, count in steps.items() if step > 0), default=0)
    return 2 * max(usual, int(np.count_nonzero(starts[1:] == ends[:-1]))) > len(starts)
