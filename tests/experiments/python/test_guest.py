"""A solve within another program hears its limits and signals, and leaves that program's state alone."""

import os
import signal
import subprocess
import sys
import textwrap
import threading
import types

import ntrai
import numpy as np
import pytest
from ntrai import _differences
from program import ROOT, script

CASES = ROOT / "tests" / "experiments" / "cli" / "large_cases"
PEERS = [{"peer": "ipopt"}, {"peer": "uno"}, {"peer": "uno", "peer.preset": "ipopt"}]


def need(keys):
    try:
        ntrai.solve("hs006", keys)
    except ntrai.InputError:
        pytest.skip("the peer is not installed: run ./dev peers")


def python(text, *words, **options):
    command = [sys.executable, "-B", "-c", textwrap.dedent(text), *map(str, words)]
    done = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stderr
    return done


@pytest.mark.parametrize("peer", ["ipopt", "uno"])
def test_a_peer_in_another_thread_takes_no_line_of_ours(peer):
    need({"peer": peer})
    text = """
        import itertools, sys, threading, time, ntrai
        solved, stop = threading.Event(), threading.Event()
        def solve():
            for k in itertools.takewhile(lambda _: not stop.is_set(), itertools.count(100)):
                ntrai.solve("hs071", peer=sys.argv[1], max_iterations=k)  # new keys, which are checked anew
                solved.set()
        thread = threading.Thread(target=solve)
        thread.start()
        solved.wait()
        for k in range(100):
            print("line", k, flush=True)
            time.sleep(0.002)
        stop.set()
        thread.join()
    """
    done = python(text, peer)
    assert (done.stdout, done.stderr) == ("".join(f"line {k}\n" for k in range(100)), "")


@pytest.mark.parametrize(("peer", "key", "value"), [("ipopt", "print_level", "5"), ("uno", "logger", "INFO")])
def test_a_peers_log_goes_to_standard_error(peer, key, value):
    need({"peer": peer})
    done = python(f"import ntrai; ntrai.solve('hs071', {{'peer': '{peer}', 'peer.{key}': '{value}'}})")
    assert done.stdout == ""
    assert "iterations" in done.stderr.lower()


def test_casadi_still_prints_its_own_ipopts_log_after_ours_has_run():
    casadi = pytest.importorskip("casadi")
    text = """
        import ntrai
        ntrai.solve("hs071", peer="ipopt")
        import casadi
        x = casadi.SX.sym("x")
        casadi.nlpsol("s", "ipopt", {"x": x, "f": (x - 1) ** 2})(x0=0)
    """
    assert (
        "Optimal Solution Found" in python(text, env={**os.environ, "NTRAI_PEERS": casadi.__path__[0] + "/.."}).stdout
    )


def test_a_peer_gives_the_hosts_threads_back():
    casadi = pytest.importorskip("casadi")
    text = """
        import ctypes, os, ntrai
        uno = ctypes.CDLL(os.environ["NTRAI_PEERS"] + "/casadi/libuno.so")
        uno.omp_set_num_threads(3)
        ntrai.solve("hs071", {"peer": "uno", "peer.preset": "ipopt"})
        print(uno.omp_get_max_threads())
    """
    assert python(text, env={**os.environ, "NTRAI_PEERS": casadi.__path__[0] + "/.."}).stdout == "3\n"


@pytest.mark.parametrize("keys", [{}, *PEERS[::2]])
def test_ctrl_c_is_heard_within_a_solve_of_a_large_grid(keys):
    """The handler runs within the solve only if the library looks for signals; else the solve returns first."""
    need(keys)
    problem = ntrai.load(CASES / "grid3.mod", {"N": 30})
    ended = []

    def solve_and_note():
        threading.Timer(0.02, signal.raise_signal, [signal.SIGINT]).start()
        # In one call from C, so that Python cannot handle the signal between the solve and the note.
        method = ntrai._options.method(ntrai._options.assignments(keys))
        ended.extend(map(ntrai._core.solve_model, [problem._model], [method], [None], *[[False]] * 3, [None]))

    with pytest.raises(KeyboardInterrupt):
        solve_and_note()
    assert not ended
    assert ntrai.solve("hs071", keys).status == "optimal"


def test_ctrl_c_kills_a_program_that_is_the_peer():
    program = script("slow", f"echo $$ > {os.getcwd()}/pid; kill -INT {os.getpid()}; exec sleep 600")
    with pytest.raises(KeyboardInterrupt):
        ntrai.solve("hs071", {"peer": "ampl", "peer.command": str(program.absolute())})
    with open("pid") as file, pytest.raises(ProcessLookupError):
        os.kill(int(file.read()), 0)


@pytest.mark.parametrize("calls_in_time", [30, 150, 260])
@pytest.mark.parametrize("hessian", [False, True])
def test_the_time_limit_ends_a_derivative_by_differences(monkeypatch, calls_in_time, hessian):
    """One derivative takes 100 calls. The clock is ours, and passes the limit at a chosen call."""
    calls = []
    monkeypatch.setattr(
        _differences, "time", types.SimpleNamespace(monotonic=lambda: np.inf if len(calls) >= calls_in_time else 0)
    )

    def fun(x):
        calls.extend([] if hessian else [1])
        return float(np.sum(np.cosh(x - 1)))

    def jac(x):
        calls.append(1)
        return np.sinh(x - 1)

    start = np.linspace(-3, -2, 50)
    result = ntrai.minimize(fun, start, time_limit=3600, **({"jac": jac, "hess": "3-point"} if hessian else {}))
    assert result.details.status == "time_limit"
    assert result.fun == pytest.approx(np.sum(np.cosh(result.x - 1)))
    assert len(calls) < calls_in_time + 10
    if hessian or calls_in_time > 101:
        assert result.jac == pytest.approx(np.sinh(result.x - 1), rel=1e-6)
        assert np.isfinite(result.optimality)


@pytest.mark.skipif("NTRAI_SANITIZE" in os.environ, reason="ASan ends the process when an allocation fails")
def test_a_lack_of_memory_is_a_status():
    text = """
        import resource, sys, ntrai
        problem = ntrai.load(sys.argv[1], {"N": 8000})
        held = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (held + 2**27,) * 2)
        print(ntrai.solve(problem).status, ntrai.solve("hs071").status)
    """
    assert python(text, CASES / "dense_hessian.mod").stdout == "memory_limit optimal\n"
