#!/usr/bin/env python3
"""Runs pymoo on problems with several objectives, and keeps each run's front for the Quality benchmark to score.

A problem is one of the suite "fronts", or a model file of plain arithmetic, whose formulas are run as Python. A run
that the folder has is not repeated. With --beside, it keeps nothing, and compares the wall time of iabc and NSGA.
"""

import argparse
import importlib
import json
import math
import re
import statistics
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

POPULATION = 100
EQUALITY_TOLERANCE = 1e-4
THEIR_NAMES = {"beam-front": "welded_beam", "side-impact": "carside"}
FUNCTIONS = {"pi": np.pi, "max": np.maximum} | {f: getattr(np, f) for f in ("sqrt", "exp", "log", "log10", "abs")}

Matrix = NDArray[np.float64]


def pymoo(module: str) -> Any:
    """pymoo has no type hints."""
    return importlib.import_module(f"pymoo.{module}")


def span_of(variable: Any) -> tuple[float, float]:
    """Each whole number, and each place in a list, gets an equal share."""
    if isinstance(variable, list):
        return variable[0], variable[1]
    low, high = (0, len(variable["values"]) - 1) if "values" in variable else (variable["min"], variable["max"])
    return low - 0.49, high + 0.49


def value_of(variable: Any, column: Matrix) -> Matrix:
    if isinstance(variable, list):
        return column
    return np.take(variable["values"], np.round(column).astype(int)) if "values" in variable else np.round(column)


def read_model(path: Path) -> Any:
    model = importlib.import_module("tomllib" if sys.version_info >= (3, 11) else "tomli").loads(path.read_text())
    variables, aims, constraints = model["variables"], model["objectives"].values(), model.get("constraints", {})

    def evaluate(x: Matrix, out: dict[str, Matrix], *_: object, **__: object) -> None:
        names: dict[str, Any] = FUNCTIONS | {n: value_of(v, x[:, j]) for j, (n, v) in enumerate(variables.items())}

        def read(formula: str) -> Matrix:
            return np.broadcast_to(eval(formula.replace("^", "**"), {"__builtins__": {}}, names), len(x))

        def excess(relation: str) -> Matrix:
            left, sign, right = re.split("(<=|>=|==)", relation)
            gap = read(left) - read(right)
            return {"<=": gap, ">=": -gap, "==": np.abs(gap) - EQUALITY_TOLERANCE}[sign]

        for name, formula in model.get("define", {}).items():
            names[name] = read(formula)
        f = [read(aim["minimize"]) if "minimize" in aim else -read(aim["maximize"]) for aim in aims]
        values = np.column_stack([*f, *map(excess, constraints.values()), np.zeros(len(x))])
        values[~np.isfinite(values).all(axis=1)] = 1e30
        out["F"], out["G"] = values[:, : len(f)], values[:, len(f) :]

    low, high = np.array([span_of(variable) for variable in variables.values()], dtype=float).T
    problem = pymoo("core.problem").Problem(len(low), len(aims), len(constraints) + 1, xl=low, xu=high)
    problem._evaluate = evaluate
    return problem


def algorithm_for(peer: str, objectives: int) -> Any:
    """With Das and Dennis's densest directions that are no more than the population."""
    steps = max(h for h in range(1, POPULATION) if math.comb(h + objectives - 1, h) <= POPULATION)
    directions = pymoo("util.ref_dirs").get_reference_directions("das-dennis", objectives, n_partitions=steps)
    if peer == "ctaea":
        return pymoo("algorithms.moo.ctaea").CTAEA(ref_dirs=directions)
    if objectives == 2:
        return pymoo("algorithms.moo.nsga2").NSGA2(pop_size=POPULATION)
    return pymoo("algorithms.moo.nsga3").NSGA3(ref_dirs=directions, pop_size=POPULATION)


def run(name: str, peer: str, evaluations: int, seed: int) -> dict[str, Any]:
    is_file = name.endswith(".toml")
    problem = read_model(Path(name)) if is_file else pymoo("problems").get_problem(THEIR_NAMES.get(name, name))
    started = time.perf_counter()
    result = pymoo("optimize").minimize(problem, algorithm_for(peer, problem.n_obj), ("n_eval", evaluations), seed=seed)
    seconds = time.perf_counter() - started
    objectives, violations = result.pop.get("F", "CV")
    return {"seconds": seconds, "points": objectives[violations[:, 0] <= 0].tolist()}


def compare_times(iabc: str, name: str, evaluations: int, seeds: int) -> None:
    """Ours is that of the whole process, and pymoo's that of its search alone."""
    own, peers = [], []
    for seed in range(1, seeds + 1):
        peers.append(run(name, "nsga", evaluations, seed)["seconds"])
        started = time.perf_counter()
        command = [iabc, "solve", name, "--evaluations", str(evaluations), "--seed", str(seed)]
        subprocess.run(command, check=True, capture_output=True)
        own.append(time.perf_counter() - started)
    ours, theirs = statistics.median(own), statistics.median(peers)
    print(f"{name:16} iabc {ours:6.2f} s   pymoo {theirs:6.2f} s   ratio {ours / theirs:.3f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="+")
    aim = parser.add_mutually_exclusive_group(required=True)
    aim.add_argument("--folder", type=Path)
    aim.add_argument("--beside", metavar="IABC", help="a published iabc")
    parser.add_argument("--evaluations", type=int, default=20_000)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--peers", nargs="+", choices=["nsga", "ctaea"], default=["nsga", "ctaea"])
    options = parser.parse_args()
    np.seterr(all="ignore")
    if options.beside:
        for name in options.problems:
            compare_times(options.beside, name, options.evaluations, options.seeds)
        return
    options.folder.mkdir(parents=True, exist_ok=True)
    for seed in range(1, options.seeds + 1):
        for name in options.problems:
            for peer in options.peers:
                path = options.folder / f"{Path(name).stem}.{peer}.{options.evaluations}.{seed}.json"
                if not path.exists():
                    path.write_text(json.dumps(run(name, peer, options.evaluations, seed)))


if __name__ == "__main__":
    main()
