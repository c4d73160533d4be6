"""Scenarios against a baseline, in the library and the command."""

import pickle
from copy import deepcopy
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import warmuplab as wl
from warmuplab.analysis.core.dataset import Clock, Dataset, OutputInfo

DAYS = np.arange(300)


def study(**scenarios):
    outputs, info = {}, {}
    for scenario, runs in scenarios.items():
        name = f"wait [scenario={scenario}]"
        names = tuple(map(str, range(len(runs))))
        clock = Clock(0, 1440, unit="minutes")
        outputs[name] = runs
        info[name] = OutputInfo("per-period", (), (), clock, f"scenario={scenario}", names, "wait")
    return Dataset(outputs, info, "per-period")


def noise(seed, replications=8):
    return np.random.default_rng(seed).normal(size=(replications, len(DAYS)))


def test_common_random_numbers_give_paired_simultaneous_intervals():
    base = 50 + 5 * noise(0)
    more, most = base - 0.2 + noise(1), base + noise(2)
    found = wl.compare(study(base=base, more=more, most=most), "wait", time="1 week")
    assert (found.paired, found.warmup, found.time) == (True, 7, 10_080)
    assert list(found.differences) == ["scenario=more", "scenario=most"]
    test = stats.ttest_rel(more[:, 7:].mean(axis=1), base[:, 7:].mean(axis=1))
    gain = found.differences["more"]
    assert [gain.low, gain.high] == pytest.approx(test.confidence_interval(0.95**0.5))
    assert (found.verdicts["more"], found.verdicts["most"]) == ("lower", "unclear")


def test_independent_runs_get_welch_s_interval_despite_a_shared_transient_and_cycle():
    shared = 50 - 40 * 0.9**DAYS + 9 * np.sin(DAYS)
    base, more = shared + noise(0), shared + 3 * noise(1, 5)
    found = wl.compare(study(base=base, more=more), "wait", warmup=60)
    test = stats.ttest_ind(more[:, 60:].mean(axis=1), base[:, 60:].mean(axis=1), equal_var=False)
    gain = found.differences["more"]
    assert not found.paired
    assert [gain.low, gain.high] == pytest.approx(test.confidence_interval())


def test_a_replication_left_out_shifts_no_others():
    base = 50 + 5 * noise(0)
    data = study(base=base, more=np.delete(base - 1, 2, axis=0))
    name = "wait [scenario=more]"
    info = {**data.info, name: replace(data.info[name], replication_names=tuple("0134567"))}
    found = wl.compare(replace(data, info=info), "wait", warmup=0)
    assert found.paired
    assert found.differences["more"].low < -1 < found.differences["more"].high < -0.8


def test_single_runs_are_paired_by_their_batches():
    base = 50 + 5 * noise(0, 1)
    found = wl.compare(study(base=base, more=base - 0.3 + noise(1, 1)), "wait", warmup=0)
    assert (found.paired, found.verdicts["more"]) == (True, "lower")


@pytest.mark.release
@pytest.mark.parametrize("common", [True, False])
def test_differences_of_waits_hold_together(waits, common, monkeypatch):
    monkeypatch.setattr("warmuplab.analysis.results.compare.CURVE_STEPS", 1)
    rng, loads, covered, shown = np.random.default_rng(1), np.array([0.85, 0.8, 0.7]), [], []
    truths = loads**2 / (1 - loads)
    for _ in range(120):
        gaps, services = rng.exponential(size=(2, 1 if common else 3, 10, 1200))
        runs = waits(gaps, loads[:, None, None] * services)
        found = wl.compare(study(a=runs[0], b=runs[1], c=runs[2]), "wait", warmup=400)
        pairs = zip(found.differences.values(), truths[1:] - truths[0], strict=True)
        covered.append(all(each.low <= truth <= each.high for each, truth in pairs))
        shown.append(found.verdicts["c"] == "lower" and found.paired == common)
    assert np.mean(covered) >= 0.92
    assert np.mean(shown) >= 0.85


def test_the_sentence_says_whether_the_warmup_changes_the_conclusion():
    base = 50 + noise(0)
    steady = wl.compare(study(base=base, more=base - 2 + noise(1)), "wait", warmup=50)
    assert steady.conclusion == "Any warm-up from 0 to 149 days points the same way."
    slow_start = base + 1 - 60 * 0.9**DAYS + noise(1)
    found = wl.compare(study(base=base, more=slow_start), "wait", warmup=100)
    assert "changes the answer: against base, wait with more is lower after" in found.conclusion
    assert "but higher after 12 to 149 days" in found.conclusion
    curve = found.curves["more"]
    assert curve.y == pytest.approx([(slow_start - base)[:, int(x) :].mean() for x in curve.x])
    assert curve.high[0] < 0 < curve.low[-1]


def test_a_difference_that_fades_with_the_data_is_no_change_of_conclusion():
    wobble = np.outer([1, -1] * 4, DAYS) / 300
    base = 50 + noise(0)
    found = wl.compare(study(base=base, more=base - 0.55 + wobble), "wait", warmup=0)
    assert "changes only how clear the answer is" in found.conclusion


def test_the_baseline_may_be_named():
    data = study(base=noise(0), more=noise(1) + 1, most=noise(2) + 2)
    found = wl.compare(data, "wait", baseline="more", warmup=0)
    assert dict(found.verdicts) == {"scenario=base": "lower", "scenario=most": "higher"}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"measure": "beds"}, "The measures: wait"),
        ({"baseline": "none"}, "The scenarios: base, more"),
        ({"time": "2 years"}, "leaves no data"),
        ({"time": "soon"}, "not a time"),
        ({"time": 0, "warmup": 0}, "not both"),
        ({"outputs": ["wait [scenario=base]"]}, "at least two scenarios"),
        ({"data": noise(0)}, "warmuplab.read"),
        ({"data": study(base=noise(0) + DAYS, more=noise(1) + DAYS)}, "No warm-up can be"),
    ],
)
def test_bad_arguments_are_named(arguments, cause):
    with pytest.raises(wl.InputError, match=cause):
        wl.compare(**{"data": study(base=noise(0), more=noise(1)), "measure": "wait", **arguments})


@pytest.fixture
def scenarios_csv(tmp_path):
    rows = pd.MultiIndex.from_product([["base", "more"], range(8), DAYS + 1])
    table = rows.to_frame(index=False, name=["scenario", "run", "day"])
    beds = 50 - 40 * 0.9**DAYS + noise(0)
    table["beds"] = np.r_[beds, beds + noise(1) / 9].ravel()
    table["wait"] = np.r_[9 + noise(2), 7 + noise(3)].ravel()
    table.to_csv(tmp_path / "study.csv", index=False)
    return tmp_path / "study.csv"


def test_the_command_agrees_with_the_library(command, scenarios_csv):
    status, found, _ = command("compare", scenarios_csv, "--warmup", "8w", "--json")
    expected = wl.compare(wl.read(scenarios_csv), "wait", time=56)
    wait = found["measures"]["wait"]
    assert (status, next(iter(found)), found["warmup"]) == (0, "questions", 56)
    assert wait["paired"], "the beds show the common random numbers"
    assert wait["differences"]["scenario=more"]["high"] == expected.differences["more"].high
    _, text, _ = command("compare", scenarios_csv, "--output", "wait", "--warmup", 0)
    assert "A warm-up is needed." in text
    assert "“more” cuts wait by 1.9" in text
    assert "cuts beds" not in text


def test_the_command_needs_scenarios(command, ward_csv):
    status, _, error = command("compare", ward_csv)
    assert (status, "at least two scenarios" in error) == (2, True)


def test_a_measure_s_name_picks_it_in_all_scenarios(command, scenarios_csv):
    found = command("analyze", scenarios_csv, "--output", "wait", "--json")[1]
    assert list(found["outputs"]) == ["wait [scenario=base]", "wait [scenario=more]"]


def test_every_result_is_given_at_the_one_warmup(command, scenarios_csv):
    data = wl.read(scenarios_csv)
    analysis = wl.analyze(data)
    wait = analysis.outputs["wait [scenario=base]"]
    assert wait.estimate.warmup < wait.result.warmup == analysis.warmup
    assert wait.result.mean == pytest.approx(data.outputs[wait.name][:, analysis.warmup :].mean())
    assert f"wait {wait.result.mean:.2f} (" in command("analyze", scenarios_csv)[1]
    assert wl.analyze(data, {"warmup": "2 weeks"}).outputs[wait.name].result.warmup == 14


@pytest.mark.parametrize("copied", [deepcopy, lambda result: pickle.loads(pickle.dumps(result))])
def test_results_can_come_back_from_another_process(copied):
    data = study(base=50 + noise(0), more=48 + noise(1))
    analysis, comparison = wl.analyze(data), wl.compare(data, "wait")
    name, copy = analysis.governing, copied(analysis)
    assert copy.outputs[name].methods["mser"].warmup == wl.mser(data.runs[name]).warmup
    assert dict(copy.check.verdicts) == dict(analysis.check.verdicts)
    assert copied(comparison).differences["more"] == comparison.differences["more"]
    assert wl.analyze(copied(data)).warmup == analysis.warmup


def test_a_paired_difference_of_percentiles_holds_the_truth_and_gains_from_the_pairing():
    def gain(seed, shared):
        rng = np.random.default_rng(seed)
        waits = rng.exponential(size=(2, 8, len(DAYS)))
        waits[1] = 0.8 * waits[0 if shared else 1]
        rows = pd.MultiIndex.from_product([["base", "more"], range(8), DAYS])
        table = rows.to_frame(index=False, name=["scenario", "run", "day"])
        data = wl.read(table.assign(wait=waits.ravel()), measures={"p90": "quantile(wait, 0.9)"})
        found = wl.compare(data, "p90", warmup=0)
        assert found.paired == shared
        return found.differences["more"]

    paired = [gain(seed, shared=True) for seed in range(8)]
    assert sum(each.low < -0.2 * np.log(10) < each.high for each in paired) >= 7
    assert max(each.half_width for each in paired) < gain(0, shared=False).half_width / 2


def test_a_comparison_shows_itself_and_knows_no_other_scenario():
    found = wl.compare(study(base=50 + noise(0), more=45 + noise(1)), "wait", warmup=0)
    assert "each scenario less base" in str(found) and "), lower" in str(found)
    with pytest.raises(KeyError):
        found.differences["less"]
