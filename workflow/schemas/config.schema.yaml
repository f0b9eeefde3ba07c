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
  nested: { type: boolean, default: false }
  compartments: { type: boolean, default: false }
  phase: { type: [string, "null"], default: "" }
  series: { type: boolean, default: true }
  contrasts:
    type: array
    default: []
    uniqueItems: true
    items: { type: array, items: { type: string }, minItems: 2, maxItems: 2, uniqueItems: true }
  fdr: { type: number, exclusiveMinimum: 0, exclusiveMaximum: 1, default: 0.05 }
required: [samples, chromosomes, options, thresh, segmented, threads, mem_mb, runtime]
