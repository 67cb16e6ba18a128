def picture_of(name):
    """The pgfplots source. That of a user's problem is generated, since its panels vary."""
    if name in catalog.TABLES:
        return ROOT / f"paper/figures/{name}.tex"
    return f"figures/pgfplots/{name}.tex"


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
    wildcard_constraints:
        name=one_of(FIGURES),
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        title=lambda w: FIGURES[w.name]["title"],
        code=code("plot.py"),
    shell:
        "{RUN}/plot.py {wildcards.name:q} {params.title:q} results {output:q} > {log:q} 2>&1"


rule pgfplots_figure:
    input:
        lambda w: picture_of(w.name),
        ROOT / "paper/figure.tex",
        ROOT / "paper/plotstyle.tex",
        lambda w: tables_of(w.name),
    output:
        "figures/pgfplots/{name}.pdf",
    log:
        "logs/pgfplots/{name}.log",
    wildcard_constraints:
        name=one_of(FIGURES),
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        title=lambda w: FIGURES[w.name]["title"],
        code=code("pgfplots.py"),
    shell:
        "{RUN}/pgfplots.py {output:q} {params.title:q} {input:q} > {log:q} 2>&1"


rule figures:
    input:
        expand(rules.matplotlib_figure.output, name=catalog.TABLES),


rule pgfplots:
    input:
        expand(rules.pgfplots_figure.output, name=catalog.TABLES),
