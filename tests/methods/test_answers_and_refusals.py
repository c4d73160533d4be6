"""The cases that the manual's page on the methods singles out."""

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

import warmuplab as wl
from warmuplab.analysis.methods import bias_check


def noise(*shape):
    return np.random.default_rng(0).standard_normal(shape)


DRIFT = noise(5, 1000) + np.linspace(0, 20, 1000)


@pytest.mark.parametrize(
    "name",
    [
        "mser",
        "welch",
        "cusum",
        "pawlikowski",
        "scale_invariant",
        "heidelberger_welch",
        "kelton_law",
        "max_ess",
    ],
)
def test_a_drift_is_refused_with_advice_and_a_curve(name):
    result = getattr(wl, name)(DRIFT)
    assert result.warmup is None and "Run longer" in result.reason and result.curve is not None


@pytest.mark.parametrize("test", [wl.schruben_test, wl.optimal_test, wl.cusum_test])
def test_the_guard_stops_a_scan_of_a_drift(test):
    result = wl.scan(test, DRIFT)
    assert result.warmup is None and "still drifting" in result.reason
    assert len(result.curve.y) == 26


@pytest.mark.parametrize(("shifted", "expected"), [(25, 25), (50, 50), (55, None)])
def test_a_cut_may_take_half_the_run_but_no_more(shifted, expected):
    result = wl.mser(np.resize([1.0, -1], 100) + 100 * (np.arange(100) < shifted))
    assert result.warmup == expected
    assert any("quarter" in note for note in result.notes) == (expected == 50)


def test_a_setting_beyond_the_data_is_a_refusal(ward):
    assert wl.welch(ward, window=100).warmup is not None
    result = wl.welch(ward, window=101)
    assert result.warmup is None and "at least 404" in result.reason and len(result.curve.y) == 299


@pytest.mark.parametrize(
    ("function", "settings", "label"),
    [
        (wl.schriber, {"delta": 0.001, "k": 6}, "“Allowed difference (δ)”:"),
        (wl.crossing, {"crossings": 100}, "“Crossings”"),
        (wl.welch, {"window": 101}, "“Window”"),
    ],
)
def test_a_refusal_blames_the_setting_that_caused_it(function, settings, label, ward):
    result = function(ward + 20 * noise(5, 400), **settings)
    assert result.warmup is None and label in result.reason and "Run longer" not in result.reason
    assert result.settings.items() >= settings.items()


def test_a_refusal_blames_a_spike_only_where_that_is_the_cause(ward):
    spike = np.zeros(ward.shape)
    spike[2, 299] = 5000
    reason = wl.mser(ward + spike).reason
    assert "spike: replication 3" in reason and "observation 300" in reason
    assert "Run longer" in wl.mser(ward + spike + np.arange(400), batch_size=4).reason


def test_a_control_chart_without_a_batch_size_is_still_drawn(ward):
    result = wl.spc_2002(ward)
    assert result.warmup is None and not result.details["checks_pass"]
    assert (result.settings["batch_size"], len(result.curve.y), len(result.guides)) == (4, 100, 5)
    assert len(result.details["flagged"]) == len(result.details["broken_rules"]) > 0


def test_checking_all_batches_sees_the_transient():
    runs = noise(5, 2000) - 10 * (np.arange(2000) < 200)
    assert wl.spc_2007(runs).details["checks_pass"]
    assert not wl.spc_2007(runs, checks_on="all").details["checks_pass"]


@pytest.mark.parametrize("count", [3, 7, 50])
def test_one_seed_used_again_is_noticed(ward, count):
    runs = np.tile(ward[0], (count, 1))
    for function in (wl.spc_2002, wl.spc_2007, wl.ewma, wl.variance_plot, wl.contrast_test):
        assert "same random seed" in function(runs).reason
    result = wl.estimate(runs)
    assert result.low is None and "same random seed" in result.notes[0]


def test_conway_refuses_two_valued_output():
    result = wl.conway([noise(100), np.arange(100) % 2])
    assert result.warmup is None and "replication 2" in result.reason


def test_relaxation(ward):
    result = wl.relaxation(ward, arrival_rate=0.9, service_rate=1)
    assert 4 * result.details["relaxation_time"] == pytest.approx(1084.96, abs=0.005)
    assert result.warmup == 1085 and "leaves nothing" in result.notes[0]
    assert wl.relaxation(ward, arrival_rate=0.9, service_rate=1, interval=10).warmup == 109
    assert wl.relaxation(ward, arrival_rate=5, service_rate=0.1, servers=500).warmup == 40
    assert "no steady state" in wl.relaxation(ward, arrival_rate=1, service_rate=1).reason
    assert wl.relaxation(ward, arrival_rate=1e-310, service_rate=1e-309).warmup is None
    assert "arrival rate" in wl.relaxation(ward).reason


def test_tocher(ward):
    assert (wl.tocher(ward, cycle=7).warmup, wl.tocher(ward, cycle=2.2, cycles=5).warmup) == (
        28,
        11,
    )
    assert wl.tocher(ward).warmup is None


def test_randomisation_needs_more_batches_at_a_stricter_level():
    runs = noise(5, 2000) - 5 * (np.arange(2000) < 50)
    assert wl.randomisation(runs, alpha=0.01).settings["batches"] == 200
    assert wl.randomisation(runs, alpha=0.01).warmup >= 50
    assert wl.randomisation(runs, batches=20).warmup is None


def test_the_groups_need_two_batches_each(ward):
    with pytest.raises(wl.InputError, match="from 2 to 6"):
        wl.gss_test(ward, first_group=7)


def test_a_p_value_is_never_rounded_across_the_level(ward):
    assert "p = 0.096" in wl.modified_schruben_test(ward).reason
    assert "p = 0.0959" in wl.modified_schruben_test(ward, alpha=0.096).reason


def test_the_main_check_depends_on_the_replications(ward):
    assert bias_check(ward[:3], 10).method == "contrast_test"
    assert bias_check(ward[:2], 10).method == "optimal_test"
    assert bias_check(ward[:2], 10, period=3).settings["batch_size"] == 6


def test_the_main_check_does_not_take_a_phase_for_bias():
    runs = noise(10, 24 * 25) + 50 * np.sin(np.arange(24 * 25) * np.pi / 12)
    assert bias_check(runs, 0).outcome == "bias"
    assert bias_check(runs, 0, period=24).p_value == pytest.approx(
        bias_check(noise(10, 24 * 25), 0, period=24).p_value
    )


def test_a_test_per_replication(ward):
    results = wl.per_replication(wl.schruben_test, ward, 50, direction="low")
    assert [r.p_value for r in results] == [
        wl.schruben_test(run, 50, direction="low").p_value for run in ward
    ]
    with pytest.raises(wl.InputError, match="bias test first"):
        wl.scan(wl.mser, ward)


def test_frames_and_ragged_lists(ward):
    assert wl.mser(pd.DataFrame(ward.T)).warmup == wl.mser(ward.tolist()).warmup == 25
    assert "cut to 390" in wl.mser([ward[0], ward[1, :390]]).notes[0]


def test_one_run_gets_an_interval_from_batch_means():
    run = noise(1010)
    means, result = run[:1000].reshape(20, 50).mean(axis=1), wl.estimate(run, confidence=0.9)
    assert result.mean == pytest.approx(run.mean())
    assert result.half_width == pytest.approx(stats.t.ppf(0.95, 19) * stats.sem(means))
    sticky = wl.estimate(signal.lfilter([1], [1, -1], run) + np.arange(1010))
    assert "10 batch means" in sticky.notes[0] and "too narrow" in sticky.notes[1]


def test_estimates_at_the_edges(ward):
    assert wl.estimate([1, 2, 3]).half_width is None
    assert wl.estimate(np.full((3, 9), 2.0)).half_width == 0
    assert "wide" in wl.estimate(ward[:2]).notes[0]
    assert wl.estimate(ward * 1e305).half_width == pytest.approx(
        wl.estimate(ward).half_width * 1e305
    )
    for cut in (400, -1, None):
        with pytest.raises(wl.InputError, match=r"from 0 to 399|no warm-up"):
            wl.estimate(ward, cut)
