"""The first line of a job: its variables, objectives and settings."""

import datetime
import os
from collections.abc import Iterator, Mapping
from types import SimpleNamespace
from typing import Any

import numpy as np

from ._constraints import limits
from ._engine import InputError, Message

NODE_OPTIONS = ("listen", "advertise", "min_workers", "tls", "insecure", "node_name", "plugins")


def settings_of(options: Mapping[str, Any]) -> Message:
    """Each is text, which the engine reads as it does a command line."""

    def text(value: Any) -> str:
        if isinstance(value, datetime.timedelta):
            return f"{value.total_seconds()}s"
        return os.fsdecode(value) if isinstance(value, os.PathLike) else str(value)

    given = {name: value for name, value in options.items() if value is not None}
    node = {name: plain(given.pop(name)) for name in NODE_OPTIONS if name in given}
    return {"settings": {name: text(value) for name, value in given.items()}, "node": node or None}


def objectives_of(given: Any) -> list[Message]:
    """A count, names to minimize, or a mapping of names to "minimize" and "maximize"."""
    if given is None or isinstance(given, int):
        given = ["objective"] if given in (None, 1) else [f"f{k}" for k in range(given)]
    senses = given if isinstance(given, Mapping) else dict.fromkeys(given, "minimize")
    if not set(senses.values()) <= {"minimize", "maximize"}:
        raise InputError('each objective is "minimize" or "maximize".')
    return [{"name": name, "maximize": sense == "maximize"} for name, sense in senses.items()]


def fit_bounds_of(bounds: Any) -> Any:
    """SciPy's least_squares takes (lower, upper), and its minimize pairs. For two variables, only the form tells."""
    if not isinstance(bounds, tuple | list | np.ndarray) or len(bounds) != 2:
        return bounds
    if all(np.size(np.asarray(side, dtype=object)) == 2 for side in bounds):
        form = [isinstance(each, tuple) for each in (bounds, *bounds)]
        if form == [False, True, True]:
            return bounds
        if form != [True, False, False]:
            raise InputError("the bounds are ambiguous. Write ([min, min], [max, max]) or [(min, max), (min, max)].")
    return SimpleNamespace(lb=bounds[0], ub=bounds[1])


def bounds_of(x0: Any, bounds: Any, integrality: Any, spread: Any) -> list[Message]:
    bounds = list(bounds) if isinstance(bounds, Iterator) else bounds
    if hasattr(bounds, "lb"):
        lower, upper = limits(bounds.lb), limits(bounds.ub)
    elif bounds is None:
        lower, upper = [None], [None]
    elif all(np.size(np.asarray(pair, dtype=object)) == 2 for pair in bounds):
        lower, upper = limits([pair[0] for pair in bounds]), limits([pair[1] for pair in bounds])
    else:
        raise InputError("bounds are a (min, max) pair for each variable, or SciPy's Bounds.")
    if x0 is None and bounds is None:
        raise InputError("give x0 or bounds, which tell the number of variables.")
    if x0 is not None and not (np.ndim(x0) <= 1 and np.isfinite(np.asarray(x0, dtype=float)).all()):
        raise InputError("x0 must be finite, and have one dimension.")

    columns = {
        "min": lower,
        "max": upper,
        "start": [None] if x0 is None else limits(x0),
        "integer": [bool(each) for each in np.ravel(False if integrality is None else integrality)],
        "spread": np.ravel(np.asarray(0 if spread is None else spread, dtype=object)).tolist(),
    }
    count = max(len(lower), len(upper)) if x0 is None else np.size(x0)
    for key, column in columns.items():
        if len(column) not in (1, count):
            raise InputError(f"there are {count} variables, but {len(column)} values for their {key}.")
    entries = [{key: column[j % len(column)] for key, column in columns.items()} for j in range(count)]
    return [entry | {"name": f"x{j}"} | spread_of(entry["spread"]) for j, entry in enumerate(entries)]


def spread_of(given: Any) -> Message:
    is_share = isinstance(given, str) and given.endswith("%")
    return {"spread": float(given[:-1]) / 100 if is_share else float(given or 0), "relative_spread": is_share}


def variables_of(given: Mapping[str, Any]) -> Message:
    """A pair is two bounds, a range or a list has the values or names to choose from, and a mapping a model's keys."""

    def entry(name: str, value: Any) -> Any:
        if isinstance(value, Mapping):
            return plain(value)
        if isinstance(value, range) and value.step == 1:
            return {"min": value.start, "max": value.stop - 1, "integer": True}
        if not isinstance(value, tuple | list | range | np.ndarray):
            raise InputError(f"variable {name!r} needs a pair of bounds, a list or a dictionary, not {value!r}.")
        if any(isinstance(each, str) for each in value):
            return {"choices": plain(value)}
        return plain(value) if isinstance(value, tuple) else {"values": plain(value)}

    return {name: entry(name, value) for name, value in given.items()}


def plain(value: Any) -> Any:
    """As JSON takes it."""
    if isinstance(value, Mapping):
        return {key: plain(each) for key, each in value.items()}
    if isinstance(value, tuple | list | range | np.ndarray):
        return [plain(each) for each in value]
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not np.isfinite(value) else value
