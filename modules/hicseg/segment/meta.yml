name: hicseg_segment
description: Find the block boundaries of a Hi-C contact matrix
keywords: [hi-c, tad, boundaries, segmentation]
tools:
  - hicseg:
      description: Two-dimensional LARS with stability selection
      licence: [MIT]
      identifier: ""
input:
  - - meta: &meta
        type: map
        description: Sample information, such as `[ id:'sample1' ]`
    - matrix:
        type: file
        description: A contact matrix in any format that hicseg reads
        pattern: "*"
        ontologies: []
output:
  bed:
    - - meta: *meta
      - ${prefix}.boundaries.bed:
          type: file
          description: Boundaries as BED6
          pattern: "*.boundaries.bed"
          ontologies:
            - edam: http://edamontology.org/format_3003 # BED
  tsv:
    - - meta: *meta
      - ${prefix}.boundaries.tsv:
          type: file
          description: Boundaries as a table
          pattern: "*.boundaries.tsv"
          ontologies:
            - edam: http://edamontology.org/format_3475 # TSV
  domains:
    - - meta: *meta
      - ${prefix}.domains.bed:
          type: file
          description: The segments between boundaries
          pattern: "*.domains.bed"
          ontologies:
            - edam: http://edamontology.org/format_3003 # BED
  scores:
    - - meta: *meta
      - ${prefix}.scores.tsv:
          type: file
          description: Every bin's score, for `hicseg select`
          pattern: "*.scores.tsv"
          ontologies:
            - edam: http://edamontology.org/format_3475 # TSV
  segmented:
    - - meta: *meta
      - ${prefix}.segmented.{cool,tsv}:
          type: file
          description: Block means
          pattern: "*.segmented.{cool,tsv}"
          ontologies:
            - edam: http://edamontology.org/format_3590 # HDF5
            - edam: http://edamontology.org/format_3475 # TSV
  json:
    - - meta: *meta
      - ${prefix}.json:
          type: file
          description: Settings and counts of the run
          pattern: "*.json"
          ontologies:
            - edam: http://edamontology.org/format_3464 # JSON
  versions_hicseg: &version
    - - ${task.process}:
          type: string
          description: The process
      - hicseg:
          type: string
          description: The tool
      - hicseg --version | sed 's/^hicseg //':
          type: eval
          description: Prints the tool's version
  versions:
    - versions.yml:
        type: file
        description: Software versions
        pattern: versions.yml
        ontologies:
          - edam: http://edamontology.org/format_3750 # YAML
topics:
  versions: *version
authors: [The hicseg developers]
maintainers: [The hicseg developers]
