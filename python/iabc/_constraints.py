"""SciPy's kinds of constraint, in the protocol's terms."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._engine import InputError, Message

Vector = NDArray[np.float64]


@dataclass(frozen=True)
class Function:
    """One of the user's, with its extra arguments."""

    call: Callable[..., Any]
    args: tuple[Any, ...] = ()

    def __call__(self, x: Sequence[float]) -> list[float]:
        return numbers(self.call(np.array(x, dtype=float), *self.args))


@dataclass(frozen=True)
class Constraint:
    lower: Any
    upper: Any
    function: Function | None = None
    matrix: Any = None
    is_known: bool = False
    name: str | None = None

    def to_message(self, number: int, somewhere: Sequence[float]) -> Message:
        message = {"name": self.name or f"c{number}", "lower": limits(self.lower), "upper": limits(self.upper)}
        if self.function is None:
            return message | {"matrix": self.matrix}
        return message | {"known": True, "size": len(self.function(somewhere))} if self.is_known else message


def evaluate(functions: Sequence[Function], x: Sequence[float]) -> list[list[float]]:
    return [function(x) for function in functions]


def known(constraint: Any) -> Constraint:
    """Marks a constraint as cheap. It is then called very often, and the objective never where it is broken."""
    return replace(constraint_of(constraint), is_known=True)


def constraints_of(given: Any) -> list[Constraint]:
    return [constraint_of(each) for each in (given if isinstance(given, list | tuple) else [given]) if each is not None]


def constraint_of(given: Any) -> Constraint:
    if isinstance(given, Constraint):
        return given
    if isinstance(given, Mapping):
        kind = str(given.get("type")).lower()
        if kind not in ("eq", "ineq") or not callable(given.get("fun")):
            raise InputError('a constraint needs a "type" of "eq" or "ineq", and a function as its "fun".')
        function = Function(given["fun"], tuple(given.get("args", ())))
        return Constraint(0, 0 if kind == "eq" else np.inf, function, None, bool(given.get("known")), given.get("name"))
    if hasattr(given, "A"):
        matrix = np.atleast_2d(np.asarray(given.A.toarray() if hasattr(given.A, "toarray") else given.A, dtype=float))
        if not np.isfinite(matrix).all():
            raise InputError("a linear constraint's matrix must be finite.")
        return Constraint(given.lb, given.ub, matrix=matrix.tolist())
    if hasattr(given, "fun") and hasattr(given, "lb"):
        is_kept = bool(np.all(getattr(given, "keep_feasible", False)))
        return Constraint(given.lb, given.ub, Function(given.fun), is_known=is_kept)
    raise InputError(f"a constraint is a dictionary, a LinearConstraint or a NonlinearConstraint, not {given!r}.")


def numbers(value: Any) -> list[float]:
    if isinstance(value, float):
        return [float(value)]
    if value is None or isinstance(value, str):
        raise TypeError(f"a function must return a number or an array of them, not {value!r}.")
    flat: list[float] = np.asarray(value, dtype=float).ravel().tolist()
    return flat


def limits(side: Any) -> list[float | None]:
    """None and the infinities are open."""
    values = [np.inf if each is None else float(each) for each in np.ravel(np.asarray(side, dtype=object))]
    if any(np.isnan(values)):
        raise InputError("a bound or a limit is NaN.")
    return [each if np.isfinite(each) else None for each in values]
