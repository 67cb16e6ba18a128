$schema: https://json-schema.org/draft/2020-12/schema
description: >
  The blocks of config.yaml but those of the experiments, which declare their own keys.
  src/mateq/replication/config/settings.py adds those, and defines `closed`, `fileNames` and `exists`.

$defs:
  title: &title {type: string, minLength: 1}
  count: &count {type: integer, minimum: 1}
  file: &file {type: string, minLength: 1, exists: true}
  files: &files {<<: *file, type: [string, array], items: *file, minItems: 1}
  choices: &choices {type: array, minItems: 1, uniqueItems: true}
  block: &block {type: object, closed: ""}

<<: *block
properties:
  ensemble:
    <<: *block
    properties:
      title: {<<: *title, default: The paper's counts among those of many seeds}
      seeds: {<<: *count, default: 20}
      ritz_repeats: {<<: *count, default: 1}
      draws:
        <<: *choices
        items: {enum: [normal, uniform]}
        default: [normal, uniform]
      source: {enum: [stored, fresh], default: stored}

  # `vary` takes the keys of the example.
  sweeps:
    type: object
    fileNames: true
    additionalProperties:
      <<: *block
      required: [example, vary]
      properties:
        title: *title
        example: {}
        vary: {type: object, minProperties: 1}
        plot:
          <<: *choices
          items: {type: string}

  # src/mateq/replication/problems/definition.py says which of these each kind of problem takes.
  problems:
    type: object
    fileNames: true
    additionalProperties:
      <<: *block
      properties:
        title: *title
        tol: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1, default: 1.0e-6}
        max_steps: {<<: *count, default: 100}
        max_dim: *count
        methods: {<<: *choices, default: [galerkin, minres]}
        spaces: *choices
        equation: {enum: [lyapunov, stein, sylvester, multiterm]}
        model: *file
        transpose: {type: boolean}
        A: *files
        B: *files
        C: *file
        E: *file
        F1: *file
        F2: *file
        gallery: {enum: [laplacian, convection_diffusion, spd, antistable, stochastic_diffusion]}
        parameters: {type: object}
