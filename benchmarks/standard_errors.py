#!/usr/bin/env python3
"""Compares the standard errors of "iabc solve --explain" with those of SciPy's curve_fit, on the curves of fits.py.

Usage: standard_errors.py IABC [--seed N]. It needs SciPy and awk.
"""

import argparse
import json
import math
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from fits import FITS, READINGS, Fit, Vector
from scipy.optimize import curve_fit

WITHIN = 0.02

# Only a * b is determined. Its twin has one parameter in their place.
PRODUCT = Fit("product", "a * b * exp(-c * t)", 5, 0.02, {"a": (2, 1, 0.1, 9), "b": (3, 1, 0.1, 9), "c": (1, 2, 0, 5)})
TWIN = Fit("twin", "a * exp(-c * t)", 5, 0.02, {"a": (6, 1, 0.01, 81), "c": (1, 2, 0, 5)})


def with_scipy(fit: Fit, start: Vector) -> dict[str, float]:
    def curve(_: Vector, *x: float) -> Vector:
        return fit.values(np.array(x))

    _, covariance = curve_fit(curve, np.arange(float(READINGS)), fit.readings(), start)
    return dict(zip(fit.parameters, np.sqrt(np.diag(covariance)), strict=True))


def with_iabc(iabc: str, fit: Fit, digits: int, seed: int) -> tuple[Vector, dict[str, float | None]]:
    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder, "fit.toml")
        model.write_text(fit.model().replace("%.17g", f"%.{digits}g"))
        options = [f"--evaluations={100 * len(fit.parameters)}", f"--seed={seed}", "--explain", "--json"]
        answer = json.loads(subprocess.run([iabc, "solve", model, *options], capture_output=True, check=True).stdout)
    return np.array(answer["x"]), answer["explanation"]["standard_errors"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("iabc")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    passes = True
    for digits in (17, 6):
        print(f"With outputs of {digits} digits: the errors that are told, and the largest difference")
        for fit in [*FITS, PRODUCT]:
            x, ours = with_iabc(arguments.iabc, fit, digits, arguments.seed)
            theirs = {"c": with_scipy(TWIN, TWIN.column(0))["c"]} if fit is PRODUCT else with_scipy(fit, x)
            gaps = [abs(error / theirs.get(name, math.inf) - 1) for name, error in ours.items() if error is not None]
            print(f"  {fit.name:14}{len(gaps)} of {len(theirs)}  {max(gaps, default=math.nan):.3%}", flush=True)
            passes &= max(gaps, default=0) <= WITHIN and (len(gaps) == len(theirs) or digits < 17)
    return 0 if passes else 1


if __name__ == "__main__":
    sys.exit(main())
