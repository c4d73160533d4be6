"""Models from operations, biology and finance with exactly known transients, for tuning."""

import numpy as np
from arena import Case, Rng, birth_death, ideal_cut
from scipy.signal import lfilter
from scipy.stats import binom
from system_parts import (
    chain,
    ladder_rates,
    length_for,
    log_uniform,
    one_or_some,
    padded,
    rates_of,
    sampled,
    some,
    steady_law,
    walk,
)


def closed_network(rng: Rng) -> Case:
    """One queue of three in a ring; every job starts at the first."""
    jobs, (first, second, third) = rng.integers(8, 17), rng.uniform(0.7, 1.4, 3)
    states = [(a, b) for a in range(jobs, -1, -1) for b in range(jobs + 1 - a)]
    rates = rates_of(
        states, lambda a, b: [(first, (a - 1, b + 1)), (second, (a, b - 1)), (third, (a + 1, b))]
    )
    queues = np.array([(a, b, jobs - a - b) for a, b in states])
    return sampled(rng, rates, queues[:, rng.integers(3)], 0, some(rng))


def call_centre(rng: Rng) -> Case:
    """Callers waiting for an agent, who may hang up."""
    agents, count = rng.integers(5, 40), np.arange(130)
    waiting = np.maximum(count - agents, 0)
    leaving = count - waiting + waiting * log_uniform(rng, 0.2, 1)
    rates = ladder_rates(np.full(130, agents * rng.uniform(0.95, 1.25)), leaving)
    return sampled(rng, rates, waiting, 0, some(rng))


def breakdowns(rng: Rng) -> Case:
    """The queue at a machine that fails now and then."""
    arrival, repair = rng.uniform(0.5, 0.75), log_uniform(rng, 0.05, 0.3)
    states = [(jobs, up) for jobs in range(70) for up in (1, 0)]

    def moves(jobs: int, up: int) -> list[tuple]:
        switch = repair / 6 if up else repair
        return [(arrival, (jobs + 1, up)), (up, (jobs - 1, up)), (switch, (jobs, 1 - up))]

    return sampled(rng, rates_of(states, moves), np.array(states)[:, 0], 0, some(rng))


def fleet_renewal(rng: Rng) -> Case:
    """Replacements per period in a fleet whose parts all start new and have Weibull lives."""
    life, shape, fleet = log_uniform(rng, 12, 60), rng.uniform(2, 5), rng.integers(200, 2000)
    ends = -np.diff(np.exp(-((np.arange(int(6 * life)) / life) ** shape)))
    expected = fleet * lfilter([0, *ends], [1, *-ends], np.eye(1, int(40 * life))[0])[1:]
    ideal = ideal_cut(expected - expected[-1])
    runs = np.empty((one_or_some(rng), length_for(rng, ideal)))
    for run in runs:
        lives = life * rng.weibull(shape, (fleet, int(2 * len(run) / life) + 10))
        failures = np.ceil(lives).astype(int).cumsum(axis=1).ravel()
        run[:] = np.bincount(failures, minlength=len(run) + 1)[1 : len(run) + 1]
    return Case(runs, ideal, expected[-1])


def cache_hits(rng: Rng) -> Case:
    """Hits per period in an empty cache with Zipf demand and random expiry."""
    demand = 1 / np.arange(1, 201) ** rng.uniform(0.6, 1.2)
    asked = -np.expm1(-demand / demand.sum() * log_uniform(rng, 4, 20))
    kept = 1 - log_uniform(rng, 0.005, 0.03)
    fading = kept * (1 - asked)
    steady = asked * kept * asked / (1 - fading)
    ideal = ideal_cut(fading ** np.arange(4000)[:, None] @ steady)
    runs = np.empty((one_or_some(rng), length_for(rng, ideal)))
    stored = np.zeros((len(runs), 200), bool)
    for t in range(runs.shape[1]):
        wanted = rng.random(stored.shape) < asked
        runs[:, t] = (wanted & stored).sum(axis=1)
        stored = (stored | wanted) & (rng.random(stored.shape) < kept)
    return Case(runs, ideal, steady.sum())


def supply_chain(rng: Rng) -> Case:
    """Stock that is steered to a target through a lead time, from an empty pipeline."""
    lead = rng.integers(4, 25)
    feedback = np.zeros(lead + 1)
    feedback[[0, 1, lead]] = 1, -1, rng.uniform(0.3, 1.1) / lead
    demand = log_uniform(rng, 3, 30)
    expected = lfilter([-demand], feedback, np.ones(6000))
    ideal = ideal_cut(expected - expected[-1])
    sales = rng.poisson(demand, (one_or_some(rng), length_for(rng, ideal)))
    return Case(lfilter([-1.0], feedback, sales, axis=1), ideal, expected[-1])


def gene_drift(rng: Rng) -> Case:
    """Diversity in a Wright-Fisher population with mutation, starting as a clone."""
    size = rng.integers(40, 160)
    share, mutation = np.arange(size + 1) / size, rng.uniform(0.2, 1.5) / size
    step = binom.pmf(np.arange(size + 1), size, (share + mutation * (1 - 2 * share))[:, None])
    return chain(rng, np.where(step > 1e-14, step, 0), share * (1 - share), 0, some(rng))


def volatility(rng: Rng) -> Case:
    """Squared GARCH returns, starting calm or in a storm."""
    memory, start = 1 - log_uniform(rng, 0.01, 0.06), rng.choice([0.05, 6])
    ideal = ideal_cut(memory ** np.arange(3000))
    runs = rng.standard_normal((rng.choice([10, 20, 50]), length_for(rng, ideal))) ** 2
    variance = np.full(len(runs), start)
    for column in runs.T:
        column *= variance
        variance = 1 - memory + 0.05 * column + (memory - 0.05) * variance
    return Case(runs, ideal, 1.0)


def career_ladder(rng: Rng) -> Case:
    """Staff in the top grade of a new organisation, who rise through several grades."""
    grades, leaving = rng.integers(2, 7), log_uniform(rng, 0.03, 0.25)
    hires = log_uniform(rng, 10, 200) * leaving
    expected = np.full(4000, hires)
    for _ in range(grades):
        expected = lfilter([0, leaving], [1, leaving - 1], expected)
    ideal = ideal_cut(expected[1:] - hires)
    runs = np.empty((one_or_some(rng), length_for(rng, ideal)))
    staff = np.zeros((grades, len(runs)), int)
    for t in range(runs.shape[1]):
        moving = rng.binomial(staff, leaving)
        staff += np.vstack([rng.poisson(hires, len(runs)), moving[:-1]]) - moving
        runs[:, t] = staff[-1]
    return Case(runs, ideal, hires / leaving)


def rush_hours(rng: Rng) -> Case:
    """A queue that is overloaded for part of each day, and so has a periodic steady state."""
    period, count = rng.choice([8, 12, 24]), np.arange(100)
    load, interval = rng.uniform(0.85, 0.95), rng.uniform(20, 60) / period
    busy, quiet = (birth_death(np.full(100, load * x), np.ones(100), interval) for x in (1.5, 0.5))
    steps = [busy] * (period // 2) + [quiet] * (period // 2)
    laws = np.array([np.eye(100)[0], steady_law(np.linalg.multi_dot(steps))])
    means = np.array([(laws := laws @ step) @ count for step in steps * 300])
    ideal = ideal_cut(means[:, 0] - means[:, 1])
    runs = np.empty((some(rng), min(length_for(rng, ideal), 12 * ideal)))
    states, ladders = np.zeros(len(runs), int), [np.cumsum(step, axis=1)[:, :-1] for step in steps]
    for t in range(runs.shape[1]):
        states = runs[:, t] = (ladders[t % period][states] < rng.random((len(runs), 1))).sum(axis=1)
    return Case(runs, ideal, means[:, 1].mean())


def learning_curve(rng: Rng) -> Case:
    """The share of good parts in small lots, as a process improves to a plateau."""
    t = np.arange(1, 8000) / log_uniform(rng, 15, 120)
    bias = -rng.uniform(0.3, 0.7) / (1 + t ** rng.uniform(2.5, 5))
    n, lot = length_for(rng, ideal_cut(bias)), rng.choice([1, 5, 20])
    runs = rng.binomial(lot, 0.9 + padded(bias, n), (one_or_some(rng), n)) / lot
    return Case(runs, ideal_cut(bias), 0.9)


def steady_regimes(rng: Rng) -> Case:
    """Counts whose rate switches between three regimes, from a random regime."""
    leaving, rates = log_uniform(rng, 0.02, 0.3), np.array([2, 5, 11]) * rng.uniform(0.5, 3)
    step = (1 - leaving) * np.eye(3) + leaving / 3
    regimes = walk(rng, step, rng.integers(3, size=one_or_some(rng)), rng.integers(1000, 5000))
    return Case(rng.poisson(rates[regimes]).astype(float), 0, rates.mean())


def steady_window(rng: Rng) -> Case:
    """A trailing total of skewed sales, with its window already full."""
    window, n = rng.integers(3, 40), rng.integers(500, 4000)
    sales = rng.gamma(0.5, 2, (one_or_some(rng), n + window))
    return Case(lfilter(np.ones(window), [1], sales, axis=1)[:, window:], 0, window)


def leak(rng: Rng) -> Case:
    """A ward that fills up, and from which a few patients never leave."""
    stay = rng.uniform(5, 30)
    n, rate = int(stay * log_uniform(rng, 20, 120)), log_uniform(rng, 20, 200) / stay
    runs = np.empty((one_or_some(rng), n))
    occupied = np.zeros(len(runs), int)
    for t in range(n):
        occupied = runs[:, t] = rng.binomial(occupied, 1 - 1 / stay) + rng.poisson(rate, len(runs))
    stuck = rng.poisson(rate * stay * rng.uniform(0.3, 1.5) / n, runs.shape).cumsum(axis=1)
    return Case(runs + stuck, None)


FAMILIES = [
    *(closed_network, call_centre, breakdowns, fleet_renewal, cache_hits, supply_chain),
    *(gene_drift, volatility, career_ladder, rush_hours, learning_curve),
    *(steady_regimes, steady_window, leak),
]
