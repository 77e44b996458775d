"""A file that ntrai did not write, or that was edited since, is never replaced or removed without a copy."""

import subprocess
import time
from pathlib import Path

import pytest
from program import FAULTY, ntrai, refusal, run_study, write

STUDY = "[experiment]\nproblems = engineering\ntrace = truss\n[variant a]\n[variant b]\nreference = grippo\n"
TUNING = "[experiment]\nproblems = table1\nstarts = 3\n[tune]\nbudget = 300\nradius.initial = loguniform(0.01, 100)\n"


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def test_own_files_under_the_reports_names_are_kept():
    names = ["report.tex", "tables/problems.tex", ".lock"]
    for name in names:
        write(f"out/{name}", f"my {name}")
    assert "out/kept/1/report.tex" in ntrai("run", write("study.ini", STUDY), "--out", "out").stderr
    assert [Path("out/kept/1", name).read_text() for name in names[:2]] == [f"my {name}" for name in names[:2]]
    assert Path("out/.lock").read_text() == "my .lock"
    assert "\\begin{document}" in Path("out/report.tex").read_text()


def test_what_ntrai_wrote_is_replaced_without_copies():
    run_study(STUDY)
    ntrai("report", "out", "--baseline", "b")
    run_study(STUDY.replace("engineering", "engineering, valleys"))
    run_study(STUDY, "--set", "solver.tolerance=1e-3")
    ntrai("report", "out/earlier/1", "--baseline", "b")
    for shards in (2, 3):
        ntrai("slurm", "study.ini", "--shards", shards, "--dry-run", "--out", "out")
    assert not list(Path("out").rglob("kept"))


@pytest.mark.parametrize(
    "words",
    [
        ["report", "out"],
        ["run", "study.ini", "--out", "out", "--set", "experiment.problems=engineering, valleys"],
        ["run", "study.ini", "--out", "out", "--set", "experiment.trace_rejected=true"],
        ["run", "study.ini", "--out", "out", "--set", "experiment.variants=a", "--set", "solver.tolerance=1e-3"],
        ["compare", "one", "two", "--out", "out"],
        ["tune", "tuning.ini", "--out", "out"],
    ],
)
def test_an_edit_to_any_file_outlives_any_command(words):
    run_study(STUDY)
    write("tuning.ini", TUNING)
    if words[0] == "compare":
        for folder in ("one", "two"):
            ntrai("run", "study.ini", "--out", folder)
    edited = {path: text + b"\n\n" for path, text in contents("out").items() if path.name[0] not in ".j"}
    assert len(edited) > 20
    for path, text in edited.items():
        path.write_bytes(text)
    ntrai(*words)
    left = set(contents("out").values())
    assert [path for path, text in edited.items() if text not in left] == []


def test_each_edit_of_the_records_gets_a_copy_of_its_own():
    run_study(STUDY)
    runs = Path("out/runs.csv")
    ours = runs.read_text()
    for number in (1, 2):
        theirs = ours.replace("\n", f",note {number}\n")
        runs.write_text(theirs)
        assert f"out/kept/{number}/runs.csv" in ntrai("report", "out").stderr
        assert (runs.read_text(), Path(f"out/kept/{number}/runs.csv").read_text()) == (ours, theirs)


def test_an_edited_slurm_script_is_kept():
    words = ["slurm", write("study.ini", STUDY), "--shards", 2, "--dry-run", "--out", "out"]
    ntrai(*words)
    script = Path("out/slurm/array.sh")
    theirs = script.read_text() + "# mine\n"
    script.write_text(theirs)
    assert "slurm/array.sh was edited" in ntrai(*words).stderr
    assert contents("out/kept") == {Path("out/kept/1/slurm/array.sh"): theirs.encode()}


def test_another_tuning_keeps_the_files_of_the_one_before():
    names = ["best.ini", "importance.csv", "tuning.json", "search/runs.csv", "search/candidates.csv"]
    words = ["tune", write("tuning.ini", TUNING), "--out", "out"]
    ntrai(*words)
    before = [Path("out", name).read_text() for name in names]
    ntrai(*words)
    assert not Path("out/earlier").exists()
    ntrai(*words, "--set", "tune.budget=600")
    assert [Path("out/earlier/tuning-1", name).read_text() for name in names] == before


def test_tune_refuses_a_foreign_folder_before_it_searches():
    theirs = write("out/runs.csv", "mine")
    assert "runs.csv has no manifest" in refusal("tune", write("tuning.ini", TUNING), "--out", "out")
    assert list(Path("out").iterdir()) == [theirs]


def test_tune_holds_its_folder_while_it_searches():
    study = write("tuning.ini", TUNING + "[solver]\nreference = faulty\nreference.fault = hang\n")
    with subprocess.Popen([FAULTY, "tune", study, "--out", "out", "--jobs", "1"], stderr=subprocess.DEVNULL) as tuning:
        try:
            while not Path("out/search/journal.txt").exists():
                assert tuning.poll() is None
                time.sleep(0.005)
            assert "in use by another" in refusal("run", write("study.ini", STUDY), "--out", "out")
        finally:
            tuning.kill()
