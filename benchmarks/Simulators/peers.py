"""Runs SciPy's COBYQA or COBYLA, or Optuna's TPE, until it is killed.

PythonPeers.cs writes the task, and PeerProcess.cs answers the points.
"""

import json
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

# SciPy's first step, as a share of each range.
FIRST_STEP = 0.2


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    start: float
    whole: bool
    unordered: bool
    switched: bool


def ask(x: Iterable[float], mark: str = "") -> list[float]:
    return [float(word) for word in input(f"{mark}{' '.join(map(str, x))}\n").split()]


def with_scipy(solver: str, seed: int, axes: list[Axis], failed: list[float]) -> None:
    """In the unit box, where each whole number has an equal share, and the first step reaches another one.

    On rounded variables these solvers soon end, so they begin again from random points.
    """
    import numpy as np
    from scipy.optimize import Bounds, NonlinearConstraint, minimize

    low = np.array([axis.low - axis.whole / 2 for axis in axes])
    width = np.array([axis.high - axis.low + axis.whole or 1 for axis in axes])
    start = (np.array([axis.start for axis in axes]) - low) / width
    step = max(FIRST_STEP, *(axis.whole / max(2, axis.high - axis.low + 1) for axis in axes))

    @cache
    def outputs(*u: float) -> list[float]:
        return ask(low + width * u) or failed

    box = Bounds(np.zeros(len(axes)), np.ones(len(axes)))
    limits = [NonlinearConstraint(lambda u: outputs(*u)[1:], -np.inf, 0)] if failed[1:] else []
    solve = partial(minimize, lambda u: outputs(*u)[0], bounds=box, constraints=limits)
    random = np.random.default_rng(seed)
    while True:
        if solver == "cobyqa":
            solve(start, method="COBYQA", options={"initial_tr_radius": step})
        else:
            solve(start, method="COBYLA", options={"rhobeg": step, "maxiter": 10**6})
        start = random.random(len(axes))


def with_optuna(seed: int, axes: list[Axis], failed: list[float]) -> None:
    """A trial has only the variables that are switched on."""
    import optuna

    def suggest(trial: optuna.Trial, name: str, axis: Axis) -> float:
        if axis.unordered:
            return trial.suggest_categorical(name, range(int(axis.low), int(axis.high) + 1))
        if axis.whole:
            return trial.suggest_int(name, int(axis.low), int(axis.high))
        return trial.suggest_float(name, axis.low, axis.high)

    def objective(trial: optuna.Trial) -> float:
        x = [axis.start for axis in axes]
        left = sorted(range(len(axes)), key=lambda i: axes[i].switched)
        while (i := next((i for i in left if not axes[i].switched or ask(x, "?")[i]), None)) is not None:
            x[i] = suggest(trial, str(i), axes[i])
            left.remove(i)
        value, *limits[trial.number] = ask(x) or failed
        return value

    limits: dict[int, list[float]] = {}
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    sampler = optuna.samplers.TPESampler(seed=seed, constraints_func=lambda trial: limits[trial.number])
    study = optuna.create_study(sampler=sampler)
    study.enqueue_trial({str(i): int(axis.start) if axis.whole else axis.start for i, axis in enumerate(axes)})
    study.optimize(objective)


def main() -> None:
    task = json.loads(Path(sys.argv[1]).read_text())
    axes = [Axis(**axis) for axis in task["axes"]]
    failed = [task["noValue"]] * (1 + task["inequalities"])
    if task["solver"] == "tpe":
        with_optuna(task["seed"], axes, failed)
    else:
        with_scipy(task["solver"], task["seed"], axes, failed)


if __name__ == "__main__":
    main()
