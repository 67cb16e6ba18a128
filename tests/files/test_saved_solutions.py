import dataclasses
import errno
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mateq
from mateq import InputError

#: Files as released. They must never be written again.
DATA = Path(__file__).parent / "data"
SOLUTION = mateq.Solution(
    left=np.array([[1.0, 0], [0, 0.6], [0, 0.8]]),
    core=np.array([[4.0, 1], [0, 2]]),
    right=np.array([[0.0, 1], [1, 0]]),
    step=3,
    residual=0.125,
    history=np.array([0.5, 0.125]),
    history_steps=np.array([1, 3]),
    method="minres-psd",
    space="extended",
    converged=True,
    lower_bound=0.0625,
)
either_format = pytest.mark.parametrize("suffix", [".npz", ".mat"])


def assert_equal(found, expected):
    for field in dataclasses.fields(expected):
        first, second = getattr(found, field.name), getattr(expected, field.name)
        assert type(first) is type(second)
        np.testing.assert_array_equal(first, second, strict=True, err_msg=field.name)


@either_format
def test_format_1_stays_readable(suffix):
    assert_equal(mateq.load(DATA / f"format_1{suffix}"), SOLUTION)


@either_format
@given(st.integers(1, 4), st.integers(0, 3), st.integers(0, 3), st.booleans(), st.booleans())
def test_a_solution_comes_back_exactly(tmp_path_factory, suffix, n, k, checks, symmetric, flag):
    rng = np.random.default_rng(n)
    left = rng.normal(size=(n, k))
    solution = dataclasses.replace(
        SOLUTION,
        left=left,
        core=rng.normal(size=(k, k)),
        right=left if symmetric else rng.normal(size=(n + 1, k)),
        history=rng.random(checks),
        history_steps=np.arange(checks),
        converged=flag,
        lower_bound=None if flag else 0.0,
    )
    path = tmp_path_factory.mktemp("saved") / f"X{suffix}"
    mateq.save(path, solution)
    found = mateq.load(path)
    assert_equal(found, solution)
    assert (found.right is found.left) == symmetric


@pytest.mark.parametrize(
    "change, cause",
    [
        ({"format_version": 2, "left": None}, "format_version is 2.*upgrade mateq"),
        ({"format_version": None}, "not a solution saved by mateq"),
        ({"core": None}, "no variable core; it holds"),
        ({"core": np.eye(3)}, "do not multiply"),
        ({"residual": [1, 2]}, "residual must be one number"),
    ],
)
def test_a_newer_or_damaged_file_is_refused(tmp_path, change, cause):
    with np.load(DATA / "format_1.npz") as saved:
        variables = dict(saved) | change
    np.savez(tmp_path / "X.npz", **{k: v for k, v in variables.items() if v is not None})
    with pytest.raises(InputError, match=rf"X\.npz: .*{cause}"):
        mateq.load(tmp_path / "X.npz")


@pytest.mark.parametrize(
    "error, raised",
    [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(errno.ENOSPC, "No space"), InputError)],
)
def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch, error, raised):
    def fail(stream, **variables):
        stream.write(b"half")
        raise error

    (tmp_path / "X.npz").write_text("old")
    monkeypatch.setattr(np, "savez", fail)
    with pytest.raises(raised):
        mateq.save(tmp_path / "X.npz", SOLUTION)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.skipif(sys.platform == "win32", reason="it needs Unix file modes")
def test_saving_again_keeps_a_link_and_the_permissions(tmp_path):
    target, link = tmp_path / "X.npz", tmp_path / "latest.npz"
    target.touch(0o600)
    link.symlink_to(target)
    mateq.save(link, SOLUTION)
    assert link.is_symlink() and target.stat().st_mode & 0o777 == 0o600
    assert_equal(mateq.load(target), SOLUTION)


def test_save_checks_its_arguments(tmp_path):
    with pytest.raises(InputError, match="a path and then a Solution"):
        mateq.save(SOLUTION, tmp_path / "X.npz")
    with pytest.raises(InputError, match=r"must end in \.npz or \.mat"):
        mateq.save(tmp_path / "X.csv", SOLUTION)


@pytest.mark.skipif(not shutil.which("octave"), reason="Octave is not installed")
def test_octave_loads_the_mat_file(tmp_path):
    mateq.save(tmp_path / "X.mat", SOLUTION)
    program = (
        "load X.mat; printf('%.17g ', left * core * right', step / 2, converged, format_version)"
    )
    command = ["octave", "-qf", "--eval", program]
    printed = subprocess.run(command, cwd=tmp_path, check=True, capture_output=True).stdout
    expected = [*SOLUTION.to_dense().ravel("F"), 1.5, 1, 1]
    np.testing.assert_allclose([float(word) for word in printed.split()], expected, rtol=1e-15)
