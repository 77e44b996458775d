"""Solves a collection of models with complementarity, such as MacMPEC, and compares with the best known values.

Usage: complementarity_benchmark.py FOLDER [KEY=VALUE]...

The folder holds expected.csv, with the columns name and best_known, and NAME.mod for each model.
"""

import csv
import sys
from collections import Counter
from pathlib import Path

import ntrai


def main(folder, *keys):
    options, counts = {"time_limit": 10, **dict(key.split("=") for key in keys)}, Counter()
    for row in csv.DictReader((Path(folder) / "expected.csv").read_text().splitlines()):
        counts["models"] += 1
        try:
            problem = ntrai.load(Path(folder) / f"{row['name']}.mod", relax_integers=True)
        except ntrai.InputError as error:
            print(error)
            continue
        result, best = ntrai.solve(problem, options), float(row["best_known"])
        excess, solved = (result.objective - best) * (-1 if problem.maximize else 1), result.status == "optimal"
        counts.update({"load": 1, "are solved": solved})
        counts["reach the best known value to 1e-3 max(1, |value|)"] += solved and excess <= 1e-3 * max(1, abs(best))
        print(
            f"{row['name']:16}{result.status:16}{result.objective:13.6g}{best:13.6g}{result.seconds:8.2f} s", flush=True
        )
    print(", ".join(f"{count} {what}" for what, count in counts.items()))


if __name__ == "__main__":
    main(*sys.argv[1:])
