import copy
import gc
import pickle
import re
import weakref
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import recommend_studies
from hypothesis import given, strategies as st
from hypothesis.extra.numpy import arrays
from recommend_studies import as_study

import warmuplab as wl
from warmuplab.analysis.core.dataset import Clock, OutputInfo
from warmuplab.analysis.warmup import rule
from warmuplab.analysis.warmup.one_warmup import one_warmup

T = np.arange(500.0)
DECAY = np.exp(-T / 25)


def noise(seed=0, replications=10):
    return np.random.default_rng(seed).normal(size=(replications, len(T)))


@pytest.fixture(scope="module")
def beds():
    rows = pd.MultiIndex.from_product([range(1, 11), T + 1], names=["run", "day"])
    return wl.read(
        pd.DataFrame({"beds": (100 - 100 * DECAY + noise()).ravel()}, rows).reset_index()
    )


def test_too_short_is_said_in_the_users_time_with_its_size_and_cure(beds):
    found = wl.check(beds, time="1 week")
    truth = 100 * DECAY[7:].mean()
    pattern = (
        r"After a warm-up of 7 days, the start makes beds about ([\d.]+)% too low. You allow 1%."
    )
    own = found.outputs["beds"]
    assert float(re.fullmatch(pattern, found.reason)[1]) == pytest.approx(truth, rel=0.1)
    assert own.low < -truth < own.high
    assert (found.verdict, found.warmup, found.time) == ("too-short", 7, 7)
    assert found.remedy == f"Use {wl.check(beds).warmup} days."


def test_the_verdict_follows_the_tolerance_and_the_planned_run(beds):
    own = wl.check(beds, 7).outputs["beds"]
    verdicts = [wl.check(beds, 7, tolerance=t).verdict for t in (0.01, -own.share, 0.1)]
    assert verdicts == ["too-short", "cannot-tell", "enough"]
    assert wl.check(beds, 7, run_length=50_000).verdict == "enough"
    assert wl.check(beds, 600, run_length=700).verdict == "enough"


def test_cannot_tell_names_a_run_that_does_settle_it_and_more_replications(beds):
    own = wl.check(beds, 40).outputs["beds"]
    tolerance = -(own.share + own.share_low) / 2
    found = wl.check(beds, 40, tolerance=tolerance)
    days = int(
        re.match(r"To be sure, .* run (\d+) days long, or make \d+ replications", found.remedy)[1]
    )
    assert found.verdict == "cannot-tell"
    assert wl.check(beds, 40, tolerance=tolerance, run_length=days).verdict == "enough"


def test_one_output_agrees_with_bias_left(beds):
    own, left = wl.check(beds, 33).outputs["beds"], wl.bias_left(beds.outputs["beds"], 33)
    assert (own.low, own.bias, own.high) == (left.low, left.bias, left.high)


def test_a_share_is_judged_on_its_rarer_side():
    late = np.random.default_rng(0).binomial(500, 0.03 * (1 - DECAY), (10, len(T))) / 500
    found = [wl.check(each, 0).outputs["output"] for each in (late, 1 - late, 100 - 100 * late)]
    assert [each.verdict for each in found] == ["too-short"] * 3
    assert [abs(each.share) for each in found] == pytest.approx([0.05] * 3, abs=0.01)


def test_a_level_near_zero_is_judged_against_the_spread():
    found = wl.check(noise() + 5 * DECAY, 0)
    assert found.outputs["output"].left.scale == pytest.approx(1, rel=0.05)
    assert found.verdict == "too-short" and "You allow 0.01." in found.reason
    assert wl.check(noise(replications=40) + 5 * DECAY, 200).verdict == "enough"


def test_a_faint_output_takes_the_time_scale_of_the_slowest_clear_one():
    waits = np.random.default_rng(1).gamma(0.1, 10, (3, len(T)))
    data = as_study({"waits": waits, "beds": 100 - 100 * np.exp(-T / 40) + noise()})
    alone, beside = (wl.check(data, 30, outputs=names) for names in ("waits", None))
    assert beside.outputs["waits"].low < 2 * alone.outputs["waits"].low - 0.01
    assert beside.verdicts["waits"] == "cannot-tell"


def test_outputs_on_different_clocks_are_cut_at_the_same_time():
    runs = 100 - 100 * DECAY + noise()
    clocks = {"daily": Clock(unit="days"), "coarse": Clock(interval=5, unit="days")}
    info = {name: OutputInfo("per-period", (), (), clock) for name, clock in clocks.items()}
    data = wl.Dataset({"daily": runs, "coarse": runs[:, 4:300:5]}, info, "per-period")
    assert [each.warmup for each in wl.check(data, time="50d").outputs.values()] == [50, 10]
    beyond = wl.check(data, 400)
    assert (beyond.verdict, beyond.governing) == ("cannot-tell", "coarse")
    assert "nothing is left" in beyond.reason


def test_nothing_passes_beside_a_stock_that_still_moves():
    data = as_study({"waits": np.zeros((10, len(T))), "beds": T + noise()})
    for found in (wl.check(data), wl.check(data, 100)):
        assert (found.verdict, found.governing) == ("cannot-tell", "beds")
        assert found.verdicts["waits"] == "cannot-tell"
        assert (found.outputs["beds"].bias, found.outputs["beds"].needs) == (None, None)


def test_outputs_of_a_few_rare_spells_do_not_vouch_for_each_other():
    data = wl.read(Path(__file__).parents[1] / "data/exports/daily_waits_only.csv")
    assert one_warmup(data).warmup is None
    for days in (7, 36, 70):  # the true transient lasts about 100
        found = wl.check(data, days)
        assert found.verdict == "cannot-tell" and "fills most slowly" in found.remedy


@pytest.mark.parametrize("events", [1, 3, 7])
def test_a_few_events_are_no_evidence_of_a_steady_start(events):
    late = np.zeros((10, len(T)))
    late[np.arange(events), 200 + 31 * np.arange(events)] = 1
    for share in (late, 1 - late):
        assert (wl.recommend(share).outcome, wl.check(share, 0).verdict) == (
            "run-longer",
            "cannot-tell",
        )
    beside = as_study({"late": late, "beds": 100 - 100 * DECAY + noise()})
    assert wl.check(beside).warmup is not None


@pytest.mark.parametrize("family", recommend_studies.FAMILIES)
def test_studies_of_known_systems(family):
    """A coarse guard; benchmarks/recommend_studies.py measures the rates."""
    rng = np.random.default_rng(5)
    marks = pd.DataFrame([recommend_studies.marks_of(family(rng), rng) for _ in range(6)])
    assert marks.filter(["no alarm", "not passed"]).all(axis=None)
    assert marks["safe passed"].mean() >= 0.5


def test_the_one_warmup_grows_until_it_passes_or_says_why_not():
    data = as_study({"tall": 10 + 2000 * DECAY + noise()})
    own, advised = wl.recommend(data.runs["tall"]), one_warmup(data)
    assert wl.check(data, own.warmup).verdict != "enough"
    assert advised.warmup > own.warmup and wl.check(data).verdict == "enough"
    assert wl.check(data, tolerance=0.0001).verdict != "enough"


def test_another_cut_needs_no_new_fit_and_keeps_no_dataset_alive(monkeypatch):
    data = as_study({"beds": 100 - 100 * DECAY + noise()})
    wl.recommend(data.runs["beds"])
    monkeypatch.setattr(rule, "fit_output", None)
    assert [wl.check(data, cut).verdict for cut in (0, 200)] == ["too-short", "enough"]
    alive = weakref.ref(data)
    del data
    gc.collect()
    assert alive() is None


def test_a_check_can_be_pickled_and_shows_itself(beds):
    found = wl.check(beds, 7)
    for again in (pickle.loads(pickle.dumps(found)), copy.deepcopy(found)):
        assert again.outputs["beds"].bias == found.outputs["beds"].bias
    assert "verdict: too-short" in repr(found)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"warmup": -1}, "from 0 to 499"),
        ({"warmup": 500}, "from 0 to 499"),
        ({"warmup": "7d"}, "time="),
        ({"warmup": 1, "time": 1}, "not both"),
        ({"time": "soon"}, "not a time"),
        ({"time": "3 years"}, "leaves no data"),
        ({"time": -3}, "before the run"),
        *(({"tolerance": bad}, "tolerance") for bad in (0, 5, "1%", None, float("nan"))),
        ({"run_length": 0}, "run_length"),
        ({"warmup": 50, "run_length": 50}, "from 0 to 49"),
        ({"outputs": ["wait"]}, "no output named 'wait'"),
        ({"outputs": []}, "At least one"),
        ({"of": 3}, "no output named"),
    ],
)
def test_bad_arguments_are_named(beds, arguments, cause):
    with pytest.raises(wl.InputError, match=cause):
        wl.check(beds, **arguments)


def test_a_file_name_is_no_data():
    with pytest.raises(wl.InputError, match=r"warmuplab\.read"):
        wl.check("ward.csv")


@given(
    arrays(
        float,
        st.tuples(st.integers(1, 4), st.integers(15, 150)),
        elements=st.floats(allow_nan=False, allow_infinity=False) | st.sampled_from([0.0, 1.0]),
    )
)
def test_any_finite_numbers_get_a_coherent_verdict(runs):
    for found in (wl.check(runs), wl.check(runs, 3)):
        own = found.outputs["output"]
        assert (found.verdict == "enough") == (found.remedy == "")
        assert not re.search(r"\b(nan|inf)\b", found.reason + found.remedy)
        assert own.bias is None or own.low <= own.bias <= own.high
