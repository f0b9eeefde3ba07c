# The samples that each `hicseg diff` compares: the contrasts, and the series of all conditions.
import io
from itertools import pairwise

from snakemake.logging import logger


def samples_of(condition):
    found = [name for name, row in SAMPLES.items() if row.get("condition") == condition]
    if not condition or not found:
        raise WorkflowError(
            f"contrasts names {condition!r}, which is not in the condition column of "
            f"{config['samples']}."
        )
    return found


def obstacle(samples):
    """What must change in the sheet before these samples can be compared; None if nothing."""
    options = {name: option_words(name) for name in samples}
    # A file of one resolution needs none.
    sizes = {name: size for name in samples if (size := SAMPLES[name].get("resolution"))}
    for column, cells in (("options", options), ("resolution", sizes)):
        for (first, ours), (second, theirs) in pairwise(cells.items()):
            if ours != theirs:
                return f"Give {first} and {second} the same {column} in {config['samples']}."
    for name in samples:
        if not SAMPLES[name].get("condition"):
            return f"Give {name} a condition in {config['samples']}."
    return None


def read_contrasts(pairs):
    """Each contrast's samples, by its name."""
    contrasts = {}
    for first, second in pairs:
        name = f"{file_name(first)}_vs_{file_name(second)}"
        if name in contrasts:
            raise WorkflowError(f"Two contrasts would both be {name}. Rename a condition.")
        contrasts[name] = samples_of(first) + samples_of(second)
        if advice := obstacle(contrasts[name]):
            raise WorkflowError(f"{name} reads all its samples alike. {advice}")
    return contrasts


def read_series():
    conditions = {row["condition"] for row in SAMPLES.values() if row.get("condition")}
    if not config["series"] or len(conditions) < 2:
        return {}
    if advice := obstacle(SAMPLES):
        logger.warning(f"The series of all conditions is left out. {advice}")
        return {}
    return {"series": list(SAMPLES)}


CONTRASTS = {**read_contrasts(config["contrasts"]), **read_series()}
SWITCHES = ["results/contrasts/{contrast}.compartments.tsv"] if config["compartments"] else []


def contrast_matrices(wildcards):
    return [split_location(sample)[0] for sample in CONTRASTS[wildcards.contrast]]


def contrast_listings(wildcards):
    return [path for sample in CONTRASTS[wildcards.contrast] for path in listing(sample)]


def contrast_sheet(wildcards, input):
    """The job's own sheet, since a remote executor may have put the files elsewhere."""
    text = io.StringIO()
    sheet = csv.writer(text, delimiter="\t", lineterminator="\n")
    sheet.writerow(["matrix", "condition", "resolution"])
    for sample, file in zip(CONTRASTS[wildcards.contrast], input.matrices):
        row, group = SAMPLES[sample], split_location(sample)[1]
        sheet.writerow([f"{file}{group}", row["condition"], row.get("resolution")])
    return shlex.join(text.getvalue().splitlines())


def contrast_options(wildcards, input, output):
    words = option_words(CONTRASTS[wildcards.contrast][0])
    if SWITCHES:
        words += ["--compartments", *output.switches]
    if config["phase"]:
        words += ["--phase", input.phase]
    return shlex.join(map(str, words))


def contrast_memory(wildcards, attempt):
    return memory(sum(map(most_bins, CONTRASTS[wildcards.contrast])), attempt)
