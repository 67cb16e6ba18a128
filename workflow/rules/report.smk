rule report_macros:
    input:
        RESULTS,
        ENSEMBLE_INPUT,
    output:
        "results/report/generated.tex",
    log:
        "logs/report_macros.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        ensemble=ENSEMBLE_DIGEST,
        code=code("report_macros.py"),
    shell:
        "{RUN}/report_macros.py results {ENSEMBLE:q} {SOURCE} {output:q} > {log:q} 2>&1"


rule report_pdf:
    input:
        ROOT / "paper/report.tex",
        ROOT / "paper/reportstyle.tex",
        rules.report_macros.output,
        rules.pgfplots.input,
    output:
        captioned("results/report.pdf", "report", "Verdicts"),
    log:
        "logs/report_pdf.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        code=code("report_pdf.py"),
    shell:
        "{RUN}/report_pdf.py {output:q} {input:q} > {log:q} 2>&1"
