"""Each model against theory or a conservation law, by a route other than its own truth's."""

import math
from itertools import islice

import numpy as np
import pytest
import simpy
from scipy.special import betainc

from warmuplab.analysis.models import MODELS, job_shop, machining_line, simulate
from warmuplab.analysis.models.model import Setup


def truth_of(model, **options):
    return simulate(model, replications=1, **options).truth


def assert_mean_is(values, expected, slack=0.0):
    """Independent values average to `expected`, within four standard errors."""
    error = np.std(values, ddof=1) / math.sqrt(len(values))
    assert abs(np.mean(values) - expected) < 4 * math.hypot(error, slack)


def spitzer_waits(load, length):
    """Spitzer's identity: E W[n+1] is the sum of E max(S[k], 0) / k over the first n steps."""
    k, scale, even = np.arange(1.0, length), 1 + 1 / load, 1 / (1 + load)
    steps = scale * (1 - betainc(k + 1, k, even)) - 2 / load * (1 - betainc(k, k, even))
    return np.concatenate([[0], np.cumsum(steps)])


@pytest.mark.parametrize(
    ("model", "load"), [("mm1", 0.3), ("mm1", 0.9), ("overloaded", 1.05), ("overloaded", 3)]
)
def test_waits_from_empty_follow_spitzers_identity(model, load):
    truth = truth_of(model, load=load, length=3000, service_rate=2)
    np.testing.assert_allclose(truth.curve, spitzer_waits(load, 3000) / 2, rtol=1e-6, atol=1e-9)


def test_mm1_defaults_are_the_classic_case():
    simulation = simulate("mm1")
    assert simulation.truth.steady_state == pytest.approx(9)
    assert not simulation.runs[:, 0].any()
    assert truth_of("mm1", start="crowded").curve[0] == pytest.approx(18)


def test_overloaded_queue_has_no_steady_state():
    truth = truth_of("overloaded", load=1.25)
    assert (truth.steady_state, truth.warmup, truth.bias) == (None, None, None)
    assert truth.curve[-1] - truth.curve[-2] == pytest.approx(1 - 1 / 1.25)


def erlang_b(servers, traffic):
    terms = [traffic**k / math.factorial(k) for k in range(servers + 1)]
    return terms[-1] / sum(terms)


def test_mmc_steady_state_is_erlangs_delay_formula():
    blocked = erlang_b(4, 3.4)
    waiting = blocked / (1 - 0.85 * (1 - blocked)) * 0.85 / 0.15
    assert truth_of("mmc", length=5).steady_state == pytest.approx(3.4 + waiting, rel=1e-7)


def test_mmc_with_idle_servers_fills_like_an_infinite_server_queue():
    curve = truth_of("mmc", servers=40, load=0.1, service_rate=0.5, length=10).curve
    np.testing.assert_allclose(curve, 4 * (1 - np.exp(-0.5 * np.arange(1, 11))), rtol=1e-7)


def test_an_ending_call_leaves_what_an_accepted_call_finds():
    expected = 20 * (1 - erlang_b(29, 20))
    assert truth_of("exchange").steady_state == pytest.approx(expected, rel=1e-9)


def test_ward_obeys_littles_law_and_fills_exponentially():
    truth = truth_of("ward", admissions=3, stay=7)
    np.testing.assert_allclose(truth.curve, 21 * (1 - np.exp(-np.arange(1, 401) / 7)))
    assert truth.warmup == math.ceil(7 * math.log(20))


def test_weekly_ward_has_a_cycle_that_is_not_bias():
    truth = truth_of("ward_weekly", start="steady")
    assert truth.curve[:7].mean() == pytest.approx(50)
    assert (truth.curve[:7].argmax(), truth.curve[:7].argmin()) == (4, 6)  # Friday and Sunday
    assert truth.warmup == 0


def test_warehouse_that_hardly_stops_is_a_birth_and_death_process():
    stock = np.arange(6)
    truth = truth_of("warehouse", capacity=5, demand=100, days_up=365, days_down=0.5, length=2)
    assert truth.steady_state == pytest.approx(np.average(stock, weights=2.0**stock), rel=0.002)


def test_lightly_loaded_network_is_a_jackson_network():
    expected = 0
    for servers, service in [(2, 1.0), (3, 1.6), (2, 1.1)]:
        traffic = 0.3 / (1 - 0.25) * service
        load, blocked = traffic / servers, erlang_b(servers, traffic)
        expected += traffic + blocked / (1 - load * (1 - blocked)) * load / (1 - load)
    truth = truth_of("network", arrival_rate=0.3, feedback=0.25, room=7, length=2)
    assert truth.steady_state == pytest.approx(expected, rel=1e-3)


def test_time_sharing_without_switching_cost_is_the_machine_repair_model():
    throughput = 1 - erlang_b(8, 6.0)
    runs = simulate("time_shared", terminals=8, thinking=6, switch=0, replications=30).runs
    assert_mean_is(runs[:, 100:].mean(axis=1), 8 / throughput - 6)


def test_nearly_idle_job_shop_obeys_littles_law():
    runs = simulate("job_shop_50", load=0.1, replications=20, length=1500).runs
    hours = [sum(mean for _, mean in route) for route in job_shop.ROUTES]
    in_service = job_shop.arrival_rate(0.1) * np.dot(job_shop.MIX, hours)
    assert_mean_is(runs[:, 100:].mean(axis=1), in_service, slack=0.005 * in_service)  # for queues


@pytest.mark.parametrize(
    ("load", "low", "high"), [(0.9, 0.8, 0.95), (0.7, 0.65, 0.8), (0.5, 0.45, 0.65)]
)
def test_job_shop_loads_lie_in_the_published_ranges(load, low, high):
    loads = job_shop.arrival_rate(load) * job_shop.hours_per_machine()
    assert loads.mean() == pytest.approx(load)
    assert low <= loads.min() <= loads.max() <= high


@pytest.mark.parametrize(("buffer", "stock"), [(1, 0), (3, 0), (4, 2)])
def test_line_recursion_equals_an_event_simulation(buffer, stock):
    hours = np.random.default_rng(1).exponential(size=(4, 400))
    env, finished = simpy.Environment(), []
    stores = [simpy.Container(env, buffer, stock) for _ in range(3)]

    def machine(place):
        for time in hours[place]:
            if place > 0:
                yield stores[place - 1].get(1)
            yield env.timeout(time)
            if place < 3:
                yield stores[place].put(1)
            else:
                finished.append(env.now)

    for place in range(4):
        env.process(machine(place))
    env.run()
    recursion = machining_line.finishing_times([iter(row) for row in hours], buffer, stock)
    np.testing.assert_allclose(list(islice(recursion, 300)), finished[:300])


def test_a_machine_loses_the_expected_time_to_repairs_and_tools():
    setup = Setup(MODELS["machining_line"].defaults | {"hours_between_failures": 2}, "empty", 1)
    times = machining_line.work_times(setup, 0, np.random.default_rng(1))
    blocks = np.fromiter(times, float, 150_000).reshape(50, -1)
    assert_mean_is(blocks.mean(axis=1), 2 / 60 * (1 + 1.5 / 2) + 0.1 / 150)


SAMPLE_SIZES = {"machining_line": (30, 60), "job_shop_90": (40, 120)}


@pytest.mark.parametrize(
    ("name", "start"), [(name, start) for name, model in MODELS.items() for start in model.starts]
)
def test_fresh_runs_average_to_the_true_curve(name, start):
    replications, length = SAMPLE_SIZES.get(name, (100, 60))
    simulation = simulate(name, start=start, replications=replications, length=length)
    truth = simulation.truth
    for part in (slice(1, 4), slice(4, 20), slice(20, None)):
        means = simulation.runs[:, part].mean(axis=1)
        assert_mean_is(means, truth.curve[part].mean(), slack=truth.curve_error)


@pytest.mark.parametrize("name", [name for name in MODELS if name != "overloaded"])
def test_the_default_run_is_long_enough_for_its_own_transient(name):
    model = MODELS[name]
    for start in model.starts:
        truth = model.truth(Setup(model.defaults, start, model.length))
        assert truth.warmup <= model.length / 3
        assert abs(truth.bias[-1]) < 0.01 * truth.steady_state
