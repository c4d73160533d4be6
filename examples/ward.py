"""A small simulator to try `warmuplab run` on: a hospital ward that starts empty.

Five patients arrive a day. It prints each day's occupancy, whose long-run mean is 5 times the stay.
"""

import argparse
import random

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--seed", type=int, required=True)
parser.add_argument("--days", type=int, required=True)
parser.add_argument("--stay", type=float, default=10, help="the mean, in days")
options = parser.parse_args()

chance = random.Random(options.seed)
arrival = chance.expovariate(5)
leaving_times: list[float] = []
print("day,occupancy")
for day in range(1, options.days + 1):
    while arrival < day:
        leaving_times.append(arrival + options.stay * chance.expovariate(1))
        arrival += chance.expovariate(5)
    leaving_times = [time for time in leaving_times if time > day]
    print(f"{day},{len(leaving_times)}")
