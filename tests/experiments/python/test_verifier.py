"""verifier.py is written from docs/method.md alone, and must agree with ours on each record of a study."""

from collections import Counter

import ntrai
import numpy as np
import program
import pytest
from verifier import Verdict, verify

CASES = [program.ROOT / "tests" / "strategies" / name for name in ("hard_cases", "user_cases", "verdicts")]
OURS = {
    "default": {"preset": "default"},
    "paper": {"preset": "paper", "max_iterations": 300},
    "barrier": {"bounds": "barrier"},
    "rough": {"tolerance": 1e-3},
    **{f"after{limit}": {"max_iterations": limit} for limit in (0, 2, 4, 6, 9, 14)},
}
IPOPT = {"peer": "ipopt", "peer.max_size": 10_000}  # it takes 10 s on the one larger model
PEERS = {"ipopt": {**IPOPT, "max_iterations": 200}, "hurried": {**IPOPT, "max_iterations": 8}}


def has_ipopt():
    try:
        return ntrai.solve("hs006", peer="ipopt").status == "optimal"
    except ntrai.InputError:
        return False


@pytest.mark.parametrize("variants", [OURS, PEERS], ids=["ours", "peer"])
def test_the_documented_formulas_give_the_verdict_of_every_record(variants):
    if variants is PEERS and not has_ipopt():
        pytest.skip("ipopt is not installed: run ./dev peers")
    models = {entry["name"]: entry["name"] for entry in ntrai.problems()}
    for path in (path for folder in CASES for path in folder.glob("*.mod")):
        name = f"{path.parent.name}_{path.stem}"  # two folders have a model of one name
        models[name] = program.write(f"{name}.mod", path.read_text()).absolute()
    experiment = {"problems": [str(model) for model in models.values()], "lift_kinks": False, "repeats": 1}
    sections = {f"variant {name}": keys for name, keys in variants.items()}
    runs = ntrai.run({"experiment": experiment, **sections}, out="out", progress=False).runs
    assert len(runs) == len(models) * len(variants)

    seen, disagreements = Counter(), []
    for name, records in runs[runs.status != "invalid_model"].groupby("problem"):
        problem = ntrai.load(models[name], lift_kinks=False)
        for record in records.itertuples():
            keys = variants[record.variant]
            result = ntrai.solve(problem, keys)  # a record holds no point, but its run repeats
            assert result.status == record.status
            has_point = len(result.x) == problem.n and len(result.y) == problem.m
            verdict = verify(problem, result.x, result.y, keys.get("tolerance", 1e-6)) if has_point else Verdict()
            seen[verdict.solved, verdict.coarse] += 1
            agree = (verdict.solved, verdict.coarse) == (record.status == "optimal", bool(record.coarse))
            if not np.isnan(verdict.violation):
                # The record's optimality may leave out the second term of G, which can only lower it.
                agree &= verdict.violation == pytest.approx(record.violation, rel=1e-6, abs=1e-14)
                agree &= verdict.optimality <= record.optimality * (1 + 1e-6) + 1e-9
            if not agree:
                disagreements.append(
                    (name, record.variant, record.status, record.violation, record.optimality, verdict)
                )
    assert not disagreements
    assert min(seen[True, False], seen[False, False]) >= 20
    assert seen[False, True] >= 2
