import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import warmuplab as wl
from warmuplab.analysis.core.dataset import Answer, Question
from warmuplab.analysis.results import summary
from warmuplab.cli import main


@pytest.fixture
def overloaded(tmp_path):
    path = tmp_path / "overloaded.csv"
    np.savetxt(path, wl.simulate("overloaded").runs.T, delimiter=",")
    return path


def test_json_holds_the_recommendation_and_every_verdict(command, ward_csv, ward):
    status, answer, _ = command("analyze", ward_csv, "--json")
    (output,) = answer["outputs"].values()
    warmup = wl.recommend(ward).warmup
    assert (status, answer["warmup"], answer["warmup_time"]) == (0, warmup, warmup)
    assert output["estimate"]["mean"] == pytest.approx(ward[:, warmup:].mean())
    assert output["uncut"]["high"] == pytest.approx(47.7224437 + 2.319539513)
    assert output["methods"]["mser"]["warmup"] == 25
    assert output["tests"]["schruben_test"]["p_value"] == wl.schruben_test(ward, warmup).p_value
    assert {*output["methods"], *output["tests"]} == set(wl.METHODS)
    assert answer["plan"]["replications"] == wl.plan(ward, warmup).replications


def test_settings_reach_their_method(command, ward_csv):
    settings = ["--set", "crossing.crossings=7", "--set", "spc_2007.reading=strict"]
    _, text, _ = command("analyze", ward_csv, *settings)
    assert "Use a warm-up of" in text
    assert "Crossing of the mean 80 observations" in text


def test_output_that_never_settles_gives_no_number(command, overloaded):
    status, answer, _ = command("analyze", overloaded, "--json")
    (output,) = answer["outputs"].values()
    assert (status, answer["warmup"], output["estimate"]["mean"]) == (1, None, None)
    assert command("analyze", overloaded)[0] == 1
    assert command("analyze", overloaded, "--check-warmup", 500)[0] == 1


def test_a_checked_warmup_passes_only_if_it_is_enough(command, ward_csv):
    data = wl.read(ward_csv)
    for warmup in 0, 12, 80:
        status, answer, _ = command("analyze", ward_csv, "--check-warmup", warmup, "--json")
        expected = wl.check(data, warmup)
        assert answer["check"]["verdict"] == expected.verdict
        assert (status == 0) == answer["check"]["passed"] == (warmup == 80)
    text = command("analyze", ward_csv, "--check-warmup", 0)[1]
    assert text.startswith(f"Check failed. A warm-up is needed. Use {wl.check(data).warmup}")


def test_a_checked_warmup_has_one_meaning_with_or_without_a_tolerance(command, tmp_path):
    """The transient is plain, but far too small to bias the mean by 1%."""
    runs = 1000 - 5 * 0.95 ** np.arange(400) + np.random.default_rng(0).normal(0, 0.1, (5, 400))
    np.savetxt(path := tmp_path / "faint.csv", runs.T, delimiter=",")
    flags = (), ("--tolerance", "1%"), ("--tolerance", "0.0001")
    assert [command("analyze", path, "--check-warmup", 5, *each)[0] for each in flags] == [0, 0, 1]


def test_a_checked_warmup_may_be_a_time(command, tmp_path, ward):
    table = np.c_[1440 * np.arange(1, 401), ward.T]
    np.savetxt(
        path := tmp_path / "t.csv", table, delimiter=",", header="time,r1,r2,r3,r4,r5", comments=""
    )
    words = "analyze", path, "--check-warmup", "14 weeks"
    assert "no known unit" in command(*words)[2]
    status, text, _ = command(*words, "--time-unit", "minutes")
    assert (status, "Check passed. 98 days is enough." in text) == (0, True)
    assert f"warm up until {1440 * wl.analyze(wl.read(path)).warmup} minutes," in text


def test_a_warmup_of_most_of_the_run_is_not_passed_in_silence(command, ward_csv):
    assert "deletes 98% of the run" in command("analyze", ward_csv, "--check-warmup", 392)[1]
    status, text, _ = command("analyze", ward_csv, "--check-warmup", 10_080)
    assert (status, "not model time" in text) == (1, True)


def test_text_runs_the_methods_of_one_output_only(command, tmp_path, ward, monkeypatch):
    table = {"run": np.repeat(range(5), 400), "day": np.tile(range(1, 401), 5)}
    path = tmp_path / "two.csv"
    pd.DataFrame(table | {"beds": ward.ravel(), "cost": ward[::-1].ravel()}).to_csv(
        path, index=False
    )
    asked, run_method = [], summary.run_method
    monkeypatch.setattr(
        summary, "run_method", lambda *given: asked.append(given[4]) or run_method(*given)
    )
    assert command("analyze", path)[0] == 0
    assert len(asked) == 2
    assert command("analyze", path, "--methods")[0] == 0
    assert (len(asked), len(set(asked))) == (2 + len(wl.METHODS), 1)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["absent.csv"], "absent.csv"),
        (["--check-warmup", "-1"], "from 0 up"),
        (["--output", "beds"], "no output named 'beds'"),
        (["--check-warmup", "7.5"], "a time with its unit"),
        (["--check-warmup", "soon"], "not a time"),
        (["--tolerance", "5"], "from 0.01% to 100%"),
        (["--alpha", "2"], "test level"),
        (["--precision", "nan"], "precision"),
        (["--set", "welch"], "METHOD.SETTING=VALUE"),
        (["--set", "welch.window=wide"], "window must be"),
    ],
)
def test_bad_input_exits_with_2_and_names_the_cause(command, ward_csv, words, cause):
    status, text, error = command("analyze", ward_csv, *words)
    assert (status, text) == (2, "")
    assert cause in error


def test_a_study_is_analysed_as_its_own_data(command, ward_csv):
    study = ward_csv.parent.parent / "studies" / "waits-v1.warmup"
    outputs = command("analyze", study, "--json")[1]["outputs"]
    assert list(outputs) == list(wl.open_study(study).data.outputs)


def test_a_mistyped_command_is_not_taken_for_a_file(capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["analyse"])
    assert "neither a file nor a command" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        ("import warmuplab.cli", {"numpy", "dash"}),
        (
            "import warmuplab as wl; [getattr(wl, n) for n in wl.__all__ if n != 'figure']",
            {"dash", "plotly", "flask", "matplotlib"},
        ),
    ],
)
def test_nothing_is_imported_before_it_is_needed(code, unwanted):
    script = f"{code}; import sys; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert unwanted.isdisjoint(loaded)


def test_questions_come_first(command, ward_csv, monkeypatch):
    answers = Answer("Replications", {}), Answer("Outputs", {"orientation": "rows"})
    data = replace(wl.read(ward_csv), questions=(Question("What are the columns?", answers),))
    monkeypatch.setattr("warmuplab.components.commands.analyze.read_files", lambda _: data)
    text = command("analyze", ward_csv, "--check-warmup", 80)[1]
    assert (
        text.index("What are the columns?") < text.index("--orientation rows") < text.index("Check")
    )
    key, (question,) = next(iter(command("analyze", ward_csv, "--json")[1].items()))
    assert (key, question["answers"][1]["options"]) == ("questions", {"orientation": "rows"})


def test_a_terminal_gets_a_progress_bar_and_a_pipe_does_not(command, ward_csv, monkeypatch):
    monkeypatch.setattr(summary, "PATIENCE", 0)
    assert command("analyze", ward_csv)[2] == ""
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "Finding the warm-up" in command("analyze", ward_csv)[2]


def test_a_plan_that_cannot_be_made_keeps_its_keys(command, ward_csv, ward, tmp_path):
    pd.DataFrame({"rep1": ward[0], "rep2": ward[0]}).to_csv(tmp_path / "one_seed.csv", index=False)
    usual = command("analyze", ward_csv, "--json")[1]["plan"]
    plan = command("analyze", tmp_path / "one_seed.csv", "--json")[1]["plan"]
    assert plan.keys() == usual.keys()
    assert plan["replications"] is None and "No plan" in plan["notes"][0]
    assert "No plan" in command("analyze", tmp_path / "one_seed.csv")[1]


def test_scenarios_that_never_settle_are_not_compared(command, overloaded, tmp_path):
    other = tmp_path / "other.csv"
    np.savetxt(other, wl.simulate("overloaded", seed=9).runs.T, delimiter=",")
    status, found, _ = command("compare", overloaded, other, "--combine", "scenarios", "--json")
    assert (status, found["warmup"], found["measures"]) == (1, None, {})


def test_control_codes_in_a_name_do_not_reach_the_terminal(command, ward, tmp_path):
    pd.DataFrame({"beds\x1b[2J": ward[0]}).to_csv(tmp_path / "odd.csv", index=False)
    status, text, _ = command("inspect", tmp_path / "odd.csv")
    assert status == 0 and "beds" in text and "\x1b" not in text
