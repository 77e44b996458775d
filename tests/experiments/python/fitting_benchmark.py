"""ntrai.least_squares beside SciPy's, without derivatives, on NIST's certified nonlinear regressions.

Usage: fitting_benchmark.py FOLDER [KEY=VALUE]...

The folder holds expected.csv, with the columns name and certified_rss, and NAME.mod for each fit: a table of data, a
start for b1, b2, ..., and an objective of the form sum{i in I} (RESIDUAL)^2.
"""

import csv
import re
import sys
import time
from pathlib import Path

import ntrai
import numpy as np
from scipy import optimize

REPEATS = 5
FUNCTIONS = {"exp": np.exp, "log": np.log, "sin": np.sin, "cos": np.cos, "atan": np.arctan, "pi": np.pi}


def read_fit(path):
    """The residuals as a NumPy function, as a user of SciPy would write them, and the start."""
    text = path.read_text()
    starts = dict(re.findall(r"var (b\d+) := (\S+);", text))
    formula = re.search(r"sum\{i in I\} (.*)\^2;", text)[1].replace("[i]", "").replace("^", "**")
    columns, table = re.search(r"param: (.*?) :=(.*?);", text, re.DOTALL).groups()
    data = np.loadtxt(table.strip().splitlines())[:, 1:].T.copy()
    model = eval(
        f"lambda {', '.join(starts)}: {formula}", {**FUNCTIONS, **dict(zip(columns.split(), data, strict=True))}
    )
    return (lambda b: model(*b)), np.array(list(starts.values()), float)


def measure(solve, residuals, start, certified):
    """Whether the sum is certified to 4 digits, or below 1e-20 where it is all rounding; the calls; the CPU time."""
    calls, seconds = [], []
    found = solve(lambda b: calls.append(1) or residuals(b), start)
    for _ in range(REPEATS):
        began = time.process_time()
        solve(residuals, start)
        seconds.append(time.process_time() - began)
    total = np.sum(residuals(found.x) ** 2)
    reached = total < 1e-20 if certified < 1e-20 else abs(total - certified) <= 1e-4 * certified
    return reached, len(calls), 1e3 * min(seconds)


def main(folder, *keys):
    options = dict(key.split("=") for key in keys)
    solvers = {
        "ntrai": lambda *fit: ntrai.least_squares(*fit, options=options),
        "trf": optimize.least_squares,
        "lm": lambda *fit: optimize.least_squares(*fit, method="lm"),
    }
    results = []
    print(f"{'calls; * misses':18}" + "".join(f"{name:>8} " for name in solvers))
    for row in csv.DictReader((Path(folder) / "expected.csv").read_text().splitlines()):
        fit = read_fit(Path(folder) / f"{row['name']}.mod")
        results.append([measure(solve, *fit, float(row["certified_rss"])) for solve in solvers.values()])
        print(f"{row['name']:18}" + "".join(f"{calls:8}{' ' if hit else '*'}" for hit, calls, _ in results[-1]))
    print(f"\n{'':8} reached  calls: total  geometric mean  ms: total  geometric mean")
    for name, (hit, calls, ms) in zip(solvers, np.transpose(results, (1, 2, 0)), strict=True):
        means = np.exp(np.log([calls, ms]).mean(axis=1))
        print(f"{name:8}{hit.sum():5.0f}/{hit.size}{calls.sum():14.0f}{means[0]:16.1f}{ms.sum():11.1f}{means[1]:16.2f}")


if __name__ == "__main__":
    with np.errstate(all="ignore"):
        main(*sys.argv[1:])
