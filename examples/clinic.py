"""A SimPy model for `warmuplab run`. It writes an event log, from which the waits are worked out.

Patients arrive at 3 an hour, and a doctor sees one an hour on average. With 4 doctors, the mean
wait in the long run is 0.51 hours.
"""

import argparse
import random

import simpy

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--seed", type=int, required=True)
parser.add_argument("--hours", type=float, required=True)
parser.add_argument("--doctors", type=int, default=4)
options = parser.parse_args()

chance = random.Random(options.seed)
clinic = simpy.Environment()
doctors = simpy.Resource(clinic, options.doctors)


def patient(number: int, treatment: float) -> simpy.events.ProcessGenerator:
    print(f"{clinic.now:.4f},{number},arrival")
    with doctors.request() as turn:
        yield turn
        print(f"{clinic.now:.4f},{number},seen")
        yield clinic.timeout(treatment)
    print(f"{clinic.now:.4f},{number},departure")


def arrivals() -> simpy.events.ProcessGenerator:
    number = 0
    while True:
        yield clinic.timeout(chance.expovariate(3))
        number += 1
        # Drawn on arrival, so that scenarios with the same seed get the same patients.
        clinic.process(patient(number, chance.expovariate(1)))


print("hour,patient,event")
clinic.process(arrivals())
clinic.run(options.hours)
