"""Spikes, shifts, rare spells and rounding: what real files add to a clean transient."""

import arena
import awkward_systems
import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d
from system_parts import red_noise

import warmuplab as wl

T = np.arange(1000.0)
START = 50 - 10 * np.exp(-T / 30)
IDEAL = arena.ideal_cut(START - 50)


def noise(replications=5, seed=0):
    return np.random.default_rng(seed).normal(size=(replications, len(T)))


@pytest.mark.parametrize("family", [*arena.AWKWARD, awkward_systems.surge, awkward_systems.bursts])
def test_most_awkward_cases_are_hits(family):
    rng = np.random.default_rng(5)
    cases = [family(rng) for _ in range(20)]
    assert np.mean([arena.judge(c, wl.recommend(c.runs).warmup) == "hit" for c in cases]) >= 0.75


@pytest.mark.parametrize("replications", [1, 2, 5])
@pytest.mark.parametrize(("place", "value"), [(700, 1e5), (40, -3e3), (999, 1e300)])
def test_a_spike_is_set_aside_and_noted_with_its_place(replications, place, value):
    runs = START + noise(replications)
    clean = wl.recommend(runs).warmup
    runs[-1, place] = value
    advice = wl.recommend(runs)
    assert advice.warmup == pytest.approx(clean, rel=0.1)
    assert f"observation {place + 1:,}" in advice.notes[0]
    assert runs[-1, place] == value


def test_a_spike_stays_in_the_estimate_but_excuses_no_bias():
    runs = START + noise()
    runs[2, 700] = 1e6
    assert wl.estimate(runs, 200).mean > 250
    assert wl.check(runs, 0, tolerance=0.003).verdict == "too-short"


def test_a_tall_oscillating_start_is_no_spike():
    advice = wl.recommend(500 * np.exp(-T / 15) * np.cos(T) + noise(1))
    assert not any("out of line" in note for note in advice.notes)


@pytest.mark.parametrize("replications", [1, 5])
@pytest.mark.parametrize(("height", "word"), [(-40, "drops"), (4, "rises")])
def test_a_late_shift_is_refused_with_its_place(replications, height, word):
    advice = wl.recommend(START + height * (T >= 750) + noise(replications))
    assert (advice.outcome, advice.warmup) == ("not-settling", None)
    assert advice.shift == pytest.approx(751, abs=2)
    assert f"{word} at about observation {advice.shift}" in advice.reason


def test_a_surge_is_refused_with_its_place():
    advice = wl.recommend(START + 8 * (abs(T - 630) < 30) + noise())
    assert advice.warmup is None and "surges" in advice.reason
    assert advice.shift == pytest.approx(601, abs=3)


def test_the_excursions_of_a_queue_are_no_shifts():
    rng = np.random.default_rng(3)
    runs = [arena.waits(rng, 0.85, rng.choice([1, 5]), 3000) for _ in range(30)]
    assert [wl.recommend(each).shift for each in runs] == [None] * 30


@pytest.mark.parametrize("clock", [0, 1.7e9])
def test_rounding_is_no_transient(clock):
    gaps = np.diff(clock + 0.7 * np.arange(20_000))
    assert wl.recommend(gaps).outcome == "no-warmup"


def test_a_large_offset_hides_no_transient():
    assert wl.recommend(1e9 + START + noise()).warmup == wl.recommend(START + noise()).warmup


def test_a_creep_too_small_to_matter_is_not_refused():
    rng = np.random.default_rng(1)
    cases = [awkward_systems.slight_drift(rng) for _ in range(4)]
    assert [wl.recommend(case.runs).outcome for case in cases] == ["warmup"] * 4


def test_smooth_vibrations_on_a_slow_wandering_are_answered():
    rng, t = np.random.default_rng(2), np.arange(20_000)
    for _ in range(4):
        fast = gaussian_filter1d(rng.normal(size=len(t)), 3)
        slow = gaussian_filter1d(red_noise(rng, 0.9975, 1, len(t))[0], 5)
        advice = wl.recommend(fast / fast.std() + 0.4 * slow - 60 * np.exp(-t / 200))
        assert 500 <= advice.warmup <= 2000


def test_a_long_overloaded_run_does_not_settle():
    runs = wl.simulate("overloaded", load=1.03, length=50_000).runs
    assert wl.recommend(runs).outcome == "not-settling"


def test_spells_that_begin_late_are_not_taken_for_no_warmup():
    runs = np.random.default_rng(4).exponential(10, (10, 364))
    for row, day in enumerate([130, 175, 188, 240, 293, 340, 352]):
        runs[row, day : day + 7] += 900 * np.hanning(7)
    assert wl.recommend(runs).outcome != "no-warmup"
    found = wl.check(runs, 7)
    assert found.verdict != "enough" and "fills most slowly" in found.remedy


def test_a_faint_transient_is_not_passed():
    for seed in range(5):
        runs = 10 + 8 * noise(10, seed) - 2.5 * np.exp(-T / 80)  # it leaves 2%
        assert wl.recommend(runs).outcome != "no-warmup"
        assert wl.check(runs, 0).verdict != "enough"
