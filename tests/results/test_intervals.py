"""Estimates of skewed, weighted and quantile outputs."""

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import stats
from scipy.signal import lfilter

import warmuplab as wl
from warmuplab.analysis.core.runs import QuantileSample, Runs

LOAD, START = 0.85, 500  # the mean wait is LOAD / (1 - LOAD); START customers are deleted


@pytest.fixture(scope="module")
def pilots(waits):
    rng, shape = np.random.default_rng(0), (400, 10, 1000)
    return waits(rng.exponential(1 / LOAD, shape), rng.exponential(1, shape))


def exceeded_by(share):
    return np.log(LOAD / share) / (1 - LOAD)


def quantile_of(values, level):
    return Runs(values, (), np.ones(values.shape), QuantileSample(level, values.ravel()))


@pytest.mark.parametrize(
    ("output", "truth"),
    [
        (lambda waits: waits, LOAD / (1 - LOAD)),
        (lambda waits: waits > exceeded_by(0.05), 0.05),
        (lambda waits: waits <= exceeded_by(0.05), 0.95),
        (lambda waits: quantile_of(waits, 0.95), exceeded_by(0.05)),
    ],
)
def test_skewed_results_are_covered_and_never_impossible(pilots, output, truth):
    found = [wl.estimate(output(pilot), START) for pilot in pilots]
    assert np.mean([each.low <= truth <= each.high for each in found]) >= 0.92
    assert min(each.low for each in found) >= 0
    assert truth > 1 or truth < 0.5 or max(each.high for each in found) <= 1


def test_the_t_interval_would_not_do(pilots):
    means = pilots[:, :, START:].mean(axis=2)
    misses = np.abs(means.mean(axis=1) - LOAD / (1 - LOAD)) > 2.262 * stats.sem(means, axis=1)
    assert misses.mean() > 0.08


def test_symmetric_output_keeps_the_t_interval():
    runs = np.random.default_rng(1).normal(3, 1, (10, 300))
    found = wl.estimate(runs)
    assert found.half_width == pytest.approx(stats.t.ppf(0.975, 9) * stats.sem(runs.mean(axis=1)))
    assert (found.bounds, found.doubt) == (None, "")


def test_an_interval_may_be_lopsided(pilots):
    found = wl.estimate(pilots[0], START)
    assert found.high - found.mean > 1.2 * (found.mean - found.low)
    assert found.half_width == pytest.approx((found.high - found.low) / 2)


@given(st.sampled_from([1e-200, -1.0, 60.0, -1e200]), st.integers(0, 399))
def test_units_and_sign_do_not_matter(pilots, factor, pilot):
    plain, scaled = (wl.estimate(pilots[pilot] * each, START) for each in (1, factor))
    assert sorted([scaled.low / factor, scaled.high / factor]) == pytest.approx(
        [plain.low, plain.high]
    )


def test_one_rare_spell_or_none_cannot_be_trusted():
    runs = np.zeros((10, 200))
    assert "none has happened" in wl.estimate(runs).doubt
    runs[3, 50:60] = 4
    found = wl.estimate(runs)
    assert "cannot be trusted" in found.doubt
    assert found.doubt in found.notes
    assert 0 < found.low < found.mean


def test_each_entity_counts_once():
    rng = np.random.default_rng(2)
    weights = rng.poisson(np.tile([4, 20], (6, 50))).astype(float)
    totals = rng.normal(weights * np.tile([1, 10], 50), np.sqrt(weights))
    found = wl.estimate(Runs(np.zeros(weights.shape), (), weights, None, totals), 10)
    counts, sums = weights[:, 10:].sum(axis=1), totals[:, 10:].sum(axis=1)
    assert found.mean == pytest.approx(sums.sum() / counts.sum())
    error = stats.sem(sums - found.mean * counts) / counts.mean()
    assert found.half_width == pytest.approx(stats.t.ppf(0.975, 5) * error, rel=0.01)


@pytest.mark.parametrize("level", [0.05, 0.5, 0.95])
@pytest.mark.parametrize("replications", [1, 4])
def test_a_quantile_is_that_of_all_kept_values(level, replications):
    rng = np.random.default_rng(3)
    weights = rng.poisson(4, (replications, 300))
    observation = np.repeat(np.tile(np.arange(300), replications), weights.ravel())
    values = rng.exponential(size=len(observation)) + 100 * (observation < 30)
    runs = Runs(np.zeros(weights.shape), (), weights * 1.0, QuantileSample(level, values))
    found = wl.estimate(runs, 30, confidence=0.999)
    assert found.mean == pytest.approx(np.quantile(values[observation >= 30], level))
    assert found.low < -np.log(1 - level) < found.high < 10
    assert found.quantile == level
    assert wl.plan(runs, 30, precision=0.01).replications_high > 3 * wl.plan(runs, 30).replications


def test_a_quantile_among_equal_values():
    rng = np.random.default_rng(4)
    few_wait = rng.exponential(size=(10, 500)) * (rng.random((10, 500)) < 0.01)
    found = wl.estimate(quantile_of(few_wait, 0.95))
    assert (found.low, found.mean, found.high, found.doubt) == (0, 0, 0, "")
    assert "too few values" in wl.estimate(quantile_of(few_wait, 0.9995)).doubt


def test_no_entity_after_the_cut_gives_no_number():
    weights = np.tile([1.0, 1, 0], (3, 1))
    with pytest.raises(wl.InputError, match="No entity"):
        wl.estimate(Runs(np.ones((3, 3)), (), weights), 2)


def test_plans_reach_their_precision_about_4_times_in_5(pilots):
    rng, pool, reached, inside = (
        np.random.default_rng(5),
        pilots.reshape(-1, 1000)[:, START:],
        [],
        [],
    )
    needed = (1.96 * pool.mean(axis=1).std() / (0.15 * pool.mean())) ** 2
    for pilot in pilots[:150, :, START:]:
        plan = wl.plan(pilot, 0, precision=0.15)
        inside.append(plan.replications_low <= needed <= plan.replications_high)
        while plan.is_next_batch:
            plan = wl.plan(pool[rng.integers(len(pool), size=plan.replications)], 0, precision=0.15)
        final = wl.estimate(pool[rng.integers(len(pool), size=plan.replications)])
        reached.append(plan.enough or final.half_width <= 0.15 * final.mean)
    assert 0.7 <= np.mean(reached) <= 0.92
    assert np.mean(inside) >= 0.7


@pytest.mark.parametrize("memory", [0, 0.9])
def test_one_long_run_is_planned_by_its_length(memory):
    rng, reached = np.random.default_rng(6), []

    def run(length):
        return lfilter([1 - memory], [1, -memory], rng.normal(size=length))

    for _ in range(200):
        plan = wl.plan(run(600), 0, half_width=0.03)
        reached.append(wl.estimate(run(plan.single_run_length)).half_width <= 0.03)
    assert 0.7 <= np.mean(reached) <= 0.92
