import arena
import numpy as np
import pytest
import recommend_bias

import warmuplab as wl

T = np.arange(1000.0)
BIAS = -20 * np.exp(-T / 40)
RUNS = 50 + BIAS + np.random.default_rng(0).normal(size=(10, len(T)))


@pytest.mark.parametrize("cut", [0, 13, 60, 120])
@pytest.mark.parametrize("run_length", [None, 150, 50_000])
def test_the_interval_holds_the_true_bias(cut, run_length):
    length = run_length or len(T)
    truth = BIAS[cut:length].sum() / (length - cut)
    left = wl.bias_left(RUNS, cut, run_length)
    assert left.low <= truth <= left.high
    assert left.bias == pytest.approx(truth, rel=0.25)
    assert (left.warmup, left.run_length) == (cut, length)


@pytest.mark.parametrize("family", [arena.superposed, arena.queue, arena.ward])
def test_it_usually_holds_the_truth_and_is_narrow(family):
    """A coarse guard; benchmarks/recommend_bias.py measures the rates."""
    rng = np.random.default_rng(5)
    marks = recommend_bias.measure(family(rng) for _ in range(25))
    assert np.mean(marks["holds"]) >= 0.8
    assert np.median(marks["width"]) < 0.45


@pytest.mark.parametrize("factor", [-1, 1e-300, 1e305])
def test_it_is_in_the_units_of_the_output(factor):
    plain, scaled = wl.bias_left(RUNS, 10), wl.bias_left(factor * RUNS, 10)
    ends = sorted([factor * plain.low, factor * plain.high])
    assert [scaled.low, scaled.high] == pytest.approx(ends, rel=1e-3, abs=0)
    assert scaled.steady == pytest.approx(50 * factor, rel=0.01, abs=0)


def test_the_curves_pass_through_the_answer():
    left = wl.bias_left(RUNS, 700)
    for curve, value in [(left.lower, left.low), (left.curve, left.bias), (left.upper, left.high)]:
        assert np.interp(700, curve.x, curve.y) == pytest.approx(value)
    assert left.curve.x[0] == 0 and wl.figure(left).data


def test_a_wild_first_value_counts_until_it_is_cut():
    runs = RUNS - BIAS + 5000 * (T == 0)
    assert wl.bias_left(runs, 0).bias == pytest.approx(5, rel=0.02)
    assert wl.bias_left(runs, 1).bias == pytest.approx(0, abs=0.02)


@pytest.mark.parametrize("runs", [RUNS + T, RUNS - 30 * (T > 800), RUNS[:, :10]])
def test_there_is_none_where_the_output_does_not_settle(runs):
    left = wl.bias_left(runs, 5)
    assert (left.bias, left.low, left.high, left.curve) == (None,) * 4
    assert left.reason == wl.recommend(runs).reason


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((None,), "no warm-up"),
        ((-1,), "from 0 to 999"),
        ((1000,), "from 0 to 999"),
        ((2.5,), "whole number"),
        (("7d",), "whole number"),
        ((True,), "whole number"),
        ((50, 40), "from 0 to 39"),
        ((5, 0), "run_length"),
        ((5, float("nan")), "run_length"),
    ],
)
def test_bad_arguments_are_named(arguments, cause):
    with pytest.raises(wl.InputError, match=cause):
        wl.bias_left(RUNS, *arguments)
