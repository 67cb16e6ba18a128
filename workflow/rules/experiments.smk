rule matrices:
    output:
        "data/generated/{name}.npz",
    log:
        "logs/matrices/{name}.log",
    wildcard_constraints:
        name=one_of(catalog.SOURCES.values()),
    priority: 2
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        settings=lambda w: json.dumps(settings.of_matrices(config[w.name]), sort_keys=True),
        code=lambda w: experiment_code("matrices.py", w.name),
    shell:
        "{RUN}/matrices.py {wildcards.name} {params.settings:q} {output:q} > {log:q} 2>&1"


for experiment in catalog.TABLES:
    source = catalog.SOURCES.get(experiment)

    rule:
        name:
            experiment
        input:
            f"data/generated/{source}.npz" if source else [],
        output:
            [captioned(path, "table", "Tables") for path in tables_of(experiment)],
            f"results/{catalog.record_name(experiment)}",
        log:
            f"logs/{experiment}.log",
        # The longest jobs start first.
        priority: 3 if source in ("constrained_pg", None) else 0
        threads: 1
        resources:
            mem_mb=2000,
            runtime=60,
        params:
            settings=as_json(settings.of_tables(config.get(source or experiment, {}))),
            code=experiment_code("experiment.py", experiment),
        shell:
            "{RUN}/experiment.py {rule} {params.settings:q} results {input:q} > {log:q} 2>&1"
