"""One user's slider while ten students simulate, against the same slider on an idle server.

    python benchmarks/simulating_class.py

The students watch Lesson 5's job shops, in all nine designs, or each start a long run of one.
Idle and busy spells alternate, so other load on the machine hits both. All traffic is on loopback.
"""

import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import cycle, product
from pathlib import Path
from threading import Event

import numpy as np
import psutil
from common import one_thread, report
from full_class import User

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests"))
from lab_server import LabServer
from learn_client import RemoteClient

from warmuplab.components.learn.runner import POLL_MILLISECONDS

STUDENTS = 10
SPELLS = 3
MOVES, SECONDS_APART = 100, 0.15
DESIGNS = list(product(("Job shop 90%", "Job shop 70%", "Job shop 50%"), ("5", "20", "100")))

Activity = Callable[[RemoteClient, tuple[str, str], Event], None]


def watch_lesson(student: RemoteClient, design: tuple[str, str], stop: Event) -> None:
    asked = {"values": {"case": design[0], "replications": design[1]}, "shown": None}
    while not stop.wait(1):  # as the page does
        answer = student.send("experiment-request", asked)
        asked["shown"] = student.response(answer)["experiment-drawn"]["data"]["shown"]


def run_model(student: RemoteClient, _: tuple[str, str], stop: Event) -> None:
    job = student.start("job_shop_90", replications=100)
    while not stop.wait(POLL_MILLISECONDS / 1000):
        student.follow(job)
    student.send("runner-cancel", 1, {"runner-job": job})


def seconds_simulated(server: LabServer) -> float:
    return sum(each.cpu_times().user for each in psutil.Process(server.process.pid).children())


def wait_until_idle(server: LabServer) -> None:
    before = -1.0
    while (now := seconds_simulated(server)) != before:
        before = now
        time.sleep(1)


def measure(title: str, activity: Activity, server: LabServer, user: User) -> None:
    idle, busy, began = [], [], seconds_simulated(server)
    students = [RemoteClient(server.port) for _ in range(STUDENTS)]
    for _ in range(SPELLS):
        idle += user.move_sliders(MOVES, SECONDS_APART)
        stop = Event()
        with ThreadPoolExecutor(STUDENTS) as threads:
            working = []
            for student, design in zip(students, cycle(DESIGNS)):
                working.append(threads.submit(activity, student, design, stop))
                time.sleep(0.23)  # people do not click in step
            try:
                busy += user.move_sliders(MOVES, SECONDS_APART)
            finally:
                stop.set()
        for each in working:
            each.result()
        wait_until_idle(server)
    print(f"{title}: {seconds_simulated(server) - began:.0f} processor seconds of simulation")
    slowest = (float(np.percentile(delays, 95)) for delays in (busy, idle))
    report("95th percentile of the slider, busy / idle", *slowest, "ms", target=5)


def main() -> None:
    one_thread()
    with tempfile.TemporaryDirectory() as folder, LabServer(Path(folder), shared=True) as server:
        user = User(server.port, 0)
        measure("Ten students on Lesson 5", watch_lesson, server, user)
        measure("Ten students running a model", run_model, server, user)


if __name__ == "__main__":
    main()
