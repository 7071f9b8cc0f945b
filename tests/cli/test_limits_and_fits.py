"""What the command says about a minimum radius, and about work that takes long."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

from dirmoll_addon.cli import main, ticker

ROOT = Path(__file__).parents[2]
U = "x,y\n0,0\n50,0\n50,10\n0,10\n"
CROWDED = "x,y\n0,0\n9,0\n10,0\n10,10\n"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Gives the exit status, what was said, and the first spline's report."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))

    def smooth(table, options):
        Path("u.csv").write_text(table)
        status = main(["smooth", "u.csv", "--report", "r.json", *f"-o out.csv {options}".split()])
        return status, "".join(capsys.readouterr()), json.loads(Path("r.json").read_text())["inputs"][0]["splines"][0]

    return smooth


def test_each_suggestion_for_a_radius_that_is_not_met_meets_it(run):
    status, said, report = run(CROWDED, "--min-radius 1")
    assert status == 3
    assert "The tightest is 0.2112 at vertex 2. Try --simplify 0.1 or --fit taut or --relax" in said
    assert report["remedies"] == {"fit": "taut", "simplify": 0.1, "relax": True}
    assert [run(CROWDED, f"--min-radius 1 {way}")[0] for way in ("--fit taut", "--simplify 0.1", "--relax")] == [0] * 3


def test_what_a_maximum_deviation_rules_out_is_not_suggested(run):
    _, said, report = run(U.replace(",10", ",2"), "--fit taut --min-radius 5 --max-deviation 1")
    assert (report["remedies"], "Try a larger --max-deviation" in said) == ({}, True)


@pytest.mark.parametrize("epsilon", [0.2, 0.3, 0.4, 0.5, 0.6, 0.7])
def test_the_radius_in_the_summary_is_rounded_down(run, epsilon):
    _, said, spline = run(U, f"--epsilon {epsilon}")
    shown = float(re.search(r"tightest radius ([\d.]+)", said)[1])
    assert 0.999 * spline["tightest_radius"] < shown <= spline["tightest_radius"]


def test_the_farthest_miss_is_in_the_summary_a_warning_and_the_report(run):
    status, said, report = run(U.replace("50,10", "49,10"), "--min-radius 40 --relax")
    miss, vertex = re.search(r"farthest miss ([\d.]+)", said)[1], report["farthest_vertex"]
    assert (status, vertex in (1, 2)) == (0, True)
    assert report["vertex_error"] <= float(miss) < 1.001 * report["vertex_error"]
    assert f"farthest miss {miss} at vertex {vertex}\n" in said
    assert report["warnings"][0].endswith(f"farthest at vertex {vertex}, by {miss}")
    assert f"warning: {report['warnings'][0]}" in said
    assert "miss" not in run(U, "--min-radius 4 --relax --fit taut")[1]


def test_a_table_numbers_the_vertices_that_were_kept(run):
    report = run(CROWDED, "--fit taut --simplify 0.01")[2]
    table = np.genfromtxt("out.csv", delimiter=",", names=True)
    numbered = table[~np.isnan(table["vertex"])][["vertex", "x", "y"]].tolist()
    assert (numbered, report["kept_vertices"]) == ([(0, 0, 0), (2, 10, 0), (3, 10, 10)], 3)


def test_a_combination_with_no_meaning_is_wrong_usage(capsys):
    assert main(["smooth", "u.csv", "-o", "out.csv", "--fit", "taut", "--gamma", "2"]) == 2
    assert "gamma under the taut fit must be at most 1" in capsys.readouterr().err


@pytest.mark.parametrize("output", ["out.csv", "out.blend"], ids=["in the command", "in a worker"])
def test_long_work_shows_its_stage_and_time_in_a_log(run, monkeypatch, output):
    monkeypatch.setattr(ticker, "QUIET_SECONDS", 0.0)
    monkeypatch.setattr(ticker, "MOST_SECONDS", 0.005)
    said = run(U, f"--min-radius 40 --relax -o {output}")[1]
    assert re.search(r"^u\.csv: leaving the vertices, \d+ s so far$", said, re.M)


def test_short_work_says_nothing_of_its_stages():
    said = []
    ticker.Ticker("u.csv", said.append).tell("reading")
    assert said == []


def test_a_job_is_a_preset_whose_size_an_option_replaces(run):
    radii = {job: run(U, f"--preset {job}")[2]["tightest_radius"] for job in ("through", "cable", "pipe")}
    assert radii["through"] < radii["pipe"] < radii["cable"]
    for options in ("--preset pipe --corner-radius 2", "--corner-radius 2"):
        assert run(U, options)[2]["tightest_radius"] == pytest.approx(2.015, abs=0.015)
    _, said, spline = run(U, "--corner-radius 9")
    assert ("too little room for the radius 9 at vertex 1" in said, len(spline["warnings"])) == (True, 1)
    assert main(["smooth", "u.csv", "-o", "out.csv", "--preset", "pipe", "--keep-heights"]) == 2


def test_the_help_starts_with_examples_and_names_the_methods(capsys):
    assert main(["smooth", "--help"]) == 0
    start = capsys.readouterr().out.splitlines()[:18]
    assert (start[2], all(word in " ".join(start) for word in ("Directional", "Conventional"))) == ("examples:", True)
