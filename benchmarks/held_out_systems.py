"""Systems with exactly known transients that played no part in tuning the rule.

Do not tune on them. If the rule is changed in the light of their figures, move them to
a file of tuning systems and write new ones.
"""

import numpy as np
from arena import Case, Rng, ideal_cut
from scipy.signal import lfilter
from scipy.stats import binom
from system_parts import (
    chain,
    ladder_rates,
    length_for,
    log_uniform,
    one_or_some,
    rates_of,
    sampled,
    some,
    steady_law,
    transitions,
    walk,
)


def transfer_line(rng: Rng) -> Case:
    """The buffer between two machines that both fail."""
    room, repair, second = rng.integers(15, 50), log_uniform(rng, 0.1, 0.5), rng.uniform(0.8, 1.15)
    states = [(parts, a, b) for parts in range(room) for a in (1, 0) for b in (1, 0)]

    def moves(parts: int, a: int, b: int) -> list[tuple]:
        work = [(a, (parts + 1, a, b)), (second * b, (parts - 1, a, b))]
        first_turns = (repair / 8 if a else repair, (parts, 1 - a, b))
        return [*work, first_turns, (repair / 8 if b else repair, (parts, a, 1 - b))]

    return sampled(rng, rates_of(states, moves), np.array(states)[:, 0], 0, some(rng))


def checkouts(rng: Rng) -> Case:
    """Shoppers at two tills, who join the shorter line."""
    load = rng.uniform(0.7, 0.92)
    states = [(short, short + gap) for short in range(40) for gap in range(6)]

    def moves(short: int, long: int) -> list[tuple]:
        targets = [(short + 1, long), (short - 1, long), (short, long - 1)]
        rates = (2 * load, 1, 1)
        return [(rate, tuple(sorted(pair))) for rate, pair in zip(rates, targets, strict=True)]

    return sampled(rng, rates_of(states, moves), np.sum(states, axis=1), 0, some(rng))


def router(rng: Rng) -> Case:
    """Packets in a limited buffer, when traffic comes in bursts."""
    room, load, switch = rng.integers(20, 80), rng.uniform(0.8, 1.1), log_uniform(rng, 0.05, 0.5)
    states = [(packets, burst) for packets in range(room) for burst in (0, 1)]

    def moves(packets: int, burst: int) -> list[tuple]:
        arrival = (load * (0.5 + burst), (packets + 1, burst))
        return [arrival, (1, (packets - 1, burst)), (switch, (packets, 1 - burst))]

    return sampled(rng, rates_of(states, moves), np.array(states)[:, 0], 0, some(rng))


def staged_service(rng: Rng) -> Case:
    """Jobs at a server whose work has several equal stages, starting empty or with a backlog."""
    stages, load = int(rng.integers(2, 5)), rng.uniform(0.7, 0.9)
    left = np.arange(60 * stages)
    rates = load * np.eye(len(left), k=stages) + stages * np.eye(len(left), k=-1)
    return sampled(rng, rates, np.ceil(left / stages), rng.choice([0, 0, 25 * stages]), some(rng))


def readmissions(rng: Rng) -> Case:
    """Acute or rehabilitation beds, when some patients go back from the second to the first."""
    acute, rehab = 1 / log_uniform(rng, 3, 10), 1 / log_uniform(rng, 10, 50)
    onward, back, rate = rng.uniform(0.3, 0.8), rng.uniform(0.05, 0.3), log_uniform(rng, 2, 15)
    flows = np.array([[1 - acute, acute * onward], [rehab * back, 1 - rehab]])
    beds = np.array([[0, 1], [1, 1]])[rng.integers(2)]
    gap = steady = np.linalg.solve((np.eye(2) - flows).T, [rate, 0])
    ideal = ideal_cut(np.array([(gap := gap @ flows) @ beds for _ in range(2000)]))
    runs = np.empty((one_or_some(rng), length_for(rng, ideal)))
    fates, patients = np.column_stack([flows, 1 - flows.sum(axis=1)]), np.zeros((len(runs), 2), int)
    for t in range(runs.shape[1]):
        patients = rng.multinomial(patients, fates).sum(axis=1)[:, :2]
        patients[:, 0] += rng.poisson(rate, len(runs))
        runs[:, t] = patients @ beds
    return Case(runs, ideal, steady @ beds)


def subscribers(rng: Rng) -> Case:
    """Members of a new service, who stay for a Weibull time."""
    scale, shape = log_uniform(rng, 8, 60), log_uniform(rng, 0.6, 2.5)
    staying = np.exp(-((np.arange(1, 20_000) / scale) ** shape))
    rate = log_uniform(rng, 30, 500) / staying.sum()
    ideal = ideal_cut(np.cumsum(staying) - staying.sum())
    runs = np.empty((one_or_some(rng), length_for(rng, ideal)))
    for run in runs:
        joining = rng.poisson(rate, len(run))
        joined = np.repeat(np.arange(len(run)), joining)
        left = joined + (scale * rng.weibull(shape, len(joined))).astype(int)
        run[:] = np.cumsum(joining - np.bincount(left, minlength=len(run))[: len(run)])
    return Case(runs, ideal, rate * staying.sum())


def lakes(rng: Rng) -> Case:
    """A pollutant in the last of a chain of clean lakes, once random spills begin in the first."""
    keeps = 1 - 1 / np.exp(rng.uniform(np.log(4), np.log(40), rng.integers(2, 6)))

    def downstream(spills: np.ndarray) -> np.ndarray:
        for keep in keeps:
            spills = lfilter([1 - keep], [1, -keep], spills)
        return spills

    ideal, shape = ideal_cut(downstream(np.ones(3000)) - 1), log_uniform(rng, 0.3, 5)
    size = one_or_some(rng), length_for(rng, ideal)
    return Case(downstream(rng.gamma(shape, 1 / shape, size)), ideal, 1.0)


def interest_rate(rng: Rng) -> Case:
    """A Cox-Ingersoll-Ross rate that starts near zero or far too high."""
    keep, freedom = np.exp(-1 / log_uniform(rng, 8, 80)), log_uniform(rng, 4, 60)
    ideal, unit = ideal_cut(keep ** np.arange(3000)), (1 - keep) / freedom
    runs = np.empty((one_or_some(rng), length_for(rng, ideal)))
    rate = np.full(len(runs), rng.choice([0.01, 4]))
    for t in range(runs.shape[1]):
        rate = runs[:, t] = unit * rng.noncentral_chisquare(freedom, keep * rate / unit)
    return Case(runs, ideal, 1.0)


def proteins(rng: Rng) -> Case:
    """A protein made in bursts from short-lived messengers, once its gene is switched on."""
    messenger, protein = 1 - 1 / log_uniform(rng, 2, 10), 1 - 1 / log_uniform(rng, 10, 70)
    copied, made = log_uniform(rng, 0.2, 3), log_uniform(rng, 0.5, 5)
    expected = lfilter([copied * made], np.poly([messenger, protein]), np.ones(3000))
    ideal = ideal_cut(expected - expected[-1])
    runs = np.empty((one_or_some(rng), length_for(rng, ideal)))
    messengers = count = np.zeros(len(runs), int)
    for t in range(runs.shape[1]):
        messengers = rng.binomial(messengers, messenger) + rng.poisson(copied, len(runs))
        count = runs[:, t] = rng.binomial(count, protein) + rng.poisson(made * messengers)
    return Case(runs, ideal, expected[-1])


def shared_channel(rng: Rng) -> Case:
    """Stations that must send again after a collision in slotted ALOHA, all of them at first."""
    stations = int(rng.integers(15, 50))
    fresh, again = rng.uniform(0.2, 0.35) / stations, rng.uniform(0.8, 1.6) / stations
    step = np.zeros((stations + 1, stations + 1))
    for waiting, row in enumerate(step):
        new = binom.pmf(np.arange(stations - waiting + 2), stations - waiting, fresh)
        silent, alone = binom.pmf([0, 1], waiting, again)
        row[waiting:] = new[:-1]
        row[waiting] += new[1] * silent - new[0] * alone
        row[max(waiting - 1, 0)] += new[0] * alone
        row[min(waiting + 1, stations)] -= new[1] * silent
    step = np.linalg.matrix_power(step, int(rng.integers(2, 10)))
    return chain(rng, np.where(step > 1e-14, step, 0), np.arange(stations + 1), stations, some(rng))


def taxi_rank(rng: Rng) -> Case:
    """Taxis waiting less riders waiting, from a full rank; both give up in time."""
    excess = np.arange(-50, 51)
    riders, taxis = log_uniform(rng, 0.02, 0.2), log_uniform(rng, 0.02, 0.1)
    up = rng.uniform(0.8, 1.3) + riders * np.maximum(-excess, 0)
    rates = ladder_rates(up, 1 + taxis * np.maximum(excess, 0))
    return sampled(rng, rates, excess, int(rng.integers(75, 101)), one_or_some(rng))


def steady_agents(rng: Rng) -> Case:
    """Callers in a centre with several agents, from a state drawn from the steady state."""
    agents, count = rng.integers(2, 20), np.arange(80)
    rates = ladder_rates(np.full(80, agents * rng.uniform(0.5, 0.85)), np.minimum(count, agents))
    step = transitions(rates - np.diag(rates.sum(axis=1)), log_uniform(rng, 0.3, 3))
    law = np.maximum(steady_law(step), 0)
    first = rng.choice(80, one_or_some(rng), p=law / law.sum())
    return Case(walk(rng, step, first, rng.integers(1000, 4000)).astype(float), 0, law @ count)


def steady_sensor(rng: Rng) -> Case:
    """A reading that is smoothed twice and then rounded, long after it was switched on."""
    keep, n = rng.uniform(0.3, 0.9), rng.integers(1000, 4000)
    smooth = lfilter([1], np.poly([keep, keep]), rng.standard_normal((one_or_some(rng), n + 500)))
    return Case(np.round(smooth[:, 500:] * log_uniform(rng, 0.5, 20)), 0)


def colony(rng: Rng) -> Case:
    """A population that at least replaces itself, and takes in migrants as well."""
    runs = np.empty((one_or_some(rng), rng.integers(300, 2000)))
    offspring, migrants = 1 + rng.uniform(0, 2) / runs.shape[1], log_uniform(rng, 3, 30)
    count = np.zeros(len(runs))
    for t in range(runs.shape[1]):
        count = runs[:, t] = rng.poisson(offspring * count + migrants)
    return Case(runs, None)


FAMILIES = [
    *(transfer_line, checkouts, router, staged_service, readmissions, subscribers, lakes),
    *(interest_rate, proteins, shared_channel, taxi_rank, steady_agents, steady_sensor, colony),
]
