"""Names of chromosomes and assemblies: which are usable, and what a user meant by a wrong one."""

import difflib
import re
from collections.abc import Sequence

from hicseg.model.phrases import list_some

_UNWRITABLE = re.compile(r"[\x00-\x1f\x7f\x85\u2028\u2029\ud800-\udfff\ufffd]")
_REFORMATTED = re.compile(r"(0|[1-9][0-9]{0,8})[.,]0+|[1-9]([.,][0-9]+)?[eE]\+0[0-9]")


def is_usable_name(name: str) -> bool:
    """Whether a name can stand in a column of a BED file."""
    return bool(name.strip()) and not _UNWRITABLE.search(name)


def chrom_name(cell: str) -> str:
    """Spreadsheets and pandas may save chromosome 19 as 19.0."""
    cell = cell.strip()
    if _REFORMATTED.fullmatch(cell) and (number := float(cell.replace(",", "."))).is_integer():
        return str(int(number))
    return cell


def is_totals_label(name: str) -> bool:
    """What a spreadsheet calls the row of sums below a table."""
    return name.lower() in ("total", "totals", "grand total", "sum")


def known_assembly(name: str | None) -> str | None:
    """None for the placeholders that writers use."""
    name = (name or "").strip()
    return name if is_usable_name(name) and name.lower() not in ("unknown", "none") else None


def no_such_chrom(name: str, chroms: Sequence[str]) -> str:
    """The sentences that report an unknown chromosome."""
    close = [chrom for chrom in chroms if bare_name(chrom) == bare_name(name)]
    close = close or difflib.get_close_matches(name, chroms, n=1, cutoff=0.9)
    advice = f"Did you mean {close[0]!r}?" if close else f"Choose from {list_some(chroms)}."
    return f"There is no chromosome {name!r}. {advice}"


def bare_name(name: str) -> str:
    """The same for `1` and `chr1`, and for `MT` and `chrM`."""
    bare = chrom_name(name).lower().removeprefix("chr")
    return "m" if bare == "mt" else bare
