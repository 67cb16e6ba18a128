# Jobs are shell commands because the `script:` directive does not quote the interpreter, and so
# fails in an environment whose path has a space. Snakemake sets the BLAS threads to `threads`.
# "{RUN}/name.py" runs a file in workflow/scripts/.
RUN = shlex.join([sys.executable, str(ROOT / "workflow/scripts")])

HAS_PDFLATEX = shutil.which("pdflatex") is not None

PROBLEMS = {name: definition.completed(name, block) for name, block in config["problems"].items()}
# The settings behind each figure, by its path below figures/ without the suffix.
FIGURES = {
    **{name: config[name] for name in catalog.TABLES},
    **{f"problems/{name}": block for name, block in PROBLEMS.items()},
}


def one_of(names):
    """A regular expression for exactly these names, of which there may be none."""
    return "|".join(map(re.escape, names)) or "(?!)"


wildcard_constraints:
    name=one_of(catalog.TABLES),
    problem=one_of(PROBLEMS),


def tables_of(name):
    if name not in catalog.TABLES:
        return [f"results/{name}/{file}" for file in layout.FILES]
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
