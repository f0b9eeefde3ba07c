process HICSEG_SEGMENT {
    tag "$meta.id"
    label 'process_medium'

    input:
    tuple val(meta), path(matrix)

    output:
    tuple val(meta), path("${prefix}.boundaries.bed")      , emit: bed
    tuple val(meta), path("${prefix}.boundaries.tsv")      , emit: tsv
    tuple val(meta), path("${prefix}.domains.bed")         , emit: domains
    tuple val(meta), path("${prefix}.scores.tsv")          , emit: scores
    tuple val(meta), path("${prefix}.segmented.{cool,tsv}"), emit: segmented
    tuple val(meta), path("${prefix}.json")                , emit: json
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
