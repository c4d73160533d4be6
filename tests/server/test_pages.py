"""What each page says, over HTTP."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from lab_http import Tab, components, words
from lab_studies import write_study

import warmuplab as wl

DAYS = np.arange(1, 401)
RISING = 50 * (1 - np.exp(-DAYS / 15))


def write_runs(path, clock="day", **courses):
    """Five runs of each course, with noise of 2."""
    random = np.random.default_rng(3)
    runs = (
        pd.DataFrame(
            {"run": run, clock: DAYS} | {k: random.normal(v, 2) for k, v in courses.items()}
        )
        for run in range(1, 6)
    )
    pd.concat(runs).to_csv(path, index=False)
    return path


@pytest.fixture
def log(tab, tmp_path):
    """Five arrive each day, and stay 12 days on average."""
    random, runs = np.random.default_rng(5), []
    for run in range(1, 6):
        arrivals = np.cumsum(random.exponential(0.2, 1600))
        times = {"arrive": arrivals, "leave": arrivals + random.exponential(12, 1600).round()}
        for event, days in times.items():
            rows = {"run": run, "patient": range(1600), "event": event, "time (days)": days}
            runs.append(pd.DataFrame(rows)[days < 300])
    pd.concat(runs).sort_values(["run", "time (days)"]).to_csv(tmp_path / "log.csv", index=False)
    return tab.upload(tmp_path / "log.csv")


def figure(tab, name):
    return tab.find(name)["figure"]


def marks(tab):
    badges = (each for each in components(tab.page) if "badge" in each.get("className", ""))
    return [each["children"] for each in badges]


def test_the_overview_gives_the_librarys_answer_and_marks_only_what_needs_attention(
    study, tmp_path
):
    data = wl.read(tmp_path / "study.csv")
    days = f"{wl.check(data).time / 1440:g} days"
    assert (study.text("headline"), marks(study)) == (f"Use a warm-up of {days}.", [])
    assert "“more beds”" in study.text("ranking")
    assert study.type("warmup", "2").text("headline") == f"2 days is too short. Use {days}."
    assert marks(study).count("reads too low") >= 2
    assert study.text("results-heading") == "The results, after a warm-up of 2 days"
    assert (study.press("use-better").text("headline"), marks(study)) == (f"{days} is enough.", [])
    for page in "explore", "methods", "plan", "signoff":
        assert study.go(page).text("headline") == f"{days} is enough.", page
        assert "6 runs of 200 days" in study.text("shape")


def test_the_comparison_follows_its_measure_and_baseline(study):
    study.type("compared", 1).type("baseline", "scenario=more beds")
    assert re.match(r"Against “more beds”, “base” raises \w+ by (4\.9|5\.0)", study.text("ranking"))
    assert "Difference from more beds" in study.text("differences")


def test_the_overview_warns_of_a_short_run_as_the_checklist_does(study):
    assert "beside its warm-up" not in study.text()
    warning = "The run of 200 days is too short beside its warm-up: make it at least 240 days."
    assert study.type("warmup", "60").text("short-run") == warning
    assert study.go("plan").text("enough").startswith("With a warm-up of 60 days, your results")
    assert warning in study.go("signoff").text().partition("Checklist")[2]


def test_an_output_that_does_not_settle_hides_no_other_result(tab, tmp_path):
    tab.upload(write_runs(tmp_path / "two.csv", beds=RISING, queue=DAYS / 3))
    assert "queue does not seem to settle" in tab.text("headline")
    assert (marks(tab), bool(re.search(r"beds: (49\.9|50\.0)", tab.text()))) == (
        ["not settled"],
        True,
    )
    assert "has not settled: queue" in tab.go("plan").text()
    assert tab.press("the-rest").text("headline").startswith("Use a warm-up of")
    assert tab.control("counted")["value"] == ["beds"]


def test_a_large_study_is_fitted_in_steps_and_can_be_searched(tab, tmp_path, monkeypatch):
    paces = {f"queue {number}": 2 for number in range(14)} | {"slow stock": 25}
    write_study(tmp_path / "many.csv", paces, [""], length=300)
    tab.upload(tmp_path / "many.csv").type("warmup", "10").go("overview")
    assert (
        re.search(r"(slow stock|queue \d+):", tab.text().partition("The results")[2])[1]
        == "slow stock"
    )
    assert "Rows 13 to 15" in tab.enter(["view", "first-row"], 12).text()
    assert re.findall(r"queue \d+:", tab.type("find", "QUEUE 13").text()) == ["queue 13:"]
    monkeypatch.setattr("warmuplab.components.server.view.PATIENCE", -1)
    tab.stores["route"]["fitted"] = 3
    assert "4 of 15 outputs" in tab.fire("route").text()


def test_explore_draws_what_the_methods_compute(tab, ward_csv, ward):
    tab.upload(ward_csv).type("welch-window", 7).type("spc-batch-box", "5")
    assert figure(tab, "welch-graph")["data"][0]["y"] == pytest.approx(
        wl.welch(ward, window=7).curve.y
    )
    assert len(figure(tab, "spc-graph")["data"][0]["y"]) == 80
    assert f"{wl.mser(ward).warmup} observations" in tab.text("mser-caption")
    assert len(figure(tab.type("singles", "each"), "series-graph")["data"]) >= 6
    tab.press("zoom")
    graphs = [each["figure"] for each in components(tab.page) if "figure" in each]
    ends = {
        each["layout"]["xaxis"]["range"][1]
        for each in graphs
        if each["layout"]["xaxis"]["type"] != "log"
    }
    assert (len(graphs), len(ends)) == (9, 1)
    assert ends.pop() < 300


def test_a_spike_leaves_limits_and_levels_in_sight_and_flattens_no_plot(tab, tmp_path):
    path = write_runs(tmp_path / "spike.csv", beds=RISING)
    table = pd.read_csv(path)
    table.loc[700, "beds"] = 1e5
    table.to_csv(path, index=False)
    tab.upload(path)
    for name in "welch", "spc":
        layout = figure(tab, f"{name}-graph")["layout"]
        low, high = layout["yaxis"].get("range") or (-np.inf, np.inf)  # Plotly's own holds all
        levels = [shape["y0"] for shape in layout["shapes"] if shape.get("xref") == "paper"]
        assert low < min(levels) <= max(levels) < high, name
    for name in "series", "welch":
        assert figure(tab, f"{name}-graph")["layout"]["yaxis"]["range"][1] < 200
    assert figure(tab, "mser-graph")["layout"]["yaxis"]["type"] == "log"


def test_every_method_opens_with_its_chart_and_the_tests_follow_the_line(tab, ward_csv):
    tab.upload(ward_csv).go("methods").type("warmup", "0")
    assert "Bias remains" in tab.text("methods-schruben_test")
    assert "No bias found" in tab.type("warmup", "150").text("methods-schruben_test")
    for name, entry in wl.METHODS.items():
        tab.stores["tab"]["choices"]["view"][f"open-{name}"] = 1
        assert entry.title in tab.text(f"methods-{name}")
    tab.go("methods")
    assert all("How it works" in tab.text(f"methods-{name}") for name in wl.METHODS)
    assert "Each replication alone" in tab.text("methods-schruben_test")


def test_the_plan_says_when_there_is_enough_and_what_it_does_not_use(study):
    assert study.go("plan").text("enough") == "You have enough."
    study.type("precision", "0.1")
    assert "Replications of each scenario" in study.text()
    assert int(study.text("planned-replications").replace(",", "")) > 6
    assert "Not used as typed" in study.type("run-length", "10").text()
    assert "Not used as typed" not in study.type("run-length", "900").text()
    assert study.text("planned-run").startswith("900 days")


def test_the_plan_is_for_the_advised_warmup_where_the_users_own_is_rejected(study):
    study.go("plan").type("precision", "0.1").type("warmup", "1")
    advised = study.text("use-better").removeprefix("Use ")
    assert study.text("planned-warmup").startswith(advised)
    assert f"This page plans for a warm-up of {advised}" in study.text()
    planned = study.text("planned-run"), study.text("planned-replications")
    assert "This page plans" not in study.press("use-better").text()
    assert (study.text("planned-run"), study.text("planned-replications")) == planned


def test_a_log_shows_how_many_have_stayed_longer_than_the_warmup(log):
    log.go("explore").type("warmup", "12")
    share = re.search(r"(\d+)% of those present have stayed longer than 12 days", log.text())
    assert int(share[1]) == pytest.approx(100 / np.e, abs=3)


def test_a_measure_is_kept_at_once_in_the_same_analysis_and_a_share_stays_a_share(log):
    first = log.id
    log.type("warmup", "30").go("measures")
    log.set(measures_kind="duration", measures_from="leave", measures_to="arrive")
    assert "Swap" in log.fire("measures-from").text("measures-preview")
    log.set(measures_from="arrive", measures_to="leave", measures_name="stay").press("measures-add")
    log.set(measures_kind="quantile", measures_of="stay", measures_percentile="0.95")
    assert "type 95, not 0.95" in log.fire("measures-of").text("measures-preview")
    log.set(measures_kind="share", measures_threshold="8 weeks", measures_name="short")
    assert "short" in log.press("measures-add").text("measures-list")
    assert log.open(f"/overview/{first}").text("headline").startswith("30 days")
    (link,) = (
        e["href"] for e in components(log.page) if "href" in e and "short:" in words(e["children"])
    )
    log.open(link)
    for name in "series", "welch", "ensemble", "spc":
        values = [y for trace in figure(log, f"{name}-graph")["data"] for y in trace["y"] if y]
        assert 90 < max(values) <= 100, name
    assert len(re.findall("Rename", log.open("/").text("recent"))) == 1


def test_a_measure_over_a_number_and_a_weighted_mean_can_be_added(tab, tmp_path):
    rows = "".join(
        f"{day},{30 + day % 7 * 3 - day % 5},{1 + day % 4 * 2}\n" for day in range(1, 201)
    )
    (path := tmp_path / "a.csv").write_text("day,beds,jobs\n" + rows)
    page = tab.upload(path).go("measures")
    page.set(measures_kind="scaled", measures_of="beds", measures_number="0", measures_name="use")
    assert "above 0" in page.fire("measures-of").text("measures-preview")
    assert "0.617" in page.set(measures_number="60").fire("measures-of").text("measures-preview")
    assert "use" in page.press("measures-add").text("measures-list")
    page.set(measures_kind="mean", measures_of="beds", measures_weight="jobs")
    assert "per job" in page.set(measures_name="per job").press("measures-add").text(
        "measures-list"
    )


def test_the_clocks_unit_is_asked_once_and_then_holds_everywhere(tab, tmp_path):
    tab.upload(write_runs(tmp_path / "runs.csv", "time", beds=RISING)).type("warmup", "48")
    assert "does not say what its clock counts" in tab.text()
    tab.set(clock_unit="hours").fire("clock-unit")
    assert tab.text("headline").startswith("48 hours")
    assert "does not say" not in tab.text()
    assert "0 to 400 hours" in tab.go("reading").text("reading-result")
    tab.set(reading_unit="weeks", reading_until="300w", reading_cycle="none").press("reading-apply")
    assert tab.text("shape") == "5 runs of 300 weeks"
    assert tab.go("reading").press("reading-undo").text("shape") == "5 runs of 400 observations"


def test_a_folder_of_runs_opens_and_its_command_is_only_shown(tab, tmp_path, monkeypatch):
    model = Path(wl.__file__).parent / "benchmarks" / "ward_command.py"
    command = [
        sys.executable,
        str(model),
        "--seed",
        "{seed}",
        "--length",
        "{length}",
        "--out",
        "{out}",
    ]
    wl.run(command, length=200, precision=0.5, folder=tmp_path / "runs", budget=5)
    monkeypatch.setattr(subprocess, "Popen", lambda *_, **__: pytest.fail("A command was started."))
    tab.upload(*sorted(path for path in (tmp_path / "runs").iterdir() if path.is_file()))
    assert "ward_command.py --seed {seed}" in tab.text("notes")


def test_all_analyses_can_be_reached_searched_renamed_and_deleted(make_server):
    server, site = make_server()
    data = wl.read(np.arange(40.0).reshape(2, 20) % 7)
    ids = [site.folder.owner_workspace().add(data, f"Ward {number}") for number in range(45)]
    tab = Tab(server.test_client()).open("/")
    assert "20 of 45" in tab.text("recent")
    assert "deleted on" not in tab.text()
    assert tab.press({"recent": "more", "of": ""}).text("recent").count("Rename") == 45
    assert tab.set(search="WARD 44").fire("search").text("recent").count("Rename") == 1
    tab.press({"recent": "ask-rename", "of": ids[44]}).find({"new-name": ids[44]})["value"] = (
        "Ward 44b"
    )
    assert "Ward 44b" in tab.press({"recent": "rename", "of": ids[44]}).text("recent")
    tab.press({"recent": "ask-delete", "of": ids[44]}).press({"recent": "delete", "of": ids[44]})
    assert (tab.text("recent"), len(site.folder.owner_workspace().entries())) == (
        "None matches.",
        44,
    )


def test_a_guest_sees_when_work_expires(make_server, ward_csv):
    guest = Tab(make_server(shared=True)[0].test_client()).upload(ward_csv)
    assert "Download each study" in guest.go("signoff").text()
    assert re.search(r"will be deleted on \d\d \w{3} \d{4}", guest.open("/").text("recent"))


def test_a_question_stands_in_place_of_the_answer_until_it_is_answered(tab, tmp_path):
    totals = np.random.default_rng(5).poisson(5, 400).cumsum()
    pd.DataFrame({"day": DAYS, "done": totals}).to_csv(tmp_path / "cases.csv", index=False)
    assert "before any result" in tab.upload(tmp_path / "cases.csv").go("plan").text()
    assert tab.press({"reading-answer": 0}).text("headline") == "No warm-up is needed."


def test_a_file_that_was_misread_can_be_corrected_before_it_is_used(tab, tmp_path):
    tab.upload(write_runs(tmp_path / "two.csv", beds=RISING, staff=RISING)).go("reading")
    tab.set(reading_interval=0).fire("reading-interval")
    assert tab.find("reading-apply")["disabled"]
    tab.set(reading_interval=None, reading_separator=",").fire("reading-separator", "columns")
    tab.find({"reading-role": "staff"})["value"] = "ignore"
    assert "staff" not in tab.fire({"reading-role": "staff"}).text("reading-result")
    assert tab.press("reading-apply").text("shape") == "5 runs of 400 days"


def test_the_example_opens_and_has_no_files_to_read_again(tab):
    assert tab.open("/").press("example").text("headline").startswith("Use a warm-up of")
    assert tab.client.get(f"/open/{tab.id}").location == f"/explore/{tab.id}"
    assert "no uploaded files" in tab.go("reading").text()
    assert "There is no page at this address" in tab.open("/nowhere").text()


def test_a_clock_that_starts_late_is_typed_and_planned_by_its_readings(tab, tmp_path):
    table = pd.read_csv(write_runs(tmp_path / "late.csv", "time", beds=RISING))
    table.assign(time=1000 + 5 * table["time"]).to_csv(tmp_path / "late.csv", index=False)
    tab.upload(tmp_path / "late.csv").go("plan").type("precision", "0.05")
    assert tab.type("warmup-time", "1450").control("warmup")["value"] == "89"
    assert "Warm up until the clock reads 1,450" in tab.text()


def test_of_many_scenarios_the_largest_differences_are_named(tab, tmp_path):
    write_study(tmp_path / "eight.csv", {"beds": 4}, list("abcdefgh"), replications=3, length=150)
    traces = figure(tab.upload(tmp_path / "eight.csv"), "difference-graph")["data"]
    assert [each["name"] for each in traces if each["name"]] == ["Other scenarios", *"hgfed"]


def test_methods_calls_a_cut_of_nothing_no_warmup(tab, tmp_path):
    write_study(tmp_path / "flat.csv", {"beds": 0.01}, [""], clock=("time (minutes)", 720))
    tab.upload(tmp_path / "flat.csv").go("methods")
    assert "Its warm-up No warm-up" in tab.text()
    assert not re.search(r"(?<![\d.,])0 (minutes|days)", tab.text())
