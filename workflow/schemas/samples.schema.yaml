$schema: "https://json-schema.org/draft/2020-12/schema"
type: object
properties:
  sample: { type: string }
  matrix: { type: string, minLength: 1 }
  resolution: { type: string }
  options: { type: string }
  condition: { type: string }
required: [matrix]
