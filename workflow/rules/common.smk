# Jobs are shell commands because the `script:` directive does not quote the interpreter, and so
# fails in an environment whose path has a space. Snakemake sets the BLAS threads to `threads`.
# "{RUN}/name.py" runs a file in workflow/scripts/.
RUN = shlex.join([sys.executable, str(ROOT / "workflow/scripts")])

HAS_PDFLATEX = shutil.which("pdflatex") is not None


wildcard_constraints:
    name="|".join(catalog.TABLES),


def tables_of(name):
    return [f"results/{table}" for table in catalog.TABLES[name]]


def results_of(name):
    return [*tables_of(name), f"results/{catalog.record_name(name)}"]


RESULTS = [path for name in catalog.TABLES for path in results_of(name)]


def code(script, *modules):
    """A digest of the code behind a job. As a parameter, it reruns the job when that changes."""
    return fingerprint.of_code(ROOT / "workflow/scripts" / script, *modules)


def experiment_code(script, name):
    return code(script, f"mateq.replication.experiments.{name}")


def as_json(value):
    """A parameter that holds `value`. In a plain string, Snakemake would expand the braces."""
    return lambda wildcards: json.dumps(value, sort_keys=True)
