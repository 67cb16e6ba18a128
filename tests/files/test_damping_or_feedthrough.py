"""D names both the feedthrough of a system and the damping matrix of a structure."""

import numpy as np
import pytest
import scipy.io

import mateq

pytestmark = pytest.mark.filterwarnings("error")

I = np.eye(2)
#: q″ + 3 q′ + 2 q = u and y = q, twice, in first-order form.
FIRST_ORDER = {
    "A": np.block([[0 * I, I], [-2 * I, -3 * I]]),
    "B": np.vstack([0 * I, I]),
    "C": np.hstack([I, 0 * I]),
}
SCALAR = {"A": [[0, 1], [-2, -3]], "B": [[0], [1]], "C": [[1, 0]]}


@pytest.fixture
def system(tmp_path):
    def read(variables):
        scipy.io.savemat(tmp_path / "m.mat", variables)
        return mateq.System(tmp_path / "m.mat")

    return read


@pytest.mark.parametrize(
    "variables",
    [
        {**FIRST_ORDER, "M": I, "D": 3 * I, "K": 2 * I},
        {**FIRST_ORDER, "D": 3 * I, "stiffness": 2 * I},
        {"model": {**FIRST_ORDER, "M": I, "D": 3 * I}},
        {**SCALAR, "m": 1, "d": 3, "k": 2},
    ],
)
def test_a_feedthrough_that_fits_as_damping_gets_a_warning(system, variables):
    with pytest.warns(UserWarning, match="taken for the feedthrough.*save it as 'damping'"):
        assert system(variables).D[0, 0] == 3


@pytest.mark.parametrize(
    "variables",
    [
        {**FIRST_ORDER, "D": I},
        {**FIRST_ORDER, "M": I, "D": 0 * I, "K": 2 * I},
        {**FIRST_ORDER, "M": I, "damping": 3 * I, "K": 2 * I, "D": I},
        {**SCALAR, "D": 1, "m": 1, "K": [[4, 5]]},
    ],
)
def test_any_other_feedthrough_gets_none(system, variables):
    assert np.array_equal(system(variables).D, np.atleast_2d(variables["D"]))


def test_a_second_order_model_keeps_a_feedthrough_beside_its_damping(system):
    structure = {"M": I, "K": 2 * I, "B": [[1], [0]], "Cp": [[1, 0]]}
    assert system({**structure, "E": 3 * I, "D": 5}).D.item() == 5
    assert system({**structure, "D": 3 * I}).D.item() == 0
