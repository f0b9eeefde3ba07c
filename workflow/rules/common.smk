import re
import shlex

from snakemake.exceptions import WorkflowError
from snakemake.utils import validate

# `--config nested=true` gives a string, though the same word in config.yaml does not.
for key in ("nested", "compartments", "series"):
    if config.get(key) in ("true", "false"):
        config[key] = config[key] == "true"
validate(config, "../schemas/config.schema.yaml")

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
    return split_group(SAMPLES[sample]["matrix"])


def matrix(wildcards):
    return split_location(wildcards.sample)[0]


def matrix_group(wildcards):
    return split_location(wildcards.sample)[1]


def option_words(sample):
    return shlex.split(SAMPLES[sample].get("options", ""))


def reading_options(wildcards):
    size = SAMPLES[wildcards.sample].get("resolution")
    return shlex.join(option_words(wildcards.sample) + (["--resolution", size] if size else []))


def region_options(regions):
    return shlex.join(f"--region={region}" for region in regions)


def extra_options(wildcards, input, output):
    words = [word for name in EXTRAS for word in (f"--{name}", output[name])]
    if config["phase"]:
        words += ["--phase", input.phase]
    return shlex.join(map(str, words))
