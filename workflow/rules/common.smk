# Jobs are shell commands because the `script:` directive does not quote the interpreter, and so
# fails in an environment whose path has a space. Snakemake sets the BLAS threads to `threads`.
# "{RUN}/name.py" runs a file in workflow/scripts/.
RUN = shlex.join([sys.executable, str(ROOT / "workflow/scripts")])

HAS_PDFLATEX = shutil.which("pdflatex") is not None

PROBLEMS = {name: definition.completed(name, block) for name, block in config["problems"].items()}
# The settings behind each figure, by its path below figures/ without the suffix.
FIGURES = {
    **{name: config["ensemble" if name == "spread" else name] for name in catalog.FIGURES},
    **{f"problems/{name}": block for name, block in PROBLEMS.items()},
}


def one_of(names):
    """A regular expression for exactly these names, of which there may be none."""
    return "|".join(map(re.escape, names)) or "(?!)"


wildcard_constraints:
    problem=one_of(PROBLEMS),


def tables_of(name):
    own = (catalog.FIGURES | catalog.TABLES).get(name)
    return [f"results/{file}" for file in own or (f"{name}/{file}" for file in layout.FILES)]


def results_of(name):
    return [*tables_of(name), f"results/{catalog.record_name(name)}"]


RESULTS = [path for name in catalog.TABLES for path in results_of(name)]


def reference(folder):
    """References in the working directory come before those that ship with the workflow."""
    return Path(folder) if any(Path(folder).glob("*.json")) else ROOT / folder


def captioned(path, caption, category, **labels):
    """An output that `snakemake --report` shows, with a caption from workflow/report/."""
    caption = str(ROOT / f"workflow/report/{caption}.rst")
    return report(path, caption=caption, category=category, labels=labels or {"file": path})


def code(script, *modules):
    """A digest of the code behind a job. As a parameter, it reruns the job when that changes."""
    return fingerprint.of_code(ROOT / "workflow/scripts" / script, *modules)


def experiment_code(script, name):
    return code(script, f"mateq.replication.experiments.{name}")


def as_json(value):
    """A parameter that holds `value`. In a plain string, Snakemake would expand the braces."""
    return lambda wildcards: json.dumps(value, sort_keys=True)
