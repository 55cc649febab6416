import pickle
import traceback
from concurrent.futures import ThreadPoolExecutor

import iabc
import numpy as np
import pandas
import pytest
from scipy import optimize
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

BOX = [(0, 5), (1, 9)]
ABOVE = {"type": "ineq", "fun": lambda x: x[0] + x[1] - 4}


def bowl(x, centre=1):
    return (x[0] - centre) ** 2 + (x[1] - 2) ** 2


def test_scipys_example_with_three_inequalities_needs_only_another_method():
    rows = [(1, -2, 2), (-1, -2, 6), (-1, 2, 2)]
    constraints = [{"type": "ineq", "fun": lambda x, a, b, c: a * x[0] + b * x[1] + c, "args": row} for row in rows]
    result = optimize.minimize(
        lambda x: (x[0] - 1) ** 2 + (x[1] - 2.5) ** 2,
        (2, 0),
        method=iabc.method,
        bounds=((0, None), (0, None)),
        constraints=tuple(constraints),
    )
    assert isinstance(result, optimize.OptimizeResult) and result.success
    assert result.x == pytest.approx([1.4, 1.7], abs=1e-5)


@pytest.mark.parametrize("as_objects", [True, False])
def test_scipys_constrained_rosenbrock_needs_only_another_method(as_objects):
    def curves(x):
        return np.array([x[0] ** 2 + x[1], x[0] ** 2 - x[1]])

    objects = [LinearConstraint([[1, 2], [2, 1]], [-np.inf, 1], [1, 1]), NonlinearConstraint(curves, -np.inf, 1)]
    dictionaries = [
        {"type": "eq", "fun": lambda x: np.array([2 * x[0] + x[1] - 1])},
        {"type": "ineq", "fun": lambda x: np.array([1 - x[0] - 2 * x[1], *(1 - curves(x))])},
    ]
    with pytest.warns(RuntimeWarning, match="derivatives"):
        result = optimize.minimize(
            optimize.rosen,
            np.array([0.5, 0]),
            method=iabc.method,
            jac=optimize.rosen_der,
            constraints=objects if as_objects else dictionaries,
            options={"ftol": 1e-9, "disp": True, "verbose": 1},
            bounds=Bounds([0, -0.5], [1.0, 2.0]),
        )
    assert result.x == pytest.approx([0.41494, 0.17011], abs=1e-4)


@pytest.mark.parametrize(
    "options", [{"evaluations": 60}, {"evaluations": 3000}, {"evaluations": 90, "algorithm": "iabc"}]
)
@pytest.mark.parametrize("x0", [None, [4, 4]])
def test_every_call_is_counted_and_in_the_history_although_the_constraints_size_was_not_given(options, x0, capsys):
    calls = []

    def loud(x, centre):
        print('{"stop":true}')
        calls.append(x.tolist())
        return bowl(x, centre) if len(calls) != 5 else np.nan

    result = iabc.minimize(loud, x0, 2, bounds=BOX, constraints=ABOVE, **options)
    history = pandas.DataFrame(result.history)
    assert result.nfev == len(calls) == options["evaluations"] == capsys.readouterr().out.count("stop")
    assert sorted(history[["x0", "x1"]].values.tolist()) == sorted(calls)
    assert (history.failed.sum(), history[history.feasible].objective.min()) == (1, result.fun)


def test_open_bounds_whole_numbers_and_a_far_optimum():
    result = iabc.minimize(lambda x: bowl(x, 250.4), [0, 0], integrality=[True, False], evaluations=4000)
    assert result.x == pytest.approx([250, 2], abs=1e-6)
    assert pickle.loads(pickle.dumps(result)).history == result.history


def test_the_objective_never_runs_where_a_linear_or_known_constraint_is_broken():
    def inside(x):
        assert abs(x.sum() - 4) < 1e-5 and x[0] ** 2 <= 1 + 1e-12
        return bowl(x, 3)

    disc = iabc.known({"type": "ineq", "fun": lambda x: 1 - x[0] ** 2})
    result = iabc.minimize(inside, bounds=BOX, constraints=[LinearConstraint([1, 1], 4, 4), disc], evaluations=20)
    assert result.x == pytest.approx([1, 3], abs=1e-5)


def test_processes_and_an_executor_give_the_bits_of_one_thread():
    def run(**options):
        return iabc.minimize(lambda x: bowl(x), bounds=BOX, constraints=ABOVE, evaluations=30, **options).x.tolist()

    with ThreadPoolExecutor(3) as executor:
        assert run(parallel=3) == run(parallel=executor) == run(slots=3)


@pytest.mark.parametrize("parallel", [None, 2])
def test_an_exception_comes_back_with_the_users_own_traceback(parallel):
    def simulate(x):
        raise ZeroDivisionError("no mesh")

    with pytest.raises(ZeroDivisionError) as raised:
        iabc.minimize(simulate, bounds=BOX, parallel=parallel)
    text = "".join(traceback.format_exception(raised.value))
    assert "in simulate" in text and "iabc was evaluating x = [" in text


def test_an_exception_in_a_known_constraint_comes_back_too():
    with pytest.raises(KeyError):
        limit = {"type": "ineq", "fun": lambda x: {2.5: 1}[x[0]], "known": True}
        iabc.minimize(bowl, bounds=BOX, constraints=limit)


def test_a_callback_sees_each_better_point_and_can_stop_the_run():
    seen = []

    def watch(intermediate_result):
        seen.append(intermediate_result.fun)
        if intermediate_result.fun < 0.01:
            raise StopIteration

    result = iabc.minimize(bowl, bounds=BOX, callback=watch, evaluations=900)
    assert seen == sorted(seen, reverse=True) and result.fun <= seen[-1] < 0.01
    assert not result.success and result.nfev < 900
    assert iabc.minimize(bowl, bounds=BOX, callback=lambda x, state: bool(state.fun < 0.01)).stopped == "interrupted"


def test_a_fit_has_curve_fits_standard_errors_and_its_store_knows_the_number_of_residuals(tmp_path):
    t = np.linspace(0, 4, 12)
    readings = 3 * np.exp(-0.7 * t) + 0.05 * np.sin(40 * t)
    calls = []

    def fit(**options):
        def residuals(x):
            calls.append(x)
            return x[0] * np.exp(-x[1] * t) - readings

        return iabc.least_squares(residuals, [1, 1], bounds=[(0, 9), (0, 5)], evaluations=40, **options)

    fit(store=tmp_path / "fit.db")
    result = fit(store=tmp_path / "fit.db", explain=True)
    _, covariance = optimize.curve_fit(lambda t, a, b: a * np.exp(-b * t), t, readings, result.x)
    assert list(result.explanation.standard_errors.values()) == pytest.approx(np.sqrt(np.diag(covariance)), rel=1e-3)
    assert result.residuals @ result.residuals == pytest.approx(result.fun)
    assert len(calls) == 40 + result.explanation.evaluations and len(result.history) == 40


@pytest.mark.parametrize("bounds", [([0, 1], [5, 9]), [(0, 5), (1, 9)], ([0, 1], 9), Bounds([0, 1], [5, 9])])
def test_a_fit_takes_bounds_as_either_of_scipys_functions_does(bounds):
    result = iabc.least_squares(lambda x: x - [3, 0], [1, 5], bounds=bounds, evaluations=30)
    assert result.x == pytest.approx([3, 1], abs=1e-4)


def test_bounds_of_a_fit_that_can_be_read_either_way_are_refused():
    with pytest.raises(iabc.InputError, match="ambiguous"):
        iabc.least_squares(lambda x: x, bounds=[[0, 1], [5, 9]])


def test_the_message_says_when_every_evaluation_failed():
    result = iabc.minimize(lambda x: np.nan, bounds=zip([0], [1], strict=True), evaluations=5)
    assert not result.success and "Every evaluation failed" in result.message


def test_a_front_comes_as_arrays():
    aims = {"near": "minimize", "far": "maximize"}
    result = iabc.minimize(
        lambda x: (x[0] ** 2, x[0]), bounds=[(0, 2)], objectives=aims, evaluations=2000, front_size=9
    )
    assert result.front_fun == pytest.approx(np.hstack([result.front_x**2, result.front_x]))
    assert len(result.front) == 9 and result.fun.tolist() in result.front_fun.tolist()


def test_a_model_is_solved_and_explained(tmp_path):
    (tmp_path / "m.toml").write_text('minimize = "x^2"\nvariables.x = [0, 9]\nconstraints.least = "x >= 2"')
    result = iabc.solve(tmp_path / "m.toml", evaluations=2000, store=tmp_path / "m.db")
    assert (result.objective, result.variables["x"]) == pytest.approx((4, 2))
    assert result.constraints[0].name == "least" and result.explanation is None
    assert iabc.explain(tmp_path / "m.db").explanation.prices["least"] == pytest.approx(4, rel=1e-3)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({}, "x0 or bounds"),
        ({"bounds": [(3, 1), (0, 1)]}, "min 3 above max 1"),
        ({"bounds": BOX, "x0": [1, 2, 3]}, "3 variables, but 2"),
        ({"bounds": BOX, "evalutions": 9}, 'Did you mean "evaluations"'),
        ({"bounds": BOX, "constraints": {"type": "less", "fun": bowl}}, '"eq" or "ineq"'),
        ({"bounds": BOX, "constraints": LinearConstraint([1, 2, 3], 0, 1)}, "does not fit"),
        ({"bounds": BOX, "constraints": NonlinearConstraint(sum, 5, 2)}, "lower limit above"),
        ({"bounds": BOX, "objectives": 2}, "gave 1 value, where 2"),
    ],
)
def test_bad_input_names_its_cause(arguments, cause):
    with pytest.raises(iabc.InputError, match=cause):
        iabc.minimize(bowl, **arguments)
