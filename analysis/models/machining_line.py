"""An engine-block line of 19 operations with buffers and stops, after Robinson (2002).

He published no machine data, so all times are ours, with one machine to an operation. A machine
that has finished a block holds it until the next buffer has room. That gives an exact recursion
for the time at which each block leaves each machine, much faster than an event list.
"""

from collections import deque
from collections.abc import Iterator, Sequence

import numpy as np

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.models.model import Model, Parameter, Setup, Tick

OPERATIONS = 19
CYCLE_HOURS = tuple((2.0 - 0.05 * (place * 7 % 5)) / 60 for place in range(OPERATIONS))
TOOL_LIFE = tuple(150 + 20 * (place * 3 % 7) for place in range(OPERATIONS))  # in blocks
TOOL_CHANGE_HOURS = 0.1
LIFE_SHAPE = 4  # gamma lives: machines wear out, so those that start alike fail at about one time
STEPS_PER_EVENT = 5  # a step of the recursion costs far less than a SimPy event


def work_times(setup: Setup, place: int, rng: np.random.Generator) -> Iterator[float]:
    """The hours that one machine spends on each block, with its repairs and tool changes."""
    cycle, scale = CYCLE_HOURS[place], setup["hours_between_failures"] / LIFE_SHAPE
    life_left = rng.gamma(LIFE_SHAPE, scale) / 2  # halfway to its first failure, as Robinson's were
    while True:
        for block in range(1, TOOL_LIFE[place] + 1):
            hours = cycle + TOOL_CHANGE_HOURS if block == TOOL_LIFE[place] else cycle
            life_left -= cycle
            while life_left <= 0:
                hours += rng.exponential(setup["repair_hours"])
                life_left += rng.gamma(LIFE_SHAPE, scale)
            yield hours


def finishing_times(
    machines: Sequence[Iterator[float]], buffer: int, stock: int
) -> Iterator[float]:
    """When each block leaves a line whose buffers hold `buffer` blocks and begin with `stock`."""
    # Between two machines: when each block becomes ready, and when each free place does.
    ready = [deque([0.0] * stock) for _ in machines]
    free = [deque([0.0] * (buffer - stock + 1)) for _ in machines]
    left_at = [0.0] * len(machines)
    last = len(machines) - 1
    while True:
        for place, work in enumerate(machines):
            # Comparing is twice as fast as calling max.
            arrived = ready[place - 1].popleft() if place > 0 else 0.0
            time = next(work) + (arrived if arrived > left_at[place] else left_at[place])
            if place < last:
                room_at = free[place].popleft()
                time = room_at if room_at > time else time
                ready[place].append(time)
            if place > 0:
                free[place - 1].append(time)
            left_at[place] = time
        yield left_at[last]


def _throughput(setup: Setup, rng: np.random.Generator, tick: Tick) -> Floats:
    machines = [work_times(setup, place, rng) for place in range(OPERATIONS)]
    stock = setup["buffer"] // 2 if setup.start == "stocked" else 0
    blocks, hour = np.zeros(setup.length), 0
    for time in finishing_times(machines, setup["buffer"], stock):
        if time >= setup.length:
            break
        if int(time) // 100 > hour // 100:
            tick(hour)
        hour = int(time)
        blocks[hour] += 1
    return blocks


MACHINING_LINE = Model(
    name="machining_line",
    title="Machining line with breakdowns, after Robinson",
    teaches="Output can overshoot before it settles, because every machine starts in good repair.",
    output="throughput",
    step="hour",
    parameters=(
        Parameter("buffer", "Blocks that fit between two machines", 10, 0, 100),
        Parameter(
            "hours_between_failures", "Mean working hours between failures", 50.0, 1, 1000, "hours"
        ),
        Parameter("repair_hours", "Mean hours of a repair", 1.5, 0.01, 24, "hours"),
    ),
    starts={"empty": "No blocks on the line", "stocked": "Every buffer half full"},
    replications=5,
    length=1000,
    replicate=_throughput,
    events=lambda setup: setup.length / max(CYCLE_HOURS) * OPERATIONS / STEPS_PER_EVENT,
)
