# The sample sheet, read as `hicseg diff --samples` reads it.
import csv
import os
import re
from collections import Counter
from pathlib import Path

from snakemake.exceptions import WorkflowError
from snakemake.utils import validate


def sheet_rows(path):
    """Each row's cells, with `matrix` as a path from the working directory."""
    try:
        from hicseg.errors import InputError
        from hicseg.read.samples import read_sheet
    except ImportError:
        return plain_rows(path)
    try:
        return [{**row.cells, "matrix": row.location} for row in read_sheet(path)]
    except InputError as error:
        raise WorkflowError(str(error)) from None


def plain_rows(path):
    """With --sdm conda only the jobs may have hicseg. The sheet must then be a tidy CSV or TSV."""
    lines = path.read_text(encoding="utf-8-sig").splitlines()
    separator = "\t" if "\t" in "".join(lines[:1]) else ","
    rows = csv.DictReader(lines, delimiter=separator, restval="")
    if not {"file", "matrix"} & set(rows.fieldnames or ()):
        raise WorkflowError(f"{path} has no column named file, or needs hicseg installed to read.")
    return [
        {**row, "matrix": str(path.parent / row["file"])} if row.get("file") else row
        for row in rows
        if any(row.values())
    ]


def split_group(location):
    """The file, which is what Snakemake tracks, and the `::group` after it, if any."""
    if "::" not in location or os.path.lexists(location):
        return location, ""
    file, _, group = location.rpartition("::")
    return file, f"::{group}"


def file_name(text):
    return re.sub(r"[^\w.+-]+", "_", text).strip("_.+-") or "sample"


def read_samples(path):
    """By name: the `sample` cell, or else the file's stem, numbered if others share it."""
    rows = sheet_rows(Path(path))
    for row in rows:
        validate(row, "../schemas/samples.schema.yaml")
    stems = [Path(split_group(row["matrix"])[0].removesuffix(".gz")).stem for row in rows]
    names = [file_name(row.get("sample") or stem) for row, stem in zip(rows, stems)]
    uses = Counter(names)
    samples = {
        name if row.get("sample") or uses[name] == 1 else f"{name}_{number}": row
        for number, (name, row) in enumerate(zip(names, rows), 1)
    }
    if not samples or len(samples) < len(rows):
        raise WorkflowError(f"{path} must list at least one sample, and each name only once.")
    return samples
