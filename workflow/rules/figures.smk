def picture_of(name):
    """The pgfplots source. That of a user's problem is generated, since its panels vary."""
    if name in catalog.FIGURES:
        return ROOT / "paper/figures" / ("spread.tex" if name == "ensemble" else f"{name}.tex")
    return f"figures/pgfplots/{name}.tex"


rule matplotlib_figure:
    input:
        lambda w: tables_of(w.name),
    output:
        "figures/{name}.pdf",
        captioned("figures/{name}.png", "figure", "Figures", figure="{name}"),
    log:
        "logs/matplotlib/{name}.log",
    wildcard_constraints:
        name=one_of(FIGURES),
    localrule: True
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
    localrule: True
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        title=lambda w: FIGURES[w.name]["title"],
        code=code("pgfplots.py"),
    shell:
        "{RUN}/pgfplots.py {output:q} {params.title:q} {input:q} > {log:q} 2>&1"


# The figure of a new ensemble belongs to that target alone.
USUAL_FIGURES = [name for name in catalog.FIGURES if name != "ensemble"]


rule figures:
    input:
        expand(rules.matplotlib_figure.output, name=USUAL_FIGURES),


rule pgfplots:
    input:
        expand(rules.pgfplots_figure.output, name=USUAL_FIGURES),
