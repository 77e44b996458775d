"""What is not the methods' doing is not reported as if it were."""

import pytest
from made_up import FAILED, report, study, variant

CAUSES = {9: "crashed", 8: "were refused", 4: "met the time limit", 10: "ran out of memory"}
CRASHED = {"status": 9, "reason": "it broke a contract"}


def findings_and_warnings(tmp_path, run, variants=("base", "mine")):
    found = report(study(variants, 200, lambda p, s, v: run(p, v) or {"evaluations": 10 + p + v * (p % 2)}), tmp_path)
    return found["findings"], found["warnings"]


@pytest.mark.parametrize("status", CAUSES)
def test_runs_cut_short_head_the_finding_that_they_decide(tmp_path, status):
    (first, *_), (warning,) = findings_and_warnings(
        tmp_path, lambda p, v: v == 1 and p < 138 and {**CRASHED, "status": status}
    )
    assert warning.startswith(f"138 runs {CAUSES[status]} (138 of 'mine').")
    assert warning.endswith("'mine' on 'p0': it broke a contract")
    assert "solves fewer problems" in first
    assert f"however, 138 runs of 'mine' {CAUSES[status]}." in first
    for name in ("report.html", "report.tex"):
        assert "could decide a finding" in (tmp_path / name).read_text()


@pytest.mark.parametrize(
    ("run", "warned"),
    [
        pytest.param(lambda p, v: v == 1 and p < 138 and FAILED, False, id="its own failures"),
        pytest.param(lambda p, v: v == 1 and p < 60 and (FAILED if p else CRASHED), False, id="it loses anyway"),
        pytest.param(lambda p, v: (v == 0 and 0 < p < 60 and FAILED) or (v, p) == (1, 0) and CRASHED, False, id="wins"),
        pytest.param(lambda p, v: p < 3 and CRASHED, False, id="a few, for both alike"),
        pytest.param(lambda p, v: p < 30 and CRASHED, True, id="many, for both alike"),
        pytest.param(lambda p, v: (v, p) == (0, 0) and CRASHED, True, id="the whole lead"),
        pytest.param(lambda p, v: v == 1 and p < 9 and (FAILED if p < 4 else CRASHED), True, id="the significance"),
    ],
)
def test_there_is_a_warning_only_where_they_could_decide(tmp_path, run, warned):
    assert bool(findings_and_warnings(tmp_path, run)[1]) == warned


def test_a_lone_variants_count_hinges_on_any_of_them(tmp_path):
    assert "1 run crashed" in findings_and_warnings(tmp_path, lambda p, v: p == 5 and CRASHED, ["mine"])[1][0]


@pytest.mark.parametrize(("timing", "claimed"), [("", True), ("python", False), ("repeats=1", False)])
def test_times_are_compared_only_where_they_were_taken_alike(tmp_path, timing, claimed):
    def run(p, s, v):
        return {"evaluations": 10 + p + v * (p % 2), "seconds": 20.0**v, "n": 2 + 3000 * (p % 2)}

    found = report(study(["base", variant("mine", timing=timing)], 40, run), tmp_path)
    text = " ".join(found["findings"])
    assert ("times as long" in text, " in time" in text, bool(found["losses"])) == (claimed,) * 3
    assert ("'mine' holds a strategy written in Python" in text) == (timing == "python")
