REFERENCE = reference("data/reference")


rule scs_check:
    input:
        "data/generated/constrained_pg.npz",
    output:
        "results/checks/scs.dat",
    log:
        "logs/scs_check.log",
    priority: 3
    threads: 1
    resources:
        mem_mb=2000,
        runtime=30,
    params:
        settings=as_json(config["scs_check"]),
        code=code("scs_check.py"),
    shell:
        "{RUN}/scs_check.py {params.settings:q} {input:q} {output:q} > {log:q} 2>&1"


# Snakemake deletes the outputs of a failed job. So this rule reports whatever it finds, and
# `compare` is the one that fails.
rule comparison:
    input:
        RESULTS,
    output:
        report=captioned("results/comparison.md", "comparison", "Verdicts"),
        verdict="results/checks/verdict.json",
    log:
        "logs/comparison.log",
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        references=fingerprint.of_files(sorted(REFERENCE.glob("*"))),
        code=code("comparison.py"),
    shell:
        "{RUN}/comparison.py results {REFERENCE:q} {output:q} > {log:q} 2>&1"


rule compare:
    input:
        RESULTS,
        rules.comparison.output.report,
        verdict=rules.comparison.output.verdict,
    output:
        touch("results/checks/compare.done"),
    log:
        "logs/compare.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    shell:
        "{RUN}/verdict.py {input.verdict:q} 2>&1 | tee {log:q}"


rule update_reference:
    input:
        RESULTS,
    log:
        "logs/update_reference.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    shell:
        "{RUN}/update_reference.py data/reference {input:q} > {log:q} 2>&1"
