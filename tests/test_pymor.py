"""pyMOR's own models and balanced truncation, running on mateq."""

import pickle

import numpy as np
import pytest
import scipy.sparse as sp
from oracles import distance
from systems import models

import mateq
from mateq._linalg.factorization import Factorization
from mateq.errors import AccuracyWarning

pytest.importorskip("pymor")

from pymor.models.iosys import LTIModel, SecondOrderModel
from pymor.operators.constructions import LowRankOperator
from pymor.operators.numpy import NumpyGenericOperator, NumpyMatrixOperator
from pymor.reductors.bt import BTReductor
from pymor.solvers.matrix_equations.default import MatrixEquationSolvers
from pymor.solvers.matrix_equations.equations import LyapunovEquation

from mateq.pymor import LyapunovSolverLR


def on_mateq(model):
    solvers = MatrixEquationSolvers(lyapunov_lr=LyapunovSolverLR())
    return model.with_(matrix_equation_solvers=solvers)


def product(Z):
    return Z.to_numpy() @ Z.to_numpy().T


@pytest.mark.parametrize("discrete", [False, True])
@pytest.mark.parametrize("has_mass", [False, True])
def test_both_gramians_and_a_balanced_truncation(has_mass, discrete):
    A, B, C = models.plate(15, convection=True)
    I = sp.eye_array(225)
    A, E = I + A / 3000 if discrete else A, I + 0.3 * sp.eye_array(225, k=1) if has_mass else None
    A = sp.csc_matrix(E @ A if has_mass else A)
    E = sp.csc_matrix(E) if has_mass else None
    model = on_mateq(LTIModel.from_matrices(A, B, C, E=E, sampling_time=int(discrete)))
    for kind, X in zip(("c_lr", "o_lr"), models.gramians(A, B, C, E, discrete), strict=True):
        assert distance(product(model.gramian(kind)), X) < 1e-8
    reductor = BTReductor(model)
    error = (model - reductor.reduce(6)).transfer_function.freq_resp(np.geomspace(1e-3, 1e3, 4))
    assert np.linalg.norm(error, axis=(1, 2)).max() <= reductor.error_bounds()[5]


def test_the_block_operators_of_a_second_order_model():
    K, B, C = models.plate(4)
    model = SecondOrderModel.from_matrices(np.eye(16), np.eye(16), -K.toarray(), B, C).to_lti()
    np.testing.assert_allclose(on_mateq(model).hsv()[:8], model.hsv()[:8], rtol=1e-7)


@pytest.mark.parametrize("trans", [False, True])
def test_a_low_rank_update_is_used_through_its_products(trans, monkeypatch, caplog):
    caplog.set_level("INFO", "mateq")
    A, B, C = models.plate(15, convection=True)
    operator = NumpyMatrixOperator(sp.csc_matrix(A))
    u, v = (operator.source.from_numpy(x) for x in (B[:, :1], C.T))
    equation = LyapunovEquation(operator - LowRankOperator(u, np.eye(1), v), None, u, trans)
    monkeypatch.setattr("mateq.pymor.to_matrix", None)
    X = models.gramians(A - B[:, :1] @ C, B[:, :1], B[:, :1].T)[trans]
    assert distance(product(LyapunovSolverLR().solve(equation)), X) < 1e-8
    assert "through its products" in caplog.text


def test_an_operator_without_entries_is_used_through_its_products(caplog):
    caplog.set_level("INFO", "mateq")
    A, B, C = models.plate(11)  # pyMOR assembles any operator of order below 100
    operator = NumpyGenericOperator(A.dot, A.T.dot, 121, 121, linear=True, name="plate")
    Z = LyapunovSolverLR().solve(LyapunovEquation(operator, None, operator.source.from_numpy(B)))
    assert distance(product(Z), models.gramians(A, B, C)[0]) < 1e-8
    assert "cannot assemble plate" in caplog.text


def test_factorisations_are_shared_only_between_equal_matrices(monkeypatch):
    made, original = [], Factorization.__init__
    monkeypatch.setattr(Factorization, "__init__", lambda *x: made.append(original(*x)))
    (A, B, _), solver = models.rod(3000, 0), LyapunovSolverLR()

    def count(A, trans):
        made.clear()
        equation = LyapunovEquation.from_matrices(
            sp.csc_matrix(A), None, B.T if trans else B, trans
        )
        Z = solver.solve(equation).to_numpy()
        assert mateq.Lyapunov(A, B).residual(Z, np.eye(Z.shape[1]), Z) <= 1e-10
        return len(made)

    first = count(A, False)
    assert pickle.loads(pickle.dumps(solver)).tol == 1e-10
    assert count(2 * A, True) > first / 2 > count(2 * A, False)


@pytest.mark.parametrize("poles", [[1.0, 2.0], [1.0, -2.0]])
def test_an_unstable_model_is_refused(poles):
    model = on_mateq(LTIModel.from_matrices(np.diag(poles), np.ones((2, 1)), np.ones((1, 2))))
    with pytest.raises(mateq.InputError, match="unstable"):
        model.hsv()


def test_a_tolerance_out_of_reach_gives_the_best_factor_and_a_warning():
    A, B, C = models.plate(4)
    with pytest.warns(AccuracyWarning, match="rounding"):
        Z = LyapunovSolverLR(1e-20).solve(LyapunovEquation.from_matrices(A.toarray(), None, B))
    assert distance(product(Z), models.gramians(A, B, C)[0]) < 1e-12


def test_a_zero_input_and_a_bad_tolerance():
    equation = LyapunovEquation.from_matrices(-np.eye(3), None, np.zeros((3, 1)))
    assert len(LyapunovSolverLR().solve(equation)) == 0
    with pytest.raises(mateq.InputError, match="tol must be a positive"):
        LyapunovSolverLR(tol=0)
