"""A time-shared computer, after Schruben (1982) and the model of Adiri and Avi-Itzhak that he ran.

Users think, submit a job and wait for it. The processor gives each job one slice in turn, and
loses a little time at each switch. Thinking and job times are exponential.
"""

from collections import deque

import numpy as np

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.models.ensembles import stored_truth
from warmuplab.analysis.models.events import Process, Replication
from warmuplab.analysis.models.model import Model, Parameter, Setup, Tick

MEAN_JOB = 1.0
SLICE = 0.5


def _response_times(setup: Setup, rng: np.random.Generator, tick: Tick) -> Floats:
    env = Replication(rng)
    jobs: deque[tuple[float, float]] = deque()  # when submitted, and the work left

    def submit() -> None:
        jobs.append((env.now, env.exponential(MEAN_JOB)))
        if len(jobs) == 1:
            env.process(processor())

    def think() -> None:
        env.pause(setup["thinking"]).callbacks.append(lambda _: submit())

    def processor() -> Process:
        while jobs:
            submitted, left = jobs[0]
            yield env.timeout(min(left, SLICE) + setup["switch"])
            jobs.popleft()
            if left > SLICE:
                jobs.append((submitted, left - SLICE))
            else:
                env.record(env.now - submitted)
                think()

    begin = think if setup.start == "idle" else submit
    for _ in range(setup["terminals"]):
        begin()
    return env.observe(setup.length, tick)


TIME_SHARED = Model(
    name="time_shared",
    title="Time-shared computer, after Schruben",
    teaches="A bias can outlast the point where the eye sees it, because the noise is so large.",
    output="response time",
    step="job",
    clock=None,
    parameters=(
        Parameter("terminals", "Users", 35, 1, 200),
        Parameter(
            "thinking",
            "Mean thinking time in seconds (a job takes 1)",
            25.0,
            0.1,
            1000,
            unit="seconds",
        ),
        Parameter("switch", "Seconds lost at each switch", 0.02, 0, 0.5, unit="seconds"),
    ),
    starts={"idle": "Every user is thinking", "rush": "Every user submits a job at once"},
    replications=10,
    length=500,
    replicate=_response_times,
    truth=stored_truth("time_shared"),
    events=lambda setup: 5 * (setup.length + setup["terminals"]),
)
