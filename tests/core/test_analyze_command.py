import json
import subprocess
import sys

import numpy as np
import pytest

import warmuplab as wl
from warmuplab.cli import main


def run(capsys, *words):
    status = main([str(word) for word in words])
    printed = capsys.readouterr()
    return status, printed.out, printed.err


def strict_json(text):
    return json.loads(text, parse_constant=lambda name: pytest.fail(f"{name} is not JSON"))


@pytest.fixture
def overloaded(tmp_path):
    path = tmp_path / "overloaded.csv"
    np.savetxt(path, wl.simulate("overloaded").runs.T, delimiter=",")
    return path


def test_json_holds_the_recommendation_and_every_verdict(capsys, ward_csv, ward):
    status, text, _ = run(capsys, "analyze", ward_csv, "--json")
    answer = strict_json(text)
    (output,) = answer["outputs"].values()
    warmup = wl.recommend(ward).warmup
    assert (status, answer["warmup"], answer["warmup_time"]) == (0, warmup, warmup)
    assert output["estimate"]["mean"] == pytest.approx(ward[:, warmup:].mean())
    assert output["uncut"]["high"] == pytest.approx(47.7224437 + 2.319539513)
    assert output["methods"]["mser"]["warmup"] == 25
    assert output["tests"]["schruben_test"]["p_value"] == wl.schruben_test(ward, warmup).p_value
    assert {*output["methods"], *output["tests"]} == set(wl.METHODS)
    assert answer["plan"]["replications"] == wl.plan(ward, warmup).replications


def test_settings_reach_their_method(capsys, ward_csv):
    settings = ["--set", "crossing.crossings=7", "--set", "spc_2007.reading=strict"]
    _, text, _ = run(capsys, "analyze", ward_csv, *settings)
    assert "Recommended warm-up" in text
    assert "Crossing of the mean 80 observations" in " ".join(text.split())


def test_output_that_never_settles_gives_no_number(capsys, overloaded):
    status, text, _ = run(capsys, "analyze", overloaded, "--json")
    answer = strict_json(text)
    (output,) = answer["outputs"].values()
    assert (status, answer["warmup"], output["estimate"]["mean"]) == (1, None, None)
    assert run(capsys, "analyze", overloaded)[0] == 1
    assert run(capsys, "analyze", overloaded, "--check-warmup", 500)[0] == 1


def test_check_warmup_fails_only_below_the_range(capsys, ward_csv, ward):
    low = wl.recommend(ward).low
    statuses = [run(capsys, "analyze", ward_csv, "--check-warmup", n)[0] for n in (low - 1, low)]
    assert statuses == [1, 0]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["absent.csv"], "absent.csv"),
        (["--check-warmup", "-1"], "from 0 up"),
        (["--output", "beds"], "no output named 'beds'"),
        (["--alpha", "2"], "test level"),
        (["--precision", "nan"], "precision"),
        (["--set", "welch"], "METHOD.SETTING=VALUE"),
        (["--set", "welch.window=wide"], "window must be"),
    ],
)
def test_bad_input_exits_with_2_and_names_the_cause(capsys, ward_csv, words, cause):
    status, text, error = run(capsys, "analyze", ward_csv, *words)
    assert (status, text) == (2, "")
    assert cause in error


def test_a_study_is_analysed_as_its_own_data(capsys, ward_csv):
    study = ward_csv.parent.parent / "studies" / "waits-v1.warmup"
    outputs = strict_json(run(capsys, "analyze", study, "--json")[1])["outputs"]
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
