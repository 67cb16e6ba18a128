# Example 2.4: Galerkin on a stochastic diffusion problem.
#
#   settings      `stochastic_diffusion` in config.yaml
#   computation   src/mateq/replication/examples/example_2_4.py
#   figure        src/mateq/replication/examples/example_2_4_figure.py, paper/figures/stochastic_diffusion.tex
#   claims        src/mateq/replication/examples/example_2_4_claims.py


rule stochastic_diffusion:
    """Example 2.4: the Galerkin error for a stochastic diffusion problem"""
    input:
        matrices="data/generated/stochastic_diffusion.npz",
    output:
        errors=table("results/errenergynorm_newexample.dat"),
        record="results/stochastic_diffusion.json",
    log:
        "logs/stochastic_diffusion.log",
    benchmark:
        "logs/benchmarks/stochastic_diffusion.tsv"
    priority: 1
    resources:
        mem_mb=2000,
        runtime=60,
    params:
        job=JOB,
        settings=settings_of("stochastic_diffusion"),
        code=code("replication/examples/example_2_4.py", *TABLES),
        caption=caption_of("stochastic_diffusion"),
    shell:
        "{params.job} tables mateq.replication.examples.example_2_4 {params.settings:q}"
        " {output.record:q} {input.matrices:q} > {log:q} 2>&1"


# It has no output, so it runs whenever it is asked for.
rule example_2_4:
    """Example 2.4 alone: its tables, figures and comparison"""
    input:
        tables=rules.stochastic_diffusion.output,
        figure=["figures/stochastic_diffusion.pdf", "figures/stochastic_diffusion.png"],
        pgfplots="figures/pgfplots/stochastic_diffusion.pdf" if HAS_PDFLATEX else [],
    log:
        messages="logs/example_2_4.log",
        page="results/checks/example_2_4.md",
        verdict="results/checks/example_2_4.verdict.json",
    localrule: True
    params:
        job=JOB,
        folders=compared_folders,
    shell:
        "{params.job} check_example {params.folders:q} {log.page:q} {log.verdict:q}"
        " stochastic_diffusion > {log.messages:q} 2>&1"
