"""The calls that run a job to its end."""

import importlib
import inspect
import operator
import os
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future
from functools import partial
from typing import Any

import numpy as np

from ._constraints import Function, constraints_of, evaluate
from ._engine import InputError, Message
from ._job import bounds_of, fit_bounds_of, objectives_of, settings_of
from ._pool import Submit, pool_for
from ._result import Record, Result
from ._session import Session
from ._worker import Crash

# Those of SciPy's own methods, which mean nothing here.
FOREIGN_OPTIONS = frozenset(
    [
        "accuracy",
        "adaptive",
        "barrier_tol",
        "c1",
        "c2",
        "catol",
        "direc",
        "disp",
        "eps",
        "eta",
        "f_target",
        "factorization_method",
        "feasibility_tol",
        "fatol",
        "final_tr_radius",
        "finite_diff_rel_step",
        "ftol",
        "gtol",
        "hess",
        "hessp",
        "initial_barrier_parameter",
        "initial_barrier_tolerance",
        "initial_constr_penalty",
        "initial_simplex",
        "initial_tr_radius",
        "initial_trust_radius",
        "iprint",
        "jac",
        "max_trust_radius",
        "maxCGit",
        "maxcor",
        "maxiter",
        "maxls",
        "minfev",
        "norm",
        "offset",
        "rescale",
        "return_all",
        "rhobeg",
        "scale",
        "sparse_jacobian",
        "stepmx",
        "tol",
        "verbose",
        "workers",
        "xatol",
        "xrtol",
        "xtol",
    ]
)


def minimize(
    fun: Callable[..., Any],
    x0: Any = None,
    args: Any = (),
    *,
    bounds: Any = None,
    constraints: Any = (),
    integrality: Any = None,
    callback: Callable[..., Any] | None = None,
    objectives: Any = None,
    spread: Any = None,
    parallel: int | Executor | None = None,
    slots: int | None = None,
    progress: bool | None = None,
    **options: Any,
) -> Result:
    """Minimizes fun(x, *args). x0, bounds, constraints, integrality and callback mean what they do to SciPy.

    objectives: for a fun that returns several, their count, their names, or {name: "minimize" or "maximize"}.
    spread: each variable's standard deviation in manufacture, or a share such as "1%", for explain=True.
    parallel: a number of processes, or an executor; slots is then how many points it is given at once.
    progress: whether a bar shows. By default it does in a terminal and in a notebook.
    options: those of `iabc solve`, such as evaluations (200 a variable), seed, store, target, noisy and explain.

    A NaN makes a failed evaluation. An exception ends the job and is raised again. Ctrl+C returns the best so far.
    """
    job = {"objectives": objectives_of(objectives), "bounds": bounds_of(x0, bounds, integrality, spread)}
    return _optimize(job, fun, args, constraints, callback, parallel, slots, progress, options)


def least_squares(
    fun: Callable[..., Any],
    x0: Any = None,
    args: Any = (),
    *,
    bounds: Any = None,
    constraints: Any = (),
    integrality: Any = None,
    callback: Callable[..., Any] | None = None,
    parallel: int | Executor | None = None,
    slots: int | None = None,
    progress: bool | None = None,
    **options: Any,
) -> Result:
    """Minimizes the sum of the squares of the residuals that fun returns. All else is as for minimize.

    The search models each residual, and so needs far fewer evaluations. explain=True gives standard errors.
    bounds may also be (lower, upper), as for SciPy's least_squares.
    """
    job = {"least_squares": True, "bounds": bounds_of(x0, fit_bounds_of(bounds), integrality, None)}
    result = _optimize(job, fun, args, constraints, callback, parallel, slots, progress, options)
    residuals = [value for name, value in result["outputs"].items() if name.startswith("residual[")]
    result["residuals"] = np.array(residuals, dtype=float)
    return result


def method(fun: Callable[..., Any], x0: Any, args: Any = (), **options: Any) -> Any:
    """For scipy.optimize.minimize(..., method=iabc.method). Its options are the keywords of iabc.minimize."""
    budgets = [options.pop(name) for name in ("maxfev", "maxfun") if name in options]
    if options.get("jac") is not None or options.get("hess") is not None:
        warnings.warn("iabc does not use derivatives.", RuntimeWarning, stacklevel=3)
    own = {name: value for name, value in options.items() if name not in FOREIGN_OPTIONS}
    result = minimize(fun, x0, args, **{"evaluations": next(iter(budgets), None)} | own)
    fields = ("x", "fun", "success", "status", "message", "nfev", "maxcv", "notes", "explanation")
    return importlib.import_module("scipy.optimize").OptimizeResult({name: result[name] for name in fields})


def solve(model: str | os.PathLike[str], *, progress: bool | None = None, **options: Any) -> Result:
    """Solves a model file or a built-in problem. The options are those of `iabc solve`, a cluster's too."""
    return _run(Session({"job": "solve", "model": os.fsdecode(model), **settings_of(options)}, progress))


def explain(
    store: str | os.PathLike[str],
    *,
    model: str | os.PathLike[str] | None = None,
    point: int | None = None,
    **options: Any,
) -> Result:
    """The answer in a model's store, with its explanation. point is an index into its front.

    For a function's store, call minimize again with explain=True, which pays for nothing twice.
    """
    job = {"job": "explain", "model": model and os.fsdecode(model), "point": None if point is None else int(point) + 1}
    return _run(Session(job | settings_of({"store": store, **options}), progress=False))


def _optimize(
    job: Message,
    fun: Callable[..., Any],
    args: Any,
    given: Any,
    callback: Callable[..., Any] | None,
    parallel: int | Executor | None,
    slots: int | None,
    progress: bool | None,
    options: dict[str, Any],
) -> Result:
    if not callable(fun):
        raise InputError(f"fun must be a function, not {fun!r}.")
    if parallel is not None and not hasattr(parallel, "submit"):
        parallel = operator.index(parallel)
        if not 1 <= parallel <= 1024:
            raise InputError("parallel must be from 1 to 1,024, or an executor.")
    if slots is None and parallel is not None:
        slots = parallel if isinstance(parallel, int) else getattr(parallel, "_max_workers", None) or 4

    constraints = constraints_of(given)
    somewhere = [_somewhere(entry) for entry in job["bounds"]]
    job |= settings_of({**options, "parallel": slots}) | {
        "job": "minimize",
        "constraints": [constraint.to_message(k, somewhere) for k, constraint in enumerate(constraints)],
        "serial": parallel in (None, 1),
    }
    functions = [Function(fun, args if isinstance(args, tuple) else (args,))]
    functions += [each.function for each in constraints if each.function and not each.is_known]
    cheap = [each.function for each in constraints if each.function and each.is_known]
    with pool_for(functions, parallel) as submit:
        return _run(Session(job, progress, cheap, callback and _observer(callback)), functions, submit)


def _somewhere(entry: Message) -> float:
    low, high = (default if entry[key] is None else entry[key] for key, default in (("min", -np.inf), ("max", np.inf)))
    middle = low / 2 + high / 2 if np.isfinite(high - low) else 0
    return float(min(max(middle if entry["start"] is None else entry["start"], low), high))


def _observer(callback: Callable[..., Any]) -> Callable[[Message], None]:
    try:
        parameters = list(inspect.signature(callback).parameters.values())
    except ValueError:
        parameters = []
    takes_result = [p.name for p in parameters] == ["intermediate_result"]

    # SciPy's trust-constr gives the state too.
    takes_both = sum(p.default is p.empty and p.kind < p.VAR_POSITIONAL for p in parameters) == 2

    def observe(best: Message) -> None:
        x = np.array(best["x"], dtype=float)
        so_far = Record(x=x, fun=best["objective"], feasible=best["violation"] == 0, nfev=best["evaluations"])
        arguments = (x, so_far) if takes_both else (x,)
        if (callback(intermediate_result=so_far) if takes_result else callback(*arguments)) is True:
            raise StopIteration

    return observe


def _run(session: Session, functions: Sequence[Function] = (), submit: Submit | None = None) -> Result:
    is_interrupted = False
    try:
        while session.result is None:
            try:
                _serve(session, functions, submit)
            except (KeyboardInterrupt, StopIteration):
                if is_interrupted:
                    raise
                is_interrupted = True
                session.engine.stop()
        return session.result
    finally:
        session.close()


def _serve(session: Session, functions: Sequence[Function], submit: Submit | None) -> None:
    while (point := session.next_point()) is not None:
        try:
            if submit is None:
                session.engine.answer(point, evaluate(functions, point["x"]))
            else:
                submit(point["x"]).add_done_callback(partial(_deliver, session, point))
        except Exception as thrown:
            session.give_up(thrown, point["x"])


def _deliver(session: Session, point: Message, future: Future[list[list[float]]]) -> None:
    if session.result is not None:
        return
    try:
        session.engine.answer(point, future.result())
    except Crash as crash:
        session.engine.fail(point, str(crash))
    except KeyboardInterrupt:
        session.engine.stop()
    except BaseException as thrown:
        if not session.engine.is_stopping:
            session.give_up(thrown, point["x"])
