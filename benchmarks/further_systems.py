"""Special queues, and models from physics and ecology, with known transients, for tuning."""

import numpy as np
from arena import Case, Rng, ideal_cut
from other_systems import oscillator
from scipy.signal import lfilter
from scipy.special import expit, ndtr
from scipy.stats import nbinom
from system_parts import (
    chain,
    ladder_rates,
    length_for,
    log_uniform,
    one_or_some,
    rates_of,
    sampled,
    some,
)


def priority_queue(rng: Rng) -> Case:
    """Routine jobs at a server that urgent jobs interrupt."""
    urgent = rng.uniform(0.2, 0.45)
    routine = rng.uniform(0.7, 0.88) - urgent
    states = [(low, high) for low in range(45) for high in range(6)]

    def moves(low: int, high: int) -> list[tuple]:
        served = (low, high - 1) if high else (low - 1, 0)
        return [(routine, (low + 1, high)), (urgent, (low, high + 1)), (1, served)]

    return sampled(rng, rates_of(states, moves), np.array(states)[:, 0], 0, some(rng))


def redials(rng: Rng) -> Case:
    """Callers who found the line busy, and keep trying again."""
    load, retry = rng.uniform(0.6, 0.85), log_uniform(rng, 0.1, 1)
    states = [(waiting, busy) for waiting in range(110) for busy in (0, 1)]

    def moves(waiting: int, busy: int) -> list[tuple]:
        if busy:
            return [(load, (waiting + 1, 1)), (1, (waiting, 0))]
        return [(load, (waiting, 1)), (retry * waiting, (waiting - 1, 1))]

    return sampled(rng, rates_of(states, moves), np.array(states)[:, 0], 0, some(rng))


def assembly(rng: Rng) -> Case:
    """Unfinished orders, each of which needs a part from both of two stations."""
    load, second = rng.uniform(0.6, 0.85), rng.uniform(1, 1.3)
    states = [(a, b) for a in range(18) for b in range(18)]
    rates = rates_of(
        states, lambda a, b: [(load, (a + 1, b + 1)), (1, (a - 1, b)), (second, (a, b - 1))]
    )
    return sampled(rng, rates, np.max(states, axis=1), 0, some(rng))


def oven(rng: Rng) -> Case:
    """Parts waiting for an oven that takes several at once."""
    size, load = int(rng.integers(2, 7)), rng.uniform(0.6, 0.85)
    rates = rates_of(
        [(parts,) for parts in range(150)],
        lambda parts: [(load * size, (parts + 1,)), (1, (max(parts - size, 0),))],
    )
    return sampled(rng, rates, np.arange(150), 0, some(rng))


def reservoir(rng: Rng) -> Case:
    """Water behind a dam with bursts of rain and a fixed release, starting empty or full."""
    size, release = int(rng.integers(30, 90)), 4
    rain = nbinom.pmf(np.arange(200), 2, 2 / (2 + release * rng.uniform(0.9, 1.15)))
    step = np.array(
        [
            np.bincount(np.clip(level + np.arange(200) - release, 0, size), rain, size + 1)
            for level in range(size + 1)
        ]
    )
    return chain(rng, step, np.arange(size + 1), rng.choice([0, size]), some(rng))


def magnet(rng: Rng) -> Case:
    """The energy of a Curie-Weiss magnet that starts fully aligned."""
    spins, coupling = rng.integers(40, 200), rng.uniform(0.5, 1.4)
    up = np.arange(spins + 1)
    field = 2 * up / spins - 1
    turning_up = expit(2 * coupling * field)
    rates = ladder_rates((spins - up) * turning_up, up * (1 - turning_up)) / spins
    half = spins // 2 + 1  # the energy is the same on both sides, so one side will do
    return sampled(rng, rates[-half:, -half:], -(field[-half:] ** 2), half - 1, one_or_some(rng))


def heated_rod(rng: Rng) -> Case:
    """The temperature inside a cold rod, once a flickering heater is put to one end."""
    cells, conduction = int(rng.integers(6, 16)), rng.uniform(0.15, 0.45)
    step = np.eye(cells) + conduction * (
        np.eye(cells, k=1) + np.eye(cells, k=-1) - 2 * np.eye(cells)
    )
    place, heat = rng.integers(cells), np.eye(cells)[0]
    response = np.array([heat[place]] + [(heat := step @ heat)[place] for _ in range(4000)])
    ideal = ideal_cut(np.cumsum(response) - response.sum())
    size = one_or_some(rng), length_for(rng, ideal)
    power = 1 + log_uniform(rng, 0.3, 3) * rng.standard_normal(size)
    return Case(lfilter(response[: 6 * ideal], [1], power, axis=1), ideal, response.sum())


def noisy_gauge(rng: Rng) -> Case:
    """Smooth output, read with a little or a lot of measurement error."""
    case = [heated_rod, oscillator][rng.integers(2)](rng)
    error = log_uniform(rng, 0.03, 1) * case.runs[:, case.ideal :].std()
    case.runs += error * rng.standard_normal(case.runs.shape)
    return case


def care_home(rng: Rng) -> Case:
    """Residents of a new home, whose stays are lognormal."""
    median, spread = log_uniform(rng, 5, 30), rng.uniform(0.4, 1.1)
    staying = ndtr(-np.log(np.arange(1, 20_000) / median) / spread)
    rate = log_uniform(rng, 20, 400) / staying.sum()
    ideal = ideal_cut(np.cumsum(staying) - staying.sum())
    runs = np.empty((one_or_some(rng), length_for(rng, ideal)))
    days = np.arange(runs.shape[1])
    for run in runs:
        come = np.repeat(days, rng.poisson(rate, len(days)))
        go = come + (median * rng.lognormal(0, spread, len(come))).astype(int)
        run[:] = np.searchsorted(come, days, "right") - np.searchsorted(np.sort(go), days, "right")
    return Case(runs, ideal, rate * staying.sum())


def herd(rng: Rng) -> Case:
    """Animals in an empty reserve that takes in young, who breed at a certain age."""
    ages, survival = int(rng.integers(6, 20)), rng.uniform(0.8, 0.97)
    alive, fertile = survival ** np.arange(ages), np.arange(ages) >= ages // 2
    births = fertile * rng.uniform(0.3, 0.75) / (alive @ fertile)
    taken_in = log_uniform(rng, 2, 30)
    expected = lfilter(alive, [1, *-(alive * births)], np.full(5000, taken_in))
    ideal = ideal_cut(expected - expected[-1])
    runs = np.empty((one_or_some(rng), length_for(rng, ideal)))
    animals = np.zeros((len(runs), ages), int)
    for t in range(runs.shape[1]):
        young = rng.poisson(taken_in + animals @ births)
        animals = np.column_stack([young, rng.binomial(animals[:, :-1], survival)])
        runs[:, t] = animals.sum(axis=1)
    return Case(runs, ideal, expected[-1])


def training_loss(rng: Rng) -> Case:
    """The loss of stochastic gradient descent in a bowl that is steeper in some directions."""
    slopes = log_uniform(rng, 0.01, 0.05) * np.geomspace(1, log_uniform(rng, 3, 20), 12)
    spreads, distance = 1 / np.sqrt(slopes * (2 - slopes)), log_uniform(rng, 2, 6)
    fading = (1 - slopes) ** (2 * np.arange(1, 3000)[:, None])
    ideal = ideal_cut(fading @ (slopes * spreads**2))
    size = one_or_some(rng), length_for(rng, ideal)
    runs = np.zeros(size)
    for slope, spread in zip(slopes, spreads, strict=True):
        shocks = rng.standard_normal(size)
        shocks[:, 0] += (1 - slope) * distance * spread
        runs += slope * lfilter([1], [1, slope - 1], shocks, axis=1) ** 2
    return Case(runs, ideal, slopes @ spreads**2)


def setups(rng: Rng) -> Case:
    """Jobs at a machine that shuts down when idle, and is slow to start again."""
    load, starting = rng.uniform(0.5, 0.85), log_uniform(rng, 0.05, 0.5)
    states = [(jobs, on) for jobs in range(100) for on in (0, 1) if jobs or not on]

    def moves(jobs: int, on: int) -> list[tuple]:
        work = (1, (jobs - 1, int(jobs > 1))) if on else (starting, (jobs, 1))
        return [(load, (jobs + 1, on)), work]

    return sampled(rng, rates_of(states, moves), np.array(states)[:, 0], 0, some(rng))


def steady_claims(rng: Rng) -> Case:
    """Daily insurance claims: a random number of them, of lognormal size, with a random climate."""
    size, memory = (one_or_some(rng), rng.integers(500, 4000)), rng.uniform(0.5, 0.95)
    shocks = rng.standard_normal(size)
    shocks[:, 1:] *= np.sqrt(1 - memory**2)
    rate = log_uniform(rng, 1, 20)
    counts = rng.poisson(rate * np.exp(0.4 * lfilter([1], [1, -memory], shocks, axis=1) - 0.08))
    return Case(counts * rng.lognormal(-0.125, 0.5, size), 0, rate)


def steady_fleet(rng: Rng) -> Case:
    """Vehicles on the road, each in a random state at the start."""
    fleet, change, share = rng.integers(5, 100), log_uniform(rng, 0.03, 0.5), rng.uniform(0.5, 0.9)
    runs = np.empty((one_or_some(rng), rng.integers(1000, 3000)))
    out = rng.binomial(fleet, share, len(runs))
    for t in range(runs.shape[1]):
        out += rng.binomial(fleet - out, change * share) - rng.binomial(out, change * (1 - share))
        runs[:, t] = out
    return Case(runs, 0, fleet * share)


def rework(rng: Rng) -> Case:
    """The backlog of a shop that cannot keep up, because some jobs come back."""
    runs = np.empty((one_or_some(rng), rng.integers(300, 2000)))
    capacity, failing = rng.integers(3, 20), rng.uniform(0.1, 0.3)
    demand = capacity * (1 - failing) * rng.uniform(1.02, 1.2)
    backlog = np.zeros(len(runs), int)
    for t in range(runs.shape[1]):
        done = rng.binomial(np.minimum(backlog, capacity), 1 - failing)
        backlog = runs[:, t] = backlog + rng.poisson(demand, len(runs)) - done
    return Case(runs, None)


FAMILIES = [
    *(priority_queue, redials, assembly, oven, reservoir, magnet, heated_rod, care_home, herd),
    *(training_loss, setups, steady_claims, steady_fleet, rework, noisy_gauge),
]
