import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest
from steady_models import CLINIC_MEAN_WAIT, clinic_waits, filling

import warmuplab as wl

run = partial(wl.run_until_steady, progress=False)
run_clinic = partial(run, clinic_waits, precision=0.1, length=300)


@pytest.fixture(scope="module")
def clinic():
    return run_clinic()


def assert_same(one, other):
    np.testing.assert_array_equal(one.runs, other.runs)
    assert (one.stopped, one.seeds, one.estimate) == (other.stopped, other.seeds, other.estimate)


def test_a_simpy_model_reaches_the_precision_around_its_true_mean(clinic):
    assert clinic.stopped == "precise"
    assert clinic.estimate.half_width <= 0.1 * clinic.estimate.mean
    assert clinic.estimate.mean == pytest.approx(CLINIC_MEAN_WAIT, rel=0.15)
    assert 0 < 4 * clinic.warmup <= clinic.runs.shape[1]
    assert clinic.runs[-1].tolist() == clinic_waits(clinic.runs.shape[1], clinic.seeds[-1])
    assert "stopped: precise" in repr(clinic)


def test_a_process_pool_gives_the_same_result(clinic):
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert_same(run_clinic(executor=pool), clinic)


def test_it_lengthens_the_run_then_adds_replications_without_repeating_work():
    calls = []

    def model(length, seed):
        calls.append((length, seed))
        return filling(length, seed, time=100)

    result = run(model, length=200, half_width=0.005)
    assert result.stopped == "precise"
    assert 300 <= result.warmup <= 750
    assert len(set(result.seeds)) == len(result.runs) > 10
    assert len(set(calls)) == len(calls)
    assert result.simulated == sum(length for length, _ in calls)


def test_another_seed_gives_other_replications():
    assert not set(run(filling, seed=1).seeds) & set(run(filling, seed=2).seeds)


def test_the_budget_stops_the_lengthening():
    result = run(partial(filling, time=2000), budget=30_000)
    assert (result.stopped, result.warmup, result.estimate) == ("budget", None, None)
    assert "long enough" in result.reason
    assert result.simulated <= 30_000


def test_the_budget_stops_the_replications():
    result = run(filling, length=1000, precision=1e-4, budget=30_500)
    assert (result.stopped, result.simulated) == ("budget", 30_000)
    assert "needs about" in result.reason
    assert result.estimate.mean == pytest.approx(10, abs=0.05)


def test_growing_output_is_given_up():
    result = run(lambda length, seed: filling(length, seed).cumsum(), length=100)
    assert (result.stopped, result.estimate) == ("not-settling", None)


def test_a_dead_time_is_not_taken_for_a_steady_state():
    result = run(lambda length, seed: filling(length, seed) * (np.arange(length) >= 700))
    assert result.stopped == "precise"
    assert result.warmup >= 700
    assert run(lambda length, seed: [3] * length, length=50).stopped == "constant"


def test_cyclic_output_is_averaged_over_whole_cycles():
    def model(length, seed):
        return filling(length, seed) + 50 * np.sin(2 * np.pi * np.arange(length) / 48)

    result = run(model, length=1000)
    assert result.runs.shape[1] % 48 == result.warmup % 48 == 0
    assert result.estimate.mean == pytest.approx(10, abs=0.05)


def test_progress_can_be_switched_off(capsys):
    run(filling)
    assert capsys.readouterr() == ("", "")
    wl.run_until_steady(filling)
    assert "10 replications of 500 observations" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("model", "settings", "cause"),
    [
        (lambda length, seed: filling(length, 0), {}, "must use its seed"),
        (lambda length, seed: [1.0, 2.0], {}, "about 500 observations"),
        (lambda length, seed: np.ones((length, 2)), {}, "one series"),
        (lambda length, seed: [np.nan] * length, {}, r"simulate\(500, \d+\).*missing"),
        ("model.py", {}, "needs a function"),
        (filling, {"budget": 100}, "budget.*5,000"),
        (filling, {"replications": 1}, "replications"),
        (filling, {"precision": 0}, "precision"),
        (filling, {"length": 10**9, "budget": 10**12}, "limit"),
    ],
)
def test_bad_models_and_settings_are_named(model, settings, cause):
    with pytest.raises(wl.InputError, match=cause):
        run(model, **settings)


def test_a_failing_model_raises_its_own_error():
    def model(length, seed):
        raise KeyError("ward")

    with ThreadPoolExecutor(1) as pool, pytest.raises(KeyError, match="ward"):
        run(model, executor=pool)
