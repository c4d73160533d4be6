"""What the server makes of what is entered into a page."""

import errno
import os

import pytest
from lab_http import Tab

BEDS = "beds [scenario=base]"
DAYS, COUNT = ["warmup", BEDS, "days"], ["warmup", BEDS, "#count"]


def test_numbers_and_times_are_read_as_people_type_them(study):
    study.go("plan")
    for key, text, expected in [
        (DAYS, "7", 14),
        (DAYS, " 1,5 ", 3),
        (DAYS, "2 weeks", 28),
        (DAYS, "1 day 12 h", 3),
        (DAYS, "", None),
        (COUNT, "7", 7),
        (["warmup", BEDS, "#reading"], "1,440", 2),
        (["run_length", BEDS, "days"], "1,000", 2000),
        (["tolerance"], "0.5 %", 0.005),
    ]:
        held = study.enter(key, text).stores["tab"]
        assert (held["choices"][key[0]], held["remarks"]) == (expected, {}), text


def test_what_cannot_be_used_is_refused_beside_its_box_and_changes_nothing(study):
    before = study.type("warmup", "20").stores["tab"]["choices"]
    for key, text, expected in [
        (DAYS, "200", "the run has 200 days"),
        (DAYS, "-1", "from 0 up"),
        (DAYS, "1e999", "is not a time"),
        (COUNT, "2.5", "whole number"),
        (["warmup", "nobody", "days"], "1", "Reload"),
        (["tolerance"], "0", "from 0.01% to 100%"),
        (["tolerance"], "x" * 101, "at most 100 characters"),
        (["counted"], [], "At least one"),
        (DAYS, "soon", "is not a time"),
    ]:
        assert expected in study.enter(key, text).text(), text
        assert study.stores["tab"]["choices"] == before
    assert "20 days" in study.go("plan").text("headline")
    assert "You typed “soon”. Not used." in study.problem


def test_a_time_between_two_observations_is_not_changed_silently(study):
    said = study.type("warmup", "7.2").text()
    assert "7.2 falls between two observations, so the next is used: 7.5 days" in said
    assert study.press("accept").control("warmup")["value"] == "7.5"
    assert "falls between" not in study.text()


def test_a_value_beyond_a_slider_applies_as_typed_and_shows_on_methods(study):
    study.go("explore").type("schriber-delta-box", "200")
    slider = study.control("schriber-delta")
    assert slider["value"] == 200 <= slider["max"]
    study.go("methods").enter(["view", "open-schriber"], 1)
    assert study.control("setting-schriber-delta")["value"] == "200"
    assert "Not used" in study.type("setting-schriber-k", "0").text("methods-schriber")


def test_tabs_keep_their_own_choices_and_a_new_one_has_the_latest(study, client):
    study.type("warmup", "7")
    other = Tab(client).open(f"/overview/{study.id}")
    assert other.text("headline").startswith("7 days")
    other.type("warmup", "60")
    assert study.go("plan").text("headline").startswith("7 days")


@pytest.mark.parametrize(
    "body",
    [
        {"parts": [{"part": "nothing", "of": "[]"}]},
        {"parts": [{"part": "panel_plot", "of": '["welch"]'}]},  # of another page
        {"parts": [{"part": "heading", "of": '["one too many"]'}]},
        {"parts": [], "entries": [{"number": 9, "key": []}]},
        {"parts": None},
    ],
    ids=str,
)
def test_a_request_that_no_page_would_send_is_refused(study, body):
    answer = study.client.post("/api/parts", json=study.stores | body)
    assert (answer.status_code, "Reload" in answer.json["error"]) == (400, True)


def test_saved_work_shows_and_responds_on_a_full_disk(study, monkeypatch):
    study.type("warmup", "33")

    def full(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    for writing in "replace", "utime", "mkdir", "fsync":
        monkeypatch.setattr(os, writing, full)
    assert "study.csv" in study.open("/").text()
    for page in "overview", "explore", "methods", "signoff", "plan":
        assert "33 days" in study.go(page).text("headline"), page
    assert study.type("warmup", "5").text("headline").startswith("5 days")
    assert "full" in study.problem
