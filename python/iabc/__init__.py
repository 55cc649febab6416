"""Constrained black-box optimization. The search runs in an engine of its own process, which this package starts."""

from ._constraints import known
from ._engine import Error, InputError
from ._functions import explain, least_squares, method, minimize, solve
from ._result import Record, Result
from ._study import Study, Trial

__all__ = [
    "Error",
    "InputError",
    "Record",
    "Result",
    "Study",
    "Trial",
    "explain",
    "known",
    "least_squares",
    "method",
    "minimize",
    "solve",
]
