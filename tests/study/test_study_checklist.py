"""Each check on both sides of its line, against a given recommendation."""

from dataclasses import replace

import numpy as np
import pytest

import warmuplab as wl
from warmuplab.analysis.core.choices import parse_choices
from warmuplab.analysis.core.dataset import Answer, Clock, Question
from warmuplab.analysis.core.verdicts import Curve
from warmuplab.analysis.study.assessing import assess, checklist, decide


def advice(warmup=50, low=25, outcome="warmup"):
    curve = Curve("", np.zeros(1), np.zeros(1))
    return wl.Recommendation(outcome=outcome, reason="", curve=curve, warmup=warmup, low=low)


@pytest.fixture
def checks(dataset):
    def judge(runs, advised=None, **given):
        data, advised = dataset({"x": runs}), advised or advice()
        choices = parse_choices(data, given)
        analysis = wl.analyze(data, choices)
        adequacy = assess(data, choices, methods=False).adequacy
        found = replace(analysis.outputs["x"], recommendation=advised)
        return {check.name: check for check in checklist(data, choices, found, adequacy)}

    return judge


def test_five_different_replications_are_enough(checks, ward):
    assert checks(ward, warmup=50)["replications"].passed
    assert not checks(ward[:4], warmup=50)["replications"].passed
    same_seed = checks(np.tile(ward[0], (5, 1)), warmup=50)
    assert "4 are copies" in same_seed["replications"].detail
    assert not any(same_seed[name].passed for name in ("replications", "precision"))


def test_the_run_must_hold_four_warmups(checks, ward):
    assert checks(ward, warmup=100)["run_length"].passed
    assert "make it at least 404" in checks(ward, warmup=101)["run_length"].detail


def test_a_short_cut_does_not_make_a_run_long_enough(checks, ward):
    assert checks(ward, advice(150, low=100), warmup=5)["run_length"].passed
    assert not checks(ward, advice(150, low=101), warmup=5)["run_length"].passed


@pytest.mark.parametrize("outcome", ["run-longer", "not-settling"])
def test_no_cut_passes_without_a_recommendation(checks, ward, outcome):
    found = checks(ward, advice(None, None, outcome), warmup=50)
    assert not found["run_length"].passed


def test_the_governing_output_needs_the_studys_one_warmup(dataset, assessed, ward):
    data = dataset({"beds": ward})
    found = [assessed(data, tolerance=share) for share in (0.002, 0.0014, 0.001, 0.0007)]
    assert all(each.neediest.need.warmup == each.decision.warmup for each in found)
    assert max(each.decision.warmup for each in found) > wl.recommend(ward).warmup


@pytest.mark.parametrize(("warmup", "tolerance"), [(0, 0.01), (0, 0.2), (5, 0.01), (80, 0.01)])
def test_only_the_verdict_enough_passes(checks, dataset, ward, warmup, tolerance):
    verdict = wl.check(dataset({"x": ward}), warmup, tolerance=tolerance)
    line = checks(ward, warmup=warmup, tolerance=tolerance)["bias"]
    assert (line.passed, line.detail) == (
        verdict.verdict == "enough",
        f"{verdict.reason} {verdict.remedy}".strip(),
    )
    assert line.passed == (warmup == 80 or tolerance == 0.2)


def test_an_open_question_is_a_warning_and_withholds_enough(dataset, assessed):
    question = Question("Is n an id?", (Answer("No, an output", {}), Answer("Yes", {})))
    found = assessed(dataset({"n": np.full((5, 100), 7)}, questions=(question,)))
    assert [check.name for _, check in found.warnings] == ["question", "bias"]
    assert found.adequacy.verdict == "cannot-tell"
    assert "Is n an id?" in found.adequacy.remedy


def test_times_are_said_as_people_say_them(dataset, assessed, ward):
    found = assessed(dataset({"x": ward}, Clock(0, 1440, unit="minutes")), warmup=7)
    details = " ".join(check.detail for check in found.governing.checks)
    assert "After a warm-up of 7 days" in details
    assert "minutes" not in details


def test_precision_is_a_share_of_the_mean(checks, ward):
    estimate = wl.estimate(ward, 50)
    share = estimate.half_width / estimate.mean
    assert checks(-ward, warmup=50, precision=share * 1.001)["precision"].passed
    assert not checks(-ward, warmup=50, precision=share * 0.999)["precision"].passed
    assert not checks(ward - estimate.mean, warmup=50, precision=1)["precision"].passed


def test_an_interval_known_to_be_too_narrow_does_not_pass(checks):
    slow_wave = 100 + np.sin(np.arange(2000) / 300)
    assert wl.estimate(slow_wave).half_width < 1
    assert not checks([slow_wave], warmup=0)["precision"].passed


def test_a_half_width_applies_to_its_own_output_only(dataset, assessed, ward):
    data = dataset({"a": ward, "b": ward})
    found = assessed(data, output="b", warmup=50, half_widths={"b": 4}, precision=0.01)
    assert [name for name, check in found.warnings if check.name == "precision"] == ["a"]


def test_constant_output_passes(dataset, assessed):
    assert assessed(dataset({"x": np.full((5, 100), 7)})).warnings == []


def test_one_warmup_serves_outputs_on_different_clocks(dataset, ward):
    data = dataset({"fine": ward, "coarse": ward}, {"fine": Clock(), "coarse": Clock(interval=2.0)})
    choices = decide(data, parse_choices(data), 30)
    assert (choices.warmup, choices.warmup_output) == (30, "coarse")
    assert [each.cut for each in assess(data, choices).outputs] == [60, 30]
    only_fine = parse_choices(data, {"counted": ["fine"], "warmup": 20, "warmup_output": "coarse"})
    moved = decide(data, only_fine)
    assert (moved.warmup, moved.warmup_output) == (40, "fine")


def test_the_page_shows_what_would_be_signed(dataset, ward):
    data = dataset({"a": ward, "b": ward[:2, ::-1]})
    choices = decide(data, parse_choices(data, {"warmup": 30, "alpha": 0.2}))
    shown = assess(data, choices, methods=False)
    for quick, full in zip(shown.outputs, assess(data, choices).outputs, strict=True):
        assert vars(quick) == {**vars(full), "bias_check": None, "methods": (), "tests": ()}
