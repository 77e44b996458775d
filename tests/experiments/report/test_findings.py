"""A headline follows from its figures, and carries whatever speaks against it."""

import json
import re

import numpy as np
import pytest
from made_up import FAILED, factorial, from_costs, grid_of, noisy_costs, report, study, summary, table, variant
from program import ROOT, as_json

approx = pytest.approx
CASES = ROOT / "tests/experiments/plan/cases"


def claims(results, folder):
    """The bold part of each finding."""
    return [line[2:] for line in summary(results, folder).splitlines() if line.startswith("- ")]


def halved(p, v):
    return {"evaluations": (100 + 7 * p) // (1 + v)}


def test_ranks_against_the_mean_are_no_saving(tmp_path):
    def run(p, _start, v):
        if v == 1 and p == 0:
            return FAILED
        return {"evaluations": 100 if v == 0 else 900 if p < 3 else 90}

    results = study(["a", "b"], 40, run)
    (row,) = report(results, tmp_path)["comparisons"]
    assert (row["verdict"], row["ratio"]) == ("mixed", approx(1.013, abs=1e-3))
    assert claims(results, tmp_path)[0] == "'b' shows no clear difference from 'a', though it solves 1 fewer problem."


@pytest.mark.parametrize(
    ("change", "reservation"),
    [
        (lambda p: {}, None),
        (lambda p: FAILED if p < 2 else {}, "solves 2 fewer problems"),
        (lambda p: {"iterations": (100 + 7 * p) // 2}, "shows no detectable fall in iterations"),
        (lambda p: {"factorizations": 6 * (100 + 7 * p)}, "needs 3.00 times as many factorizations"),
        (lambda p: {"hessians": 1000}, "times as many Hessians"),
        (lambda p: {"objective": 1e3} if p < 8 else {}, "more often ends at the worse optimum"),
    ],
)
def test_a_saving_names_its_price(tmp_path, change, reservation):
    claim = claims(study(["a", "b"], 20, lambda p, s, v: halved(p, v) | (change(p) if v else {})), tmp_path)[0]
    assert claim.startswith("'b' needs 50% fewer evaluations")
    assert claim.endswith(f"{reservation}.") if reservation else "but" not in claim


@pytest.mark.parametrize(
    ("secant", "ending"), [(0, "needs Hessians where the other needs none."), (1, "but needs no Hessians.")]
)
def test_a_count_that_is_always_zero_has_no_ratio(tmp_path, secant, ending):
    results = study(["a", "b"], 20, lambda p, s, v: halved(p, 0) | {"hessians": 0} if v == secant else halved(p, 1))
    assert claims(results, tmp_path)[0].endswith(ending)


def test_other_work_is_not_called_no_difference(tmp_path):
    results = study(["a", "b"], 20, lambda p, s, v: {"factorizations": (9 + p) * (1 + v)})
    assert claims(results, tmp_path)[0].endswith("from 'a' in evaluations or in what it solves.")


def test_counts_of_many_variants_add_up(tmp_path):
    costs = noisy_costs(1, 60, [1] * 4 + [0.4] * 9 + [3] * 5 + [0.4] * 2, failing=0)[:, 0]
    costs[:30, -2:] = np.nan
    assert claims(from_costs(costs), tmp_path)[0] == (
        "Of 19 variants compared with 'v0', 9 do better, 5 do worse, 2 are better in one way and worse in another and "
        "3 show no detectable difference."
    )
    assert claims(from_costs(noisy_costs(1, 60, [1] + [0.4] * 30, failing=0)), tmp_path)[0].endswith(", all do better.")


def test_too_many_comparisons_for_the_families_are_named(tmp_path):
    def powerless(problems):
        results = study([f"v{v}" for v in range(5)], problems, lambda p, s, v: halved(p, v))
        verdicts = {row["verdict"] for row in report(results, tmp_path)["comparisons"]}
        return verdicts, any("no paired test can detect" in claim for claim in claims(results, tmp_path))

    assert [powerless(7), powerless(8)] == [({"none"}, True), ({"lower"}, False)]


def test_the_best_point_of_a_search_is_no_headline(tmp_path):
    variants = ["base", *grid_of("g", k=range(30))]
    assert claims(from_costs(noisy_costs(1, 40, [1] + [0.5] * 30, failing=0), variants), tmp_path) == [
        "Cross-validated, the best setting of 'g' scores better than 'base'."
    ]


def test_tuned_meets_tuned(tmp_path):
    variants = [*grid_of("old", k=[1, 2, 3]), *grid_of("new", k=[1, 2, 3]), "fixed"]
    costs = noisy_costs(2, 40, [4, 2, 1, 2, 2, 2, 2], failing=0)[:, 0]
    results = from_costs(costs, variants)
    assert claims(results, tmp_path) == [
        "Tuned against tuned, 'new' scores worse than 'old'.",
        "Untuned, 'fixed' scores worse than a tuned 'old'.",
        "Cross-validated, the best setting of 'old' scores better than 'old k=1'.",
    ]
    expected = np.exp(np.log((costs[:, 6] + 10) / (costs[:, 2] + 10)).mean())
    assert report(results, tmp_path)["tuned"][1]["ratio"] == approx(expected)


def test_two_sweeps_of_noise_seldom_differ(tmp_path):
    variants = [*grid_of("old", k=range(6)), *grid_of("new", k=range(6))]
    rows = [
        report(from_costs(noisy_costs(seed, 20, [1] * 12, 0), variants), tmp_path)["tuned"][0] for seed in range(40)
    ]
    assert sum(row["verdict"] in ("lower", "higher") for row in rows) <= 4


def test_no_tolerance_is_called_best(tmp_path):
    results = from_costs(noisy_costs(1, 20, [1, 0.5], failing=0), grid_of("g", tolerance=[1e-8, 1e-2]))
    assert claims(results, tmp_path)[-1] == (
        "The settings of 'g' differ in tolerance, which changes the task, so none is called best."
    )


def test_an_ablation_does_not_pay_for_the_combinations_that_it_only_lists(tmp_path):
    results = factorial(list("abcdefg"), noisy_costs(3, 10, [1 + 9 * (bits & 1) for bits in range(128)], failing=0))
    first = report(results, tmp_path)["ablation"][0]
    assert first["wilcoxon_p_holm"] == approx(15 * 2 / 2**10)


def test_effects_that_cancel_are_named(tmp_path):
    results = factorial(["step", "radius"], noisy_costs(3, 40, [4, 1, 16, 4], failing=0))
    assert "The ingredients' effects cancel: evaluations fall with 'step' and rise with 'radius'." in claims(
        results, tmp_path
    )
    crossed = factorial(["step", "radius"], noisy_costs(3, 40, [4, 1, 1, 4], failing=0))
    assert any("though some have one in the places below" in claim for claim in claims(crossed, tmp_path))


def test_a_known_optimum_is_used(tmp_path):
    results = study(["a", "b"], 4, lambda p, s, v: {"objective": 5 + (p == 1 and v == 1), "maximize": p == 3})
    for problem, optimum in zip(results["problems"], [4, 5.001, 6, 6], strict=True):
        problem["optimum"] = optimum
    found = report(results, tmp_path)
    assert [(row["at_known_optimum"], row["known_optimum_runs"]) for row in found["variants"]] == [(2, 4), (1, 4)]
    short = "On 2 problems, every solved run ends short of the known optimum. See 'p0' (5, not 4) and 'p3' (5, not 6)."
    assert short in found["findings"]


def test_the_comment_of_a_sif_file_judges_no_run(tmp_path):
    results = study(["a", "b"], 2, lambda p, s, v: {"objective": 5})
    for problem, classification in zip(results["problems"], ["OOR2-AN-4-2", ""], strict=True):
        problem.update(kind={"classification": classification}, recorded=4)
    assert any(text.endswith("known optimum. See 'p1' (5, not 4).") for text in report(results, tmp_path)["findings"])
    assert [(row["known_optimum"], row["file_value"]) for row in table(tmp_path, "problems")] == [("", "4"), ("4", "")]


def test_a_reversal_on_one_kind_is_named(tmp_path):
    results = study(["a", "b"], 60, lambda p, s, v: halved(p, v if p >= 12 else 1 - v))
    for p, problem in enumerate(results["problems"]):
        problem["kind"] = {"n": 2, "bounds": int(p < 12), "objective": "nonlinear"}
    found = report(results, tmp_path)
    assert [(row["kind"], row["problems"], row["verdict"]) for row in found["kinds"]] == [
        ("unconstrained", 48, "lower"),
        ("bounds only", 12, "higher"),
    ]
    assert "other side of 1 for problems of the kind 'bounds only' (2.0" in found["findings"][0]


def peers_study():
    def run(p, _start, v):
        if (p, v) == (20, 0) or (p, v) == (21, 1) or p == 22:
            return FAILED
        if p < 10 and v == 1 or (p, v) == (10, 0):
            return FAILED | {"coarse": True}
        return {"seconds": 2 if (p, v) == (23, 0) else 0.1, "n": 2000 * (p % 2) + 2}

    results = study([variant("ours"), variant("theirs", settings={"peer": "uno"})], 30, run)
    results["environment"] |= {"uno": "2.7.2", "uno_linear_solver": "BQPD"}
    return results


def test_a_peers_coarse_point_is_no_failure_and_ours_is(tmp_path):
    found = report(peers_study(), tmp_path)
    rows = found["variants"][:2]
    assert [(row["solved"], row["runs"], row["set_apart"], row["misses"]) for row in rows] == [
        (27, 30, 0, 2),
        (18, 20, 10, 1),
    ]
    row = found["comparisons"][0]
    assert (row["problems"], row["solves_more"], row["solves_fewer"]) == (20, 2, 1)
    assert "leaves out 10 problems where only the per-scale part" in found["findings"][0]


def test_peers_and_losses_are_named(tmp_path):
    found = report(peers_study(), tmp_path)
    assert [(row["variant"], row["loss"], row["problem"], row["ratio"]) for row in found["losses"]] == [
        ("ours", "miss", "p10", None),
        ("ours", "miss", "p20", None),
        ("ours", "time", "p23", approx(20)),
        ("theirs", "miss", "p21", None),
    ]
    assert found["findings"][1].startswith(
        "Of the 29 problems that some variant solves, 'ours' misses 2 and 'theirs' 1."
    )
    times = {row["size"]: row["seconds_ratio_by_problem"] for row in found["ratios"]}
    assert (times["small"], times["large"]) == (1, approx(20 ** (-1 / 9)))
    assert "The peer is uno 2.7.2 with BQPD." in summary(peers_study(), tmp_path)


def test_all_pairs(tmp_path):
    costs = noisy_costs(4, 30, [1, 0.5, 2], failing=0)[:, 0]
    report(from_costs(costs), tmp_path)
    matrix = [[float(row[f"ratio:v{v}"] or 1) for v in range(3)] for row in table(tmp_path, "all-pairs")]
    means = np.log(costs).mean(axis=0)
    assert np.array(matrix) == approx(np.exp(means[:, None] - means))


def test_the_named_extremes_are_the_runs_to_trace(tmp_path):
    costs = noisy_costs(5, 30, [1, 1, 1], failing=0, starts=2)
    costs[7, 1, 1] = np.nan
    results = from_costs(costs, ["a", "b", variant("peer", settings={"peer": "ipopt"})])
    runs = [results["records"][k] for k in json.loads(summary(results, tmp_path, "traces"))]
    assert [(run["problem"], run["start"], run["variant"]) for run in runs[:2]] == [(7, 2, 1), (7, 2, 0)]
    assert {run["variant"] for run in runs} == {0, 1}
    mentioned = re.findall(r"'p(\d+)' \(", " ".join(report(results, tmp_path)["findings"]))
    assert {int(p) for p in mentioned} == {run["problem"] for run in runs}
    best = np.log(costs[..., 1] / costs[..., 0]).mean(axis=1)
    assert int(mentioned[3]) == np.nanargmin(best)


@pytest.mark.parametrize(
    ("case", "headline", "warning"),
    [
        ("one_problem_twelve_times", "'grippo' cannot be tested against 'monotone' on only 1 family", "only 1 family"),
        ("pinned_baseline", "Tuned against tuned, 'mine' ", "reference.memory"),
        ("sampled_sweep", "Cross-validated, the best setting of 'blend' ", None),
        ("two_tolerances", "On unequal terms (tolerance 0.01 against 1e-06), 'mine' ", "tolerance"),
    ],
)
def test_a_users_study_has_a_fair_headline(case, headline, warning):
    found = as_json("run", CASES / f"{case}.ini", "--out", "out")
    assert found["findings"][0].startswith(headline)
    assert warning in found["warnings"][0] if warning else not found["warnings"]
    assert not any(re.match(r"'(mine|blend)\[", text) or re.search(r"\d{8}", text) for text in found["findings"])
