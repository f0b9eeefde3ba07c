import csv
import os
import re
import shlex

from snakemake.exceptions import WorkflowError
from snakemake.utils import validate

validate(config, "../schemas/config.schema.yaml")


def read_samples(path):
    # Every cell stays text, so a sample named 01 or NA keeps its name.
    with open(path, newline="", encoding="utf-8-sig") as sheet:
        rows = [row for row in csv.DictReader(sheet, delimiter="\t", restval="")]
    rows = [row for row in rows if any(row.values())]
    for row in rows:
        validate(row, "../schemas/samples.schema.yaml")
    samples = {row["sample"]: row for row in rows}
    if not samples or len(samples) < len(rows):
        raise WorkflowError(f"{path} must list at least one sample, and each only once.")
    return samples


SAMPLES = read_samples(config["samples"])
EXTRAS = {
    name: f"results/{{sample}}/{{sample}}.{name}.bed"
    for name in ("nested", "compartments")
    if config[name]
}
if config["phase"] and not config["compartments"]:
    raise WorkflowError("phase orients the compartments. Set compartments: true as well.")


wildcard_constraints:
    sample="|".join(map(re.escape, SAMPLES)),
    part=r"\d+",


def split_location(sample):
    """The file, which is what Snakemake tracks, and the `::group` after it, if any."""
    location = SAMPLES[sample]["matrix"]
    if "::" not in location or os.path.lexists(location):
        return location, ""
    file, _, group = location.rpartition("::")
    return file, f"::{group}"


def matrix(wildcards):
    return split_location(wildcards.sample)[0]


def matrix_group(wildcards):
    return split_location(wildcards.sample)[1]


def reading_words(sample):
    row = SAMPLES[sample]
    words = shlex.split(row.get("options", ""))
    if row.get("resolution"):
        words += ["--resolution", row["resolution"]]
    return words


def reading_options(wildcards):
    return shlex.join(reading_words(wildcards.sample))


def region_options(regions):
    return shlex.join(f"--region={region}" for region in regions)


def extra_options(wildcards, input, output):
    words = [word for name in EXTRAS for word in (f"--{name}", output[name])]
    if config["phase"]:
        words += ["--phase", input.phase]
    return shlex.join(map(str, words))
