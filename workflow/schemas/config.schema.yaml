$schema: https://json-schema.org/draft/2020-12/schema
description: The settings of the replication. config.yaml explains each and gives its default.

$defs:
  title: &title {type: string, minLength: 1}
  count: &count {type: integer, minimum: 1}
  size: &size {type: integer, minimum: 2}
  positive: &positive {type: number, exclusiveMinimum: 0}
  fraction: &fraction {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
  experiment: &experiment
    title: *title
    tol: *fraction
    max_steps: *count
  random_matrix: &random_matrix
    <<: *experiment
    n: *size
    lambda_min: *positive
    seed: {type: integer, minimum: 0}
    draw: {enum: [normal, uniform, identity]}

type: object
additionalProperties: false
properties:
  stochastic_diffusion:
    type: object
    additionalProperties: false
    properties:
      <<: *experiment
      grid: *size
      variables: *count
      degree: *count
      sigma: *positive
      correlation_length: *positive

  galerkin_vs_cg:
    type: object
    additionalProperties: false
    properties:
      <<: *random_matrix
      lambda_max: *positive

  ritz_values:
    type: object
    additionalProperties: false
    properties: *random_matrix

  constrained_pg:
    type: object
    additionalProperties: false
    properties:
      <<: *random_matrix
      lambda_max: *positive
      unconstrained_backend: {enum: [dedicated, pcg]}
      constrained_backend: {enum: [dedicated, scs]}

  scs_check:
    type: object
    additionalProperties: false
    properties:
      steps: {type: array, items: *count, minItems: 1, uniqueItems: true}
      rtol: *fraction
