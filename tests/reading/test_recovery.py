"""Values that a file holds in disguise, and what the user says about time and runs."""

import json

import numpy as np
import pandas as pd
import pytest
from reading_tables import (
    DAYS,
    RUNS,
    changes,
    clock_of,
    customers,
    long,
    noted,
    only,
    settling,
    wide,
)

import warmuplab as wl
from warmuplab.analysis.core.choices import parse_choices
from warmuplab.analysis.results.answer import answer

LEVELS = settling(3, 300) + 10
ROWS = np.arange(1, 301)


@pytest.mark.parametrize("clock", [ROWS, 20 * ROWS, ROWS - 1, None])
def test_a_running_mean_on_an_even_clock_is_undone(clock, save):
    table = pd.DataFrame({"time": clock, "avg_queue": LEVELS[0].cumsum() / ROWS}).dropna(axis=1)
    data = wl.read(save(table))
    np.testing.assert_allclose(only(data), LEVELS[:1])
    assert noted(data, "each row's own value") and data.questions
    assert not wl.read(save(table), **data.questions[0].answers[0].options).questions


def test_a_running_mean_is_undone_by_its_count(save, rng):
    served = rng.integers(0, 9, 300) + (ROWS == 1)
    means = (served * LEVELS[0]).cumsum() / served.cumsum()
    data = wl.read(save(pd.DataFrame({"hour": ROWS, "served": served.cumsum(), "avg_wait": means})))
    np.testing.assert_allclose(data.info["avg_wait"].totals, [served * LEVELS[0]])
    assert not data.questions


@pytest.mark.parametrize("reset", [100, 150])
def test_a_running_mean_that_was_reset_is_never_analysed(reset, save, refusal):
    pieces = np.split(settling(1, 600)[0] + 10, [reset])
    means = np.concatenate([x.cumsum() / np.arange(1, len(x) + 1) for x in pieces])
    assert "only running means" in refusal(save(pd.DataFrame({"avg_queue": means})))


def test_a_running_total_gives_what_each_period_adds(save, rng):
    done = rng.poisson(5, 300)
    data = wl.read(save(pd.DataFrame({"day": ROWS, "completed": done.cumsum()})))
    np.testing.assert_array_equal(only(data), [done])


def test_a_count_so_far_on_an_uneven_clock_gives_its_rate(save, rng):
    table = pd.DataFrame(
        {"time": rng.exponential(2, 300).cumsum(), "served": rng.poisson(3, 300).cumsum()}
    )
    rate = np.ptp(table.served) / np.ptp(table.time)
    assert only(wl.read(save(table))).mean() == pytest.approx(rate, rel=0.02)


@pytest.mark.parametrize(("name", "code"), [("x", -999), ("x", 9999), ("x", -99), ("beds", -1)])
def test_codes_for_missing_values(name, code, save, rng):
    counts = rng.poisson(8, 300).astype(float)
    path = save(pd.DataFrame({"day": ROWS, name: np.where(ROWS % 30 == 7, code, counts)}))
    assert wl.read(path).info[name].raw_means == pytest.approx([counts[ROWS % 30 != 7].mean()])
    assert wl.read(path, missing="none").info[name].raw_counts == (300,)


def test_a_stock_may_truly_fall_to_minus_one(save):
    stock = np.tile([6, 5, 3, 2, 1, 0, 0, -1, 4, 5, 2, 1], 25)
    data = wl.read(save(pd.DataFrame({"day": ROWS, "stock": stock})))
    np.testing.assert_array_equal(only(data), [stock])


@pytest.mark.parametrize("error", ["<RuntimeException>", "ZeroDivisionError", "Err:502", "#DIV/0!"])
def test_the_name_of_an_error_is_a_missing_value(error, save):
    table = long().astype(object)
    table.loc[0, "beds"] = error
    assert wl.read(save(table)).info["beds"].raw_counts == (59, 60, 60)


@pytest.mark.parametrize("labels", [("NA", "EU"), ("1.1", "1.10"), ("007", "7")])
def test_scenarios_keep_their_names(labels, save):
    table = pd.concat(long(RUNS + k, scenario=label) for k, label in enumerate(labels))
    assert list(wl.read(save(table)).outputs) == [f"beds [scenario={x}]" for x in labels]


@pytest.mark.parametrize("form", ["%Y-%m-%d %H:%M:%S %Z", "%d/%m/%Y %H:%M %Z", "%Y-%m-%dT%H:%M%z"])
def test_dates_across_the_end_of_summer_time(form, save):
    hours = pd.date_range("2025-10-25", periods=60, freq="h", tz="Europe/London")
    data = wl.read(save(wide().assign(day=hours.strftime(form))))
    np.testing.assert_array_equal(only(data), RUNS)
    assert (clock_of(data).origin, clock_of(data).time_at(60)) == ("2025-10-25T00:00:00", 60)


def test_the_spread_over_agents_is_an_output_but_quantiles_over_runs_are_not(save):
    table = long(output="mean_wealth").assign(sd_wealth=settling(3, 60, seed=5).ravel() + 5)
    assert set(wl.read(save(table)).outputs) == {"mean_wealth", "sd_wealth"}
    runs = settling(40, 60)
    ranks = {f"p{level}": np.percentile(runs, level, axis=0) for level in (5, 25, 50, 75, 95)}
    data = wl.read(save(pd.DataFrame({"day": DAYS, **ranks, "mean": runs.mean(axis=0)})))
    np.testing.assert_array_equal(only(data), [runs.mean(axis=0)])


def test_a_lone_output_keeps_the_name_that_the_file_has_for_it(save):
    assert list(wl.read(save(long(output="value", metric="beds"))).outputs) == ["beds"]
    assert list(wl.read(save(",Queue length,,\n" + wide().to_csv(index=False))).outputs) == [
        "Queue length"
    ]


def test_a_gap_in_a_log_is_named(save, rng):
    arrivals = rng.exponential(1, 600).cumsum()
    table = pd.DataFrame(
        {"case": range(600), "arrival": arrivals, "departure": arrivals + rng.random(600)}
    )
    log = table.melt("case", var_name="event", value_name="time")
    assert not noted(wl.read(log), "gap")
    assert noted(wl.read(log[~log.time.between(200, 300)]), "The log has a gap")


def test_a_stay_in_a_log_ends_before_the_clean_up(rng):
    arrivals, stays = rng.exponential(1, 600).cumsum(), rng.exponential(2, 600)
    ends = {"depart": arrivals + stays, "room_cleaned": arrivals + stays + rng.random(600)}
    table = pd.DataFrame({"patient": range(600), "arrival": arrivals, **ends})
    data = wl.read(table.melt("patient", var_name="event", value_name="time"))
    assert data.info["time in system"].raw_means == pytest.approx([stays.mean()])


def test_files_that_cannot_show_the_start_say_so(save, refusal):
    head = "version 3\nrun General-0\nconfig warmup-period 10s\nvector 0 Net.q delay:vector ETV\n"
    rows = "".join(f"0\t{k}\t{10 + k}\t{x}\n" for k, x in enumerate(RUNS[0]))
    data = wl.read(save(head + rows, "a.vec"))
    assert "already cut a warm-up of 10s" in answer(data, parse_choices(data)).details
    trace = (
        "line#         time current component    action\n" + "   12  1.000 car.0  current\n" * 20
    )
    assert "Export a monitor" in refusal(save(trace))


def test_sumo_edges_that_were_left_out_as_empty(save):
    used = pd.DataFrame(
        {
            "interval_begin": 20 * ROWS,
            "edge_id": "a",
            "edge_sampledSeconds": LEVELS[1],
            "edge_density": LEVELS[0],
        }
    )
    table = pd.concat([used, used[::2].assign(edge_id="b")]).sort_values("interval_begin")
    data = wl.read(save(table, sep=";"))
    np.testing.assert_array_equal(data.outputs["edge_density (b)"], [LEVELS[0] * (ROWS % 2)])


def test_periods_off_shift_keep_their_place_and_weigh_nothing(save):
    working = ROWS % 24 < 9
    data = wl.read(save(pd.DataFrame({"hour": ROWS, "lead": np.where(working, LEVELS[0], np.nan)})))
    np.testing.assert_array_equal(data.info["lead"].weights, [working])
    assert only(data).mean() == pytest.approx(LEVELS[0, working].mean())
    data = wl.read(
        save(pd.DataFrame({"hour": ROWS, "lead": np.where(ROWS % 5, np.nan, LEVELS[0])}))
    )
    np.testing.assert_array_equal(only(data), LEVELS[:1, 4::5])


def test_a_scenario_that_never_waits_stays(save):
    table = pd.concat([long(servers=1), long(0 * RUNS, servers=9)])
    assert list(wl.read(save(table)).outputs) == ["beds [servers=1]", "beds [servers=9]"]


def test_a_run_apart_is_asked_about_and_can_be_left_out(save):
    path = save(wide(np.vstack([settling(5), np.zeros(60)])))
    (question,) = wl.read(path).questions
    assert '"Rep 6"' in question.text
    assert not wl.read(path, **question.answers[0].options).questions
    np.testing.assert_array_equal(only(wl.read(path, **question.answers[1].options)), settling(5))


def test_unit_cycle_and_until(save, refusal):
    path = save(wide(clock="tick"))
    data = wl.read(path, unit="d", cycle="1w", until="4 weeks")
    np.testing.assert_array_equal(only(data), RUNS[:, :28])
    assert (clock_of(data).unit, data.info["output"].cycle) == ("days", 7)
    assert wl.read(path, cycle="none").info["output"].cycle == 0
    assert "until" in refusal(path, until="4 weeks")
    dated = save(wide().assign(day=pd.date_range("2030-01-01", periods=60)))
    np.testing.assert_array_equal(only(wl.read(dated, until="2030-02-01")), RUNS[:, :31])


@pytest.mark.parametrize("table", [changes(), customers()])
def test_a_cycle_on_an_uneven_clock_is_whole_intervals(table, save):
    for info in wl.read(save(table), cycle=35).info.values():
        assert info.cycle * info.clock.interval == pytest.approx(35)


def test_a_folder_of_runs_is_read_as_its_listing_says(save, tmp_path):
    runs = []
    for beds, seed in np.ndindex(2, 3):
        table = pd.DataFrame({"run": 1, "t": DAYS, "wait": RUNS[seed] + beds})
        runs.append(
            {
                "file": save(table, f"{beds}{seed}.out").name,
                "scenario": f"beds={beds}",
                "seed": seed,
            }
        )
    save(wide(), "older.csv")
    listing = {"format_version": 1, "command": ["m"], "runs": runs, "options": {"unit": "days"}}
    save(json.dumps(listing), "warmuplab-runs.json")
    data = wl.read(tmp_path)
    assert list(data.outputs) == ["wait [beds=0]", "wait [beds=1]"]
    np.testing.assert_array_equal(list(data.outputs.values()), [RUNS, RUNS + 1])
    info = data.info["wait [beds=1]"]
    assert (info.replication_names, info.clock.unit, data.made_by.seeds) == (
        ("0", "1", "2"),
        "days",
        (0, 1, 2),
    )


def test_a_first_line_that_counts_the_others_is_no_data(save):
    data = wl.read(save("".join(f"{x}\n" for x in [60, *RUNS[0]])))
    np.testing.assert_array_equal(data.outputs["column 1"], RUNS[:1])


def test_numbered_places_are_kept_apart(save, rng):
    nodes = rng.integers(1, 4, 900)
    table = pd.DataFrame(
        {"arrival": rng.random(900).cumsum(), "node": nodes, "wait": rng.random(900)}
    )
    assert list(wl.read(save(table)).outputs) == [f"wait (node {k})" for k in (1, 2, 3)]
    table = pd.concat(long(RUNS[k : k + 1], run=None, machine_id=k + 7) for k in range(3))
    assert list(wl.read(save(table)).outputs) == [f"beds (machine_id {k})" for k in (7, 8, 9)]


def test_an_index_is_model_time_only_if_it_steps_like_a_clock():
    table = pd.DataFrame({"beds": RUNS[0]})
    assert clock_of(wl.read(table.set_axis(10 * DAYS))).time_at(6) == 60
    assert clock_of(wl.read(table.set_axis(DAYS + 40))) is None


@pytest.mark.parametrize("clock", [[], ["start"]])
def test_the_running_mean_of_waits_is_undone_through_idle_spells(clock, save):
    runs = [customers(300, seed).assign(run=seed, customer=ROWS) for seed in range(4)]
    waits = np.array([run.start - run.arrival for run in runs])
    table = pd.concat(runs).assign(avg_wait=(waits.cumsum(axis=1) / ROWS).ravel())
    data = wl.read(save(table[["run", "customer", *clock, "avg_wait"]]))
    assert data.info["avg_wait"].raw_means == pytest.approx(waits.mean(axis=1))


@pytest.mark.parametrize(("name", "day"), [("made", ROWS > 50), ("made_today", ROWS // 24)])
def test_a_running_total_that_was_reset(name, day, save, rng):
    made = pd.Series(rng.poisson(30, 300))
    data = wl.read(save(pd.DataFrame({"hour": ROWS, name: made.groupby(day).cumsum()})))
    np.testing.assert_array_equal(only(data), [made])


def test_a_count_that_empties_again_and_again_is_an_output(save, rng):
    waiting = pd.Series(rng.poisson(3, 300)).groupby(ROWS // 15).cumsum()
    data = wl.read(save(pd.DataFrame({"minute": ROWS, "count": waiting})))
    np.testing.assert_array_equal(only(data), [waiting])


def test_a_profit_so_far_may_fall(save):
    profit = LEVELS[0] - 18
    data = wl.read(save(pd.DataFrame({"day": ROWS, "cumulative_profit": profit.cumsum()})))
    np.testing.assert_allclose(only(data), [profit], atol=1e-9)


def test_the_only_output_is_not_offered_to_be_left_out(save):
    path = save(pd.DataFrame({"day": ROWS, "x": (LEVELS[0] - 18).cumsum()}))
    (question,) = wl.read(path).questions
    assert all(wl.read(path, **answer.options).outputs for answer in question.answers)


@pytest.mark.parametrize(
    "codes", [[-999.9], [1e30, 1e30], [2**31 - 1] * 2, [-999, -1], ["#SPILL!"], ["#####"]]
)
def test_other_marks_of_a_missing_value(codes, save):
    table = pd.DataFrame({"day": ROWS, "wait": [*LEVELS[0, :50], *codes, *LEVELS[0]][:300]})
    assert wl.read(save(table)).info["wait"].raw_counts == (300 - len(codes),)


def test_settling_one_code_does_not_bring_another_back(save):
    columns = {"wait": np.where(ROWS == 9, -999, LEVELS[0]), "beds": LEVELS[1]}
    columns["beds"] = np.where(ROWS == 70, 99999, LEVELS[1])
    path = save(pd.DataFrame({"day": ROWS, **columns}))
    (question,) = wl.read(path).questions
    for choice, beds in zip(question.answers, (300, 299), strict=True):
        data = wl.read(path, **choice.options)
        assert [info.raw_counts for info in data.info.values()] == [(299,), (beds,)]
        assert not data.questions


@pytest.mark.parametrize("form", ["EUR {}", "{} kWh", "np.float64({})", "[{}]", "wait={}"])
def test_numbers_with_text_around_them(form, save):
    table = long(output="x")
    data = wl.read(save(table.assign(x=table.x.map(form.format))))
    np.testing.assert_allclose(only(data), RUNS)


@pytest.mark.parametrize("form", ["-${:.2f}", "$({:.2f})"])
def test_losses_in_a_currency(form, save):
    table = pd.DataFrame({"day": ROWS, "profit": map(form.format, LEVELS[0])})
    np.testing.assert_allclose(only(wl.read(save(table))), -LEVELS[:1], atol=0.0051)


@pytest.mark.parametrize("form", ["J{:.1f}", "<{:.0f} hours", "Level {:.0f}"])
def test_names_with_numbers_in_them_stay_text(form, save):
    table = long().assign(level=[form.format(x) for x in settling(seed=4).ravel() + 9])
    assert list(wl.read(save(table)).outputs) == ["beds"]


def test_a_clock_that_is_only_text_still_parts_the_runs(save):
    days = pd.date_range("2025-01-01", periods=60).strftime("%d-%b")
    data = wl.read(save(long(run=None).assign(day=np.tile(days, 3))))
    np.testing.assert_array_equal(only(data), RUNS)
    assert noted(data, "only the order")


@pytest.mark.parametrize(
    ("coarse", "fine", "labels"),
    [
        ("day", "time", ["08:00", "09:00", "10:00", "11:00", "12:00"]),
        ("day", "shift", ["Early", "Late", "Night"]),
        ("week", "day", ["Mon", "Tue", "Wed", "Thu", "Fri"]),
    ],
)
def test_a_clock_in_two_columns_of_which_one_is_text(coarse, fine, labels, save):
    table = long(clock=coarse).assign(**{fine: np.resize(labels, 180)})
    table[coarse] = (table[coarse] - 1) // len(labels) + 1
    np.testing.assert_array_equal(only(wl.read(save(table))), RUNS)


def test_quantiles_beside_their_runs_are_not_used(save):
    runs = settling(5)
    table = wide(runs).assign(Q1=np.quantile(runs, 0.3, axis=0), Q3=np.quantile(runs, 0.7, axis=0))
    np.testing.assert_array_equal(only(wl.read(save(table))), runs)


@pytest.mark.parametrize("labels", [("1.1", "1.10"), ("007", "7")])
def test_places_that_are_equal_as_numbers_stay_apart(labels, save):
    table = pd.concat(long(RUNS + k, ward=label) for k, label in enumerate(labels))
    assert list(wl.read(save(table)).outputs) == [f"beds ({label})" for label in labels]


def test_subtotals_are_skipped_but_a_rare_priority_is_not(save):
    table = long().assign(priority=["High"] + ["Normal"] * 179)
    text = table.to_csv(index=False).replace("\n2,1,", "\n1 Total,,999,\n2,1,")
    np.testing.assert_array_equal(only(wl.read(save(text))), RUNS)


def test_a_run_to_leave_out_that_does_not_exist_is_named(save):
    assert noted(wl.read(save(long()), leave_out=["3"]), "no replication has that name: 3")
    assert not wl.read(save(long()), leave_out=["Run 3"]).notes[1:]
