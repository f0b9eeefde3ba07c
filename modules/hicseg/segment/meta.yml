name: hicseg_segment
description: Find the block boundaries of a Hi-C contact matrix
keywords: [hi-c, tad, boundaries, segmentation]
tools:
  - hicseg:
      description: Two-dimensional LARS with stability selection
      licence: [MIT]
input:
  - - meta: &meta
        type: map
        description: Sample information, such as `[ id:'sample1' ]`
    - matrix:
        type: file
        description: A contact matrix in any format that hicseg reads
        pattern: "*"
output:
  bed:
    - - meta: *meta
      - ${prefix}.boundaries.bed:
          type: file
          description: Boundaries as BED6
          pattern: "*.boundaries.bed"
  tsv:
    - - meta: *meta
      - ${prefix}.boundaries.tsv:
          type: file
          description: Boundaries as a table
          pattern: "*.boundaries.tsv"
  domains:
    - - meta: *meta
      - ${prefix}.domains.bed:
          type: file
          description: The segments between boundaries
          pattern: "*.domains.bed"
  scores:
    - - meta: *meta
      - ${prefix}.scores.tsv:
          type: file
          description: Every bin's score, for `hicseg select`
          pattern: "*.scores.tsv"
  segmented:
    - - meta: *meta
      - ${prefix}.segmented.{cool,tsv}:
          type: file
          description: Block means
          pattern: "*.segmented.{cool,tsv}"
  json:
    - - meta: *meta
      - ${prefix}.json:
          type: file
          description: Settings and counts of the run
          pattern: "*.json"
  versions:
    - versions.yml:
        type: file
        description: Software versions
        pattern: versions.yml
