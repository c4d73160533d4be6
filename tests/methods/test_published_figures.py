"""Small seeded versions of the benchmarks, and the tables that the full ones wrote."""

import false_alarms
import hit_rates
import hoad
import numpy as np
import pytest
import schruben_mm1

import warmuplab as wl
from warmuplab.analysis.methods.registry import measured
from warmuplab.analysis.models import hoad as hoad_series


@pytest.mark.release
def test_mser_5_on_the_testbed_of_hoad_et_al():
    """8,064 trials: a share's standard error is under 0.7 points, well inside the tolerances."""
    figures = hoad.main_figures(hoad.simulate(trials=4, seed=1, durations=(100, 400)))
    assert len(figures) == 9
    assert [figure for figure in figures if not figure.agrees] == []


def test_the_true_means_of_the_testbed():
    published = [1, 10, 4 / 3, 1 / 0.85, 1.75, 95]
    assert [hoad_series.true_mean(noise) for noise in hoad_series.NOISES] == pytest.approx(
        published
    )
    assert hoad_series.reach("none", "normal", True) == pytest.approx(2.326, abs=0.03)
    assert hoad_series.reach("none", "exponential", False) == pytest.approx(
        np.log(100) - 1, abs=0.07
    )
    assert hoad_series.bias("exponential", -8, 100, 200)[[0, 99, 100]] == pytest.approx(
        [-8, -0.005, 0]
    )


@pytest.mark.release
def test_false_alarms_and_power_agree_with_the_reference():
    rates = false_alarms.measure(false_alarms.bias_test_rows(), trials=150, seed=2)
    assert false_alarms.disagreements(rates, 150) == []
    rates["optimal_test"]["correlated"] = 0.25
    assert len(false_alarms.disagreements(rates, 150)) == 1


@pytest.mark.release
def test_the_steps_inside_methods_agree_with_the_reference():
    rates = false_alarms.measure(false_alarms.step_rows(), trials=40, seed=2)
    assert false_alarms.disagreements(rates, 40) == []


@pytest.mark.release
def test_a_congested_queue_does_not_look_like_a_low_start():
    empty, congested = (schruben_mm1.measure(start, 60, 1) for start in ("empty", "congested"))
    assert empty["its median p"] < 0.6 < 0.9 < congested["its median p"]


def test_every_entry_shows_what_was_measured():
    for name, entry in wl.METHODS.items():
        assert (entry.hit_rate is None) == (name in hit_rates.NOT_SCORED)
        assert len(entry.false_alarms) >= 2 if entry.kind == "test" else not entry.false_alarms
    for name in ("hit_rates", "false_alarms"):
        assert (
            f"--seed {measured.stored_rates(name)['seed']} --write"
            in measured.stored_rates(name)["command"]
        )
    assert measured.false_alarms("gss_test", "maximum") != measured.false_alarms("gss_test")
    assert hit_rates.measure(1, 0).keys() == measured.stored_rates("hit_rates")["rates"].keys()
