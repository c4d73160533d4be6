"""The model runner through the server, with a second app as a second server process."""

import json

import psutil
import pytest
from learn_client import Client, eventually, shared_app

from warmuplab.analysis.classroom import pools
from warmuplab.analysis.classroom.jobs import Jobs

LONG_RUN = {"replications": 1, "length": 1_000_000}
JOB_ID = "0123456789abcdef"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("data")


@pytest.fixture(scope="module")
def app(folder):
    return shared_app(folder)


@pytest.fixture
def user(app):
    return Client(app)


def kept(user):
    return user.site.folder.guest_workspace(user.key).entries()


def cancel(user, job):
    answer = json.loads(user.send("runner-cancel", 1, {"runner-job": job}))
    return json.dumps(user.follow(answer["response"]["runner-job"]["data"]))


def wait_until_idle():
    eventually(lambda: not pools.MODEL_RUNS._tasks)


def test_a_repeated_request_starts_nothing_new_even_once_the_run_is_over(user):
    first, second = (user.start("ward", job_id=JOB_ID) for _ in range(2))
    addresses = [user.finish(job)["go"] for job in (first, second)]
    addresses.append(user.finish(user.start("ward", job_id=JOB_ID))["go"])
    assert addresses == [f"/open/{entry.id}" for entry in kept(user)] * 3


def test_a_second_tab_is_shown_the_run_that_is_going(user):
    job = user.start("job_shop_70", **LONG_RUN)
    assert job["id"] in user.page("learn/models/ward")
    assert "An earlier run is still going: Job shop" in json.dumps(user.follow(user.start("ward")))
    assert "Nothing was kept" in cancel(user, job)
    assert job["id"] not in user.page("learn/models/ward")


def test_another_server_process_follows_and_cancels_a_run(folder, user):
    job = user.start("job_shop_70", **LONG_RUN)
    eventually(lambda: "Running" in json.dumps(user.follow(job)))
    elsewhere = Client(shared_app(folder))
    assert "no longer on record" in cancel(elsewhere, job)  # not this browser's
    elsewhere.http.set_cookie("warmuplab_browser", user.key)
    assert "Running" in json.dumps(elsewhere.follow(job))
    assert "Nothing was kept" in cancel(elsewhere, job)
    wait_until_idle()
    assert kept(user) == []


def test_a_cancel_after_the_last_report_still_keeps_nothing(folder, user, monkeypatch):
    monkeypatch.setattr(pools.MODEL_RUNS, "submit", lambda *task: pending.append(task) or never)
    pending, never, stored = [], pools.Future(), []
    job = user.start("ward")
    ((run_job, job_id, _),) = pending

    def slow_to_solve(progress):
        progress(1.0)
        Jobs(folder, user.key).cancel(job_id)
        return lambda: stored.append("the result")

    run_job(job_id, slow_to_solve)
    never.set_result(None)
    assert "Nothing was kept" in json.dumps(user.follow(job))
    assert stored == []


def test_a_cancel_after_the_end_says_that_the_run_was_kept(user):
    job = user.start("ward")
    eventually(lambda: kept(user))
    answer = cancel(user, job)
    assert "had finished before you cancelled" in answer
    assert f"/open/{kept(user)[0].id}" in answer
    assert '"go"' not in answer


def test_a_run_that_ended_unwatched_is_offered_once(user):
    job = user.start("ward")
    wait_until_idle()
    assert json.dumps({"id": job["id"], "stay": True}) in user.page("learn/models/ward")
    user.follow(job)
    assert job["id"] not in user.page("learn/models/ward")


def test_a_killed_process_fails_its_run_and_the_pool_recovers(user):
    job = user.start("job_shop_70", **LONG_RUN)
    eventually(lambda: "Running" in json.dumps(user.follow(job)))
    psutil.Process(next(iter(pools.MODEL_RUNS._executor._processes))).kill()
    assert "lack of memory" in json.dumps(user.finish(job))
    assert user.finish(user.start("ward"))["go"].startswith("/open/")


def test_a_fault_in_a_run_is_logged_and_frees_the_browser(user, monkeypatch, caplog):
    broken = pools.Future()
    broken.set_exception(ZeroDivisionError("a detail"))
    monkeypatch.setattr(pools.MODEL_RUNS, "submit", lambda *task: broken)
    job = user.start("ward")
    assert "The run failed" in json.dumps(user.follow(job))
    assert "a detail" in caplog.text and "a detail" not in user.heard
    assert user.start("ward")["id"] != job["id"]


def test_the_form_says_when_a_change_loses_the_truth(user):
    heading = user.send("runner-page", {"model": "job_shop_50"}, fields={"load": "0,6"})
    assert "Job shop at 60% load" in heading and "here it is unknown" in heading


def test_the_queue_is_bounded_and_a_refused_run_leaves_no_trace(user, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(pools, "MOST_TASKS", 0)
        assert "too many simulations" in user.start("ward", job_id=JOB_ID)
    assert "go" in user.finish(user.start("ward", job_id=JOB_ID))


def test_the_department_opens_as_its_whole_study(user):
    user.finish(user.start("department", replications="2", length="10 weeks"))
    assert len(user.site.folder.guest_workspace(user.key).dataset(kept(user)[0].id).outputs) == 12


def test_times_are_typed_as_people_say_them(user):
    user.finish(user.start("ward", stay="2 weeks", length="1 year", admissions="2,5"))
    data = user.site.folder.guest_workspace(user.key).dataset(kept(user)[0].id)
    assert data.outputs["occupancy"].shape == (10, 366)
    assert "admissions=2.5, stay=14.0" in data.notes[0]


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"stay": ""}, "“Mean stay in days” must be a number from 0.5 to 365, but it is empty"),
        ({"stay": "2 years"}, "“Mean stay in days” must be a number from 0.5 to 365, not “2 y"),
        ({"admissions": "3 days"}, "“Mean admissions a day” must be a number from 0.1 to 200"),
        ({"length": "5"}, "“Length” must be a whole number from 20 to 20,000,000, not “5”"),
        ({"length": 10**7, "for_class": True}, "“Length” must be a whole number from 20 to 1,000,"),
        ({"replications": "2.5"}, "“Replications” must be a whole number from 1 to 100,000"),
        ({"seed": "-1"}, "“Seed” must be a whole number from 0 to 999,999,999"),
        ({"length": 10**7}, "Lower “Replications” or “Length”"),
        ({"start": ["empty"]}, "“Start” must be one of"),
        ({"for_class": True, "title": "x" * 101}, "at most 100 characters"),
    ],
)
def test_a_bad_form_is_explained_in_the_words_of_the_screen(user, fields, cause):
    assert cause in user.start("ward", **fields)
