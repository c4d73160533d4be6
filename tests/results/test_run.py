"""warmuplab run, on simulators that are real commands."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil
import pytest
from steady_models import ward_table

import warmuplab as wl

# It notes each start beside itself, and misbehaves as its last argument says.
SIMULATOR = """
import os, random, sys, time
seed, length, out, level, mode = int(sys.argv[1]), int(sys.argv[2]), *sys.argv[3:]
with open(__file__ + ".calls", "a+") as calls:
    print(seed, length, level, os.getpid(), file=calls, flush=True)
    calls.seek(0)
    made = len(calls.readlines())
if made == 9 and mode == "fails once":
    sys.exit("Out of licences")
if mode == "hangs" or (made == 9 and mode == "hangs once"):
    time.sleep(60)
random.seed(1 if mode == "no seed" else seed)
with sys.stdout if out == "-" else open(out, "w") as file:
    for day in range(0 if mode == "silent" else 1 + (100 if mode == "no length" else length)):
        value = float(level) * (1 - 0.8**day) + random.gauss(0, 2) + day * (mode == "grows")
        print(f"{day},{value:.3f}" if day else "day,beds", file=file)
"""


class Model:
    def __init__(self, folder):
        self.script = folder / "my models" / "it is; a $model.py"
        self.script.parent.mkdir()
        self.script.write_text(SIMULATOR)
        self.runs = folder / "my runs"

    def words(self, mode="fine", level="50", out="{out}"):
        line = f'"{sys.executable}" -S "{self.script}" {{seed}} {{length}} {out} {level} "{mode}"'
        return "run", line, "--length", "100", "-o", str(self.runs)

    @property
    def calls(self):
        path = Path(f"{self.script}.calls")
        return (
            [tuple(line.split()) for line in path.read_text().splitlines()] if path.exists() else []
        )


@pytest.fixture
def model(tmp_path):
    return Model(tmp_path)


def test_scenarios_run_until_precise_and_the_folder_is_data_like_any_other(
    command, model, tmp_path
):
    words = *model.words(level="{level}"), "--vary", "level=50,55", "--precision", "beds=0.1"
    status, found, told = command(*words, "--jobs", 2, "--json")
    assert (status, found["stopped"], found["verdict"]["verdict"]) == (0, "precise", "enough")
    assert all(words in told for words in ("to be confirmed", "precision", " left."))
    for level in 50, 55:
        result = found["outputs"][f"beds [level={level}]"]["result"]
        assert result["high"] - result["low"] <= 0.2
        assert result["mean"] == pytest.approx(level, abs=0.2)
    gain = found["comparisons"]["beds"]
    assert gain["paired"]
    assert gain["differences"]["level=55"]["mean"] == pytest.approx(5, abs=0.01)
    first, last = (
        {c[0] for c in model.calls if int(c[1]) == n} for n in (100, found["run"]["length"])
    )
    assert last == set(map(str, found["run"]["seeds"])) and not first & last

    assert command("analyze", model.runs, "--json")[1]["outputs"] == found["outputs"]
    study = tmp_path / "a.warmup"
    assert command("sign", model.runs, "--warmup", 40, "--by", "Test analyst", "-o", study)[0] == 0
    made = wl.open_study(study).data.made_by
    assert (made.command[2], list(made.seeds)) == (str(model.script), found["run"]["seeds"])
    assert (made.vary, made.stopped) == ({"level": ("50", "55")}, "precise")

    calls = model.calls
    status, text, _ = command(*words)
    assert (status, model.calls) == (0, calls), "nothing starts the simulator again"
    assert f"Warm-up {found['warmup']} days Run length {found['run']['length']} days" in text


def test_a_failure_shows_its_seed_and_error_and_loses_nothing(command, model):
    status, _, error = command(*model.words("fails once", out="-"))
    assert (status, "Out of licences" in error, model.calls[-1][0] in error) == (2, True, True)
    assert command(*model.words("fails once", out="-"))[0] == 0
    runs = [call[:2] for call in model.calls]
    assert len(runs) == len(set(runs)) + 1


def test_open_shows_the_folder_in_the_dashboard(command, model, monkeypatch):
    served = []
    monkeypatch.setattr("warmuplab.components.commands.serve.run", served.append)
    assert command(*model.words(), "--open")[0] == 0
    assert [each.files for each in served] == [[model.runs]]


@pytest.mark.parametrize(
    ("mode", "status", "cause", "most"),
    [
        ("no seed", 2, "ignores the seed", 6),
        ("no length", 2, "ignores the length", 12),
        ("silent", 2, "wrote nothing", 1),
        ("grows", 1, "did not settle", 24),
    ],
)
def test_a_simulator_that_misbehaves_is_named_within_a_few_runs(
    command, model, mode, status, cause, most
):
    found = command(*model.words(mode))
    assert (found[0], cause in found[1] + found[2]) == (status, True)
    assert len(model.calls) <= most


def test_another_command_or_an_edited_script_is_never_mixed_in(command, model):
    assert command(*model.words())[0] == 0
    kept = {path: path.read_bytes() for path in model.runs.iterdir()}
    assert "another command" in command(*model.words(level="60"))[2]
    model.script.write_text(SIMULATOR.replace("0.8", "0.9"))
    assert "changed since" in command(*model.words())[2]
    assert {path: path.read_bytes() for path in model.runs.iterdir()} == kept


def test_a_folder_with_other_files_is_left_alone(command, model):
    assert "holds other files" in command(*model.words(), "-o", model.script.parent)[2]
    assert list(model.script.parent.iterdir()) == [model.script]


def has_ended(pid):
    try:
        return psutil.Process(int(pid)).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_the_timeout_and_the_budget_end_a_run(command, model):
    assert "within the timeout" in command(*model.words("hangs"), "--timeout", "0.3s")[2]
    status, found, _ = command(*model.words("hangs"), "--budget", "0.3s", "--json")
    assert (status, found["stopped"], found["warmup"]) == (1, "budget", None)
    assert all(has_ended(call[-1]) for call in model.calls)


@pytest.mark.skipif(os.name == "nt", reason="sends POSIX signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_children_end_with_us_and_the_same_command_resumes(command, model, name):
    words = model.words("hangs once")
    start = "import signal, sys; signal.signal(2, signal.default_int_handler); import warmuplab.cli"
    line = [sys.executable, "-c", f"{start}; sys.exit(warmuplab.cli.main())", *words]
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as ours:
        eventually(lambda: len(model.calls) == 9)
        ours.send_signal(getattr(signal, name))
        out, error = ours.communicate(timeout=60)
    eventually(lambda: has_ended(model.calls[-1][-1]))
    assert "Traceback" not in error
    assert ("It was stopped before" in out) == (name == "SIGINT")
    assert wl.read(model.runs).outputs["beds"].shape == (6, 100)
    assert command(*words)[0] == 0
    assert len(model.calls) == len({call[:2] for call in model.calls}) + 1


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["model {length}"], "needs {seed}"),
        (["model {seed} {length} --beds={beds}"], "--vary beds"),
        (["model {seed} {length}", "--vary", "beds=1,2"], "needs {beds}"),
        (["model {seed} {length} {b}", "--vary", "b=1,1"], "all differ"),
        (["model {seed} {length} > {out}"], "without a shell"),
        (["model {seed} {length}", "--budget", "soon"], "not a time"),
        (["model {seed} {length}", "--length", "-5"], "run length"),
        ([r"C:\no\such\model.exe {seed} {length}"], r"could not be started: C:\no\such\model.exe"),
    ],
)
def test_bad_usage_is_named(command, tmp_path, words, cause):
    status, _, error = command("run", *words, "-o", tmp_path / "runs")
    assert (status, cause in error) == (2, True)


def test_a_function_gives_the_same_result_in_any_number_of_processes():
    one, two = (wl.run(ward_table, length=60, jobs=jobs, progress=False) for jobs in (1, 2))
    assert one.stopped == "precise"
    np.testing.assert_array_equal(one.data.outputs["beds"], two.data.outputs["beds"])


def test_a_slow_tail_that_the_first_runs_hide_does_not_slip_through():
    def model(length, seed):
        day = np.arange(length)
        level = 50 - 40 * 0.7**day + 10 / (1 + np.exp(np.minimum(30 - day / 5, 50)))
        return {"beds": np.random.default_rng(seed).normal(level)}

    assert wl.check([model(100, seed)["beds"] for seed in range(6)]).verdict == "enough"
    found = wl.run(model, length=100, progress=False)
    assert (found.stopped, found.warmup > 150) == ("precise", True)
    assert found.analysis.outputs["beds"].result.mean == pytest.approx(60, abs=0.1)


def test_runs_too_short_to_show_anything_are_lengthened():
    def model(length, seed):
        return {"wait": np.random.default_rng(seed).normal(9, 1, length) * (np.arange(length) > 60)}

    found = wl.run(model, length=4, progress=False)
    assert (found.stopped, found.warmup > 60) == ("precise", True)
    assert wl.run(lambda length, _: [3] * length, length=20, progress=False).stopped == "constant"
    with pytest.raises(wl.InputError, match="output cannot be read"):
        wl.run(lambda _, seed: {"mean wait": [seed / 7]}, progress=False)


def test_a_cluster_makes_the_runs(command, model):
    from distributed import LocalCluster

    settings = {"n_workers": 1, "threads_per_worker": 2, "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", **settings) as cluster:
        status, found, _ = command(
            *model.words(), "--scheduler", cluster.scheduler_address, "--json"
        )
    assert (status, found["stopped"]) == (0, "precise")


def test_a_folder_of_format_1_opens_whole(tmp_path):
    """Never regenerate it."""
    data = wl.read(Path(__file__).parents[1] / "data" / "runs-v1.zip")
    assert {name: runs.shape for name, runs in data.outputs.items()} == {
        "occupancy [stay=2]": (6, 260),
        "occupancy [stay=3]": (6, 260),
    }
    assert (data.made_by.length, data.made_by.stopped) == (260, "precise")
    (tmp_path / "warmuplab-runs.json").write_text(json.dumps({"format_version": 99}))
    with pytest.raises(wl.ReadError, match="newer"):
        wl.read(tmp_path)


@pytest.mark.parametrize(
    ("simulate", "cause"),
    [
        (lambda length, seed: 1 / 0, "ZeroDivisionError"),
        (lambda length, seed: "done", "returned a str, which is no table"),
        (lambda length, seed: {}, "returned nothing"),
        (42, "needs a command, or a function"),
    ],
)
def test_a_function_that_gives_no_table_is_named(simulate, cause):
    with pytest.raises(wl.InputError, match=cause):
        wl.run(simulate, progress=False)
