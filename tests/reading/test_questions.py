"""Doubts become questions, whose answers work in the library and on the command line."""

import inspect
import json
import shlex

import numpy as np
import pandas as pd
import pytest
from reading_shapes import ROWS, SHAPES, level
from reading_tables import RUNS, customers, long, settling, wide

import warmuplab as wl
from warmuplab.analysis.reading.options import KEYWORDS
from warmuplab.analysis.reading.preview import preview
from warmuplab.cli import main
from warmuplab.components.pages.reading.cards import first_rows

LONG = settling(3, 300)


def no_names(*columns):
    return pd.DataFrame(columns).T.to_csv(index=False, header=False)


DOUBTFUL = {
    **{name: make for name, (make, expected) in SHAPES.items() if expected.asks},
    "an id that wanders": lambda rng: {"day": ROWS, "Id": level(rng, 40).round()},
    "an output that keeps rising": lambda rng: {"y": ROWS + rng.normal(0, 5, 300)},
    "a clock that is nearly in order": lambda rng: {
        "a": level(rng),
        "b": (9 * ROWS + rng.normal(0, 20, 300)).round(),
    },
    "nothing but a total": lambda rng: {"day": ROWS, "done": rng.poisson(5, 300).cumsum()},
    "two unnamed columns": lambda rng: no_names(ROWS, *LONG[:2]),
    "unlike unnamed columns": lambda rng: no_names(ROWS, LONG[0], 100 * LONG[1]),
    "names that are numbers": lambda rng: wide(LONG).set_axis(["day", 0.25, 0.5, 0.75], axis=1),
    "shifted copies": lambda rng: wide(np.array([LONG[0, 1:], LONG[0, :-1], LONG[1, 1:]])),
    "many short runs": lambda rng: long(settling(60, 12), run=None),
    "runs of very unequal length": lambda rng: long(settling(6, 640)).query("day <= 10 * 2 ** run"),
    "a clock in few rows": lambda rng: {"day": np.where(ROWS % 5, np.nan, ROWS), "x": LONG[0]},
    "two clocks": lambda rng: {"p": np.arange(900), "q": np.tile(ROWS, 3), "x": LONG.ravel()},
    "runs or scenarios": lambda rng: long(LONG[:2], run="kappa"),
    "a number fixed in each run": lambda rng: long(LONG).assign(n=np.repeat([20, 40, 20], 300)),
    "a name that starts with a dash": lambda rng: wide(LONG).set_axis(
        ["day", "-a $b", 'c "d"', "e"], axis=1
    ),
}


@pytest.fixture(params=DOUBTFUL)
def path(request, save):
    table = DOUBTFUL[request.param](np.random.default_rng(5))
    return save(table if isinstance(table, str) else pd.DataFrame(table))


def contents(data):
    return {name: runs.tolist() for name, runs in data.outputs.items()}


def test_the_first_answer_is_the_reading_and_the_others_change_it(path):
    data = wl.read(path)
    question = data.questions[0]
    assert question.columns
    used, *others = question.answers
    confirmed = wl.read(path, **used.options)
    assert contents(confirmed) == contents(data)
    assert question.text not in [other.text for other in confirmed.questions]
    assert wl.read(path, decimal=".").questions[0].answers[0].options["decimal"] == "."
    assert others
    for answer in others:
        try:
            changed = wl.read(path, **answer.options)
        except wl.ReadError as refusal:
            assert "no column" not in str(refusal)
            continue
        assert contents(changed) != contents(data), answer
        assert question.text not in [other.text for other in changed.questions]


def test_inspect_asks_first_and_its_flags_answer(path, capsys):
    assert main(["inspect", str(path)]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert lines[0].startswith("Question: ")
    flags = shlex.split(next(line for line in lines if line.startswith(6 * " ")))
    assert main(["inspect", str(path), "--json"]) == 0
    before = json.loads(capsys.readouterr().out)
    assert flags == before["questions"][0]["answers"][0]["flags"]
    assert main(["inspect", str(path), "--json", *flags]) == 0
    after = json.loads(capsys.readouterr().out)
    assert before["questions"][0]["text"] not in [
        question["text"] for question in after["questions"]
    ]
    assert after["outputs"] == before["outputs"]


def test_a_clean_file_asks_nothing(save, capsys):
    assert main(["inspect", str(save(long())), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["questions"] == []


def test_a_second_difference_adds_to_the_first(save, capsys):
    flags = ["--difference", "start", "arrival", "--difference", "departure", "start"]
    path = save(customers())
    assert main(["inspect", str(path), "--json", *flags]) == 0
    names = list(json.loads(capsys.readouterr().out)["outputs"])
    assert names == ["start minus arrival", "departure minus start"]
    pairs = [("start", "arrival"), ("departure", "start")]
    assert list(wl.read(path, difference=pairs).outputs) == names


def test_every_option_is_a_keyword_of_read():
    assert set(inspect.signature(wl.read).parameters) == {"source", *KEYWORDS}


def test_every_output_names_its_measure(save):
    table = pd.concat([long(servers=2), long(RUNS + 1, servers=3)]).assign(cost=lambda t: t.beds**2)
    found = {(info.measure, info.scenario) for info in wl.read(save(table)).info.values()}
    assert found == {(name, f"servers={k}") for name in ("beds", "cost") for k in (2, 3)}


def test_every_column_of_a_wide_table_has_a_plot(save):
    shown = preview(save(wide(settling(80))))
    page = str(first_rows(shown, {}))
    assert all(f"Plot of Rep {k}," in page for k in range(1, 81))
