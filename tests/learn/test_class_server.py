"""The class through the server."""

import csv
import io
import socket
from types import SimpleNamespace

import psutil
import pytest
from learn_client import Client, shared_app
from python_calamine import CalamineWorkbook

from warmuplab.analysis.core.errors import InputError
from warmuplab.components.learn import link

NOT_YOURS = "open the owner's link"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("data")


@pytest.fixture(scope="module")
def app(folder):
    return shared_app(folder, url_prefix="/lab/")


@pytest.fixture
def teacher(app):
    return Client(app, owner=True)


@pytest.fixture
def student(app):
    return Client(app)


@pytest.fixture
def code(teacher):
    return teacher.make_exercise("ward", stay=13.25, seed=987654)


def test_nothing_that_gives_the_truth_away_is_sent_before_the_reveal(teacher, student, code):
    secrets = ["987654", "stay=", "Hospital", "True mean", "True warm-up", "MSER", "66.25,"]
    teacher.heard = ""  # the page that is projected begins here
    student.page(f"class/{code}")
    student.send("bench-request", {"subject": f"{code}/1", "cut": 0, "values": {"window": 5}})
    assert "Saved: 40 days" in student.answer(code, 40)
    student.send("student-tick", 1, {"student-code": code})
    teacher.page(f"learn/teach/{code}")
    teacher.teach("tick", code)
    assert [word for word in secrets if word in student.heard + teacher.heard] == []
    teacher.teach("close", code)
    after = student.send("student-tick", 2, {"student-code": code})
    assert [word for word in secrets if word not in after] == []
    assert "closed" in student.answer(code, 41)
    assert "Saved: 40 days" in student.answer(code, 40)  # a retry of what arrived


def test_a_student_has_none_of_the_teachers_controls(teacher, student, code):
    Client(teacher.app).answer(code, 12, "Private Name")
    assert NOT_YOURS in student.page(f"learn/teach/{code}")
    for control in ("close", "delete", "tick", "address"):
        assert NOT_YOURS in student.teach(control, code)
    assert student.http.get(f"/lab/api/class/{code}/answers.csv").status_code == 404
    assert code not in student.page("learn/teach")
    assert "Saved" in student.answer(code, 5)
    teacher.teach("close", code)
    student.page(f"class/{code}")
    assert "Private Name" not in student.heard


def test_an_exercise_from_own_data_shares_no_more_than_the_mean(teacher, student):
    analysis = teacher.finish(teacher.start("mm1"))["go"].rsplit("/", 1)[1]
    form = {"teach-data": analysis, "teach-output": "waiting time", "teach-title": "<b>Ours</b>"}
    assert "another browser" in student.send("teach-make", 1, form)
    assert "another browser" in student.send("teach-data", analysis)
    assert analysis in teacher.page("learn/teach")
    made = teacher.response(teacher.send("teach-make", 1, form))["go"]
    code = made.rsplit("/", 1)[1]
    teacher.teach("close", code)
    page = student.page(f"class/{code}")
    assert "true warm-up is not known" in page
    assert "MSER" in page
    assert analysis not in page
    assert "Single-server" not in page


def test_exports_keep_names_as_text(teacher, code):
    names = ["=1+1", "007", 'Zoë "王", ;=2', "{=1}", "https://example.org"]
    for cut, name in zip([10, 45, 300, None, 0], names, strict=True):
        Client(teacher.app).answer(code, cut, name)

    def exported(kind):
        return teacher.http.get(f"/lab/api/class/{code}/answers.{kind}").data

    assert b"grade" not in exported("csv")
    teacher.teach("close", code)
    rows = list(csv.DictReader(io.StringIO(exported("csv").decode("utf-8-sig"))))
    assert [row["name"] for row in rows] == ["'=1+1", *names[1:]]
    assert [row["warmup"] for row in rows] == ["10", "45", "300", "", "0"]
    assert [row["grade"] for row in rows[:3]] == ["too short", "good", "too long"]
    sheet = CalamineWorkbook.from_filelike(io.BytesIO(exported("xlsx"))).get_sheet_by_index(0)
    assert [row[0] for row in sheet.to_python()[1:]] == names


def test_a_deleted_exercise_tells_its_students(teacher, student, code):
    student.page(f"class/{code}")
    teacher.teach("delete", code)
    assert "no such exercise" in student.send("student-tick", 1, {"student-code": code})
    assert "no such exercise" in student.send(
        "bench-request", {"subject": f"{code}/1", "cut": 0, "values": {}}
    )


def test_the_link_takes_the_address_that_the_teacher_types(teacher, code):
    def link_for(typed):
        return teacher.send("teacher-address", typed, {"teacher-code": code})

    assert f"http://pc-12:81/lab/class/{code}" in link_for("pc-12:81")
    assert "only the server's address" in link_for("pc-12/class")


def test_the_link_prefers_a_real_local_network(monkeypatch):
    cards = {
        "lo": "127.0.0.1",
        "vEthernet (WSL)": "172.20.0.1",
        "Ethernet": "169.254.3.4",
        "Unplugged": "10.0.0.9",
        "Wi-Fi": "192.168.1.20",
    }
    addresses = {n: [SimpleNamespace(family=socket.AF_INET, address=a)] for n, a in cards.items()}
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: addresses)
    states = {name: SimpleNamespace(isup=name != "Unplugged") for name in cards}
    monkeypatch.setattr(psutil, "net_if_stats", lambda: states)
    own = "http://127.0.0.1:8050"
    expected = ["http://192.168.1.20:8050", "http://172.20.0.1:8050"]
    assert link.likely_origins(own, True, ()) == expected
    assert link.likely_origins(own, False, ()) == [own]
    assert link.likely_origins("https://lab.test", True, ("lab.test",)) == ["https://lab.test"]


@pytest.mark.parametrize(
    ("typed", "origin"),
    [
        ("pc-12", "http://pc-12:8050"),
        (" 10.0.0.2:80/", "http://10.0.0.2:80"),
        ("https://lab.test", "https://lab.test"),
        ("javascript:alert(1)", None),
        ("lab.test/class/x", None),
    ],
)
def test_a_typed_address_is_completed_or_refused(typed, origin):
    if origin:
        assert link.typed_origin(typed, "http://127.0.0.1:8050") == origin
    else:
        with pytest.raises(InputError, match="only the server's address"):
            link.typed_origin(typed, "http://127.0.0.1:8050")
