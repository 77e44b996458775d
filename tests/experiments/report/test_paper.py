"""Figures and tables for a paper: [report], the flags of `ntrai report`, and traces that hold x."""

import csv
import math
import re
import subprocess
from pathlib import Path

import pytest
from made_up import installed
from program import as_json, ntrai, refusal, rows, run_study, write

pytest_plugins = ["browsing"]

STUDY = """
[experiment]
problems = rosenbrock, wood, hs006, valley_in_disk
solved = kkt
repeats = 1
trace = rosenbrock, valley_in_disk
trace_rejected = yes
trace_points = yes
[variant monotone]
reference = monotone
[variant Grippo]
reference = grippo
[variant third]
"""
REPORT = r"""
[report]
variants = Grippo, monotone
problems = wood, rosen*
label.Grippo = "<b> $\max_{j \le M} \phi_j$ & 5% \$"
cost = evaluations
ratio_range = 1..3
share_range = 0.2..1
width = 8.5cm
"""


def table(path):
    with Path(path).open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def latex(folder, name):
    words = [installed("pdflatex"), "-interaction=batchmode", "-halt-on-error", name]
    done = subprocess.run(words, cwd=folder, capture_output=True, check=False)
    log = Path(folder, name).with_suffix(".log").read_text(errors="replace")
    assert done.returncode == 0, log[-1500:]
    return log


def test_the_section_chooses_orders_and_labels_into_a_second_folder(open_report):
    records = run_study(STUDY + REPORT)
    shown = table("out/paper/tables/by-problem.csv")
    assert [(row["problem"], row["variant"]) for row in shown] == [
        (problem, variant) for problem in ("wood", "rosenbrock") for variant in ("Grippo", "monotone")
    ]
    for row in shown:
        (record,) = (each for each in records if (each["problem"], each["variant"]) == (row["problem"], row["variant"]))
        assert row == {key: record[key] for key in row}
    assert len(table("out/tables/by-problem.csv")) == len(records)
    figure = Path("out/paper/figures/performance-profile-evaluations.tex").read_text()
    assert r"$\max_{j \le M} \phi_j$ \& 5\% \$" in figure
    assert "xmin=1, xmax=3," in figure
    assert "ymin=0.2," in figure
    assert not list(Path("out/paper/figures").glob("*profile-seconds*"))
    page = open_report(Path("out/paper").absolute())
    assert "<b> max_j <= M φ_j & 5% $" in page.inner_text("#table-overview")
    assert "2 of the study's 3 variants" in page.inner_text(".warning >> nth=0")
    assert not any(
        "\u2060" in path.read_text() or "U+2060" in path.read_text() for path in Path("out/paper").rglob("*.[a-z]*")
    )


def test_figures_fit_the_column_in_latex():
    run_study(STUDY + REPORT)
    names = ["performance-profile-evaluations", "path-rosenbrock-grippo", "distance-rosenbrock-grippo"]
    boxes = "".join(rf"\sbox0{{\input{{figures/{name}}}}}\typeout{{WIDTH \the\wd0}}" for name in names)
    body = r"\documentclass{article}\usepackage{pgfplots,booktabs}\begin{document}" + boxes
    write("out/paper/fit.tex", body + r"\input{tables/by-problem}\end{document}")
    widths = [float(width) for width in re.findall(r"WIDTH ([\d.]+)pt", latex("out/paper", "fit.tex"))]
    assert len(widths) == len(names)
    assert all(7.5 < width / 72.27 * 2.54 <= 8.5 for width in widths), widths


def test_flags_run_nothing_and_leave_the_study_as_it_is():
    run_study(STUDY)
    before = {path: path.read_bytes() for path in Path("out").rglob("*") if path.is_file()}
    summary = as_json("report", "out", "--variants", "third,monotone", "--solved", "objective", "--label", "third=3rd")
    assert [row["variant"] for row in summary["variants"]] == ["third", "monotone"]
    assert summary["solved"] == "objective"
    assert any("'3rd'" in finding for finding in summary["findings"])
    assert all(path.read_bytes() == content for path, content in before.items())
    ntrai("report", "out", "--config", write("other.ini", REPORT), "--problems", "hs006", "--out", "second")
    assert {row["problem"] for row in table("second/tables/by-problem.csv")} == {"hs006"}
    assert "would be replaced" in refusal("report", "out", "--width", "9cm", "--out", "out")


def test_the_path_lies_over_true_contours_and_the_order_is_newtons():
    run_study(STUDY)
    (path,) = Path("out/traces").glob("valley_in_disk-monotone-*.csv")
    boundary = [row for row in table(path.parent / "contours" / path.name) if row["kind"] == "boundary"]
    assert len(boundary) > 5
    assert all(math.hypot(float(row["x.1"]), float(row["x.2"])) == pytest.approx(1, abs=1e-3) for row in boundary)
    (path,) = Path("out/traces").glob("rosenbrock-monotone-*.csv")
    for row in table(path):
        x, y = float(row["x.1"]), float(row["x.2"])
        slope = math.hypot(-400 * x * (y - x * x) - 2 * (1 - x), 200 * (y - x * x))
        assert float(row["gradient_norm"]) == pytest.approx(slope, rel=1e-6, abs=1e-9)
    for row in table(path.parent / "contours" / path.name)[2:]:
        x, y = float(row["x.1"]), float(row["x.2"])
        assert 100 * (y - x * x) ** 2 + (1 - x) ** 2 == pytest.approx(float(row["level"]), rel=0.02, abs=0.2)
    figure = Path("out/figures/path-rosenbrock-monotone.svg").read_text()
    assert all(word in figure for word in ("trust region", "rejected trials", "contour of f"))

    # Newton's method on x - log x squares the error: x' = 2x - x^2.
    write("newton.mod", "var x := 0.5; minimize f: x - log(x);")
    run_study("[experiment]\nproblems = newton.mod\ntrace = all\ntrace_points = yes\n[solver]\ncorrection = none")
    assert re.search(r"Its last value is (\d\.\d+)", Path("out/report.html").read_text())[1] == "2.00"


def test_contours_survive_a_merge_and_points_can_be_asked_for_later():
    run_study(STUDY.replace("trace_points = yes", ""))
    assert not list(Path("out/figures").glob("path-*"))
    run_study(STUDY)
    ntrai("report", "out", "--out", "copy")
    name = "figures/path-rosenbrock-third.svg"
    assert Path("copy", name).read_text() == Path("out", name).read_text()


def test_a_removed_ingredient_is_labelled_without():
    study = "[experiment]\nproblems = hs006\n[variant cat]\nreference = grippo\nstep = dogleg\nhessian = bfgs\n"
    text = ntrai("run", write("a.ini", study + "[ablation]\nfrom = default\nto = cat"), "--out", "out").stdout
    assert "cat without step" in text
    assert "cat-step" not in text
    assert "cat-step" in {row["variant"] for row in rows("out")}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("variants = monotonne", "did you mean 'monotone'"),
        ("problems = hs007", "not one of the study's problems"),
        ("label.nobody = x", "there is no variant 'nobody'"),
        ("label.third = $x", "closing $"),
        ("label.third = $x}{$", "braces"),
        ("label.third = $5%$", "write \\%"),
        ("width = 8.5", "in cm, mm, in or pt"),
        ("ratio_range = 4..2", "LOW..HIGH"),
        ("cost = time", "unknown cost"),
        ("colour = red", "unknown key 'colour' in [report]"),
        ("variants = third\nbaseline = monotone", "not among the chosen"),
    ],
)
def test_a_bad_section_is_refused_before_any_run(line, message):
    assert message in refusal("run", write("study.ini", f"{STUDY}[report]\n{line}\n"), "--out", "out")
    assert not Path("out").exists()
