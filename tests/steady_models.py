"""Models for run_until_steady. They live on the path, so that worker processes can import them."""

import random

import numpy as np
import simpy

CLINIC_MEAN_WAIT = 0.7**2 / (1 - 0.7)


def clinic_waits(length, seed):
    """Successive waits in an M/M/1 queue at load 0.7."""
    rng, env, waits = random.Random(seed), simpy.Environment(), []
    nurse = simpy.Resource(env)

    def patient():
        arrived = env.now
        with nurse.request() as turn:
            yield turn
            waits.append(env.now - arrived)
            yield env.timeout(rng.expovariate(1 / 0.7))

    def arrivals():
        for _ in range(length):
            env.process(patient())
            yield env.timeout(rng.expovariate(1))

    env.process(arrivals())
    env.run()
    return waits


def filling(length, seed, time=30):
    """Rises to 10 with this time constant."""
    noise = np.random.default_rng(seed).normal(size=length)
    return 10 * (1 - np.exp(-np.arange(1, length + 1) / time)) + noise


def ward_table(length, seed):
    return {"day": np.arange(1, length + 1), "beds": 5 * filling(length, seed, time=5)}
