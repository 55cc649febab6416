#!/usr/bin/env python3
"""Times the Python package on a function that costs nothing, beside SciPy's differential_evolution on the same one.

Usage: python_overhead.py. It needs SciPy and the installed wheel.
"""

import statistics
import sys
import time
from collections.abc import Callable
from typing import Any

import iabc
from scipy.optimize import Bounds, differential_evolution

BOX: Any = Bounds([-5.0] * 5, [5.0] * 5)
EVALUATIONS = 100_000


def bowl(x: Any) -> float:
    return float(x[0] * x[0] + x[1] * x[1])


def seconds_each(run: Callable[[], int]) -> float:
    """The median of five runs, each of which tells its evaluations."""

    def once() -> float:
        start = time.perf_counter()
        evaluations = run()
        return (time.perf_counter() - start) / evaluations

    return statistics.median(once() for _ in range(5))


def main() -> int:
    start = seconds_each(lambda: iabc.minimize(bowl, bounds=BOX, evaluations=1, progress=False).nfev)
    ours = seconds_each(lambda: iabc.minimize(bowl, bounds=BOX, evaluations=EVALUATIONS, progress=False).nfev)
    theirs = seconds_each(lambda: differential_evolution(bowl, BOX, maxiter=200, tol=0, polish=False).nfev)
    print(f"A job of one evaluation: {start:.2f} s")
    print(f"An evaluation: {1e3 * ours:.3f} ms with start-up, {ours / theirs:.1f} times SciPy's {1e3 * theirs:.3f} ms")
    return 0 if start < 1 and ours < 1e-4 else 1


if __name__ == "__main__":
    sys.exit(main())
