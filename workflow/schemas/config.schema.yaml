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
    seed: &natural {type: integer, minimum: 0}
    draw: &draw {enum: [normal, uniform, identity]}
  file: &file {type: string, minLength: 1}
  files: &files {type: [string, array], minLength: 1, items: *file, minItems: 1}
  choices: &choices {type: array, minItems: 1, uniqueItems: true}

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

  constraint_effect:
    type: object
    additionalProperties: false
    properties:
      title: *title

  error_bounds:
    type: object
    additionalProperties: false
    properties:
      <<: *experiment
      n: *size
      lambda_min: *positive
      lambda_max: *positive
      mu_min: *positive
      mu_max: *positive

  theory:
    type: object
    additionalProperties: false
    properties:
      trials: *count
      seed: *natural

  ensemble:
    type: object
    additionalProperties: false
    properties:
      title: *title
      seeds: *count
      ritz_repeats: *count
      draws:
        <<: *choices
        items: {enum: [normal, uniform]}
      source: {enum: [stored, fresh]}

  scs_check:
    type: object
    additionalProperties: false
    properties:
      steps: {type: array, items: *count, minItems: 1, uniqueItems: true}
      rtol: *fraction

  # Which of these keys go together is checked in src/mateq/replication/problems/definition.py.
  problems:
    type: object
    additionalProperties:
      type: object
      additionalProperties: false
      properties:
        <<: *experiment
        max_dim: *count
        methods:
          <<: *choices
          items: {enum: [galerkin, minres, minres-psd, minres-nsd]}
        spaces:
          <<: *choices
          items: {enum: [polynomial, extended, rational, multirb, residual]}
        equation: {enum: [lyapunov, sylvester, multiterm]}
        model: *file
        transpose: {type: boolean}
        A: *files
        B: *files
        C: *file
        E: *file
        F1: *file
        F2: *file
        gallery: {enum: [laplacian, convection_diffusion, spd, antistable, stochastic_diffusion]}
        parameters:
          type: object
          additionalProperties: false
          properties:
            m: *count
            dimensions: *count
            velocity: {type: array, items: {type: number, minimum: 0}, minItems: 2, maxItems: 2}
            n: *size
            lambda_min: *positive
            lambda_max: *positive
            seed: *natural
            draw: *draw
            grid: *size
            variables: *count
            degree: *count
            sigma: *positive
            correlation_length: *positive
