rule matplotlib_figure:
    input:
        lambda w: tables_of(w.name),
    output:
        "figures/{name}.pdf",
        report(
            "figures/{name}.png",
            caption="../report/figure.rst",
            category="Figures",
            labels={"experiment": "{name}"},
        ),
    log:
        "logs/matplotlib/{name}.log",
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        title=lambda w: config[w.name]["title"],
        code=code("plot.py"),
    shell:
        "{RUN}/plot.py {wildcards.name} {params.title:q} results {output:q} > {log:q} 2>&1"


rule pgfplots_figure:
    input:
        lambda w: ROOT / f"paper/figures/{w.name}.tex",
        ROOT / "paper/figure.tex",
        ROOT / "paper/plotstyle.tex",
        lambda w: tables_of(w.name),
    output:
        "figures/pgfplots/{name}.pdf",
    log:
        "logs/pgfplots/{name}.log",
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        title=lambda w: config[w.name]["title"],
        code=code("pgfplots.py"),
    shell:
        "{RUN}/pgfplots.py {output:q} {params.title:q} {input:q} > {log:q} 2>&1"


rule figures:
    input:
        expand(rules.matplotlib_figure.output, name=catalog.TABLES),


rule pgfplots:
    input:
        expand(rules.pgfplots_figure.output, name=catalog.TABLES),
