"""Several outputs: one warm-up in model time, the output that governs, and one plan."""

import numpy as np
import pytest

import warmuplab as wl
from warmuplab.analysis.core.choices import parse_choices
from warmuplab.analysis.core.dataset import Clock, Dataset, OutputInfo
from warmuplab.analysis.results.next_run import next_run
from warmuplab.analysis.storage.workspace import Workspace
from warmuplab.analysis.words.numbers import number
from warmuplab.analysis.words.timeline import Timeline


def dataset(**outputs):
    info = {n: OutputInfo("per-period", (), (), clock) for n, (_, clock) in outputs.items()}
    return Dataset({n: runs for n, (runs, _) in outputs.items()}, info, "per-period")


def test_the_longest_warmup_in_model_time_governs(ward):
    slower = np.repeat(ward, 2, axis=1) + np.random.default_rng(0).normal(size=(5, 800))
    data = dataset(fine=(slower, Clock(0, 1)), coarse=(ward, Clock(0, 10)))
    analysis = wl.analyze(data)
    assert analysis.outputs["fine"].recommendation.warmup > analysis.warmup
    assert (analysis.governing, analysis.warmup_time) == ("coarse", 10 * analysis.warmup)
    assert wl.analyze(data, {"counted": ["fine"]}).governing == "fine"


def test_one_output_without_an_answer_leaves_the_whole_without_one(ward):
    data = dataset(beds=(ward, None), backlog=(ward + np.arange(400), None))
    analysis = wl.analyze(data)
    assert (analysis.warmup, analysis.governing) == (None, "backlog")
    assert analysis.outputs["backlog"].estimate is None


def test_a_warmup_carries_over_by_model_time(ward):
    entities = Clock(readings=np.arange(401.0) ** 2)
    data = dataset(a=(ward, Clock(100, 0.1)), b=(ward, Clock(90, 4)), c=(ward, entities))
    assert data.time_at("a", 3) == 100.3
    assert [data.equivalent_cut(30, "a", name) for name in "abc"] == [30, 4, 11]
    analysis = wl.analyze(data, {"warmup": 100, "warmup_output": "b", "counted": ["a"]})
    assert analysis.outputs["a"].cut == 3900
    assert analysis.outputs["a"].estimate is None


def test_the_plan_serves_the_most_demanding_output(ward):
    data = dataset(a=(ward, Clock(38880, 120)), b=(ward - 35, Clock(38880, 120)))
    planned = next_run(data, {"a": 50, "b": 50}, parse_choices(data))
    assert planned.replications == wl.plan(ward - 35, 50).replications
    assert planned.replications > wl.plan(ward, 50).replications
    assert planned.plans["a"].run_length == 500
    short = next_run(data, {"a": 50}, parse_choices(data, {"run_length": 60}))
    assert short.plans["a"].run_length == 200
    assert "lengthened" in short.notes[0]


def test_the_plan_has_one_end_time_whatever_the_outputs_lengths(ward):
    data = dataset(
        short=(ward, Clock()),
        long=(wl.simulate("ward", length=800).runs, Clock(0, 2.5)),
    )
    cuts = {"short": 95, "long": 38}

    def end_times(**given):
        plans = next_run(data, cuts, parse_choices(data, given)).plans
        return [data.time_at(name, each.run_length) for name, each in plans.items()]

    assert end_times() == end_times(output="long") == [2000, 2000]
    assert end_times(run_length=400, run_length_output="long", output="short") == [1000, 1000]


def test_an_irregular_clock_keeps_its_pace_past_the_end():
    clock = Clock(readings=np.array([0.0, 1, 5, 6, 8]))
    assert (clock.time_at(4), clock.time_at(10), clock.cut_at(20)) == (8, 20, 10)


def test_relaxation_time_uses_the_clock(ward):
    data = dataset(a=(ward, Clock(0, 5)))
    rates = {"relaxation": {"arrival_rate": 0.9, "service_rate": 1}}
    found = wl.analyze(data, {"settings": {"a": rates}}).outputs["a"]
    assert data.time_at("a", found.methods["relaxation"].warmup) == 1085


def test_a_stored_dataset_comes_back_whole(ward, tmp_path):
    clock = Clock(readings=np.arange(401.0) * 1.5, unit="hours", origin="2025-01-01T00:00:00")
    workspace = Workspace(tmp_path)
    data = workspace.dataset(workspace.add(dataset(a=(ward, clock), b=(-ward, None)), "title"))
    np.testing.assert_array_equal(data.outputs["b"], -ward)
    assert Timeline.of(data, "a").describe(3) == (
        "4.5 hours (3 observations, to 2025-01-01 04:30:00)"
    )


@pytest.mark.parametrize(
    ("timeline", "words"),
    [
        (Timeline(), "45 observations"),
        (Timeline(Clock(), "days"), "45 days"),
        (Timeline(Clock(38880, 120), "min"), "45 observations (model time 30.75 days)"),
    ],
)
def test_a_cut_in_words(timeline, words):
    assert timeline.describe(45) == words


def test_numbers_in_words():
    assert [number(x) for x in (0, 1200, 35789.64, 0.012345, 1e20)] == [
        *("0", "1,200", "35,790", "0.01235", "1e+20")
    ]


def test_the_plan_says_when_a_half_width_overrides_the_precision(ward):
    data = dataset(a=(ward, None), b=(ward, None))
    planned = next_run(data, {"a": 50, "b": 50}, parse_choices(data, {"half_widths": {"b": 0.2}}))
    assert planned.neediest == "b"
    assert planned.notes == (
        "For b, your half-width of ±0.2 overrides the precision of 5%, and sets the number of "
        "replications.",
    )


def test_the_check_is_of_the_user_s_warmup_and_tolerance(ward):
    data = dataset(a=(ward, None))
    assert wl.analyze(data).check.verdict == "enough"
    assert wl.analyze(data, {"warmup": 0}).check.verdict == "too-short"
    assert wl.analyze(data, {"warmup": 0, "tolerance": 0.1}).check.verdict == "enough"


def test_an_unknown_choice_gets_a_warning(ward):
    with pytest.warns(UserWarning, match="'warm_up'. Did you mean 'warmup'"):
        wl.analyze(dataset(a=(ward, None)), {"warm_up": 50})


@pytest.mark.parametrize(
    ("choices", "limits"),
    [
        ({"run_length": 0}, "a whole number of observations, from 1"),
        ({"half_widths": {"a": 0}}, "a number above 0,"),
        ({"precision": 5}, "from 0.01% to 100%"),
        ({"warmup": "500 steps"}, "not a time"),
        ({"warmup": "5e2"}, "leaves no data"),
        ({"warmup": 400}, "from 0 to 399,"),
    ],
)
def test_refusals_give_the_user_s_limits(ward, choices, limits):
    with pytest.raises(wl.InputError, match=limits):
        wl.analyze(dataset(a=(ward, None)), choices)
