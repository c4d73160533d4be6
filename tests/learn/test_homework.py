"""Practice and homework: the record, and that no truth is given out before its answer."""

import csv
import io
import json
from collections import Counter

import numpy as np
import pytest
from learn_client import Client, shared_app
from python_calamine import CalamineWorkbook

from warmuplab.analysis.classroom import homework as store, practice
from warmuplab.analysis.classroom.homework import Homeworks
from warmuplab.analysis.classroom.random_puzzles import (
    PUZZLE_MODELS,
    practice_request,
    series_request,
)
from warmuplab.analysis.classroom.rounds import Result, Round, tendencies
from warmuplab.analysis.classroom.solving import from_request
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.methods import mser

SECRETS = ("seed=", "True mean", "True warm-up", "MSER", "Hospital", "Too short", "Bias")


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    return shared_app(tmp_path_factory.mktemp("data"))


@pytest.fixture
def teacher(app):
    return Client(app)


@pytest.fixture
def homeworks(app):
    return Homeworks(app.server.extensions["warmuplab"].folder.root)


def set_homework(teacher, kind="own", puzzles=2, models=("ward_weekly",)):
    form = {"homework-puzzles": puzzles, "homework-models": models, "homework-kind": kind}
    answer = teacher.send("homework-make", 1, form)
    made = json.loads(answer)["response"].get("learn-go")
    return made["data"].rsplit("/", 1)[1] if made else answer


def leaked(client):
    return [word for word in SECRETS if word in client.heard]


def test_tendencies_count_the_student_and_mser_on_the_same_puzzles():
    def played(cut, true, grade, by_mser, mser_grade):
        return Round("", "", 0, cut, None, Result(true, grade, None, by_mser, mser_grade))

    own, by_mser = tendencies(
        [
            played(10, 40, "too short", 120, "too long"),
            played(15, 30, "too short", 45, "good"),
            played(60, 20, "too long", None, "needless refusal"),
            played(5, None, "missed", None, "good"),
            played(0, 0, "good", 0, "good"),
            Round("", "", 0, 1, None, None),
        ]
    )
    assert (own.rounds, own.good, own.short, own.long, own.misjudged) == (5, 1, 2, 1, 1)
    assert (own.lean, own.typical) == ("short", 0.5)
    assert (by_mser.good, by_mser.lean, by_mser.typical) == (3, "long", 2.25)


def test_random_puzzles_know_their_truth_and_vary():
    requests = [practice_request("secret", str(name)) for name in range(40)]
    truths = [each.model.truth(each.setup) for each in requests]
    for request, truth in zip(requests, truths, strict=True):
        assert (truth.warmup is None) == (request.model.name == "overloaded")
    assert len({truth.warmup for truth in truths}) > 20


def test_only_the_curve_tells_a_queue_that_settles_from_one_that_does_not():
    requests = [series_request("secret", "", [name], 1) for name in ("mm1", "overloaded")]
    shown = {(each.model.output, each.replications, each.setup.length) for each in requests}
    assert len(shown) == 1


def test_a_series_has_every_model_once_in_an_order_of_its_own():
    models = list(PUZZLE_MODELS)
    orders = [
        [series_request("secret", who, models, n).model.name for n in range(1, 15)] for who in "ab"
    ]
    assert Counter(orders[0]) == Counter(orders[1]) == Counter(models * 2)
    assert orders[0] != orders[1]


def test_a_practice_puzzle_is_revealed_by_its_first_answer_which_stays(app):
    student, other = Client(app), Client(app)
    student.page("learn/guess/mine")
    student.send("puzzle-request", {"subject": "learn/guess/mine", "values": {"window": 3}})
    assert leaked(student) == []
    assert '"cut": 7' in student.answer("learn/guess/mine", 7)
    assert '"cut": 7' in student.answer("learn/guess/mine", 9)
    assert all(word in student.page("learn/guess/mine") for word in ("seed=", "Bias that your"))
    assert "Your record" in student.page("learn/guess")
    assert "Your record" not in other.page("learn/guess/mine")
    assert leaked(other) == []
    student.send("guess-clear", 1)
    assert "Your record" not in student.page("learn/guess")


def test_a_round_is_graded_against_its_own_puzzle(homeworks):
    code = homeworks.create("teacher", "", 1, ["ward_weekly"], same_for_all=False)
    answered = homeworks.answer(code, "ann", "1", "Ann", 3, from_request)
    (stored,) = homeworks.rounds_of(code, "ann")
    assert stored == answered
    run = stored.request.run()
    assert (stored.result.grade, stored.result.mser) == ("too short", mser(run.runs).warmup)
    assert stored.result.true_warmup == run.truth.warmup
    assert stored.result.bias == pytest.approx(run.truth.bias[3:].mean() / run.truth.steady_state)


def test_a_second_browser_reveals_only_puzzles_of_its_own(app, teacher, homeworks):
    code, student, spare = set_homework(teacher), Client(app), Client(app)
    spare.answer(f"class/{code}/1", 0, "Nobody")
    assert "True mean" in spare.page(f"class/{code}/1")
    student.page(f"class/{code}")
    student.page(f"class/{code}/2")
    assert leaked(student) == []
    setups = [homeworks.homework(code).request(each.key, "1") for each in (student, spare)]
    assert setups[0].setup != setups[1].setup
    assert not np.array_equal(setups[0].run().runs, setups[1].run().runs)
    borrowed = {"subject": f"class/{code}/2", "cut": 5, "name": "Ann"}
    borrowed["fingerprint"] = spare.fingerprint(f"class/{code}/2")
    assert "no longer shows your puzzle" in student.post("api/learn/answer", borrowed)


def test_the_same_puzzles_for_all_show_no_result_until_they_are_closed(app, teacher):
    code, student, late = set_homework(teacher, "same"), Client(app), Client(app)
    assert student.fingerprint(f"class/{code}/1") == late.fingerprint(f"class/{code}/1")
    for number in "12":
        student.answer(f"class/{code}/{number}", 1, "Ann")
        assert "Saved: 1 day" in student.page(f"class/{code}/{number}")
    assert "answered every puzzle" in student.page(f"class/{code}")
    assert leaked(student) == []
    teacher.send("homework-close", 1, {"homework-code": code})
    student.page(f"class/{code}/1")
    assert leaked(student) == list(SECRETS)
    assert "closed" in late.answer(f"class/{code}/1", 1, "Late")


def test_only_its_teacher_sees_names_and_controls_a_homework(app, teacher, homeworks):
    code, student = set_homework(teacher), Client(app)
    Client(app).answer(f"class/{code}/1", 12, "Private Name")
    states = {"homework-code": code, "join-code": code}
    for control in ("homework-tick", "homework-close", "homework-delete", "teacher-address"):
        assert "another teacher's" in student.send(control, 1, states)
    assert "another teacher's" in student.page(f"learn/teach/{code}")
    assert student.http.get(f"/api/class/{code}/answers.csv").status_code == 404
    assert code not in student.page("learn/teach")
    student.answer(f"class/{code}/1", 5, "Ann")
    student.page(f"class/{code}/1")
    assert "Private Name" not in student.heard
    assert homeworks.homework(code).secret not in student.heard + teacher.heard
    assert "Private Name" in teacher.send("homework-tick", 1, states)
    assert code in teacher.page("learn/teach")
    teacher.send("homework-delete", 1, states)
    assert b"Private Name" not in homeworks.path.read_bytes()
    assert "no such exercise" in student.page(f"class/{code}")


def test_the_export_says_who_did_what(app, teacher):
    code, first, second = set_homework(teacher), Client(app), Client(app)
    for student, number, cut in [(first, 2, 0), (second, 1, 400), (first, 1, None)]:
        student.answer(f"class/{code}/{number}", cut, "=Same name")
    text = teacher.http.get(f"/api/class/{code}/answers.csv").data.decode("utf-8-sig")
    columns = "name", "student", "puzzle", "warmup", "grade", "student_tendency"
    assert [[row[each] for each in columns] for row in csv.DictReader(io.StringIO(text))] == [
        ["'=Same name", "1", "1", "", "needless refusal", "short"],
        ["'=Same name", "1", "2", "0", "too short", "short"],
        ["'=Same name", "2", "1", "400", "too long", "long"],
    ]
    data = teacher.http.get(f"/api/class/{code}/answers.xlsx").data
    sheet = CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_name("Students")
    assert [row[:8] for row in sheet.to_python()[1:]] == [
        ["=Same name", 1, 2, 0, 1, 0, 1, "short"],
        ["=Same name", 2, 1, 0, 0, 1, 0, "long"],
    ]


def test_bad_homework_and_bad_answers_are_explained(app, teacher):
    assert "Tick at least one" in set_homework(teacher, models=[])
    assert "must be one of" in set_homework(teacher, models=["job_shop_90"])
    assert "from 1 to 20" in set_homework(teacher, puzzles=21)
    code, student = set_homework(teacher), Client(app)
    assert "Enter your name" in student.answer(f"class/{code}/1", 5, " ")
    assert "must be" in student.answer(f"class/{code}/1", 420, "Ann")
    assert all("this homework has 2" in student.page(f"class/{code}/{n}") for n in ("0", "3", "01"))
    assert "no such puzzle" in student.post("api/learn/answer", {"subject": 5, "cut": 1})
    assert "0 of 2 answered" in student.page(f"class/{code.upper()}")


def test_what_rounds_can_store_is_bounded(tmp_path, monkeypatch):
    monkeypatch.setattr(store, "MOST_STUDENTS", 1)
    monkeypatch.setattr(store, "MOST_HOMEWORKS", 1)
    monkeypatch.setattr(practice, "MOST_ROUNDS", 1)
    homeworks, own = Homeworks(tmp_path), practice.Practice(tmp_path, "secret", "ann")
    code = homeworks.create("teacher", "", 2, ["ward"], same_for_all=True)
    for number in "12":
        homeworks.answer(code, "ann", number, "Ann", 1, from_request)
    with pytest.raises(InputError, match="full"):
        homeworks.answer(code, "bob", "1", "Bob", 1, from_request)
    with pytest.raises(InputError, match="Delete one"):
        homeworks.create("teacher", "", 2, ["ward"], same_for_all=True)
    own.answer("a", 1, from_request)
    with pytest.raises(InputError, match="Clear it"):
        own.answer("b", 1, from_request)
    monkeypatch.setattr(practice, "KEPT_SECONDS", 0)
    own.answer("b", 1, from_request)
    assert [each.puzzle for each in own.rounds()] == ["b"]
    assert len(homeworks.rounds_of(code, "ann")) == 2
