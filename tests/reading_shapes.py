"""Made-up tables in the shapes that people's own models and load tests write."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from reading_tables import changes, customers, long, settling, wide

SHAPES = {}
LENGTH = 300


@dataclass
class Expected:
    """`outputs` leaves out differences of clocks; with none, it is refused or asks."""

    outputs: set
    replications: int = 1
    kind: str = "per-period"
    asks: bool = False
    header: bool = True


def shape(*outputs, **expected):
    def register(make):
        SHAPES[make.__name__] = (make, Expected(set(outputs), **expected))

    return register


def waits(seed=1, count=LENGTH):
    table = customers(count, seed)
    return table.assign(wait=table.start - table.arrival, service=table.departure - table.start)


def level(rng, mean=20.0, length=LENGTH):
    values = np.zeros(length)
    for k, shock in enumerate(rng.normal(0, mean / 20, length - 1), 1):
        values[k] = mean + 0.9 * (values[k - 1] - mean) + shock
    return values.round(4)


def runs_of(make, count=3, name="run"):
    return pd.concat([make(seed).assign(**{name: seed}) for seed in range(1, count + 1)])


ROWS = np.arange(1, LENGTH + 1)


@shape("Time Between Arrivals", "Service Time", "Waiting Time in Queue", kind="per-entity")
def textbook_hand_simulation(rng):
    gaps, service = rng.integers(1, 9, LENGTH), rng.integers(1, 7, LENGTH)
    arrival, work = gaps.cumsum(), service.cumsum()
    end = work + np.maximum.accumulate(arrival - (work - service))
    return {
        "Customer No.": ROWS,
        "Random Digits": rng.integers(0, 100, LENGTH),
        "Time Between Arrivals": gaps,
        "Arrival Time (Clock)": arrival,
        "RN Service": rng.random(LENGTH),
        "Service Time": service,
        "Time Service Begins": end - service,
        "Waiting Time in Queue": end - service - arrival,
        "Time Service Ends": end,
    }


@shape("Q Time Nurse", "Time with Nurse", replications=3, kind="per-entity")
def patients_without_a_clock(rng):
    def run(seed):
        table = waits(seed)
        columns = {"Patient ID": ROWS, "Q Time Nurse": table.wait, "Time with Nurse": table.service}
        return pd.DataFrame(columns).assign(Priority=rng.integers(1, 4, LENGTH))

    return runs_of(run, name="Run Number")


@shape("q_time", replications=3, kind="per-entity")
def stamps_named_for_the_queue(rng):
    def run(seed):
        table = waits(seed)
        stamps = {"start_q": table.arrival, "end_q": table.start, "q_time": table.wait}
        return pd.DataFrame({"p_id": ROWS, **stamps, "doctor_no": rng.integers(1, 4, LENGTH)})

    return runs_of(run)


@shape("elapsed", "Latency", "success", kind="per-entity")
def load_test(rng):
    elapsed = rng.gamma(4, 30, LENGTH).round()
    table = {
        "timeStamp": 1_900_000_000_000 + rng.exponential(40, LENGTH).cumsum().round(),
        "elapsed": elapsed,
        "label": "GET /",
        "responseCode": rng.choice([200, 500], LENGTH, p=[0.9, 0.1]),
        "threadName": [f"Thread Group 1-{k}" for k in rng.integers(1, 9, LENGTH)],
        "success": rng.choice(["true", "false"], LENGTH, p=[0.9, 0.1]),
        "Latency": elapsed - rng.integers(0, 5, LENGTH),
    }
    return pd.DataFrame(table).iloc[np.argsort(table["timeStamp"] + elapsed)]


@shape("Potential Energy (kJ/mole)", "Temperature (K)")
def molecular_dynamics_with_progress(rng):
    return {
        "Progress (%)": [f"{k / 3:.1f}%" for k in ROWS],
        "Step": 500 * ROWS,
        "Time (ps)": 1.0 * ROWS,
        "Potential Energy (kJ/mole)": level(rng) - 5000,
        "Temperature (K)": level(rng) + 280,
        "Speed (ns/day)": 90 + rng.normal(0, 1, LENGTH).cumsum() / ROWS,
        "Elapsed Time (s)": rng.uniform(0.9, 1.1, LENGTH).cumsum(),
        "Time Remaining": [f"{k // 60}:{k % 60:02}" for k in LENGTH - ROWS],
    }


@shape("utilization_s1", "utilization_s2", "queue_s1", "queue_s2", replications=3)
def pilot_runs_by_interval(rng):
    def run(seed):
        names = ("utilization_s1", "utilization_s2", "queue_s1", "queue_s2")
        outputs = {name: level(rng) for name in names}
        return pd.DataFrame({"seed": 7919 * seed, "interval_start": 10 * ROWS - 10, **outputs})

    return runs_of(run, name="replication")


@shape(asks=True)
def sweep_of_a_parameter_named_like_a_clock(rng):
    load = np.array([1, 2, 3, 4, 5, 6, 7, 8, 8.5, 9, 9.5]) / 10
    return {
        "arrival_time": 5 / load,
        "rho": load,
        "mean_response_time": 5 / (1 - load),
        "mean_waiting_time": 5 * load / (1 - load),
    }


@shape(asks=True)
def sweep_of_users(rng):
    users = np.arange(10, 310, 10)
    return {
        "Users": users,
        "Avg_RT": 1 + users / 50 + rng.random(30),
        "Throughput": level(rng)[:30],
    }


@shape(asks=True)
def a_mean_for_each_run_and_no_run_number(rng):
    return {name: rng.normal(9, 1, 200) for name in ("avg_wait", "avg_queue", "utilisation")}


@shape()
def a_row_for_each_point_of_a_design(rng):
    beds, nurses = np.meshgrid([10, 12, 14, 16], [2, 3, 4])
    return {"a": beds.ravel(), "b": nurses.ravel(), "wait": rng.random(12)}


@shape()
def a_row_for_each_run_of_each_setting(rng):
    table = pd.DataFrame({"lambda": np.repeat([0.5, 0.7, 0.9], 30), "wait": rng.random(90)})
    return table.assign(run=np.tile(np.arange(30), 3))


@shape("Mean", asks=True)
def mean_and_bounds_of_running_means(rng):
    means = (130 + rng.normal(0, 3, LENGTH) - 60 / ROWS**2).cumsum() / ROWS
    return {"Minutes": 5 * ROWS, "Mean": means, "Upper": means + 1.2, "Lower": means - 1.2}


@shape("output", replications=5)
def welch_worksheet(rng):
    runs = settling(5, LENGTH)
    mean = pd.Series(runs.mean(axis=0))
    windows = {f"w={w}": mean.rolling(2 * w + 1, center=True).mean() for w in (5, 20)}
    return wide(runs, "Period", "Y{}").assign(Sum=5 * mean, Ybar=mean, **windows)


@shape("output", replications=5)
def welch_worksheet_with_no_names(rng):
    runs = settling(5, LENGTH)
    mean = pd.Series(runs.mean(axis=0))
    table = wide(runs).assign(mean=mean, smooth=mean.rolling(11, center=True).mean())
    return table.to_csv(index=False, header=False)


@shape("wait", kind="per-entity")
def moving_average_under_any_name(rng):
    table = waits()[["arrival", "wait"]]
    return table.assign(trend=table.wait.rolling(25).mean())


@shape("Number in Queue", "Server Status", kind="state-change")
def event_trace_with_accumulators(rng):
    log = changes(LENGTH)
    queue = np.maximum(log.in_system - 1, 0)
    return {
        "Event No": np.arange(len(log)),
        "Clock": log.time,
        "Event Type": np.where(log.in_system.diff() > 0, "Arrival", "Departure"),
        "Number in Queue": queue,
        "Server Status": np.minimum(log.in_system, 1),
        "Time of Last Event": log.time.shift(fill_value=0),
        "Next Arrival": log.time + rng.exponential(1, len(log)),
        "Area under Q(t)": (queue.shift(fill_value=0) * log.time.diff().fillna(0)).cumsum(),
        "Number Delayed": (log.in_system.diff() < 0).cumsum(),
    }


@shape("beds", replications=2)
def calendar_columns(rng):
    hours = np.arange(LENGTH * 2)
    parts = {"dia": hours // 24, "hod": hours % 24, "dow": hours // 24 % 7, "warm": hours < 100}
    return runs_of(
        lambda _: pd.DataFrame({"time": hours, **parts, "beds": level(rng, length=600)}), 2
    )


@shape("beds")
def flag_of_the_warm_up_under_any_name(rng):
    return {"day": ROWS, "beds": level(rng), "collecting": (ROWS > 50) * 1}


@shape("wait_time_avg", "rolling_mill_util", "p95_wait", "max_wait", replications=3)
def outputs_with_the_names_of_statistics(rng):
    names = ("wait_time_avg", "rolling_mill_util", "p95_wait", "max_wait")
    return runs_of(lambda _: pd.DataFrame({"day": ROWS, **{name: level(rng) for name in names}}))


@shape("stock", "cost")
def smooth_approach_to_a_level(rng):
    return {"day": ROWS, "stock": 50 * (1 - np.exp(-ROWS / 40)), "cost": level(rng)}


@shape("height", "cost")
def smooth_approach_under_any_name(rng):
    return {"day": ROWS, "height": 50 * (1 - np.exp(-ROWS / 40)), "cost": level(rng)}


@shape("wait", "queue", replications=3)
def metrics_recorded_for_different_spans(rng):
    spans = {"wait": LENGTH, "queue": 60}
    tables = (long(settling(3, n), output="value", metric=name) for name, n in spans.items())
    return pd.concat(tables)


@shape("wait", "queue", replications=3)
def metrics_in_a_column_of_any_name(rng):
    spans = {"wait": LENGTH, "queue": 60}
    return pd.concat(long(settling(3, n), output="value", what=name) for name, n in spans.items())


@shape("Gini", "Wealth")
def agents_with_names(rng):
    agents = [f"agent-{k}" for k in range(8)]
    table = pd.DataFrame({"Step": np.repeat(ROWS, 8), "AgentID": agents * LENGTH})
    return table.assign(Gini=np.repeat(level(rng), 8), Wealth=rng.poisson(2, len(table)))


@shape("energy")
def agents_that_are_born_and_die(rng):
    lives = [(k, step) for k in range(400) for step in range(k // 2, k // 2 + 30) if step < 200]
    table = pd.DataFrame(sorted(lives, key=lambda life: life[1]), columns=["unique_id", "tick"])
    return table.assign(energy=rng.gamma(3, 2, len(table)))


@shape("NewCwnd", kind="state-change")
def old_and_new_value_of_a_trace(rng):
    window = 500 + 536 * (ROWS % 37) + rng.integers(0, 9, LENGTH)
    times = rng.exponential(0.01, LENGTH).cumsum()
    return {"Time": times[1:], "OldCwnd": window[:-1], "NewCwnd": window[1:]}


@shape("duration_ns [benchmark=a]", "duration_ns [benchmark=b]", replications=3)
def benchmarks_by_start_time(rng):
    def run(name, start):
        durations = (1e7 * (level(rng, length=80) + 9)).round()
        columns = {"duration_ns": durations, "uptime_ns": 2e9 + durations.cumsum()}
        return pd.DataFrame({"benchmark": name, **columns, "vm_start_unix_ms": start})

    starts = iter(1_900_000_000_000 + 400_123 * np.arange(6))
    return pd.concat(run(name, next(starts)) for name in "ab" for _ in range(3))


@shape("time_ms", replications=4)
def forks_and_iterations(rng):
    def run(_):
        return pd.DataFrame({"iteration": ROWS, "time_ms": level(rng)})

    return runs_of(run, 4, "fork")


@shape("time")
def iteration_and_its_duration(rng):
    return {"iteration": ROWS, "time": 5 + 40 / ROWS + rng.random(LENGTH) / 10}


@shape("time")
def iteration_that_only_gets_faster(rng):
    return {"iteration": ROWS[:40], "time": 5 + 400 * 0.8 ** ROWS[:40] + rng.random(40) / 100}


@shape("latency", replications=3)
def runs_told_apart_by_a_date(rng):
    def run(day):
        return pd.DataFrame({"started": f"2030-01-0{day} 09:00", "i": ROWS, "latency": level(rng)})

    return pd.concat(map(run, (1, 2, 3)))


@shape("latency", replications=4)
def runs_told_apart_by_a_hash(rng):
    def run(_):
        return pd.DataFrame(
            {"uuid": f"f{rng.integers(2**60):x}", "step": ROWS, "latency": level(rng)}
        )

    return pd.concat(map(run, range(4)))


@shape("Staytime [Scenario=Base]", "Staytime [Scenario=Fast]", replications=3, kind="per-entity")
def statistics_collector(rng):
    def run(seed):
        table = waits(seed)
        return pd.DataFrame({"Time": table.departure, "Object": "Queue1", "Staytime": table.wait})

    both = (runs_of(run, name="RepNum").assign(Scenario=name) for name in ("Base", "Fast"))
    return pd.concat(both)


@shape("queueDS", "busyDS")
def log_of_datasets(rng):
    def dataset(name):
        return pd.DataFrame({"agent": "root", "name": name, "index": ROWS - 1, "x": 10.0 * ROWS})

    return pd.concat(dataset(name).assign(y=level(rng)) for name in ("queueDS", "busyDS"))


@shape("delay", "size", kind="per-entity")
def packets(rng):
    table = waits()
    return {
        "seq": ROWS,
        "src": rng.integers(0, 5, LENGTH),
        "dst_port": rng.choice([80, 443, 8080], LENGTH),
        "tx_time": table.arrival,
        "rx_time": table.departure,
        "delay": table.departure - table.arrival,
        "size": rng.integers(60, 1500, LENGTH),
    }


@shape("Time In System", replications=3, kind="per-entity")
def work_items(rng):
    def run(seed):
        table = waits(seed)
        stay = table.departure - table.arrival
        return pd.DataFrame(
            {"Work Item": 1000 + ROWS, "Sim Time": table.departure, "Time In System": stay}
        )

    return runs_of(run, name="Trial Run")


@shape("Tiempo de espera", replications=3, kind="per-entity")
def customers_in_spanish(rng):
    def run(seed):
        table = waits(seed)
        stamps = {"Hora de llegada": table.arrival, "Hora de salida": table.departure}
        return pd.DataFrame({"Cliente": ROWS, **stamps, "Tiempo de espera": table.wait})

    return runs_of(run, name="Réplica")


@shape("wip")
def days_and_minutes_of_the_day(rng):
    return {"Day": 1 + (ROWS - 1) // 20, "slot": (ROWS - 1) % 20, "wip": level(rng)}


@shape("on_hand", "demand", "order_qty")
def inventory(rng):
    demand = rng.poisson(5, LENGTH)
    orders = np.diff(demand.cumsum() // 40, prepend=0) * 40
    stock = 60 + (orders - demand).cumsum()
    return {"day": ROWS, "demand": demand, "order_qty": orders, "on_hand": stock}


@shape("Anna", "Ben", "Chloe", asks=True)
def a_run_by_each_student(rng):
    return wide(settling(3, LENGTH)).set_axis(["day", "Anna", "Ben", "Chloe"], axis=1)


@shape("beds", replications=4, asks=True)
def one_run_number_for_two_experiments(rng):
    return long(settling(4, LENGTH) + np.c_[[0, 0, 60, 60]])


@shape("column 2", replications=3, asks=True)
def stacked_runs_at_different_levels(rng):
    table = long(settling(3, LENGTH) + np.c_[[0, 40, 80]], run=None)
    return table.to_csv(index=False, header=False)


@shape(asks=True)
def mean_with_bounds_and_no_names(rng):
    mean = level(rng)
    return pd.DataFrame([ROWS, mean, mean - 0.5, mean + 0.5]).T.to_csv(index=False, header=False)


@shape("value", kind="per-entity", asks=True)
def values_at_uneven_times(rng):
    return {"time": waits().arrival, "value": level(rng)}


@shape("wait", replications=3)
def one_clock_for_runs_that_follow_each_other(rng):
    return long(settling(3, LENGTH), output="wait").assign(day=np.arange(3 * LENGTH))


@shape("served", "queue")
def counts_of_each_period_named_like_totals(rng):
    served = rng.poisson(9, LENGTH)
    return {"hour": ROWS, "served": served, "total_served": served.cumsum(), "queue": level(rng)}


@shape("wait", kind="per-entity")
def ids_that_are_not_numbers(rng):
    table = waits()[["arrival", "wait"]]
    return table.assign(ticket=[f"{k:x}-q" for k in rng.integers(2**40, size=LENGTH)])


@shape("wait", "x", "y", kind="per-entity")
def entities_with_a_place(rng):
    return waits()[["arrival", "wait"]].assign(x=rng.normal(size=LENGTH), y=rng.normal(size=LENGTH))


@shape("value", replications=3)
def tidy_table_with_a_row_for_each_seed_and_step(rng):
    return runs_of(
        lambda _: pd.DataFrame({"algo": "a", "gen": ROWS, "value": level(rng)}), 3, "seed"
    )


@shape("wait [beds=10]", "wait [beds=12]", replications=3)
def runs_numbered_through_all_scenarios(rng):
    table = long(settling(6, LENGTH), output="wait")
    return table.assign(
        beds=np.where(table.run > 3, 12, 10), wall_time=np.repeat(rng.random(6), LENGTH)
    )


@shape("Qlen", kind="state-change", replications=3)
def states_with_the_next_event_and_a_counter(rng):
    def run(seed):
        log = changes(LENGTH, seed)
        return pd.DataFrame({"t": log.time, "Qlen": log.in_system, "k": np.arange(len(log))})

    return runs_of(run, name="replica")


@shape("latency_ms", kind="per-entity")
def requests_by_client(rng):
    return {
        "request_id": [f"req-{k}" for k in ROWS],
        "client": rng.integers(0, 8, LENGTH),
        "timestamp": pd.Timestamp("2030-01-01") + pd.to_timedelta(waits().arrival, "s"),
        "status": rng.choice([200, 404], LENGTH),
        "latency_ms": waits().wait,
    }


@shape("output", replications=4)
def runs_in_rows_with_their_means(rng):
    runs = settling(4, 120)
    table = pd.DataFrame(runs, columns=range(1, 121)).assign(Average=runs.mean(axis=1))
    return table.set_axis([f"Run {k}" for k in range(1, 5)]).rename_axis("Hour").to_csv()


@shape("Throughput", replications=3)
def a_running_mean_beside_each_replication(rng):
    columns = {"Hour": ROWS}
    for k, run in enumerate(settling(3, LENGTH), 1):
        columns |= {f"Throughput Rep {k}": run, f"Cum Avg Rep {k}": run.cumsum() / ROWS}
    return columns


@shape("wait", kind="per-entity", replications=3)
def running_means_that_start_again_with_each_run(rng):
    def run(seed):
        wait = waits(seed).wait
        return pd.DataFrame(
            {"job": ROWS, "wait": wait, "W": wait.cumsum() / ROWS, "S": wait.cumsum()}
        )

    return runs_of(run).drop(columns="run")


@shape("L", kind="state-change")
def time_average_beside_the_state(rng):
    log = changes(LENGTH)[1:]
    area = (log.in_system.shift(fill_value=0) * log.time.diff().fillna(0)).cumsum()
    return {"time": log.time, "L": log.in_system, "Lbar": area / log.time, "dt": log.time.diff()}


@shape("S", "I", "R", replications=3)
def endemic_disease(rng):
    def run(_):
        sick, immune = level(rng, 100).round(), level(rng, 400).round()
        return pd.DataFrame(
            {"t": ROWS, "S": 1000 - sick - immune, "I": sick, "R": immune, "N": 1000}
        )

    return runs_of(run, name="sim")


@shape("energy", "magnetization")
def monte_carlo_sweeps(rng):
    return {"sweep": 10 * ROWS, "T": 2.2, "energy": -level(rng), "magnetization": level(rng, 0.9)}


@shape(asks=True)
def histogram(rng):
    edges = np.arange(60)
    share = np.exp(-edges / 9) / 9
    return {"bin": edges, "frequency": (5000 * share).round(), "cdf": share.cumsum()}


@shape()
def report_of_statistics(rng):
    names = [f"Station {k}.{what}" for k in range(9) for what in ("Queue", "Wait", "Busy")]
    means = rng.exponential(9, len(names))
    columns = {"Average": means, "Half Width": means / 9, "Minimum": 0, "Maximum": 4 * means}
    return {"Identifier": names, **columns}


@shape(asks=True)
def confidence_interval_against_the_number_of_runs(rng):
    means = rng.normal(9, 1, 80)
    running = means.cumsum() / ROWS[:80]
    return {
        "n": ROWS[:80],
        "Mean": means,
        "Cumulative Mean": running,
        "% deviation": 9 / ROWS[:80] ** 0.5,
    }


@shape("output", replications=5)
def welch_worksheet_in_the_textbooks_notation(rng):
    runs = settling(5, LENGTH)
    return wide(runs, "j", "Y{}j").assign(Ybar=runs.mean(axis=0))


@shape("http_req_duration", kind="per-entity")
def several_samples_in_each_second(rng):
    return {"timestamp": 1_900_000_000 + (ROWS - 1) // 3, "http_req_duration": level(rng)}


@shape("wip", replications=3)
def counts_so_far_named_like_time_stamps(rng):
    def run(_):
        arrived, wip = rng.poisson(20, LENGTH).cumsum(), level(rng, 15).round()
        return pd.DataFrame(
            {"hour": ROWS, "arrived": arrived, "completed": arrived - wip, "wip": wip}
        )

    return runs_of(run)


@shape("busy (r1)", "busy (r2)")
def resources_called_r1_and_r2(rng):
    return pd.concat(
        long(settling(1, 99, k), None, output="busy", resource=f"r{k}") for k in (1, 2)
    )
