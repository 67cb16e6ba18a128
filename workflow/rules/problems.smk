# Users' own problems. The rules in figures.smk draw them, and the comparison never sees them.


rule problem_example:
    output:
        layout.EXAMPLE_FILES,
    log:
        "logs/problem_example.log",
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        code=code("problem_example.py"),
    shell:
        "{RUN}/problem_example.py {output:q} > {log:q} 2>&1"


rule problem_tables:
    input:
        lambda w: definition.files(PROBLEMS[w.problem]),
    output:
        tables_of("problems/{problem}"),
    log:
        "logs/problems/{problem}.log",
    threads: 1
    resources:
        mem_mb=4000,
        runtime=120,
    params:
        settings=lambda w: json.dumps(settings.of_tables(PROBLEMS[w.problem]), sort_keys=True),
        directory=lambda w, output: Path(output[0]).parent.as_posix(),
        # Snakemake overlooks a file that is replaced by an older one.
        data=lambda w: fingerprint.of_files(definition.own_files(PROBLEMS[w.problem])),
        code=code("problem_tables.py"),
    shell:
        "{RUN}/problem_tables.py {params.settings:q} {params.directory:q} > {log:q} 2>&1"


rule problem_picture:
    input:
        tables_of("problems/{problem}"),
    output:
        picture_of("problems/{problem}"),
    log:
        "logs/pictures/{problem}.log",
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        directory=lambda w, input: Path(input[0]).parent.as_posix(),
        code=code("problem_picture.py"),
    shell:
        "{RUN}/problem_picture.py {params.directory:q} {output:q} > {log:q} 2>&1"


PROBLEM_FIGURES = [f"problems/{name}" for name in PROBLEMS]


rule problems:
    input:
        [tables_of(name) for name in PROBLEM_FIGURES],
        expand(rules.matplotlib_figure.output, name=PROBLEM_FIGURES),
        expand(rules.pgfplots_figure.output, name=PROBLEM_FIGURES) if HAS_PDFLATEX else [],
