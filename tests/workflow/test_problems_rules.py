"""The `problems` target, run on a user's files in a directory of their own."""

import json
import os
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest
from scipy.io import mmwrite, savemat

from mateq import gallery

NAME = "ma plaque_5% (é)"
HAS_TEX = shutil.which("pdflatex") is not None
CONFIG = f"""\
problems:
  {NAME}:
    A: mes données/A_1%.mtx
    B: mes données/b.npy
    max_steps: 3
  example:
    equation: sylvester
    model: pair.mat
    tol: 1e-3
"""


def replicate(directory, *options):
    command = [sys.executable, "-m", "mateq", "replicate", directory, *options, "--cores", "1"]
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    assert done.returncode == 0, done.stdout
    return done.stdout


def solved_again(directory, *options):
    plan = replicate(directory, "problems", "--dry-run", *options)
    return set(re.findall(r"^ +log: logs/problems/(.*)\.log$", plan, re.MULTILINE))


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    directory = tmp_path_factory.mktemp("problems") / "un été"
    (directory / "mes données").mkdir(parents=True)
    (directory / "config.yaml").write_text(CONFIG, encoding="utf-8")
    A, b = gallery.laplacian(5), gallery.unit_vector(25)
    with (directory / "mes données/A_1%.mtx").open("wb") as stream:
        mmwrite(stream, -A)
    np.save(directory / "mes données/b.npy", b)
    pair = {"A": A, "B": gallery.convection_diffusion(2), "F1": b[:, None], "F2": np.ones((4, 1))}
    savemat(directory / "pair.mat", pair)
    replicate(directory, "problems")
    return directory


@pytest.fixture
def directory(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "copy")


def facts(directory, name):
    return json.loads((directory / f"results/problems/{name}/summary.json").read_bytes())["facts"]


def test_each_problem_gets_tables_and_figures_even_if_it_does_not_converge(finished):
    for name in (NAME, "example"):
        paths = [f"results/problems/{name}/residuals.dat", f"figures/problems/{name}.png"]
        paths += [f"figures/pgfplots/problems/{name}.pdf"] * HAS_TEX
        assert all((finished / path).is_file() for path in paths)
    assert facts(finished, NAME)["runs"]["minres_polynomial"]["reason"] == "max_steps is 3"
    assert [path.name for path in (finished / "results").iterdir()] == ["problems"]


def test_a_problem_inherits_nothing_from_the_shipped_one_of_its_name(finished):
    assert facts(finished, "example")["shape"] == [25, 4]
    assert not (finished / "data/generated").exists()


def test_a_setting_reruns_only_its_problem_and_a_title_none(directory):
    change = f"problems={{example: {{tol: 1e-4}}, {NAME}: {{title: New}}}}"
    assert solved_again(directory, "--config", change) == {"example"}


def test_a_changed_file_reruns_only_its_problem_even_with_an_old_date(directory):
    path = directory / "mes données/b.npy"
    np.save(path, np.ones(25))
    os.utime(path, (1e9, 1e9))
    assert solved_again(directory) == {NAME}


def test_the_comparison_needs_no_problem(directory):
    shutil.rmtree(directory / "results")
    plan = replicate(directory, "compare", "update_reference", "--dry-run")
    assert "results/RitzValues.dat" in plan and "results/problems" not in plan


def test_there_may_be_no_problems(directory):
    (directory / "config.yaml").write_text("problems:\n")
    plan = replicate(directory, "--dry-run")
    assert "figures/ritz_values.png" in plan and "problems/" not in plan
