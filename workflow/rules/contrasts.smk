# The samples that each `hicseg diff` compares.


def samples_of(condition):
    found = [name for name, row in SAMPLES.items() if row.get("condition") == condition]
    if not condition or not found:
        raise WorkflowError(
            f"contrasts names {condition!r}, which is not in the condition column of "
            f"{config['samples']}."
        )
    return found


def read_contrasts(pairs):
    """By name, each contrast's samples with their flags. A condition's first needs none."""
    contrasts = {}
    for pair in pairs:
        name = "_vs_".join(pair)
        (a, *more_a), (b, *more_b) = map(samples_of, pair)
        flags = {
            a: "",
            b: "",
            **dict.fromkeys(more_a, "--replicate-a="),
            **dict.fromkeys(more_b, "--replicate-b="),
        }
        if name in contrasts:
            raise WorkflowError(f"Two contrasts would both be {name}. Rename a condition.")
        for sample in flags:
            if reading_words(sample) != reading_words(a):
                raise WorkflowError(
                    f"{name} reads all its samples alike. Give {a} and {sample} the same "
                    f"resolution and options in {config['samples']}."
                )
        contrasts[name] = flags
    return contrasts


CONTRASTS = read_contrasts(config["contrasts"])


def contrast_matrices(wildcards):
    return [split_location(sample)[0] for sample in CONTRASTS[wildcards.contrast]]


def contrast_listings(wildcards):
    return [path for sample in CONTRASTS[wildcards.contrast] for path in listing(sample)]


def contrast_arguments(wildcards, input):
    flags = CONTRASTS[wildcards.contrast]
    locations = [
        f"{flag}{file}{split_location(sample)[1]}"
        for (sample, flag), file in zip(flags.items(), input.matrices)
    ]
    return shlex.join([*locations, *reading_words(next(iter(flags)))])


def contrast_memory(wildcards, attempt):
    return memory(sum(map(most_bins, CONTRASTS[wildcards.contrast])), attempt)
