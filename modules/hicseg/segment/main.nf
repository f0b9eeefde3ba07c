process HICSEG_SEGMENT {
    tag "$meta.id"
    label 'process_low'

    conda "${moduleDir}/environment.yml"
    // No registry has hicseg: this is the image of the repository's Dockerfile. To Docker the name
    // means hicseg:local, and in full it keeps Nextflow from putting docker.registry before it.
    container "docker.io/library/hicseg:local"

    input:
    tuple val(meta), path(matrix)

    output:
    tuple val(meta), path("${prefix}.boundaries.bed")      , emit: bed
    tuple val(meta), path("${prefix}.boundaries.tsv")      , emit: tsv
    tuple val(meta), path("${prefix}.domains.bed")         , emit: domains
    tuple val(meta), path("${prefix}.scores.tsv")          , emit: scores
    tuple val(meta), path("${prefix}.segmented.{cool,tsv}"), emit: segmented
    tuple val(meta), path("${prefix}.json")                , emit: json
    tuple val("${task.process}"), val('hicseg'), eval("hicseg --version | sed 's/^hicseg //'"), topic: versions, emit: versions_hicseg
    // For pipelines that do not collect the topic.
    path "versions.yml"                                    , emit: versions

    when:
    task.ext.when == null || task.ext.when

    script:
    def args = task.ext.args ?: ''
    prefix = task.ext.prefix ?: "${meta.id}"
    """
    hicseg segment \\
        $args \\
        --nproc $task.cpus \\
        --output "${prefix}" \\
        $matrix

    cat <<-END_VERSIONS > versions.yml
    "${task.process}":
        hicseg: \$(hicseg --version | sed 's/^hicseg //')
    END_VERSIONS
    """

    stub:
    prefix = task.ext.prefix ?: "${meta.id}"
    """
    touch "${prefix}".{boundaries.bed,boundaries.tsv,domains.bed,scores.tsv,segmented.cool,json}

    cat <<-END_VERSIONS > versions.yml
    "${task.process}":
        hicseg: \$(hicseg --version | sed 's/^hicseg //')
    END_VERSIONS
    """
}
