import numpy as np
import pytest
from scipy.stats import chi2, f, t

import warmuplab as wl


def half_width(runs, warmup, run_length, replications):
    """The plan's formula, written out."""
    variance = runs[:, warmup:].mean(axis=1).var(ddof=1)
    variance *= (runs.shape[1] - warmup) / (run_length - warmup)
    return t.ppf(0.975, replications - 1) * np.sqrt(variance / replications)


@pytest.mark.parametrize(("asked", "length"), [(None, 500), (200, 200), (3000, 3000)])
def test_the_plan_has_the_fewest_replications_that_suffice_4_times_in_5(ward, asked, length):
    plan = wl.plan(ward, 50, precision=0.005, run_length=asked)
    wanted = 0.005 * ward[:, 50:].mean()
    assert (plan.warmup, plan.run_length, plan.notes) == (50, length, ())
    assert plan.wanted_half_width == pytest.approx(wanted)
    assert plan.half_width == pytest.approx(half_width(ward, 50, length, plan.replications))
    assured = [
        half_width(ward, 50, length, count) * np.sqrt(f.ppf(0.8, count - 1, 4))
        for count in (plan.replications, int(0.9 * plan.replications) - 1)
    ]
    assert plan.replications == float(f"{plan.replications:.2g}")
    assert assured[0] <= wanted < assured[1]
    for count, level in (plan.replications_low, 0.9), (plan.replications_high, 0.1):
        reached = half_width(ward, 50, length, count) * np.sqrt(4 / chi2.ppf(level, 4))
        assert reached == pytest.approx(wanted, rel=0.05)


def test_a_plan_is_never_smaller_than_the_trial_or_five_replications(ward):
    plan = wl.plan(ward, 0, precision=1)
    assert (plan.run_length, plan.replications) == (400, 5)
    assert "replications: 5" in repr(plan)


def test_a_run_is_at_least_four_warmups(ward):
    plan = wl.plan(ward, 50, run_length=60)
    assert plan.run_length == 200
    assert "raised" in plan.notes[0]


def test_a_half_width_overrides_the_precision(ward):
    plan = wl.plan(ward, 50, precision=1, half_width=0.1)
    assert 0.05 < plan.half_width < plan.wanted_half_width == 0.1


def test_a_mean_of_zero_gets_an_absolute_target(ward):
    centred = ward - ward[:, 50:].mean()
    plan = wl.plan(centred, 50)
    assert plan.wanted_half_width == pytest.approx(0.05 * np.abs(centred[:, 50:]).mean())
    assert "may be zero" in plan.notes[0]


def test_one_replication_gives_a_rough_plan():
    run = np.random.default_rng(0).normal(10, 1, 1000)
    plan = wl.plan(run, 0, half_width=0.005)
    exact = (1.96 / 0.005) ** 2 / 1000
    assert exact / 2.5 < plan.replications < exact * 2.5
    assert "rough" in plan.notes[0]


@pytest.mark.parametrize("unit", [1e-300, -1, 1e300])
def test_units_do_not_matter(ward, unit):
    plans = [wl.plan(runs, 50, precision=0.01) for runs in (ward, unit * ward)]
    assert plans[0].replications == plans[1].replications


def test_constant_output_says_that_it_cannot_tell():
    plan = wl.plan(np.zeros((5, 100)), 0)
    assert (plan.replications, plan.half_width) == (5, 0)
    assert "no variation" in plan.notes[0]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"warmup": None}, "longer run"),
        ({"warmup": 2.5}, "whole number"),
        ({"warmup": 400}, "399"),
        ({"precision": 5}, "0.05 is 5%"),
        ({"precision": "high"}, "precision"),
        ({"precision": 1e-12}, "ask for less"),
        ({"half_width": float("nan")}, "half-width"),
        ({"run_length": 0}, "run length"),
        ({"run_length": 10**400}, "run length"),
    ],
)
def test_bad_settings_are_named(ward, arguments, cause):
    with pytest.raises(wl.InputError, match=cause):
        wl.plan(ward, **{"warmup": 50, **arguments})


def test_identical_replications_give_no_plan(ward):
    with pytest.raises(wl.InputError, match="do not differ"):
        wl.plan([ward[0]] * 3, 50)
