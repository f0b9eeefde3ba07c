# A sample's parts, which are the chromosomes that one job fits, and the memory that they take.
import math
from functools import cache

from snakemake.exceptions import IncompleteCheckpointException

OWN_JOB_BINS = 100
OWN_JOB_SHARE = 0.01
BATCH_BINS = 10_000
# They all go on one command line.
BATCH_NAMES = 2_000
# A quarter over what a default fit takes.
BASE_MB = 375
MB_PER_BIN = 0.005


def listing(sample):
    """Its chromosomes' names and sizes; declared as input so that remote executors fetch them."""
    if config["chromosomes"]:
        return []
    return list(checkpoints.list_chromosomes.get(sample=sample).output)


def sample_listing(wildcards):
    return listing(wildcards.sample)


def parts(sample):
    """For each job, the bins of each of its chromosomes; 0 for those that the config names."""
    if config["chromosomes"]:
        return [{name: 0} for name in config["chromosomes"]]
    with listing(sample)[0].open() as names, listing(sample)[1].open() as info:
        return batched(names.read(), info.read())


@cache
def batched(listed, info):
    names = listed.removesuffix("\n").split("\n")
    # `hicseg info` ends with a row for each: name, start, end, bins [× columns], masked.
    rows = info.removesuffix("\n").split("\n")[-len(names) :]
    counts = (re.search(r"([\d,]+)(?: \S+ [\d,]+)?  +\S+%$", row)[1] for row in rows)
    sizes = {name: int(count.replace(",", "")) for name, count in zip(names, counts)}
    large = max(OWN_JOB_BINS, OWN_JOB_SHARE * sum(sizes.values()))
    capacity = max(BATCH_BINS, *sizes.values())
    jobs = [{name: bins} for name, bins in sizes.items() if bins >= large]
    room = 0
    for name, bins in sizes.items():
        if bins < large:
            if bins > room or len(jobs[-1]) == BATCH_NAMES:
                jobs.append({})
                room = capacity
            jobs[-1][name] = bins
            room -= bins
    return jobs


def part(wildcards):
    # Jobs go by number because a chromosome's name need not be a valid file name.
    return parts(wildcards.sample)[int(wildcards.part)]


def part_regions(wildcards):
    return region_options(part(wildcards))


def part_scores(wildcards):
    return expand(
        "results/{sample}/parts/{part}.scores.tsv",
        sample=wildcards.sample,
        part=range(len(parts(wildcards.sample))),
    )


def most_bins(sample):
    try:
        return max(sum(job.values()) for job in parts(sample))
    except IncompleteCheckpointException:
        # A dry run asks before the chromosomes are listed, and some Snakemakes then crash.
        return 0


def memory(bins, attempt):
    return max(config["mem_mb"], math.ceil(BASE_MB + MB_PER_BIN * bins)) * attempt


def least_memory(wildcards, attempt):
    return memory(0, attempt)


def part_memory(wildcards, attempt):
    return memory(sum(part(wildcards).values()), attempt)


def sample_memory(wildcards, attempt):
    return memory(most_bins(wildcards.sample), attempt)
