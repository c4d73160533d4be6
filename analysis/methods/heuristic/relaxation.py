"""Roth's relaxation time."""

import math

from warmuplab.analysis.methods.registry import Basis, Setting, Verdict, Worksheet, method
from warmuplab.analysis.methods.registry.setting import ANY_COUNT, positive

RELAXATION_TIMES = 4  # they leave exp(-4), about 2%, of the bias


@method(
    "heuristic",
    reads_data=False,
    title="Relaxation time",
    summary="A formula for how long a simple queue takes to forget its empty start.",
    citation="Roth (1994)",
    basis=Basis.RELAYED,
    ours="A misprint in that account is corrected, and the floor of one service time is ours.",
    how="Works out from queueing theory how fast a simple queue (M/M/k) forgets an empty start, "
    "and deletes four times that long. It does not look at the data.",
    misleads="It holds only for a single queue with random arrivals and exponential service that "
    "starts empty.",
    settings=(
        positive("arrival_rate", "Arrival rate", "Arrivals per unit of model time."),
        positive(
            "service_rate", "Service rate", "How many one server can finish per unit of model time."
        ),
        Setting("servers", "Servers", "How many serve the queue.", reach=lambda _: (1, 1000)),
        positive("interval", "Interval", "Model time between two observations."),
    ),
)
def relaxation(
    work: Worksheet,
    *,
    arrival_rate: float | None = None,
    service_rate: float | None = None,
    servers: int = 1,
    interval: float = 1.0,
) -> Verdict:
    """Cut four relaxation times of an M/M/k queue that starts empty."""
    work.draw_outline()
    if arrival_rate is None or service_rate is None:
        return work.verdict(None, "This needs the queue's arrival rate and service rate.")
    load = work.details["load"] = arrival_rate / service_rate / servers
    if load >= 1:
        return work.verdict(None, f"At a load of {load:.3g} the queue has no steady state.")
    services = max(1.0, 1 / (1.4 * servers * max(1 - math.sqrt(load), 1e-16) ** 2))
    time = work.details["relaxation_time"] = services / service_rate
    observations = RELAXATION_TIMES * time / interval
    if observations > ANY_COUNT:
        return work.verdict(None, "This queue would not settle in any feasible run.")
    if servers > 1:
        work.notes.append("Roth's formula is meant for only a few servers.")
    return work.verdict(
        math.ceil(observations),
        f"At a load of {load:.3g} the relaxation time is {time:.4g}; four of them are deleted.",
    )
