# A tab-separated sheet with the columns sample and matrix, and optionally resolution, options
# and condition.
samples: config/samples.tsv

# Empty means every chromosome of each file. Quote names that look like numbers.
chromosomes: []

# Passed to `hicseg segment`, such as "--window 60bins".
options: ""
thresh: 0.2

# segmented.tsv if the matrices are not symmetric or have no coordinates.
segmented: segmented.cool

# Also write SAMPLE.nested.bed and SAMPLE.compartments.bed. phase is a track that is high in A.
nested: false
compartments: false
phase: ""

# Pairs of conditions for `hicseg diff`, such as [[wild, mutant]].
contrasts: []
fdr: 0.05

# For each job. Memory is raised for large chromosomes, and multiplied by the attempt's number.
# runtime is in minutes.
threads: 2
mem_mb: 1000
runtime: 30
