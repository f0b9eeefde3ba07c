checkpoint list_chromosomes:
    input:
        matrix,
    output:
        names="results/{sample}/chromosomes.txt",
        info="results/{sample}/info.txt",
    log:
        "logs/{sample}/list_chromosomes.log",
    conda:
        "../envs/hicseg.yaml"
    params:
        group=matrix_group,
        reading=reading_options,
    threads: 1
    resources:
        mem_mb=least_memory,
        runtime=config["runtime"],
    shell:
        """
        hicseg info {input:q}{params.group:q} {params.reading} --list-chroms \
            > {output.names:q} 2> {log:q}
        hicseg info {input:q}{params.group:q} {params.reading} > {output.info:q} 2> {log:q}
        """


rule segment:
    input:
        matrix=matrix,
        listing=sample_listing,
    output:
        "results/{sample}/parts/{part}.scores.tsv",
    log:
        "logs/{sample}/segment_{part}.log",
    conda:
        "../envs/hicseg.yaml"
    params:
        group=matrix_group,
        reading=reading_options,
        regions=part_regions,
        method=config["options"],
    threads: config["threads"]
    resources:
        mem_mb=part_memory,
        runtime=config["runtime"],
    shell:
        """
        scratch=$(mktemp -d)
        trap 'rm -rf "$scratch"' EXIT
        hicseg segment {input.matrix:q}{params.group:q} {params.reading} {params.regions} \
            {params.method} -p {threads} -o "$scratch/part" 2> {log:q}
        cp "$scratch/part.scores.tsv" {output:q}
        """


rule gather:
    input:
        matrix=matrix,
        listing=sample_listing,
        scores=part_scores,
        phase=config["phase"] or [],
    output:
        multiext(
            "results/{sample}/{sample}",
            ".boundaries.bed",
            ".boundaries.tsv",
            ".domains.bed",
            ".scores.tsv",
            f".{config['segmented']}",
            ".json",
        ),
        **EXTRAS,
    log:
        "logs/{sample}/gather.log",
    conda:
        "../envs/hicseg.yaml"
    params:
        group=matrix_group,
        reading=reading_options,
        extras=extra_options,
        thresh=config["thresh"],
        prefix=lambda wildcards, output: output[0].removesuffix(".boundaries.bed"),
    threads: config["threads"]
    resources:
        mem_mb=sample_memory,
        runtime=config["runtime"],
    shell:
        "hicseg select {input.matrix:q}{params.group:q} {input.scores:q} {params.reading} "
        "--thresh {params.thresh} {params.extras} -p {threads} -o {params.prefix:q} 2> {log:q}"
