# The ensemble that the claims use. The stored one is no input, but its digest is a parameter.
SOURCE = config["ensemble"]["source"]
ENSEMBLE = reference("data/reference/ensemble") if SOURCE == "stored" else Path("results/ensemble")
ENSEMBLE_INPUT = [] if SOURCE == "stored" else rules.ensemble_summary.output.files
ENSEMBLE_DIGEST = fingerprint.of_files(sorted(ENSEMBLE.glob("*"))) if SOURCE == "stored" else SOURCE


rule spread_table:
    input:
        ENSEMBLE_INPUT,
    output:
        captioned(tables_of("spread")[0], "table", "Tables"),
    log:
        "logs/spread_table.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        ensemble=ENSEMBLE_DIGEST,
        code=code("spread_table.py"),
    shell:
        "{RUN}/spread_table.py {ENSEMBLE:q} {output:q} > {log:q} 2>&1"


# A claim that does not hold is a finding, and no failure of the job.
rule claims:
    input:
        RESULTS,
        ENSEMBLE_INPUT,
    output:
        captioned("results/claims.md", "claims", "Verdicts"),
    log:
        "logs/claims.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        ensemble=ENSEMBLE_DIGEST,
        code=code("claims.py"),
    shell:
        "{RUN}/claims.py results {ENSEMBLE:q} {SOURCE} {output:q} 2>&1 | tee {log:q}"
