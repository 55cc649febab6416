"""Writes scipy-values.json, which the tests of the statistics are checked against. Needs SciPy."""
import json
import pathlib

import numpy as np
import scipy
from scipy import stats

random = np.random.default_rng(6)


def draw(size, shift, decimals):
    """Few decimals make ties."""
    return (random.normal(shift, 1, size).round(decimals) + 0.0).tolist()


def rank_sum(first, second):
    test = stats.mannwhitneyu(first, second)
    effect = 1 - test.statistic / (len(first) * len(second))
    return {"first": first, "second": second, "p": test.pvalue, "effect": effect}


def friedman(blocks):
    test = stats.friedmanchisquare(*np.transpose(blocks))
    ranks = stats.rankdata(blocks, axis=1).mean(axis=0).tolist()
    return {"blocks": blocks, "statistic": test.statistic, "p": test.pvalue, "ranks": ranks}


def describe(values):
    quartiles = np.quantile(values, [0.25, 0.5, 0.75]).tolist()
    return {"values": values, "mean": np.mean(values), "sd": np.std(values, ddof=1), "quartiles": quartiles}


sizes = [(1, 1), (2, 3), (5, 5), (8, 8), (3, 40), (9, 9), (30, 30), (25, 12)]
values = {
    "rank_sum": [
        rank_sum(draw(m, 0, decimals), draw(n, shift, decimals))
        for m, n in sizes
        for shift, decimals in [(0, 6), (1, 6), (9, 6), (-1, 0), (0.5, 1)]
    ],
    "friedman": [
        friedman([[draw(1, j / 3, decimals)[0] for j in range(k)] for _ in range(n)])
        for n, k in [(2, 3), (6, 4), (21, 5)]
        for decimals in [6, 0]
    ],
    "describe": [describe(draw(n, shift, 6)) for n in [2, 5, 30] for shift in [0, -30665]],
}
parts = [f'"{name}": [\n' + ",\n".join(json.dumps(case) for case in cases) + "\n]" for name, cases in values.items()]
text = f'{{"scipy": "{scipy.__version__}",\n' + ",\n".join(parts) + "}\n"
pathlib.Path(__file__).with_suffix(".json").write_text(text)
