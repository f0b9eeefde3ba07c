$schema: "https://json-schema.org/draft/2020-12/schema"
type: object
properties:
  samples: { type: string }
  chromosomes: { type: array, items: { type: string }, uniqueItems: true }
  options: { type: string }
  thresh: { type: number, exclusiveMinimum: 0, maximum: 1 }
  segmented: { enum: [segmented.cool, segmented.tsv] }
  threads: { type: integer, minimum: 1 }
  mem_mb: { type: integer, minimum: 1 }
  runtime: { type: integer, minimum: 1 }
required: [samples, chromosomes, options, thresh, segmented, threads, mem_mb, runtime]
