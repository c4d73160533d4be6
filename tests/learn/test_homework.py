"""Practice and homework: the record, and that no truth is given out before its answer."""

import csv
import io
from collections import Counter

import numpy as np
import pytest
from learn_client import Client, shared_app
from python_calamine import CalamineWorkbook

from warmuplab.analysis.classroom import store
from warmuplab.analysis.classroom.puzzles import RANDOM_MODELS, practice_request, series_request
from warmuplab.analysis.classroom.scoring import Result, Submission, tendencies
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
    return store.ClassStore(app.server.extensions["warmuplab"].folder.root, "secret")


def set_homework(teacher, kind="own", puzzles=2, models=("ward_weekly",)):
    form = {"homework-size": puzzles, "homework-models": models, "homework-kind": kind}
    answer = teacher.send("homework-make", 1, form)
    made = teacher.response(answer).get("go")
    return made.rsplit("/", 1)[1] if made else answer


def leaked(client):
    return [word for word in SECRETS if word in client.heard]


def test_tendencies_count_the_student_and_mser_on_the_same_puzzles():
    def played(cut, true, grade, by_mser, mser_grade):
        return Submission("1", "", 0, cut, result=Result(true, grade, None, by_mser, mser_grade))

    own, by_mser = tendencies(
        [
            played(10, 40, "too short", 120, "too long"),
            played(15, 30, "too short", 45, "good"),
            played(60, 20, "too long", None, "needless refusal"),
            played(5, None, "missed", None, "good"),
            played(0, 0, "good", 0, "good"),
            Submission("2", "", 0, 1),
        ]
    )
    assert (own.puzzles, own.good, own.short, own.long, own.misjudged) == (5, 1, 2, 1, 1)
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
    models = list(RANDOM_MODELS)
    orders = [
        [series_request("secret", who, models, n).model.name for n in range(1, 15)] for who in "ab"
    ]
    assert Counter(orders[0]) == Counter(orders[1]) == Counter(models * 2)
    assert orders[0] != orders[1]


def test_a_practice_puzzle_is_revealed_by_its_first_answer_which_stays(app):
    student, other = Client(app), Client(app)
    student.page("learn/guess/mine")
    student.send("bench-request", {"subject": "practice/mine", "cut": 0, "values": {"window": 3}})
    assert leaked(student) == []
    assert "Saved: 7 " in student.answer("practice", 7, number="mine")
    assert "Saved: 7 " in student.answer("practice", 9, number="mine")
    assert all(word in student.page("learn/guess/mine") for word in ("seed=", "Bias left in"))
    assert "Your record" in student.page("learn/guess")
    assert "Your record" not in other.page("learn/guess/mine")
    assert leaked(other) == []
    student.send("practice-clear", 1)
    assert "Your record" not in student.page("learn/guess")


def test_a_round_is_graded_against_its_own_puzzle(homeworks):
    code = homeworks.add_homework("teacher", "", "own", 1, ["ward_weekly"])
    answered = homeworks.seat(code, "ann").answer("1", "Ann", 3)
    stored = homeworks.seat(code, "ann").record["1"]
    assert stored == answered
    run = stored.request.run()
    assert (stored.result.grade, stored.result.mser) == ("too short", mser(run.runs).warmup)
    assert stored.result.true_warmup == run.truth.warmup
    assert stored.result.bias == pytest.approx(run.truth.bias[3:].mean() / run.truth.steady_state)


def test_a_second_browser_reveals_only_puzzles_of_its_own(app, teacher, homeworks):
    code, student, spare = set_homework(teacher), Client(app), Client(app)
    spare.answer(code, 0, "Nobody")
    assert "True mean" in spare.page(f"class/{code}/1")
    student.page(f"class/{code}")
    student.page(f"class/{code}/2")
    assert leaked(student) == []
    seats = [homeworks.seat(code, each.key) for each in (student, spare)]
    setups = [seat.assignment.request(seat.student, "1") for seat in seats]
    assert setups[0].setup != setups[1].setup
    assert not np.array_equal(setups[0].run().runs, setups[1].run().runs)
    borrowed = {"number": "2", "fingerprint": spare.fingerprint(code, "2")}
    assert "no longer shows your puzzle" in student.answer(code, 5, "Ann", **borrowed)


def test_the_same_puzzles_for_all_show_no_result_until_they_are_closed(app, teacher):
    code, student, late = set_homework(teacher, "same"), Client(app), Client(app)
    assert student.fingerprint(code, "1") == late.fingerprint(code, "1")
    for number in "12":
        student.answer(code, 1, "Ann", str(number))
        assert "Saved: 1 day" in student.page(f"class/{code}/{number}")
    assert "answered every puzzle" in student.page(f"class/{code}")
    assert leaked(student) == []
    teacher.teach("close", code)
    student.page(f"class/{code}/1")
    assert leaked(student) == list(SECRETS)
    assert "closed" in late.answer(code, 1, "Late")


def test_only_its_teacher_sees_names_and_controls_a_homework(app, teacher, homeworks):
    code, student = set_homework(teacher), Client(app)
    Client(app).answer(code, 12, "Private Name")
    for control in ("tick", "close", "delete", "address"):
        assert "another teacher's" in student.teach(control, code)
    assert "another teacher's" in student.page(f"learn/teach/{code}")
    assert student.http.get(f"/api/class/{code}/answers.csv").status_code == 404
    assert code not in student.page("learn/teach")
    student.answer(code, 5, "Ann")
    student.page(f"class/{code}/1")
    assert "Private Name" not in student.heard
    assert homeworks.desk(code, teacher.key).assignment.secret not in student.heard + teacher.heard
    assert "Private Name" in teacher.teach("tick", code)
    assert code in teacher.page("learn/teach")
    teacher.teach("delete", code)
    assert b"Private Name" not in homeworks.path.read_bytes()
    assert "no such exercise" in student.page(f"class/{code}")


def test_the_export_says_who_did_what(app, teacher):
    code, first, second = set_homework(teacher), Client(app), Client(app)
    for student, number, cut in [(first, 2, 0), (second, 1, 400), (first, 1, None)]:
        student.answer(code, cut, "=Same name", str(number))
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
    assert "Enter your name" in student.answer(code, 5, " ")
    assert "must be" in student.answer(code, 420, "Ann")
    assert all("this link has 2" in student.page(f"class/{code}/{n}") for n in ("0", "3", "01"))
    assert "no such puzzle" in student.answer(code, 1, number="x")
    assert "0 of 2 answered" in student.page(f"class/{code.upper()}")


@pytest.mark.parametrize(("kind", "first"), [("own", []), ("same", ["2"])])
def test_a_second_student_at_one_computer_gets_a_record_of_their_own(app, teacher, kind, first):
    code, lab = set_homework(teacher, kind), Client(app)
    lab.answer(code, 5, "Ann")
    assert "Ann has already answered" in lab.answer(code, 6, "Bob", "2")
    lab.answer(code, 6, "Bob", "2", someone_else=True)  # kept only if that puzzle is Bob's too
    assert f"{len(first)} of 2 answered" in lab.page(f"class/{code}")
    lab.answer(code, None, "Bob")
    lab.send("student-change", 1, {"student-code": code, "student-name": "ann"})
    assert "This is Ann's record" in lab.page(f"class/{code}")
    lab.answer(code, 8, "Anne", "2", someone_else=False)
    names = teacher.teach("tick", code)
    assert all(text in names for text in ("2 students", "Anne (earlier: Ann)", '"Bob"'))


def test_practice_is_bounded_and_forgotten_in_time(tmp_path, monkeypatch):
    monkeypatch.setattr(store, "MOST_PRACTICE", 1)
    own = store.ClassStore(tmp_path, "secret")
    own.seat("practice", "ann").answer("a", "", 1)
    with pytest.raises(InputError, match="Clear it"):
        own.seat("practice", "ann").answer("b", "", 1)
    monkeypatch.setattr(store, "PRACTICE_SECONDS", 0)
    own.seat("practice", "ann").answer("b", "", 1)
    assert list(own.seat("practice", "ann").record) == ["b"]
