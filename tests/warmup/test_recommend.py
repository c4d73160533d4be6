import dataclasses

import arena
import numpy as np
import other_systems
import pandas as pd
import pytest
from hypothesis import given, strategies as st
from hypothesis.extra.numpy import arrays
from scipy.signal import lfilter

import warmuplab as wl
from warmuplab.analysis.core.runs import as_runs

T = np.arange(1000.0)
DECAY = np.exp(-T / 30)
IDEAL = arena.ideal_cut(DECAY)


def noise(replications=5, seed=0):
    return np.random.default_rng(seed).normal(size=(replications, len(T)))


def answer(runs):
    advice = wl.recommend(runs)
    return advice.outcome, advice.warmup, advice.low, advice.high, advice.run_length, advice.period


def is_hit(advice, ideal=IDEAL):
    return advice.outcome == "warmup" and ideal <= advice.warmup <= 2.5 * ideal


def test_the_reference_ward(ward):
    advice = wl.recommend(ward)
    assert is_hit(advice, 30)
    assert advice.low <= 30 <= advice.high
    assert {type(x) for x in (advice.warmup, advice.low, advice.high)} == {int}
    assert "starts too low" in advice.reason
    np.testing.assert_allclose(advice.curve.y, ward.mean(axis=0))


def test_the_fitted_transient_follows_the_true_one():
    fitted = wl.recommend(50 + 10 * DECAY + noise(20)).fitted
    assert (fitted.x[0], fitted.x[-1]) == (1, len(T))
    np.testing.assert_allclose(fitted.y, 50 + 10 * np.exp(-(fitted.x - 1) / 30), atol=0.6)


def test_every_form_of_input_gives_one_answer(ward):
    forms = [ward.tolist(), pd.DataFrame(ward.T), as_runs(ward), np.asfortranarray(ward)]
    assert [answer(form) for form in forms] == [answer(ward)] * len(forms)


def test_the_result_is_frozen_and_shows_itself(ward):
    advice = wl.recommend(ward)
    assert f"warmup: {advice.warmup} observations" in repr(advice)
    assert "80% range" in advice._repr_html_()
    with pytest.raises(dataclasses.FrozenInstanceError):
        advice.warmup = 0


@pytest.mark.parametrize(
    ("family", "least"),
    [
        *((family, 0.8) for family in arena.FAMILIES),
        (other_systems.inventory, 0.7),
        (other_systems.outbreak, 0.8),
        (other_systems.seasonal, 0.8),
        (other_systems.random_walk, 0.7),
    ],
)
def test_most_cases_of_known_systems_are_hits(family, least):
    """A coarse guard; benchmarks/recommendation.py measures the rates."""
    rng = np.random.default_rng(5)
    cases = [family(rng) for _ in range(30)]
    hits = [arena.judge(case, wl.recommend(case.runs).warmup) == "hit" for case in cases]
    assert np.mean(hits) >= least


@pytest.mark.release
def test_the_range_usually_holds_the_ideal_cut_of_queues_and_other_nonlinear_systems():
    rng = np.random.default_rng(8)
    families = [arena.queue, other_systems.finite_buffer, other_systems.outbreak]
    pairs = [(c.ideal, wl.recommend(c.runs)) for c in (family(rng) for family in families * 300)]
    held = [bool(each.warmup) and each.low <= ideal <= each.high for ideal, each in pairs]
    assert 0.7 <= np.mean(held) <= 0.9


@pytest.mark.parametrize(
    "family", [*arena.FAMILIES, other_systems.binary, other_systems.wild_start]
)
def test_units_sign_and_order_do_not_matter(family):
    rng = np.random.default_rng(6)
    for _ in range(3):
        runs = family(rng).runs
        changed = [-runs, 1.8 * runs + 32, 1e-300 * runs, 1e290 * runs, rng.permutation(runs)]
        assert [answer(each) for each in changed] == [answer(runs)] * len(changed)


def test_steady_output_needs_no_warmup():
    advice = wl.recommend(noise())
    assert (advice.outcome, advice.warmup, advice.fitted) == ("no-warmup", 0, None)


def test_a_cut_that_is_only_a_precaution_says_so():
    rng = np.random.default_rng(7)
    advice = [wl.recommend(other_systems.steady_queue(rng).runs) for _ in range(20)]
    hedges = [each for each in advice if each.warmup and each.low == 0]
    assert hedges
    assert all("precaution" in each.reason for each in hedges)


def test_a_short_run_is_told_how_long_to_run():
    advice = wl.recommend((10 * DECAY + noise())[:, :120])
    assert (advice.outcome, advice.warmup, advice.low) == ("run-longer", None, None)
    assert 4 * IDEAL <= advice.run_length <= 30 * IDEAL


@pytest.mark.parametrize(
    "runs",
    [
        T / 100 + noise(),
        arena.waits(np.random.default_rng(0), 1.2, 5, 2000),
        np.sqrt(T),
        np.log1p(T),
        np.exp(T / 30) * (1 + noise() / 10),
        10 * DECAY + T / 300 + noise(),
    ],
    ids=["trend", "overloaded", "root", "log", "explosive", "trend after a transient"],
)
def test_growth_is_not_given_a_warmup(runs):
    assert answer(runs)[:5] == ("not-settling", None, None, None, None)


@pytest.mark.parametrize("period", [2, 7, 24, 53])
def test_cyclic_output_is_cut_in_whole_cycles(period):
    cycle = 4.0 * (T % period < period / 3)
    advice = wl.recommend(10 * DECAY + cycle + noise())
    assert is_hit(advice)
    assert (advice.period, advice.warmup % period) == (period, 0)
    assert answer(cycle + noise()) == ("no-warmup", 0, 0, 0, None, period)


def test_a_daily_cycle_within_a_weekly_one_gives_whole_weeks():
    cycles = 3 * np.sin(2 * np.pi * T / 24) + 2 * (T % 168 < 120)
    advice = wl.recommend(10 * DECAY + cycles + noise())
    assert (advice.period, advice.warmup) == (168, 168)


def test_a_fading_oscillation_is_no_cycle():
    bias = 10 * DECAY * np.cos(T / 5)
    advice = wl.recommend(bias + noise())
    assert is_hit(advice, arena.ideal_cut(bias))
    assert advice.period is None
    assert "swings" in advice.reason


@pytest.mark.parametrize("wild", [[1e6], [-40], [1e3, -1e9], [0, 500]])
@pytest.mark.parametrize("rows", [1, 5])
def test_wild_first_values_hide_no_transient(wild, rows):
    runs = 6 * DECAY + noise()
    runs[:rows, : len(wild)] += wild
    advice = wl.recommend(runs)
    assert is_hit(advice)
    assert any("set aside" in note for note in advice.notes)


def test_a_wild_first_value_is_deleted_from_steady_output():
    assert answer(noise() + 50 * (T == 0))[:4] == ("warmup", 1, 1, 1)


def test_a_huge_brief_start_hides_no_transient():
    assert is_hit(wl.recommend(1e5 * (T < 6) + 6 * DECAY + noise()))


@pytest.mark.parametrize("bias", [DECAY, T < 100, np.maximum(100 - T, 0), (1 + T / 30) ** -3])
def test_noise_free_output(bias):
    assert is_hit(wl.recommend(bias), arena.ideal_cut(bias))


def test_very_smooth_output_is_cut_where_it_settles():
    def smoothed(values):
        return lfilter([0.05**4], np.poly([0.95] * 4), values)

    true = smoothed(np.ones(len(T)))
    advice = [wl.recommend(smoothed(1 + 0.3 * noise(3, seed))) for seed in range(20)]
    hits = [each.fitted for each in advice if is_hit(each, arena.ideal_cut(true - 1))]
    assert len(hits) >= 17
    misfits = [np.abs(fit.y - np.interp(fit.x, T + 1, true)).max() for fit in hits]
    assert np.median(misfits) < 0.2


def test_identical_replications_count_as_one():
    run = 10 * DECAY + noise(1)
    copies = np.repeat(run, 4, axis=0)
    assert answer(copies) == answer(run)
    assert "identical" in wl.recommend(copies).notes[0]


def test_shared_noise_is_not_mistaken_for_a_transient():
    advice = wl.recommend(noise(1, seed=1) + noise() / 20)
    assert advice.outcome == "no-warmup"
    assert "together" in advice.notes[0]


@pytest.mark.parametrize("value", [0, 7.3, -1e308])
def test_constant_output(value):
    assert answer(np.full((3, 100), value))[:2] == ("no-warmup", 0)


@pytest.mark.parametrize("shape", [(1, 1), (1, 49), (100, 11)])
def test_too_little_data_is_no_guess(shape):
    advice = wl.recommend(np.ones(shape))
    assert (advice.outcome, advice.warmup) == ("run-longer", None)
    assert advice.run_length > shape[1]


def test_a_missing_value_is_named():
    with pytest.raises(wl.InputError, match="observation 3"):
        wl.recommend([1, 2, np.nan, 4])


@given(
    arrays(
        float,
        st.tuples(st.integers(1, 4), st.integers(15, 150)),
        elements=st.floats(allow_nan=False, allow_infinity=False) | st.sampled_from([0.0, 1.0]),
    )
)
def test_any_finite_numbers_get_a_coherent_answer(runs):
    advice = wl.recommend(runs)
    assert (advice.warmup is None) == (advice.outcome in ("run-longer", "not-settling"))
    if advice.warmup is not None:
        assert advice.low <= min(advice.high, advice.warmup)
        assert advice.warmup < runs.shape[1]
    assert advice.fitted is None or np.isfinite(advice.fitted.y).all()


def test_replications_that_start_far_apart_are_cut_until_they_meet():
    advice = wl.recommend(np.outer([-20, -10, 0, 10, 20], DECAY) + noise())
    assert advice.outcome == "warmup"
    assert 0.7 * IDEAL <= advice.warmup <= 2.5 * IDEAL
    assert "come together" in advice.reason
