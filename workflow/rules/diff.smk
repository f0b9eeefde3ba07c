rule diff:
    input:
        matrices=contrast_matrices,
        listings=contrast_listings,
        phase=config["phase"] or [],
    output:
        multiext("results/contrasts/{contrast}", ".diff.tsv", ".diff.bed"),
        switches=SWITCHES,
        sheet="results/contrasts/{contrast}.samples.tsv",
    log:
        "logs/contrasts/{contrast}.diff.log",
    conda:
        "../envs/hicseg.yaml"
    params:
        rows=contrast_sheet,
        options=contrast_options,
        regions=region_options(config["chromosomes"]),
        fdr=config["fdr"],
        prefix=lambda wildcards, output: output[0].removesuffix(".diff.tsv"),
    threads: config["threads"]
    resources:
        mem_mb=contrast_memory,
        runtime=config["runtime"],
    shell:
        """
        printf '%s\\n' {params.rows} > {output.sheet:q}
        hicseg diff --samples {output.sheet:q} {params.options} {params.regions} \
            --fdr {params.fdr} -p {threads} -o {params.prefix:q} 2> {log:q}
        """
