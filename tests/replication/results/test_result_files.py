from pathlib import Path

import numpy as np
import pytest
from scipy import sparse

from mateq import InputError
from mateq._runtime.atomic import replacing
from mateq.replication.examples import example_5_1
from mateq.replication.jobs import lock
from mateq.replication.results import matrices, tables

REFERENCE = Path(__file__).parents[3] / "data/reference"


def test_a_table_keeps_every_bit(tmp_path):
    values = [1 / 3, np.nextafter(1.0, 2.0), -5e-324]
    table = tables.from_rows("k error class", [(k, v, "A0") for k, v in enumerate(values, 1)])
    tables.write(tmp_path / "t.dat", table)
    assert (tmp_path / "t.dat").read_text().startswith("k error class\n1 3.3333333333333331e-01 A0")
    assert tables.read(tmp_path / "t.dat").to_dict("list") == table.to_dict("list")


@pytest.mark.parametrize("path", sorted(REFERENCE.rglob("*.dat")), ids=lambda path: path.name)
def test_a_stored_table_is_written_again_byte_for_byte(path):
    table, (_, first, *_) = tables.read(path), path.read_text().splitlines()
    whole = [name for name, cell in zip(table, first.split(), strict=True) if cell.isdigit()]
    assert tables.as_text(table.astype(dict.fromkeys(whole, int))) == path.read_text()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_table_that_has_been_through_windows_is_read(tmp_path, encoding):
    (tmp_path / "t.dat").write_bytes("k e\r\n1\t0.1\r\n\r\n".encode(encoding))
    assert tables.read(tmp_path / "t.dat").to_dict("list") == {"k": [1], "e": [0.1]}


def test_a_table_without_rows_keeps_its_header(tmp_path):
    tables.write(tmp_path / "t.dat", tables.from_rows("x y", []))
    assert {name: c.size for name, c in tables.read(tmp_path / "t.dat").items()} == {"x": 0, "y": 0}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("k e\n1 2\n2", "row 2"),
        ("k e\n1 2e-", "'2e-'"),
        ("k e\n1 2 3", "line 2"),
        ("k k\n1 2", "same name"),
    ],
)
def test_a_broken_table_is_refused(tmp_path, text, cause):
    (tmp_path / "t.dat").write_text(text)
    with pytest.raises(InputError, match=cause):
        tables.read(tmp_path / "t.dat")


def test_matrices_keep_their_values_and_their_sparsity(tmp_path):
    S, b = sparse.random_array((4, 6), density=0.3, random_state=0), np.arange(3.0)
    matrices.save(tmp_path / "m.npz", {"S": S, "b": b})
    loaded = matrices.load(tmp_path / "m.npz")
    np.testing.assert_equal((loaded["S"].toarray(), loaded["b"]), (S.toarray(), b))


def test_an_interrupted_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "t.dat"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), replacing(path) as stream:
        stream.write(b"half")
        raise KeyboardInterrupt
    assert [(p, p.read_text()) for p in tmp_path.iterdir()] == [(path, "old")]


def test_a_count_goes_to_the_table_whose_range_holds_it():
    files = [example_5_1.table_for(count) for count in (1, 10, 11, 20, 21, 30, 37)]
    assert files == 2 * ["eig0_10.dat"] + 2 * ["eig11_20.dat"] + 3 * ["eig21_30.dat"]


def test_a_directory_is_locked_once(tmp_path):
    lock.hold(tmp_path / "lock")
    with pytest.raises(SystemExit, match="another run"):
        lock.hold(tmp_path / "lock")
