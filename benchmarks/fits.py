#!/usr/bin/env python3
"""Fits ten curves with iabc and with SciPy's least_squares, from the same starts, and counts the simulator's runs.

Usage: fits.py IABC [--seeds N] [--first-seed N]. It needs SciPy and awk.
"""

import argparse
import json
import math
import statistics
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

READINGS = 60
EVALUATIONS_FOR_A_PARAMETER = 100
WITHIN = 0.01

Vector = NDArray[np.float64]


@dataclass(frozen=True)
class Fit:
    """A curve over 0 < t <= end, in words that awk and Python both read. A parameter is (true, start, min, max)."""

    name: str
    curve: str
    end: float
    noise: float
    parameters: dict[str, tuple[float, float, float, float]]

    def column(self, k: int) -> Vector:
        return np.array([parameter[k] for parameter in self.parameters.values()], dtype=float)

    def values(self, x: Vector) -> Vector:
        t = self.end * np.arange(1, READINGS + 1) / READINGS
        names = {"t": t, "exp": np.exp, "log": np.log, "sin": np.sin, "cos": np.cos, "sqrt": np.sqrt}
        return np.asarray(eval(self.curve.replace("^", "**"), names | dict(zip(self.parameters, x, strict=True))))

    def readings(self) -> Vector:
        return self.values(self.column(0)) + self.noise * np.random.default_rng(1).standard_normal(READINGS)

    def model(self) -> str:
        given = "; ".join(f"{name} = ${k + 1}" for k, name in enumerate(self.parameters))
        loop = f"for (k = 1; k <= {READINGS}; k++) {{ t = {self.end} * k / {READINGS}; print {self.curve} }}"
        lines = [
            f'minimize = "sum((y[k] - seen[k])^2 for k in 1..{READINGS})"',
            "[data]",
            f"seen = {self.readings().tolist()}",
            "[variables]",
            *(f"{name} = {{ min = {p[2]}, max = {p[3]}, start = {p[1]} }}" for name, p in self.parameters.items()),
            "[program]",
            f"outputs = {READINGS}",
            f'command = ["awk", "-v", "OFMT=%.17g", "{{ {given}; {loop} }}"]',
        ]
        return "\n".join(lines)


# fmt: off
FITS = [
    Fit("saturation", "a * t / (b + t)", 10, 0.02, {"a": (2.4, 6, 0, 10), "b": (0.9, 4, 0.01, 10)}),
    Fit("growth", "a / (1 + exp(b - c * t)) + d", 12, 0.05,
        {"a": (7, 3, 0, 20), "b": (4.5, 1, 0, 10), "c": (0.8, 2, 0.05, 3), "d": (0.5, 0, -2, 2)}),
    Fit("kinetics", "a * b / (c - b) * (exp(-b * t) - exp(-c * t))", 8, 0.01,
        {"a": (3, 1, 0.1, 10), "b": (0.4, 0.8, 0.01, 0.99), "c": (2.1, 4, 1, 6)}),
    # Ill-conditioned.
    Fit("three-decays", "a * exp(-b * t) + c * exp(-d * t) + e * exp(-f * t)", 4, 0.001,
        {"a": (0.5, 1, 0, 4), "b": (0.7, 0.3, 0, 8), "c": (1.2, 1, 0, 4), "d": (2.5, 1.5, 0, 8),
         "e": (1.6, 1, 0, 4), "f": (5.5, 7, 0, 8)}),
    Fit("arrhenius", "exp(a - b / (300 + 10 * t)) + c", 8, 0.02,
        {"a": (16, 10, 5, 25), "b": (5200, 4000, 2000, 9000), "c": (0.3, 0, -2, 2)}),
    Fit("rational", "(a + b * t + c * t^2) / (1 + d * t + e * t^2)", 5, 0.005,
        {"a": (1, 2, -5, 5), "b": (-0.8, 1, -5, 5), "c": (1.3, 0.5, -5, 5), "d": (0.4, 2, 0, 5), "e": (0.6, 2, 0, 5)}),
    # With several minima.
    Fit("ringing", "a * exp(-b * t) * sin(c * t + d)", 10, 0.03,
        {"a": (2, 1, 0.1, 5), "b": (0.25, 0.5, 0, 2), "c": (4.3, 2, 0.5, 6), "d": (0.7, 0, -3.2, 3.2)}),
    Fit("two-peaks", "a * exp(-((t - b) / c)^2) + d * exp(-((t - e) / f)^2)", 10, 0.02,
        {"a": (2, 1, 0, 5), "b": (2.6, 4, 0, 10), "c": (0.7, 1, 0.2, 3), "d": (1.1, 1, 0, 5),
         "e": (7.9, 5, 0, 10), "f": (0.9, 1, 0.2, 3)}),
    Fit("beats", "a * cos(b * t) + c * cos(d * t)", 6, 0.05,
        {"a": (1.5, 1, 0, 3), "b": (1.7, 0.8, 0.2, 3), "c": (0.8, 1, 0, 3), "d": (4.6, 3.3, 3, 6)}),
    Fit("resonance", "a / sqrt((1 - (t / b)^2)^2 + (c * t / b)^2) + d", 10, 0.03,
        {"a": (1, 2, 0.1, 4), "b": (6.4, 3, 1, 10), "c": (0.15, 0.5, 0.03, 1), "d": (0.2, 0, -1, 1)}),
]
# fmt: on


def with_scipy(fit: Fit, start: Vector) -> list[float]:
    """The sum of squares at each run, those for differences included."""
    readings = fit.readings()
    sums: list[float] = []

    def residuals(x: Vector) -> Vector:
        misses = fit.values(x) - readings
        sums.append(float(misses @ misses))
        return misses

    least_squares(residuals, start, bounds=(fit.column(2), fit.column(3)))
    return sums


def with_iabc(iabc: str, model: Path, budget: int, target: float, seed: int) -> float:
    """The runs until the target, or infinity."""
    options = {"parallel": 1, "evaluations": budget, "target": target, "seed": seed}
    line = [iabc, "solve", str(model), "--json", *(f"--{name}={value}" for name, value in options.items())]
    answer = json.loads(subprocess.run(line, capture_output=True, check=True).stdout)
    return float(answer["evaluations"]) if answer["stopped"] == "target" else math.inf


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("iabc")
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--first-seed", type=int, default=1)
    arguments = parser.parse_args()
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.seeds)
    counts = []
    print(f"{'fit':14}{'SciPy':>7}{'iabc':>7}  each seed")
    with tempfile.TemporaryDirectory() as folder:
        for fit in FITS:
            budget = EVALUATIONS_FOR_A_PARAMETER * len(fit.parameters)
            target = (1 + WITHIN) * min(with_scipy(fit, fit.column(0)))
            sums = with_scipy(fit, fit.column(1))[:budget]
            theirs = next((k + 1.0 for k, value in enumerate(sums) if value <= target), math.inf)
            model = Path(folder, f"{fit.name}.toml")
            model.write_text(fit.model())
            ours = sorted(with_iabc(arguments.iabc, model, budget, target, seed) for seed in seeds)
            counts.append((statistics.median(ours), theirs))
            print(f"{fit.name:14}{theirs:7g}{counts[-1][0]:7g}  {' '.join(f'{count:g}' for count in ours)}", flush=True)

    ratio = statistics.geometric_mean(ours / theirs for ours, theirs in counts if math.isfinite(ours + theirs))
    we_solve, they_solve = (sum(map(math.isfinite, column)) for column in zip(*counts, strict=True))
    print(f"iabc solves {we_solve} and SciPy {they_solve}. Where both do, iabc needs {ratio:.2f} times the runs.")
    return 0 if ratio <= 1 and we_solve > they_solve else 1


if __name__ == "__main__":
    sys.exit(main())
