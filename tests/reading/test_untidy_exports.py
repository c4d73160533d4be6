"""Made-up files in the shapes of public exports, each with the values that it holds."""

import json

import numpy as np
import pandas as pd
import pytest
from reading_shapes import LENGTH, ROWS, level, runs_of, waits
from reading_tables import changes

import warmuplab as wl


def means(path, **options):
    """Each output's raw means, from a reading that asks nothing."""
    data = wl.read(path, **options)
    assert data.questions == ()
    return {name: pytest.approx(list(info.raw_means)) for name, info in data.info.items()}


def asks(path):
    return " ".join(question.text for question in wl.read(path).questions)


@pytest.mark.parametrize("whole", [False, True])
def test_a_start_an_end_and_their_difference_make_entities_in_any_language(save, rng, whole):
    own = waits()[["arrival", "start", "departure"]]
    own = (100 * own).round() if whole else own
    table = pd.DataFrame(
        {
            "laji": rng.choice(["nopea", "hidas"], LENGTH),
            "tulo": own.arrival,
            "alku": own.start,
            "loppu": own.departure,
            "odotus time": own.start - own.arrival,
            "palvelu time": own.departure - own.start,
        }
    )
    path = save(table.sort_values("loppu"))
    assert means(path) == {name: [table[name].mean()] for name in table.columns[-2:]}
    assert wl.read(path).outputs["odotus time"][0] == pytest.approx(table["odotus time"])


def test_totals_so_far_and_their_difference_are_no_stays(save, rng):
    came = rng.poisson(5, LENGTH).cumsum() + 20
    present = rng.poisson(8, LENGTH)
    data = wl.read(save(pd.DataFrame({"a": came - present, "b": came, "present": present})))
    assert data.kind == "per-period" and data.outputs["present"][0].tolist() == present.tolist()


@pytest.mark.parametrize(("title", "labels"), [("bus", 20), ("threadName", 90)])
def test_text_beside_durations_does_not_split_the_entities(save, rng, title, labels):
    table = pd.DataFrame({"time": waits().arrival.round(), "latency": waits().wait})
    table[title] = [f"t-{k}" for k in rng.integers(labels, size=LENGTH)]
    assert means(save(table)) == {"latency": [table.latency.mean()]}


def test_a_few_labels_beside_durations_may_be_places(save, rng):
    table = pd.DataFrame({"time": waits().arrival, "wait": waits().wait})
    assert len(means(save(table.assign(desk=rng.choice(["north", "south"], LENGTH))))) == 2


def test_unfinished_entities_with_a_time_of_zero_are_left_out(save):
    own = waits()
    table = pd.DataFrame({"arrival": own.arrival, "system_time": own.departure - own.arrival})
    table["status"] = np.where(ROWS > 280, "QUEUED", "DONE")
    table.loc[ROWS > 280, "system_time"] = 0
    assert means(save(table)) == {"system_time": [table.system_time[:280].mean()]}


def test_totals_that_seldom_rise_and_countdowns_are_no_outputs(save, rng):
    events = (rng.random(LENGTH) < 0.17).cumsum()
    table = pd.DataFrame({"day": ROWS, "stock": level(rng), "crashes": events, "due": 900 - events})
    table["min response"] = np.minimum.accumulate(rng.exponential(size=LENGTH))
    assert list(means(save(table))) == ["stock"]


def test_a_stock_that_only_drains_stays_an_output(save, rng):
    stock = 2000 - rng.poisson(3, LENGTH).cumsum()
    table = pd.DataFrame({"day": ROWS, "stock": stock, "busy": level(rng)})
    assert set(means(save(table))) == {"stock", "busy"}


def test_times_with_a_zero_for_a_skipped_step_raise_a_question(save, rng):
    own = waits()
    table = pd.DataFrame({"t": own.arrival, "wait": own.wait})
    table["db"] = 3 * own.departure * (rng.random(LENGTH) < 0.7)
    assert '"db"' in asks(save(table))


def test_a_table_of_states_at_each_event_is_no_log_of_its_counter(save):
    own = waits()
    table = own[["arrival", "departure"]].melt(var_name="event", value_name="clock")
    table = table.sort_values("clock")
    table["queue"] = np.where(table.event == "arrival", 1, -1).cumsum()
    table["turns"] = (table.event == "departure").cumsum()
    data = wl.read(save(table))
    assert (list(data.outputs), data.kind, data.questions) == (["queue"], "state-change", ())


def test_the_event_list_beside_a_log_holds_no_stamps_of_its_entities(save):
    own = waits().assign(customer=ROWS)
    table = own.melt("customer", ["arrival", "departure"], "event", "clock").sort_values("clock")
    table["queue"] = np.where(table.event == "arrival", 1, -1).cumsum()
    table["future event time"] = table.clock.shift(-1)
    found = means(save(table))
    assert set(found) == {"queue", "time in system", "number in system", "throughput"}


def test_restarts_under_one_run_number_are_replications(save):
    table = runs_of(lambda seed: pd.DataFrame({"day": ROWS, "wait": waits(seed).wait.to_numpy()}))
    expected = table.groupby("run").wait.mean().tolist()
    assert means(save(table.assign(run=1))) == {"wait": expected}


def test_batches_of_one_run_are_no_replications(save, rng):
    rows = pd.MultiIndex.from_product(
        [range(60), [*"ABC"], [*"pqrs"]], names=["Batch", "node", "Metric"]
    )
    table = pd.DataFrame({"Value": rng.random(len(rows))}, rows).reset_index()
    data = wl.read(save(table.assign(Time=100.0 * (table.Batch + 1))))
    assert [values.shape for values in data.outputs.values()] == [(1, 60)] * 12


def test_averages_that_follow_each_other_by_iteration_are_a_series(save, rng):
    table = pd.DataFrame({"iteration": ROWS, "avg. score": level(rng)})
    assert means(save(table)) == {"avg. score": [table["avg. score"].mean()]}


def test_periods_with_a_start_and_an_end_are_no_entities(save, rng):
    starts = np.repeat(ROWS / 4, 2)
    table = pd.DataFrame({"start": starts, "end": starts + 0.25, "node": [1, 2] * LENGTH})
    data = wl.read(save(table.assign(delay=rng.random(2 * LENGTH))))
    assert data.kind == "per-period" and list(data.outputs) == ["delay (node 1)", "delay (node 2)"]


def test_a_summary_of_each_run_in_each_setting_is_refused_or_asked_about(save, rng, refusal):
    rows = pd.MultiIndex.from_product([range(12), range(1, 16)], names=["point", "run"])
    table = pd.DataFrame({"avg_wait": rng.random(len(rows))}, rows).reset_index()
    labelled = table.assign(parameters=[f"03-{k}-480" for k in table.point]).drop(columns="point")
    assert "summary row" in refusal(save(labelled))
    unnumbered = table.rename(columns={"point": "servers"}).drop(columns="run")
    unnumbered[["servers", "rate"]] = np.transpose(np.divmod(unnumbered.servers, 4))
    assert asks(save(unnumbered)).startswith("Do the rows follow each other in time?")


def test_mser_against_the_cut_raises_a_question(save, rng):
    assert "in time?" in asks(save(pd.DataFrame({"d": ROWS, "MSER": level(rng)})))


def test_a_figure_that_follows_the_scenario_raises_no_question(save, rng):
    table = runs_of(lambda _: pd.DataFrame({"day": ROWS, "wait": level(rng)}), name="servers")
    assert len(means(save(table.assign(theory=table.servers / 4)))) == 3


def test_names_that_differ_only_in_case_are_two_outputs(save, rng):
    table = pd.DataFrame({"day": ROWS, "W": level(rng), "w": level(rng, 5)})
    assert means(save(table)) == {"W": [table.W.mean()], "w": [table.w.mean()]}


def test_a_file_of_times_is_the_clock_of_a_file_of_values(save):
    table = changes()
    times, counts = (table[name].to_csv(index=False, header=False) for name in table.columns[:2])
    data = wl.read([save(counts, "clients.txt"), save(times, "times.txt")])
    together = wl.read(save(table.iloc[:, :2]))
    assert data.outputs["clients"] == pytest.approx(next(iter(together.outputs.values())))


@pytest.mark.parametrize(
    ("top", "row"),
    [
        ("#! FIELDS time load rate", "{} {} {}"),
        ("% time\tload\trate", "{}\t{}\t{}\t"),
        ("  time  load now rate a s", "{:6} {:9.4f} {:8.4f}"),
    ],
)
def test_names_above_printed_columns(save, rng, top, row):
    load, rate = level(rng), level(rng, 3)
    text = "\n".join([top, *map(row.format, ROWS, load, rate)])
    found = {name.split()[0]: mean for name, mean in means(save(text, "out.txt")).items()}
    assert found == {"load": [load.mean()], "rate": [rate.mean()]}


def test_lines_of_pairs_are_read_beside_a_longer_histogram(save, rng):
    rates = level(rng, length=60)
    lines = [f"[ {5 * k}s ] thds: 8 tps: {x} lat: {x / 7}" for k, x in enumerate(rates, 1)]
    lines += [f"   {k / 10:.3f} |***    {k % 7}" for k in range(200)]
    assert means(save("\n".join(lines), "bench.log"))["tps"] == [rates.mean()]


def test_closing_averages_of_a_log_are_no_records(save, rng):
    heats = level(rng, length=50)
    block = " NSTEP = {}  TEMP = {}\n Etot = -{}\n ------\n\n".format
    text = "".join(block(k, x, x) for k, x in enumerate(heats))
    text += (
        "   A V E R A G E S\n\n\n" + block(49, 7, 7) + "   R M S  F L U C T\n\n" + block(49, 1, 1)
    )
    assert wl.read(save(text, "heat.out")).outputs["TEMP"][0] == pytest.approx(heats)


def cases(rng):
    """A log of 80 cases, and the mean of their minutes."""
    starts = pd.Timestamp("2022-03-26 20:00", tz="UTC") + pd.to_timedelta(10 * ROWS[:80], "min")
    minutes = rng.integers(1, 9, 80)
    ends = starts + pd.to_timedelta(minutes, "min")
    table = pd.DataFrame({"case": ROWS[:80], "open": starts, "close": ends})
    table = table.melt("case", var_name="activity", value_name="timestamp")
    return table.sort_values("timestamp"), [minutes.mean()]


@pytest.mark.parametrize("form", ["java", "%a %b %d %H:%M:%S %Y", "[%d/%b/%Y:%H:%M:%S %z]"])
def test_dates_as_programs_print_them(save, rng, form):
    table, minutes = cases(rng)
    dates = table.timestamp
    if form == "java":  # summer time begins in the night
        summer = dates >= pd.Timestamp("2022-03-27 02:03", tz="UTC")
        later = (dates + pd.Timedelta("1h")).dt.strftime("%a %b %d %H:%M:%S CEST %Y")
        texts = later.where(summer, dates.dt.strftime("%a %b %d %H:%M:%S CET %Y"))
    else:
        texts = dates.dt.strftime(form)
    assert means(save(table.assign(timestamp=texts)))["time in system"] == minutes


def test_the_variant_of_a_case_is_no_scenario(save, rng):
    table, minutes = cases(rng)
    table["Variant"] = [f"Variant {k % 30}" for k in table.case]
    assert means(save(table))["time in system"] == minutes


def test_xes(save, rng):
    table, minutes = cases(rng)
    event = (
        '<event><string key="concept:name" value="{}"/>'
        '<date key="time:timestamp" value="{:%Y-%m-%dT%H:%M:%SZ}"/></event>'
    ).format
    traces = (
        f"<trace>{''.join(map(event, own.activity, own.timestamp))}</trace>"
        for _, own in table.groupby("case")
    )
    assert means(save(f"<log>{''.join(traces)}</log>", "run.xes"))["time in system"] == minutes


def test_json_with_a_comma_after_the_last_item(save, rng):
    loads = level(rng)
    text = json.dumps({'a,] "b': loads.tolist()})[:-2] + ",\n],\n}"
    assert means(save(text, "out.json")) == {'a,] "b': [loads.mean()]}


def test_odd_ids_and_dashes_among_numbers(save):
    own = waits()
    table = pd.DataFrame({"job_id": ROWS, "arrival": own.arrival, "wait": own.wait}, dtype=object)
    table.loc[250, "job_id"], table.loc[260, "wait"] = "12#2", "---"
    assert means(save(table)) == {"wait": [own.wait.drop(260).mean()]}


def test_start_times_with_a_long_stall_are_the_clock(save, rng):
    starts = ROWS + rng.normal(0, 3, LENGTH) + 900 * (ROWS > 20)
    table = pd.DataFrame({"StartTime": starts, "Latency": rng.exponential(size=LENGTH)})
    assert means(save(table)) == {"Latency": [table.Latency.mean()]}


def test_an_output_in_every_other_row_needs_no_clock(save, rng):
    table = pd.DataFrame({"wait": waits().wait.where(ROWS % 2 == 1), "rooms": level(rng)})
    assert wl.read(save(table)).outputs["wait"][0] == pytest.approx(table.wait.dropna())


def test_a_sum_of_waits_is_no_output_though_a_growing_wait_is(save, rng):
    table = pd.DataFrame({"day": ROWS, "beds": level(rng), "delay": rng.random(LENGTH).cumsum()})
    table["waiting time"] = (table.delay.diff() * (ROWS % 3 == 0)).fillna(0).cumsum()
    assert set(means(save(table))) == {"beds", "delay"}
