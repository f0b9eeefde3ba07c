# The sheet of `hicseg diff --samples`: a CSV or TSV with the column file, and optionally
# condition, sample, resolution and options.
samples: config/samples.tsv

# Empty means every chromosome of each file. Quote names that look like numbers.
chromosomes: []

# Passed to `hicseg segment`, such as "--window 60bins".
options: ""
thresh: 0.2

# segmented.tsv if the matrices are not symmetric or have no coordinates.
segmented: segmented.cool

# Also write SAMPLE.nested.bed and SAMPLE.compartments.bed, and compare the compartments.
# phase is a track that is high in A.
nested: false
compartments: false
phase: ""

# Compare all conditions, in the order of the sheet, and these pairs, such as [[wild, mutant]].
series: true
contrasts: []
fdr: 0.05

# For each job. Memory is raised for large chromosomes, and multiplied by the attempt's number.
# runtime is in minutes.
threads: 2
mem_mb: 1000
runtime: 30
