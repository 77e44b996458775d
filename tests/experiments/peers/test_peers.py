"""Ipopt, Uno and POUNCE as variants, under the same verifier."""

import functools
import json
import re
import subprocess
from pathlib import Path

import pytest
from program import NTRAI, PROJECTION, ROOT, as_json, ntrai, refusal, rows, run_study, script, timeless, write

OUTDATED = r"warning: The peer is Ipopt 3\.1[1-3].*dev peers.*\n"
IPOPT = ("--set", "peer=ipopt")


@functools.cache
def installed(name):
    words = [NTRAI, "solve", "hs006", "--set", f"peer={name}"]
    return not re.search("is not installed|has no Ipopt", subprocess.getoutput(subprocess.list2cmdline(words)))


def need(*names):
    for name in names:
        if not installed(name):
            pytest.skip(f"{name} is not installed: run ./dev peers")


@pytest.fixture
def no_packages(monkeypatch):
    Path("empty").mkdir()
    monkeypatch.setenv("NTRAI_PEERS", str(Path("empty").absolute()))


@pytest.fixture(params=["ipopt", "system ipopt", "uno", "pounce"])
def peer(request):
    """The words that choose each peer in turn."""
    name = request.param.split()[-1]
    need(name)
    if request.param != name:
        request.getfixturevalue("no_packages")
        if "no Ipopt" in ntrai("--version").stdout:
            pytest.skip("the system has no Ipopt")
    return ("--set", f"peer={name}")


def environment():
    return json.loads(Path("out/manifest.json").read_text())["environment"]


@pytest.mark.parametrize(("objective", "sign"), [("minimize distance: (", 1), ("maximize distance: -(", -1)])
def test_the_point_and_multiplier_worked_by_hand(peer, objective, sign):
    model = write("p.mod", PROJECTION.replace("minimize distance: ", objective).replace("y^2", "y^2)"))
    result = as_json("solve", model, *peer)
    assert [result["objective"], *result["x"], *result["y"]] == pytest.approx([2 * sign, 2, -1, -2 * sign], abs=1e-5)


@pytest.mark.parametrize("presolve", ["yes", "no"])
def test_constraints_on_one_variable_keep_their_multipliers(peer, presolve):
    # The .nl format puts b and the disc first. At (1, 2, 1) the gradient (3, -4, 4) is 1.5 (2, 0, 0) - (0, 4, 0) +
    # 4 (0, 0, 1).
    model = """
        var a := 5; var b := 1; var c := 3 <= 7;
        minimize f: 3*a - 4*b + c^4;
        s.t. low: 2*a + 1 >= 3; s.t. line: a + b + c <= 10; s.t. disc: b^2 <= 4; s.t. fixed: c = 1;
    """
    result = as_json("solve", write("p.mod", model), *peer, "--set", f"peer.presolve={presolve}")
    assert [*result["x"], *result["y"]] == pytest.approx([1, 2, 1, 1.5, 0, -1, 4], abs=1e-4)


def test_second_derivatives_have_the_right_signs(peer):
    # A wrong sign of f or of a multiplier in the Hessian still converges here, but not at Newton's rate.
    model = "var x := 1.2; var y := 0.7; maximize f: x + y - (x - y)^2; s.t. circle: x^2 + y^2 = 2;"
    result = as_json("solve", write("p.mod", model), *peer)
    assert result["objective"] == pytest.approx(2)
    assert result["iterations"] <= 5


@pytest.mark.parametrize(
    ("model", "status"),
    [
        ("var x := 1; minimize f: (x - 2)^4 + x^2;", "optimal"),
        ("var x := 1; minimize f: cosh(x); s.t. constant: 0 * x <= 1;", "optimal"),
        ("var x := 1; var y; minimize f: x; s.t. c: exp(x^2 + y^2) <= 0.5;", "infeasible"),
        ("var x := -1; minimize f: log(x);", "evaluation_error|stalled"),
    ],
)
def test_odd_models(peer, model, status):
    assert as_json("solve", write("p.mod", model), *peer, code=int(status != "optimal"))["status"] in status.split("|")


def test_a_peer_is_silent_keeps_its_limits_and_ignores_options_that_are_not_the_studys(peer, monkeypatch):
    write("ipopt.opt", "max_iter 1")
    monkeypatch.setenv("pounce_options", "max_iter=1")
    done = ntrai("solve", "hs071", *peer, "--json")
    assert (json.loads(done.stdout)["status"], re.sub(OUTDATED, "", done.stderr)) == ("optimal", "")
    for limit, status in [
        ("max_iterations=1", "iteration_limit"),
        ("time_limit=1e-9", "time_limit"),
        ("peer.max_size=5", "refused"),
    ]:
        assert as_json("solve", "hs071", *peer, "--set", limit, code=1)["status"] == status


def test_each_start_reaches_the_peer(peer):
    # Far apart, the starts lead to different minima.
    write("p.mod", "var a; var x := 0; minimize f: a + cos(x); s.t. low: a >= 0;")
    found = set()
    for start in range(2, 7):
        words = ["solve", "p.mod", "--start", start, "--perturbation", 100]
        x = as_json(*words, "--set", "max_iterations=0", code=1)["x"][1]
        assert as_json(*words, *peer, "--set", "max_iterations=0", code=1)["x"][1] == pytest.approx(x, abs=10)
        found.add(round(x))
    assert max(found) - min(found) > 40


def test_a_study_is_repeatable_and_names_its_peer(peer):
    words = ["run", write("study.ini", "[experiment]\nproblems = hs006, hs032, truss"), *peer]
    ntrai(*words, "--out", "out", "--jobs", "1")
    ntrai(*words, "--out", "two", "--jobs", "2")
    assert timeless("out") == timeless("two")
    assert [row["status"] for row in rows("out")] == ["optimal"] * 3
    name = peer[1].removeprefix("peer=")
    version, solver = environment()[name], environment()[f"{name}_linear_solver"]
    assert re.fullmatch(r"\d+\.\d+\.\d+", version)
    assert solver.upper().startswith({"ipopt": "MUMPS", "uno": "BQPD", "pounce": "FERAL"}[name])
    assert all(f"<dd>{text}</dd>" in Path("out/report.html").read_text() for text in (version, solver))


def test_the_study_of_the_manual():
    need("ipopt", "uno", "pounce")
    (text,) = re.findall(r"```ini\n(.*?)```", (ROOT / "docs" / "peers.md").read_text(), re.DOTALL)
    solved = {row["variant"] for row in run_study(text) if row["status"] == "optimal"}
    assert solved == {"default", "ipopt", "uno", "pounce"}


@pytest.mark.parametrize("system", [False, True])
def test_ipopt_counts_agree_with_its_own_log(system, request):
    if system:
        request.getfixturevalue("no_packages")
    if "no Ipopt" in ntrai("--version").stdout:
        pytest.skip("Ipopt is not installed")
    words = ["run", write("study.ini", "[experiment]\nproblems = hs006"), "--out", "out"]
    log = ntrai(*words, *IPOPT, "--set", "peer.print_level=7").stderr
    (ours,) = rows("out")
    for column, label in [
        ("iterations", "Iterations"),
        ("evaluations", "objective function evaluations"),
        ("gradients", "objective gradient evaluations"),
        ("hessians", "Lagrangian Hessian evaluations"),
    ]:
        assert ours[column] == re.search(rf"Number of {label}\D*(\d+)", log)[1]
    assert int(ours["factorizations"]) == log.count("Calling MUMPS-2") > 0


def test_the_wall_time_of_todays_ipopt_is_a_time_limit():
    need("uno")  # which comes with that Ipopt
    assert as_json("solve", "hs071", *IPOPT, "--set", "peer.max_wall_time=1e-9", code=1)["status"] == "time_limit"


def test_uno_as_an_interior_method_names_mumps():
    need("uno")
    (row,) = run_study("[experiment]\nproblems = hs071\n[solver]\npeer = uno\npeer.preset = ipopt")
    assert (row["status"], row["factorizations"], environment()["uno_linear_solver"]) == ("optimal", "", "MUMPS")


@pytest.mark.parametrize(
    ("name", "option", "expected"),
    [
        ("ipopt", "peer.mu_stratgy=adaptive", "did you mean 'peer.mu_strategy'"),
        ("ipopt", "peer.mu_strategy=adaptiv", "did you mean 'adaptive'"),
        ("ipopt", "peer.tol=-1", "out of range"),
        ("ipopt", "peer.max_iter=1.5", "out of range"),
        ("ipopt", "peer.presolve=maybe", "peer.presolve"),
        ("ipopt", "peer.max_size=0.5", "whole number"),
        ("ipopt", "step=exact", "no effect"),
        ("uno", "peer.radius=1", "no option 'radius'"),
        ("uno", "peer.preset=sqp", "filtersqp"),
        ("uno", "peer.globalization_mechanism=sideways", "Uno refuses"),
        ("uno", "peer.max_iterations=1.5", "whole number"),
        ("uno", "peer.print_solution=perhaps", "yes or no"),
        ("pounce", "peer.mu_stratgy=adaptive", "not a valid option"),
        ("pounce", "peer.tol=-1", "out of range"),
    ],
)
def test_options_are_checked_before_any_run(name, option, expected):
    need(name)
    assert expected in refusal("solve", "hs006", "--set", f"peer={name}", "--set", option)


@pytest.mark.usefixtures("no_packages")
def test_a_peer_that_is_missing_or_broken_is_refused_with_the_remedy(monkeypatch):
    monkeypatch.setenv("PATH", "empty")
    for name in ("uno", "pounce"):
        assert "./dev peers" in refusal("solve", "hs006", "--set", f"peer={name}")
    script("empty/pounce/bin/pounce", "echo broken")
    assert "broken" in refusal("solve", "hs006", "--set", "peer=pounce")
    monkeypatch.setenv("NTRAI_PEERS", "nowhere")
    assert "NTRAI_PEERS names nowhere" in refusal("solve", "hs006", "--set", "peer=uno")


def test_a_claim_of_ipopt_that_fails_is_run_again_tighter():
    need("ipopt")
    # Ipopt scales this objective down by its first gradient, and so at first stops too early.
    model = write("steep.mod", "var x := 300; minimize f: x^4;")
    result = as_json("solve", model, *IPOPT)
    assert result["status"] == "optimal"
    assert result["reason"].endswith("with tighter tolerances")


def test_ipopt_goes_past_its_acceptable_level():
    need("uno")  # which comes with today's Ipopt
    model = "var x{i in 1..2000} := 2; minimize f: sum{i in 1..2000} (x[i] - i)^4;"
    assert as_json("solve", write("p.mod", model), *IPOPT)["status"] == "optimal"


def test_a_flow_that_is_fixed_at_zero_has_a_gradient(peer):
    model = """
        var a := 1; var b := 1;
        minimize loss: abs(a)^2 * abs(a)^0.85 + (b - 2)^2; s.t. closed: a = 0;
    """
    assert as_json("solve", write("p.mod", model), *peer)["x"] == pytest.approx([0, 2], abs=1e-5)


def test_a_constraint_without_variables_does_not_reach_the_peer(peer):
    # The last constraint is 0 >= -1. The nearest point to (3, 3) with a + b <= 2 is (1, 1).
    model = """
        var a; var b; minimize f: (a - 3)^2 + (b - 3)^2;
        s.t. c{i in 0..2}: (i - 2) * a + (i - 2) * b + 1 + (2 - i)^2 >= 0;
    """
    result = as_json("solve", write("p.mod", model), *peer)
    assert [*result["x"], *result["y"]] == pytest.approx([1, 1, 0, 4, 0], abs=1e-4)
    if peer == IPOPT:
        log = ntrai("solve", "p.mod", *peer, "--set", "peer.print_level=5").stderr
        assert re.search(r"Total number of inequality constraints\D*(\d+)", log)[1] == "2"


def test_our_presolve_does_not_cost_a_peer_its_start(peer):
    # With a = 5 as a bound, the start divides by zero.
    model = "var a := 2; var b := 5; minimize f: 1 / (b - a)^2 + (b - a)^2; s.t. fixed: a = 5;"
    assert as_json("solve", write("p.mod", model), *peer)["objective"] == pytest.approx(2)


@pytest.mark.parametrize("keys", [["peer=ipopt"], ["peer=uno", "peer.preset=ipopt"]])
def test_a_peer_that_is_stopped_within_its_linear_solver_has_a_point(keys):
    need("uno")
    model = ROOT / "tests" / "experiments" / "cli" / "large_cases" / "grid3.mod"
    words = [f"--set={key}" for key in [*keys, "model.N=16", "time_limit=1e-9"]]
    result = as_json("solve", model, *words, code=1)
    assert (result["status"], result["objective"]) == ("time_limit", 16**3)


@pytest.mark.parametrize("system", [False, True])
def test_an_old_ipopt_is_warned_of_in_the_log_and_the_report(system, request):
    if system:
        request.getfixturevalue("no_packages")
    if "no Ipopt" in ntrai("--version").stdout:
        pytest.skip("Ipopt is not installed")
    log = ntrai("run", write("study.ini", "[experiment]\nproblems = hs006"), "--out", "out", *IPOPT).stderr
    old = not environment()["ipopt"].startswith("3.14")
    assert bool(re.search(OUTDATED, log)) == old
    assert ("an old release" in Path("out/report.html").read_text()) == old
    assert bool(re.search(OUTDATED, ntrai("solve", "hs006", *IPOPT).stderr)) == old


def mock_pounce(version, *points, constraints=0):
    """Its runs claim success at these x in turn, after 10, 20, ... steps, and then stay at the last."""
    runs = [*range(1, len(points)), "*"]
    cases = " ".join(f"{case}) x={points[k]} steps={10 * k + 10} ;;" for k, case in enumerate(runs))
    script(
        "empty/pounce/bin/pounce",
        f"""echo "This is POUNCE version {version}, running with linear solver MOCK."
        case "$*" in *--problem*) exit ;; esac
        echo "$*" >> "{Path.cwd()}/calls"
        case $(wc -l < "{Path.cwd()}/calls") in {cases} esac
        printf 'done\\n\\nOptions\\n3\\n1\\n1\\n0\\n{constraints}\\n0\\n1\\n1\\n%s\\nobjno 0 0\\n' $x > "$1.sol"
        printf '"status": "SolveSucceeded",\\n"iteration_count": %s,\\n' $steps > "$1.json"
        """,
    )


MOCKED = "[experiment]\nproblems = p.mod\nrepeats = 1\n[solver]\npeer = pounce"


@pytest.mark.usefixtures("no_packages")
@pytest.mark.parametrize(
    ("points", "status", "iterations", "runs"),
    [
        ([1, 5], "optimal", "10", 1),
        ([5, 1], "optimal", "20", 2),
        ([1.1, 1.01, 1.001, 1], "optimal", "40", 4),
        ([1.1, 1.01], "stalled", "20", 6),
        ([1.1, 1.001, 1.01], "stalled", "20", 6),
        ([1.01, 1.1], "stalled", "10", 6),
    ],
)
def test_a_peer_tightens_until_it_is_verified_and_only_its_best_run_counts(points, status, iterations, runs):
    write("p.mod", "var x; minimize f: (x - 1)^2;")
    mock_pounce("1.0.0", *points)
    (row,) = run_study(MOCKED)
    assert (row["status"], row["iterations"], row["gradients"]) == (status, iterations, "")
    calls = [dict(re.findall(r"(\w+)=(\S+)", line)) for line in Path("calls").read_text().splitlines()]
    assert [float(call["compl_inf_tol"]) for call in calls] == pytest.approx(
        [1e-6 / 100**k for k in range(runs)], rel=1e-9, abs=0
    )
    assert {call["constr_viol_tol"] for call in calls} == {"1e-06"}
    assert all((call["acceptable_iter"], call["solver_selection"]) == ("0", "nlp") for call in calls[1:])


@pytest.mark.usefixtures("no_packages")
def test_a_violation_that_is_refused_tightens_the_peers_cap_on_it():
    write("p.mod", "var x; minimize f: 0; s.t. c: x^3 = 1;")
    mock_pounce("1.0.0", 1.1, 1, constraints=1)
    assert run_study(MOCKED)[0]["status"] == "optimal"
    assert re.findall(r"constr_viol_tol=(\S+)", Path("calls").read_text()) == ["1e-06", "1e-08"]


@pytest.mark.usefixtures("no_packages")
def test_another_version_is_run_again():
    write("p.mod", "var x; minimize f: (x - 1)^2;")
    for version, x, status in [("1.0.0", 5, "stalled"), ("1.0.0", 1, "stalled"), ("1.0.1", 1, "optimal")]:
        mock_pounce(version, x, x)
        assert (run_study(MOCKED)[0]["status"], environment()["pounce"]) == (status, version)


@pytest.mark.usefixtures("no_packages")
@pytest.mark.parametrize(("second", "status", "iterations"), [(500, "stalled", "10"), (1, "optimal", "20")])
def test_a_coarse_point_yields_only_to_a_solution(second, status, iterations):
    # At its own scale, x = 1.001 misses this equation; by the absolute violation of 1e-12 it does not.
    write("p.mod", "var x; minimize f: 0; s.t. small: 1e-9 * x^3 = 1e-9;")
    mock_pounce("1.0.0", 1.001, second, constraints=1)
    (row,) = run_study(MOCKED)
    assert (row["status"], row["iterations"]) == (status, iterations)
