# Rebuilds the tables and figures of Palitta and Simoncini (2020). See docs/workflow.md.

import json
import re
import shlex
import shutil
import sys
from pathlib import Path

from snakemake.common.configfile import load_configfile

from mateq import InputError
from mateq.replication import catalog, fingerprint, lock, settings
from mateq.replication.problems import definition, layout

ROOT = Path(workflow.basedir)


configfile: str(ROOT / "config.yaml")


# Run in another directory, the workflow takes changes to the defaults from a config.yaml there.
if Path("config.yaml").exists() and not ROOT.samefile("."):
    # Its problems stand in place of ours, and inherit no file names from them.
    if "problems" in load_configfile("config.yaml"):
        del config["problems"]

    configfile: "config.yaml"


try:
    config.update(settings.validated(config, ROOT / "workflow/schemas/config.schema.yaml"))
except InputError as error:
    sys.exit(f"Error: {error}")


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/experiments.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/checks.smk"
include: "workflow/rules/ensemble.smk"
include: "workflow/rules/claims.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/problems.smk"


onstart:
    lock.hold(Path(".snakemake/mateq.lock"))
    if not HAS_PDFLATEX:
        logger.warning(
            "No pdflatex, so no pgfplots figures and no report. To get them, install TeX Live "
            "(Debian: apt install texlive-latex-base texlive-pictures)."
        )


rule all:
    default_target: True
    input:
        RESULTS,
        rules.figures.input,
        rules.pgfplots.input if HAS_PDFLATEX else [],
        rules.problems.input,
        rules.claims.output,
        rules.report_pdf.output if HAS_PDFLATEX else [],
        rules.scs_check.output,
        rules.comparison.output,
        rules.compare.output,
