"""Each variant's mean cost on the problems that all of them solve: python mean_costs.py DIR/runs.csv"""

import sys

import numpy as np
import pandas as pd

runs = pd.read_csv(sys.argv[1])
solved = runs[runs.status == "optimal"]
evaluations = solved.pivot(index=["problem", "start"], columns="variant", values="evaluations").dropna()
by_problem = np.log(evaluations + 10).groupby("problem").mean()
print((np.exp(by_problem.mean()) - 10).rename("shifted geometric mean").round(2).to_string())
