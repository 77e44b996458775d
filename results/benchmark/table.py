"""Prints the table of README.md, which states its rules: table.py [FOLDER GRIDS], by default from these records."""

import json
import re
import sys
import zlib
from pathlib import Path

import numpy as np
import pandas as pd

NAMES = {"default": "`default`", "ipopt": "Ipopt", "pounce": "POUNCE", "uno": "Uno"}
NEVER_HELD_OUT = {"ex8_3", "ex8_4", "rocket", "water", "arki"}
HERE = Path(__file__).resolve().parent
BUNDLED = HERE.parents[1] / "experiments" / "problems"


def family(model: str) -> str:
    name = model.lower()
    if number := re.match(r"hs(\d+)", name):
        return f"hs{int(number[1]):03}"
    if series := re.match(r"ex\d+_\d+", name):
        return series[0]
    return re.split(r"\d", name)[0]


def read(folder: Path) -> pd.DataFrame:
    """A row for each problem, and a column for each field and variant."""
    runs = pd.read_csv(folder / "runs.csv", low_memory=False)
    runs["solved"] = runs.status == "optimal"
    runs["apart"] = (runs.coarse == 1) & (runs.variant != "default")
    runs["size"] = runs.n + runs.m
    runs["least"] = runs.objective.where(runs.maximize != 1, -runs.objective)
    listed = json.loads((folder / "manifest.json").read_text(encoding="utf-8"))["problems"]
    runs["folder"] = runs.problem.map({problem["name"]: Path(problem["arguments"][0]).parts[0] for problem in listed})
    runs["family"] = runs.model.map(family)
    return runs.pivot(index="problem", columns="variant")


def missed(part: pd.DataFrame, variant: str) -> pd.Series:
    ran = part["status"][variant] != "refused" if variant == "uno" else True
    return part["solved"].any(axis=1) & ~part["solved"][variant] & ~part["apart"][variant] & ran


def ratio(part: pd.DataFrame, cost: str, top: str, bottom: str) -> float:
    both = part[cost][part["solved"][top] & part["solved"][bottom]]
    return float(np.exp(np.log(both[top] / both[bottom]).mean()))


def optima(part: pd.DataFrame) -> str:
    both = part["least"][part["solved"]["default"] & part["solved"]["ipopt"]]
    lead = (both["ipopt"] - both["default"]) / both["ipopt"].abs().clip(lower=1)
    return f"{(lead > 1e-4).sum()} / {(lead < -1e-4).sum()}"


def speed(part: pd.DataFrame, least: float = 0, most: float = np.inf) -> str:
    return f"{ratio(part[part['size']['default'].between(least, most)], 'seconds', 'ipopt', 'default'):.1f}"


def column(part: pd.DataFrame) -> dict[str, object]:
    return {
        "problems": len(part),
        **{f"solved by {name}": part["solved"][variant].sum() for variant, name in NAMES.items()},
        **{f"missed by {name}": missed(part, variant).sum() for variant, name in NAMES.items()},
        "set apart: Ipopt, POUNCE, Uno": ", ".join(str(part["apart"][peer].sum()) for peer in list(NAMES)[1:]),
        "our optimum is better / worse than Ipopt's": optima(part),
        "evaluations, over Ipopt's": f"{ratio(part, 'evaluations', 'default', 'ipopt'):.2f}",
        "evaluations, over Uno's": f"{ratio(part, 'evaluations', 'default', 'uno'):.2f}",
        "times as fast as Ipopt": speed(part),
        "the same, n + m ≤ 200": speed(part, most=200),
        "the same, n + m ≥ 1,000": speed(part, least=1000),
    }


def parts(models: pd.DataFrame, grids: pd.DataFrame) -> dict[str, pd.DataFrame]:
    tuned_on = NEVER_HELD_OUT | {family(model.stem) for model in BUNDLED.rglob("*.mod")}
    held = models["family"]["default"].map(lambda name: zlib.crc32(name.encode()) % 5 == 2 and name not in tuned_on)
    folders = {"CUTE": "cute", "CUTEst": "sif", "applied": "applied"}
    by_folder = {title: models[models["folder"]["default"] == folder] for title, folder in folders.items()}
    return {"all": models, "tuned on": models[~held], "held out": models[held], **by_folder, "grids": grids}


def main(folder: Path = HERE, grids: Path = HERE / "grids") -> None:
    columns = {title: column(part) for title, part in parts(read(folder), read(grids)).items()}
    print("| |", " | ".join(columns), "|")
    print("|---" * (len(columns) + 1) + "|")
    for row in columns["all"]:
        print("|", row, "|", " | ".join(str(cells[row]) for cells in columns.values()), "|")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
