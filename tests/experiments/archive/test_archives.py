"""An archive holds all that its study needs, and names nothing outside itself."""

import json
import os
import shutil
from pathlib import Path

import pytest
from program import NTRAI, ODD_NAME, PROJECTION, ROOT, as_json, ntrai, refusal, rows, timeless, write

NEAREST = (ROOT / "tests/framework/model/sif/samples/NEAREST.SIF").read_text()
SMALL = "[experiment]\nproblems = hs006, p.mod\n[variant a]\n[variant b]\nreference = grippo\n"


def archived(text=SMALL):
    write("p.mod", PROJECTION)
    ntrai("run", write("study.ini", text), "--out", "out")
    ntrai("archive", "out", "--out", "kept")


def edit(name, old, new):
    text = Path(name).read_text()
    assert old in text
    Path(name).write_text(text.replace(old, new, 1))


def test_a_scattered_study_reproduces_after_its_originals_are_gone(tmp_path):
    odd = "work/it's a, #1 (x)"
    write(f"{odd}/x.mod", "include ../common/shared.inc;\nparam shift;\nminimize f: (x - shift)^2 + 1;")
    write(f"{odd}/x.dat", "param shift := 4;")
    write("work/common/shared.inc", "var x := 1;")
    write("work/old/x.mod", PROJECTION)
    write("work/old/broken.mod", "var x; minimize f: x +;")
    for name in ("NEAREST", "UNUSED"):
        write(f"work/cutest/{name}.SIF", NEAREST)
    ntrai("convert", "hs071", "work/old/named.nl")
    write(
        "work/project/configs/study of mine.ini",
        f"""
        # Why we ask.
        [experiment]
        problems = "{tmp_path}/{odd}/x.mod", ../../old,
            {tmp_path}/work/cutest/*.SIF, hs006
        exclude = {tmp_path}/work/cutest/UNUSED.SIF
        trace = ../../old/x.mod
        independent = hs006
        [families]
        pair = named, NEAR*
        [optimum]
        unused = 3
        hs006 = 0
        [sweep]
        model.N = 4, 9
        [variant {ODD_NAME}]
        [variant grippo]
        reference = grippo ; the old rule
        """,
    )
    changes = ("--set", "experiment.starts=2", "--set", "solver.tolerance=1e-8", "--set", "optimum.named=17")
    ntrai("run", "configs/study of mine.ini", *changes, cwd="work/project")
    original = "work/project/results/local/study_of_mine"
    before, manifest = timeless(original), json.loads(Path(original, "manifest.json").read_text())
    copied = ntrai("archive", original, "--out", "first").stdout.splitlines()
    shutil.rmtree("work")
    shutil.move("first", "moved, too")

    assert sorted(Path(each).name for each in copied) == sorted(
        ["x.mod", "x.dat", "shared.inc", "x.mod", "broken.mod", "NEAREST.SIF", "named.nl", "named.col", "named.row"]
    )
    for file in filter(Path.is_file, Path("moved, too").rglob("*")):
        assert os.fsencode(tmp_path) not in file.read_bytes(), file
    text = Path("moved, too/study.ini").read_text()
    assert "# Why we ask." in text and "; the old rule" in text
    assert len(list(Path("moved, too/traces").glob("*.csv"))) == 2

    found = as_json("reproduce", "moved, too", "--out", "again")
    assert (found["reproduced"], found["runs"], found["environment"]) == (True, 28, {})
    assert [{**row, "reason": ""} for row in timeless("again")] == [{**row, "reason": ""} for row in before]
    again = json.loads(Path("again/manifest.json").read_text())
    for key in ("name", "family", "optimum", "traced", "hash"):
        assert [each[key] for each in again["problems"]] == [each[key] for each in manifest["problems"]]
    kept = json.loads(Path("moved, too/manifest.json").read_text())
    assert as_json("check", Path("moved, too", kept["problems"][0]["arguments"][0]))["objective"] == 10


def test_a_selection_keeps_only_its_models_and_their_namesakes():
    write("m/small.mod", PROJECTION)
    write("m/large.mod", "var x{1..9}; minimize f: sum{i in 1..9} (x[i] - i)^2;")
    write("n/small.mod", Path("m/large.mod").read_text())
    archived("[experiment]\nproblems = m, n\nselect = n < 5\n")
    assert sorted(map(str, Path("kept").rglob("*.mod"))) == ["kept/files/m/small.mod", "kept/files/n/small.mod"]
    assert [row["problem"] for row in rows("kept")] == ["m/small"]
    ntrai("reproduce", "kept")


def test_folders_of_one_name_stay_apart_and_shards_are_merged():
    write("a/models/one.mod", PROJECTION)
    write("b/models/two.mod", PROJECTION.replace("3", "5"))
    write("study.ini", "[experiment]\nproblems = a/models, b/models\n")
    ntrai("run", "study.ini", "--shard", "1/2")
    assert "lacks some of its study's runs" in refusal("archive", "results/local/study", "--out", "kept")
    ntrai("run", "study.ini", "--shard", "2/2")
    ntrai("archive", "results/local/study", "--out", "kept/", "--add", write("a/models/notes.txt", "why"))
    assert Path("kept/files/models/notes.txt").read_text() == "why"
    assert "All 2 records are the archive's" in ntrai("reproduce", "kept").stdout


def test_each_difference_is_named_and_none_is_hidden_by_earlier_results():
    archived()
    ntrai("reproduce", "kept", "--out", "again")
    (model,) = Path("kept").rglob("p.mod")
    edit(model, "target := 3", "target := 5")
    assert "is there already" in refusal("reproduce", "kept", "--out", "again")
    done = ntrai("reproduce", "kept", code=1)
    assert "p.mod is missing, or has changed" in done.stderr
    assert "2 of 4 records differ" in done.stdout and "'b' on 'p', start 1" in done.stdout
    objective = as_json("reproduce", "kept", code=1)["differences"][0]["fields"]["objective"]
    assert [float(objective[side]) for side in ("archived", "now")] == pytest.approx([2, 8], abs=1e-5)


def test_times_do_not_count_but_a_changed_or_lost_record_does():
    archived()
    first = rows("kept")[0]
    edit("kept/runs.csv", first["seconds"], "77")
    ntrai("reproduce", "kept")
    edit("kept/runs.csv", ",optimal,", ",stalled,")
    edit("kept/study.ini", "[variant b]", "[variant c]")
    found = {
        (each["problem"], each["variant"]): each["fields"]
        for each in as_json("reproduce", "kept", code=1)["differences"]
    }
    assert found["hs006", "a"] == {"status": {"archived": "stalled", "now": "optimal"}}
    assert (found["p", "b"]["record"]["now"], found["p", "c"]["record"]["archived"]) == ("missing", "missing")


def test_the_study_is_archived_as_it_was_run():
    archived()
    write("study.ini", "not a study any more")
    ntrai("archive", "out", "--out", "later")
    assert Path("later/study.ini").read_text() == Path("kept/study.ini").read_text()
    edit("p.mod", "3", "4")
    assert "p.mod is missing, or has changed since the study was run" in refusal("archive", "out", "--out", "last")


def test_what_cannot_be_archived_is_refused_and_leaves_nothing(tmp_path):
    archived()
    assert "kept is there already" in refusal("archive", "out", "--out", "kept")
    assert "--out PLACE is missing" in refusal("archive", "out")
    assert "is an archive already" in refusal("archive", "kept", "--out", "new")
    assert "there is no such file" in refusal("archive", "out", "--out", "new", "--add", "gone.txt")
    assert "has no archive.json" in refusal("reproduce", "out")
    assert "run the study again" in refusal(
        "archive", ROOT / "tests/experiments/records/version1/sizes", "--out", "new"
    )
    write("far.mod", f'include "{tmp_path}/p.mod";')
    ntrai("run", "study.ini", "--out", "far", "--set", "experiment.problems=far.mod")
    assert "would lead outside the archive" in refusal("archive", "far", "--out", "new")
    ntrai("run", write("peer.ini", f"[experiment]\nproblems = hs006\n[solver]\npeer = ampl\npeer.command = {NTRAI}"))
    assert "put a program on the PATH" in refusal("archive", "results/local/peer", "--out", "new")
    assert not list(Path().glob("new*"))


def test_a_peers_program_is_named_like_a_plugin(monkeypatch):
    monkeypatch.setenv("PATH", f"{NTRAI.parent}:{os.environ['PATH']}")
    archived("[experiment]\nproblems = hs006\n[solver]\npeer = ampl\npeer.command = ntrai")
    assert "this archive runs the program ntrai" in ntrai("reproduce", "kept", "--quiet").stderr
    edit("kept/study.ini", "= ntrai", f"= {NTRAI}")
    assert "may lead outside the archive" in refusal("reproduce", "kept")


def link_the_model(outside):
    (model,) = Path("kept").rglob("p.mod")
    model.unlink()
    model.symlink_to(outside)


@pytest.mark.parametrize(
    "damage",
    [
        link_the_model,
        lambda outside: Path("kept/folder").symlink_to(outside.parent),
        lambda outside: edit("kept/study.ini", "problems = ", "problems = ../p.mod, "),
        lambda outside: edit("kept/study.ini", "problems = ", f"problems = {outside}, "),
        lambda outside: edit("kept/study.ini", "problems = ", "problems = .?/p.mod, "),
        lambda outside: edit("kept/study.ini", "problems = ", "plugins = ../mine.py\nproblems = "),
        lambda outside: edit("kept/archive.json", '"set": []', '"set": ["experiment.problems=p.mod"]'),
        lambda outside: edit("kept/archive.json", '"study.ini"', '"../study.ini"'),
        lambda outside: next(Path("kept").rglob("p.mod")).write_text("include ../../../p.mod;"),
    ],
)
def test_no_path_of_an_archive_leads_outside_it(damage):
    archived()
    damage(Path("p.mod").absolute())
    assert "leads outside the archive" in refusal("reproduce", "kept")
    assert not Path("results").exists()


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [('"archive_version": 1', '"archive_version": 2', "needs a newer ntrai"), ('"set"', '"sat"', "is damaged")],
)
def test_an_unreadable_archive_is_refused(old, new, expected):
    archived()
    edit("kept/archive.json", old, new)
    assert expected in refusal("reproduce", "kept")
