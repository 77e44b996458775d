"""A study's workers are forks of the interpreter, whatever it has imported, raised, or is doing in other threads."""

import multiprocessing
import os
import subprocess
import sys
import threading
from contextlib import contextmanager
from pathlib import Path

import ntrai
import pytest
from program import rows, write

IMPORTING = """
import importlib, ntrai
class R(ntrai.Radius):
    def after_accepted(self, state, trial):
        if state.iteration < 0:
            import absent, this
        {}
        return trial.radius * growth()
sections = {{"experiment": {{"problems": "rosenbrock"}}, "solver": {{"radius": "r"}}}}
study = ntrai.run(sections, out="out", progress=False)
print(study.runs.evaluations[0], ntrai.solve("rosenbrock", radius="r").evaluations)
"""


def run_one(problems="hs006", out="out", **solver):
    study = {"experiment": {"problems": problems, "time_limit": 5}, "solver": solver}
    return ntrai.run(study, out=out, jobs=1, progress=False)


@pytest.mark.parametrize(
    "statement",
    [
        "from own.helpers import growth",
        "import own.helpers as h; growth = h.growth",
        "from own import outer; growth = outer.relay",
        "growth = importlib.import_module('own.helpers').growth",
    ],
)
def test_what_a_method_imports_is_in_its_records_key(statement):
    def seconds_of_a_study_with(growth):
        write("own/helpers.py", f"def growth(): return {growth}")
        in_study, alone = subprocess.check_output([sys.executable, "-B", "rule.py"], text=True).split()
        assert in_study == alone
        return rows("out")[0]["seconds"]

    write("own/__init__.py", "")
    write("own/outer.py", "def relay():\n    from .helpers import growth\n    return growth()")
    write("rule.py", IMPORTING.format(statement))
    first, changed, unchanged = map(seconds_of_a_study_with, [1.01, 3.0, 3.0])
    assert first != changed == unchanged


def test_an_exception_whose_text_is_not_utf8_is_the_runs_reason():
    class Odd(ntrai.Radius):
        def after_accepted(self, state, trial):
            raise ValueError("cannot read " + os.fsdecode(b"M\xfcller.txt"))

    study = run_one(radius="odd")
    assert study.runs.reason[0].endswith("ValueError: cannot read M\\udcfcller.txt")
    assert study.summary["warnings"][0].endswith("ValueError: cannot read M\\udcfcller.txt")


def test_a_python_strategy_runs_once_unless_repeats_are_asked_for():
    class Counting(ntrai.Radius):
        def __init__(self):
            with Path("tally.txt").open("a") as file:
                file.write("|")

        def after_accepted(self, state, trial):
            return 2 * trial.radius

    run_one(radius="counting")
    assert Path("tally.txt").read_text() == "|"
    ntrai.run({"experiment": {"problems": "hs006", "repeats": 3}, "solver": {"radius": "counting"}}, progress=False)
    assert Path("tally.txt").read_text() == "|" * 4
    study = {"experiment": {"problems": "valleys"}, "variant cpp": {}, "variant python": {"radius": "counting"}}
    assert "'python' holds a strategy written in Python" in ntrai.run(study, progress=False).summary["findings"][0]


@contextmanager
def in_another_thread(work):
    begun, stop = threading.Event(), threading.Event()

    def repeat():
        while not stop.is_set():
            work()
            begun.set()

    thread = threading.Thread(target=repeat)
    thread.start()
    try:
        assert begun.wait(60)
        yield
    finally:
        stop.set()
        thread.join()


def test_a_worker_can_use_a_model_that_another_thread_is_solving():
    problem = ntrai.load("chained_rosenbrock", {"N": 200})
    expected = problem.objective(problem.x0)

    class Peeking(ntrai.Radius):
        def after_accepted(self, state, trial):
            assert problem.objective(problem.x0) == expected
            return 2 * trial.radius

    run_one(radius="peeking", out="alone")
    with in_another_thread(lambda: ntrai.solve(problem)):
        for attempt in range(3):
            assert list(run_one(radius="peeking", out=f"out{attempt}").runs.status) == ["optimal"]


def test_a_worker_can_use_a_peer_that_another_thread_is_running():
    problem = ntrai.load("control")
    try:
        ntrai.solve("hs071", peer="ipopt")
    except ntrai.InputError as error:
        pytest.skip(str(error))
    with in_another_thread(lambda: ntrai.solve(problem, peer="ipopt")):
        assert list(run_one("hs071", peer="ipopt").runs.status) == ["optimal"]


def test_the_users_own_fork_is_as_safe():
    problem = ntrai.load("chained_rosenbrock", {"N": 200})
    expected = ntrai.solve(problem).objective
    with in_another_thread(lambda: ntrai.solve(problem)):
        child = multiprocessing.get_context("fork").Process(
            target=lambda: os._exit(int(ntrai.solve(problem).objective != expected))
        )
        child.start()
        child.join(60)
        child.kill()
    assert child.exitcode == 0
