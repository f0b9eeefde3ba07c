checkpoint list_chromosomes:
    input:
        matrix,
    output:
        "results/{sample}/chromosomes.txt",
    log:
        "logs/{sample}/list_chromosomes.log",
    params:
        reading=reading_options,
    threads: 1
    resources:
        mem_mb=memory,
        runtime=config["runtime"],
    shell:
        "hicseg info {input:q} {params.reading} --list-chroms > {output:q} 2> {log:q}"


rule segment:
    input:
        matrix=matrix,
        listing=chromosome_list,
    output:
        "results/{sample}/parts/{part}.scores.tsv",
    log:
        "logs/{sample}/segment_{part}.log",
    params:
        reading=reading_options,
        chrom=chromosome,
        method=config["options"],
    threads: config["threads"]
    resources:
        mem_mb=memory,
        runtime=config["runtime"],
    shell:
        """
        scratch=$(mktemp -d)
        trap 'rm -rf "$scratch"' EXIT
        hicseg segment {input.matrix:q} {params.reading} --region={params.chrom:q} \
            {params.method} -p {threads} -o "$scratch/part" 2> {log:q}
        cp "$scratch/part.scores.tsv" {output:q}
        """


rule gather:
    input:
        matrix=matrix,
        scores=chromosome_scores,
    output:
        multiext(
            "results/{sample}/{sample}",
            ".boundaries.bed",
            ".boundaries.tsv",
            ".domains.bed",
            ".scores.tsv",
            "." + config["segmented"],
            ".json",
        ),
    log:
        "logs/{sample}/gather.log",
    params:
        reading=reading_options,
        thresh=config["thresh"],
        prefix=lambda wildcards, output: output[0].removesuffix(".boundaries.bed"),
    threads: 1
    resources:
        mem_mb=memory,
        runtime=config["runtime"],
    shell:
        "hicseg select {input.matrix:q} {input.scores:q} {params.reading} "
        "--thresh {params.thresh} -o {params.prefix:q} 2> {log:q}"
