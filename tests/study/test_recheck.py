"""New output against a signed study, from the library and the command."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import warmuplab as wl
from warmuplab.analysis.core.dataset import Clock
from warmuplab.analysis.models import department
from warmuplab.analysis.study.rechecking import recheck
from warmuplab.cli import main

SIGN = ("--by", "Test analyst", "--note", "A first estimate.")


def rising(scale, seed, length=600):
    """Five runs that rise to 50, with a time constant of `scale` observations."""
    noise = np.random.default_rng(seed).normal(0, 1, (5, length))
    return 50 - 50 * np.exp(-np.arange(length) / scale) + noise


def write(path, scales, seed=1, column="beds"):
    """A table with a scenario for each entry of `scales`, and a stray column."""
    frames = []
    for place, (scenario, scale) in enumerate(scales.items()):
        runs = rising(scale, 10 * seed + place)
        run, day = np.indices(runs.shape).reshape(2, -1) + 1
        stray = np.random.default_rng(seed).normal(size=runs.size).cumsum()
        columns = {"scenario": scenario, "run": run, "day": day, column: runs.ravel()}
        frames.append(pd.DataFrame({**columns, "stray": stray}))
    pd.concat(frames).to_csv(path, index=False)
    return path


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    data = write(tmp_path_factory.mktemp("signed") / "old.csv", {"base": 8, "peak": 10})
    words = "--warmup", "9 weeks", "--tolerance", "2%", "--role", "stray=ignore", "--model", "Ward"
    assert main(["sign", str(data), *words, *SIGN, "-o", str(data.with_suffix(".warmup"))]) == 0
    return data.with_suffix(".warmup")


def test_it_holds_for_a_model_that_settles_as_quickly(command, study, tmp_path):
    status, out, _ = command("recheck", study, write(tmp_path / "a.csv", {"base": 9, "peak": 9}, 2))
    assert status == 0
    assert out.startswith("The signed warm-up still holds.")
    assert "63 days, by Test analyst" in out
    assert "tolerance of 2%" in out
    assert "stray" not in out
    assert "very files" not in out
    assert "very files" in command("recheck", study, study.with_suffix(".csv"))[1]


def test_it_fails_for_a_slower_one_and_shows_before_and_after(command, study, tmp_path):
    new = write(tmp_path / "a.csv", {"base": 8, "peak": 70}, 2)
    status, out, _ = command("recheck", study, new, "--json")
    found, peak = json.loads(out), "beds [scenario=peak]"
    assert (status, found["holds"], found["verdict"]) == (1, False, "too-short")
    before, after = (found[side]["outputs"][peak] for side in ("before", "after"))
    assert before["result"]["mean"] == pytest.approx(rising(10, 11)[:, 63:].mean())
    assert after["result"]["mean"] == pytest.approx(rising(70, 21)[:, 63:].mean())
    assert (before["adequacy"]["verdict"], after["adequacy"]["verdict"]) == ("enough", "too-short")
    assert "does not hold" in command("recheck", study, new)[1]
    assert command("recheck", study, new, "--tolerance", "20%")[0] == 0


def test_a_new_scenario_counts_too(study, tmp_path):
    found = recheck(study, write(tmp_path / "a.csv", {"base": 8, "peak": 10, "flood": 70}))
    assert not found.holds
    assert found.after.adequacy.output == "beds [scenario=flood]"
    assert "checked too: beds [scenario=flood]" in repr(found)


@pytest.mark.parametrize(
    ("scales", "column", "named"),
    [
        ({"base": 8, "calm": 8}, "beds", "lack the scenario 'peak'. They have beds, in the scen"),
        ({"base": 8, "peak": 8}, "queue", "lack the output 'beds'. They have queue"),
    ],
)
def test_what_is_missing_is_named(command, study, tmp_path, scales, column, named):
    status, out, error = command("recheck", study, write(tmp_path / "a.csv", scales, 2, column))
    assert (status, out) == (2, "")
    assert named in error


def test_outputs_are_matched_by_hand_and_a_lone_unnamed_one_by_itself(
    command, study, study_path, tmp_path, ward_csv
):
    new = write(tmp_path / "a.csv", {"base": 9, "peak": 9}, 2, "occupied")
    assert command("recheck", study, new)[0] == 2
    assert command("recheck", study, new, "--match", "beds", "occupied")[0] == 0
    assert list(wl.read(ward_csv).outputs) == ["output"]
    assert recheck(study_path, ward_csv).after.of("beds").estimate.mean == pytest.approx(48.82521)


def test_a_column_that_the_reading_needs_is_named(command, study, ward_csv):
    status, _, error = command("recheck", study, ward_csv)
    assert status == 2
    assert "as the study's were" in error
    assert "'stray'" in error


def test_a_successor_names_the_earlier_fingerprint(command, study, tmp_path):
    new, path = write(tmp_path / "a.csv", {"base": 8, "peak": 70}, 2), tmp_path / "new.warmup"
    before = study.read_bytes()
    assert command("recheck", study, new, *SIGN, "--warmup", "250d", "-o", path)[0] == 1
    assert command("sign", path, "--warmup", 260, *SIGN, "-o", path)[0] == 0
    assert study.read_bytes() == before
    first, second = wl.open_study(path).revisions
    earlier = first.predecessor
    assert earlier == second.predecessor
    assert (earlier.fingerprint, earlier.verdict) == (wl.open_study(study).fingerprint, "too-short")
    assert (earlier.decision.time, first.assessment.decision.time) == (63, 250)
    assert (first.signature.model, first.assessment.choices["tolerance"]) == ("Ward", 0.02)
    status, out, _ = command("verify", path)
    assert status == 0
    assert f"succeeds {earlier.fingerprint}" in out
    command("report", path, "--brief", "-o", tmp_path / "a.html")
    front = (tmp_path / "a.html").read_text(encoding="utf-8").partition("</section>")[0]
    assert earlier.fingerprint in front
    assert "(63 days), on these data: too short" in front


def test_signing_needs_a_name_and_a_new_file(command, study, tmp_path):
    new = write(tmp_path / "a.csv", {"base": 9, "peak": 9}, 2)
    before = study.read_bytes()
    for words, cause in [(SIGN, "both --by"), ((*SIGN, "-o", study), "left as it is")]:
        status, _, error = command("recheck", study, new, *words)
        assert status == 2
        assert cause in error
    assert study.read_bytes() == before


@pytest.mark.parametrize(
    ("clock", "cut", "rounded"),
    [
        (Clock(0, 24, unit="hours"), 60, False),
        (Clock(0, 0.5, unit="days"), 120, False),
        (Clock(0, 7, unit="days"), 9, True),
        (Clock(readings=np.arange(601.0) * 3, unit="days"), 20, False),
    ],
)
def test_the_warmup_is_carried_over_by_model_time(study_path, dataset, clock, cut, rounded):
    found = recheck(study_path, dataset({"beds": rising(5, 1)}, clock))
    assert found.after.decision.warmup == cut
    assert any("63 days is judged" in note for note in found.notes) == rounded


def test_a_run_shorter_than_the_warmup_is_refused(study_path, dataset):
    with pytest.raises(wl.ReadError, match="is 50 days, so the signed warm-up leaves none"):
        recheck(study_path, dataset({"beds": rising(5, 1, 50)}, Clock(unit="days")))


def test_another_definition_or_a_missing_clock_is_no_match(tmp_path, dataset, ward, sign_as):
    def counted(definition, clock):
        data = dataset({"beds": ward}, clock)
        return replace(data, info={"beds": replace(data.info["beds"], definition=definition)})

    hourly, path = Clock(0, 60, unit="minutes"), tmp_path / "a.warmup"
    sign_as(path, counted("count(in, out)", hourly), warmup=60)
    with pytest.raises(wl.ReadError, match=r"do not match.* was count\(in, out\), and is rate"):
        recheck(path, counted("rate(out)", hourly))
    with pytest.raises(wl.ReadError, match="lack the model time of 'beds'"):
        recheck(path, counted("count(in, out)", None))


def test_options_add_to_the_studys_own(study):
    same = study.with_suffix(".csv")
    found = recheck(study, same, roles={"day": "time"})
    assert found.data.options["roles"] == {"stray": "ignore", "day": "time"}
    with pytest.raises(wl.InputError, match="already read"):
        recheck(study, found.data, interval=2)


def test_a_new_measure_and_lost_replications_are_noted(study_path, dataset, ward):
    data = dataset({"beds": ward, "queue": ward}, Clock(unit="days"))
    data.info["beds"] = replace(data.info["beds"], dropped=("run 6 crashed",))
    notes = "New, and not checked: queue.", "Replications left out: run 6 crashed"
    assert recheck(study_path, data).notes == notes


def test_a_study_of_format_1_can_be_rechecked(command, ward_csv, tmp_path):
    old = shutil.copy(Path(__file__).parent.parent / "data/studies/ward-v1.warmup", tmp_path)
    status, out, _ = command("recheck", old, ward_csv, *SIGN, "-o", tmp_path / "new.warmup")
    assert status == 0
    assert "Signed: 60 days" in out
    successor = wl.open_study(tmp_path / "new.warmup")
    assert successor.revisions[0].predecessor.fingerprint == wl.open_study(old).fingerprint
    assert successor.choices.settings == {"output": {"welch": {"window": 25}}}


@pytest.fixture(scope="module")
def logs(tmp_path_factory):
    """Event logs of one model, which the reader averages over different intervals."""
    folder = tmp_path_factory.mktemp("logs")
    for name, days, seed in ("old", 40, 1), ("new", 100, 2):
        with (folder / f"{name}.csv").open("wb") as file:
            department.write_log(file, 2, days, seed)
    return folder


def test_the_measures_and_intervals_of_an_event_log_are_reused(command, logs, tmp_path):
    measures = (
        "wait=duration(arrival, seen)",
        "p95=quantile(wait, 0.95)",
        "beds=count(admitted, discharged)",
    )
    flags = [word for each in measures for word in ("--measure", each)]
    counted = "--output", "p95", "--output", "beds"
    path = tmp_path / "a.warmup"
    assert (
        command("sign", logs / "old.csv", *flags, *counted, "--warmup", "3d", *SIGN, "-o", path)[0]
        == 0
    )
    assert command("verify", "--strict", path)[0] == 0
    study, found = wl.open_study(path), recheck(path, logs / "new.csv")
    assert len(study.choices.counted) == 6
    assert found.choices.counted == study.choices.counted
    p95 = study.choices.counted[0]
    then, now = study.data.info[p95], found.data.info[p95]
    unasked = wl.read(logs / "new.csv", **study.data.options).info[p95]
    assert (now.definition, now.quantile.level) == ("quantile(wait, 0.95)", 0.95)
    assert now.clock.interval == then.clock.interval != unasked.clock.interval
    assert found.after.decision.time == 3 * 1440
    assert not found.holds


def test_a_default_measure_survives_a_new_step_in_the_model(tmp_path, sign_as):
    rng = np.random.default_rng(1)
    arrival = rng.exponential(1, 600).cumsum()
    start = arrival + rng.exponential(2, 600)
    times = {"arrival": arrival, "triage": (arrival + start) / 2, "start": start, "end": start + 1}
    log = pd.DataFrame(times).reset_index(names="patient")
    log = log.melt("patient", var_name="event", value_name="time")
    old = wl.read(log[log["event"] != "triage"])
    (wait,) = (name for name in old.info if old.info[name].definition == "duration(arrival, start)")
    assert wait not in wl.read(log).outputs
    signed = sign_as(tmp_path / "a.warmup", old, warmup=5).assessment.of(wait)
    assert recheck(tmp_path / "a.warmup", log).after.of(wait).estimate == signed.estimate
