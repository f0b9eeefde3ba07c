# A tab-separated sheet with the columns sample and matrix, and optionally resolution and options.
samples: config/samples.tsv

# Empty means every chromosome of each file. Quote names that look like numbers.
chromosomes: []

# Passed to `hicseg segment`; "" fits each whole chromosome.
options: "--window 60bins"
thresh: 0.2

# segmented.tsv if the matrices are not symmetric or have no coordinates.
segmented: segmented.cool

# For each job. Memory is multiplied by the attempt's number; runtime is in minutes.
threads: 2
mem_mb: 2000
runtime: 60
