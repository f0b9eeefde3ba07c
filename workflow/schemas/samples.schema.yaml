$schema: "https://json-schema.org/draft/2020-12/schema"
type: object
properties:
  sample: { type: string, pattern: "^[A-Za-z0-9][A-Za-z0-9_.+-]*$" }
  matrix: { type: string, minLength: 1 }
  resolution: { type: string }
  options: { type: string }
  condition: { type: string, pattern: "^([A-Za-z0-9][A-Za-z0-9_.+-]*)?$" }
required: [sample, matrix]
additionalProperties: false
