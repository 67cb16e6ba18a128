# The random examples over many seeds. Only `ensemble_seed` is worth sending to a cluster.
ENSEMBLE_FILES = [*catalog.ENSEMBLE_TABLES.values(), catalog.record_name("ensemble")]
ENSEMBLE_SETTINGS = {name: settings.of_ensemble(config[name]) for name in catalog.ENSEMBLE_TABLES}


rule ensemble_seed:
    output:
        "results/ensemble/seeds/{seed}.json",
    log:
        "logs/ensemble/{seed}.log",
    wildcard_constraints:
        seed=r"0|[1-9]\d*",
    threads: 1
    resources:
        mem_mb=2000,
        runtime=60,
    params:
        draws=as_json(sorted(config["ensemble"]["draws"])),
        repeats=config["ensemble"]["ritz_repeats"],
        settings=as_json(ENSEMBLE_SETTINGS),
        code=code("ensemble_seed.py"),
    shell:
        "{RUN}/ensemble_seed.py {wildcards.seed} {params.draws:q} {params.settings:q}"
        " {params.repeats} {output:q} > {log:q} 2>&1"


rule ensemble_summary:
    input:
        expand(rules.ensemble_seed.output, seed=range(config["ensemble"]["seeds"])),
    output:
        files=[f"results/ensemble/{file}" for file in ENSEMBLE_FILES],
        histograms=tables_of("ensemble")[0],
        page=captioned("results/ensemble/summary.md", "ensemble", "Verdicts"),
    log:
        "logs/ensemble_summary.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        # A count, because thousands of file names would not fit on a command line.
        seeds=config["ensemble"]["seeds"],
        code=code("ensemble_summary.py"),
    shell:
        "{RUN}/ensemble_summary.py results/ensemble {params.seeds} {output.histograms:q}"
        " {output.page:q} > {log:q} 2>&1"


rule ensemble:
    input:
        rules.ensemble_summary.output,
        expand(rules.matplotlib_figure.output, name="ensemble"),
        expand(rules.pgfplots_figure.output, name="ensemble") if HAS_PDFLATEX else [],


rule update_ensemble_reference:
    input:
        rules.ensemble_summary.output.files,
    log:
        "logs/update_ensemble_reference.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    shell:
        "{RUN}/update_reference.py data/reference/ensemble {input:q} > {log:q} 2>&1"
