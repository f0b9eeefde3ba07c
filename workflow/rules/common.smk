import csv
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


wildcard_constraints:
    sample="|".join(map(re.escape, SAMPLES)),
    part=r"\d+",


def matrix(wildcards):
    return SAMPLES[wildcards.sample]["matrix"]


def reading_options(wildcards):
    sample = SAMPLES[wildcards.sample]
    words = shlex.split(sample.get("options", ""))
    if sample.get("resolution"):
        words += ["--resolution", sample["resolution"]]
    return shlex.join(words)


def chromosomes(wildcards):
    if config["chromosomes"]:
        return config["chromosomes"]
    listing = checkpoints.list_chromosomes.get(sample=wildcards.sample).output[0]
    with listing.open() as names:
        return names.read().splitlines()


def chromosome_list(wildcards):
    """The listing, where a job needs it; declared so that remote executors fetch it."""
    if config["chromosomes"]:
        return []
    return checkpoints.list_chromosomes.get(sample=wildcards.sample).output[0]


def chromosome(wildcards):
    # Jobs go by number because a chromosome's name need not be a valid file name.
    return chromosomes(wildcards)[int(wildcards.part)]


def chromosome_scores(wildcards):
    return expand(
        "results/{sample}/parts/{part}.scores.tsv",
        sample=wildcards.sample,
        part=range(len(chromosomes(wildcards))),
    )


def memory(wildcards, attempt):
    return config["mem_mb"] * attempt
