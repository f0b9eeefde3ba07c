rule diff:
    input:
        matrices=contrast_matrices,
        listings=contrast_listings,
    output:
        multiext("results/contrasts/{contrast}", ".diff.tsv", ".diff.bed"),
    log:
        "logs/contrasts/{contrast}.diff.log",
    conda:
        "../envs/hicseg.yaml"
    params:
        samples=contrast_arguments,
        regions=region_options(config["chromosomes"]),
        fdr=config["fdr"],
        prefix=lambda wildcards, output: output[0].removesuffix(".diff.tsv"),
    threads: config["threads"]
    resources:
        mem_mb=contrast_memory,
        runtime=config["runtime"],
    shell:
        "hicseg diff {params.samples} {params.regions} --fdr {params.fdr} "
        "-p {threads} -o {params.prefix:q} 2> {log:q}"
