"""Files that resemble another layout, and would give wrong numbers if read as that."""

import io
import zipfile

import numpy as np
import pandas as pd
import pytest
from reading_tables import DAYS, RUNS, clock_of, customers, long, noted, only, settling, wide

import warmuplab as wl

OTHER = settling(seed=2, level=26.0)
BOTH = np.vstack([RUNS, OTHER])


def assert_outputs(data, *expected):
    assert len(data.outputs) == len(expected)
    for found, runs in zip(data.outputs.values(), expected, strict=True):
        np.testing.assert_allclose(found, np.atleast_2d(runs))


def lines(rows):
    return "".join(",".join(map(str, np.atleast_1d(row))) + "\n" for row in rows)


@pytest.mark.parametrize(
    "rearranged",
    [
        lambda table: table[::-1],
        lambda table: table.sample(frac=1, random_state=1),
        lambda table: table.sort_values(["run", "wait"]),
        lambda table: table.drop(columns="run"),
    ],
    ids=["reversed", "shuffled", "sorted by value", "stacked"],
)
def test_entity_numbers_order_the_rows_but_are_no_clock(save, rearranged):
    data = wl.read(save(rearranged(long(clock="customer", output="wait"))))
    assert_outputs(data, RUNS)
    assert (data.kind, clock_of(data)) == ("per-entity", None)


def test_random_codes_do_not_order_entities(save, rng):
    table = pd.DataFrame({"patient_id": rng.choice(10**6, 60, replace=False), "wait": RUNS[0]})
    assert_outputs(wl.read(save(table)), RUNS[0])


@pytest.mark.parametrize("unfinished", [0, -1])
def test_a_departure_that_never_came_is_missing(save, unfinished):
    table = customers().drop(columns="start")
    stays = (table.departure - table.arrival)[:-3]
    table.loc[197:, "departure"] = unfinished
    data = wl.read(save(table))
    np.testing.assert_allclose(data.outputs["departure minus arrival"], [stays])
    assert noted(data, "3 rows of departure")


def test_the_servers_of_one_queue_are_not_separate_outputs(save, rng):
    table = customers()[["arrival"]].assign(wait=rng.random(200), server_id=rng.integers(1, 3, 200))
    assert_outputs(wl.read(save(table.rename_axis("customer"), index=True)), table.wait)


@pytest.mark.parametrize("clock", [None, "customer"])
def test_scenarios_need_no_clock(save, clock):
    table = pd.concat([long(RUNS, clock=clock, servers=2), long(OTHER, clock=clock, servers=3)])
    assert_outputs(wl.read(save(table)), RUNS, OTHER)


def test_a_reversed_table_gains_no_scenarios(save, rng):
    runs = [customers(25, seed).assign(run=seed, ahead=np.arange(25) // 23) for seed in range(8)]
    data = wl.read(save(pd.concat(runs)[::-1]))
    assert only_scenarios(data) == {""}


def only_scenarios(data):
    return {info.scenario for info in data.info.values()}


@pytest.mark.parametrize("above", ["# servers = {}\n# seed = {}\n", "Servers,{}\nSeed,{}\n\n"])
def test_parameters_above_the_tables_part_scenarios(save, above):
    texts = (
        above.format(2 + k // 3, k) + "day,wait\n" + lines(zip(DAYS, run, strict=True))
        for k, run in enumerate(BOTH)
    )
    assert_outputs(
        wl.read([save(text, f"out{k}.csv") for k, text in enumerate(texts)]), RUNS, OTHER
    )


@pytest.mark.parametrize("name", ["sim{0}_run{1}", "{1}_mm{0}", "{0}servers_{1}"])
def test_file_names_with_two_numbers(save, name):
    files = [
        save(wide(run[None], name="wait"), name.format(1 + k // 3, k % 3) + ".csv")
        for k, run in enumerate(BOTH)
    ]
    assert_outputs(wl.read(files), RUNS, OTHER)


def test_unnamed_columns_in_a_file_per_run_are_outputs(save):
    pairs = enumerate(zip(RUNS, OTHER, strict=True))
    files = [save(lines(zip(DAYS, *pair, strict=True)), f"run{k}.txt") for k, pair in pairs]
    assert_outputs(wl.read(files), RUNS, OTHER)


@pytest.mark.parametrize("name", ["c={}", "rho 0.{}", "Policy {}", "servers_1{}", "p{}0"])
def test_columns_named_for_a_parameter_are_not_pooled(save, name):
    assert_outputs(wl.read(save(wide(name=name))), *RUNS)


@pytest.mark.parametrize("name", ["{}. Lauf", "第{}次", "wait {} (min)", "Experiment {}"])
def test_other_ways_to_number_replications(save, name):
    assert_outputs(wl.read(save(wide(name=name))), RUNS)


def test_numbered_resources_in_a_long_table_are_not_pooled(save):
    assert_outputs(wl.read(save(long(output="use_r1").assign(use_r2=OTHER.ravel()))), RUNS, OTHER)


def test_a_melted_matrix(save):
    assert_outputs(wl.read(save(wide(name="V{}").melt("day"))), RUNS)


def test_a_row_of_parameters_above_the_names(save):
    text = "servers,2,2,2,3,3,3\n" + wide(BOTH).to_csv(index=False)
    assert_outputs(wl.read(save(text)), RUNS, OTHER)


def test_a_row_of_seeds_below_the_names(save):
    text = "day,R1,R2,R3\nseed,11,57,3\n" + wide().to_csv(index=False, header=False)
    assert_outputs(wl.read(save(text)), RUNS)


@pytest.mark.parametrize("run_on_top", [False, True])
@pytest.mark.parametrize("saved", [False, True])
def test_two_levels_of_column_names(save, run_on_top, saved):
    columns = pd.MultiIndex.from_product([["wait", "queue"], [1, 2, 3]], names=["metric", "run"])
    table = pd.DataFrame(BOTH.T, pd.Index(DAYS, name="day"), columns)
    table = table.swaplevel(axis=1) if run_on_top else table
    data = wl.read(save(table, index=True) if saved else table)
    assert_outputs(data, RUNS, OTHER)
    assert clock_of(data).unit == "days"


@pytest.mark.parametrize("name", ["queue_length", "wait", "backlog"])
def test_an_overloaded_queue_is_no_running_total(save, rng, name):
    growing = rng.exponential(1, RUNS.shape).cumsum(axis=1)
    table = long(growing, clock=None, output=name).assign(cost=RUNS.ravel())
    assert_outputs(wl.read(save(table)), growing, RUNS)


def test_a_compartment_called_r_is_no_run_number(save):
    table = pd.DataFrame({"t": DAYS, "I": RUNS[0], "R": DAYS**2})
    assert_outputs(wl.read(save(table)), RUNS[0])


def test_the_peak_of_each_period_is_an_output(save):
    table = long(output="mean_queue").assign(max_queue=OTHER.ravel())
    assert_outputs(wl.read(save(table)), RUNS, OTHER)


@pytest.mark.parametrize(
    ("columns", "runs"),
    [
        ([RUNS.mean(axis=0), *RUNS], RUNS),
        ([*RUNS, RUNS.sum(axis=0)], RUNS),
        ([RUNS[0], RUNS[0].cumsum() / DAYS], RUNS[0]),
    ],
    ids=["mean first", "sum", "running mean"],
)
def test_unnamed_columns_that_follow_from_the_others(save, columns, runs):
    assert_outputs(wl.read(save(lines(zip(DAYS, *columns, strict=True)))), runs)


def test_an_average_that_names_its_runs(save):
    assert_outputs(wl.read(save(wide().assign(**{"Mean of Rep 1-3": RUNS.mean(axis=0)}))), RUNS)


@pytest.mark.parametrize("between", ["\n", ",\n", "-----\n"])
@pytest.mark.parametrize("width", [1, 2])
def test_stacked_runs_of_unequal_length_with_no_clock(save, between, width):
    outputs = [RUNS, OTHER][:width]
    blocks = (lines(np.array(outputs)[:, k, : 60 - 4 * k].T) for k in range(3))
    text = lines([["wait", "cost"][:width]]) + between.replace(",", "," * (width - 1)).join(blocks)
    assert_outputs(wl.read(save(text)), *(runs[:, :52] for runs in outputs))


def test_an_unlabelled_footer_of_rounded_figures(save):
    footer = "\n" + lines([RUNS.mean(axis=1).round(2), RUNS.std(axis=1).round(2)])
    data = wl.read(save(lines(RUNS.T) + footer))
    assert_outputs(data, RUNS)
    assert noted(data, "footer")


def test_a_wild_start_does_not_make_the_last_rows_a_footer(save):
    runs = settling(5, 5000)
    runs[:, 0] = 1e5
    assert_outputs(wl.read(save(lines(runs.T))), runs)


@pytest.mark.parametrize("label", ["W{}", "{}-x", "2025-P{}"])
def test_text_periods_with_the_latest_first(save, label):
    table = wide().assign(day=[label.format(day) for day in DAYS])
    data = wl.read(save(table[::-1]))
    assert_outputs(data, RUNS)
    assert data.kind == "per-period"


def test_the_hour_of_the_day_passes_midnight(save):
    assert_outputs(wl.read(save(wide(clock="hour").assign(hour=DAYS % 24))), RUNS)


def test_more_replications_than_periods_and_no_header(save):
    runs = settling(40, 20)
    assert_outputs(wl.read(save(wide(runs), header=False)), runs)


@pytest.mark.parametrize(
    "periods",
    [
        [f"Customer {k}" for k in DAYS],
        [f"{k} h" for k in DAYS],
        pd.date_range("2025-01-01", periods=60).date,
    ],
    ids=["entities", "units", "dates"],
)
def test_other_headings_for_replications_in_rows(save, periods):
    table = pd.DataFrame(RUNS, pd.Index([1, 2, 3], name="run"), periods)
    assert_outputs(wl.read(save(table, index=True)), RUNS)


@pytest.mark.parametrize("key", ["servers", "metric"])
def test_rows_with_several_labels(save, key):
    levels = [[2, 3] if key == "servers" else ["wait", "cost"], [1, 2, 3]]
    table = pd.DataFrame(BOTH, pd.MultiIndex.from_product(levels, names=[key, "run"]), DAYS)
    table.insert(0, "seed", [71, 5, 902, 33, 18, 240])
    assert_outputs(wl.read(save(table, index=True)), RUNS, OTHER)


def test_seeds_at_the_start_of_unlabelled_rows(save):
    assert only(wl.read(save(lines(np.c_[[555, 1234, 99871], RUNS])))).tolist() == RUNS.tolist()


@pytest.mark.parametrize("above", ["Generated: 2025-01-0{}", "# observed rate = 0.8{}"])
def test_remarks_above_the_tables_are_no_parameters(save, above):
    texts = {k: f"{above.format(k)}\nwait\n{lines(run)}" for k, run in enumerate(RUNS, 1)}
    assert_outputs(wl.read([save(text, f"out{k}.csv") for k, text in texts.items()]), RUNS)


def test_files_numbered_like_a_sweep(save):
    def read(runs):
        return wl.read([save(lines(run), f"md_{300 + 10 * k}K.csv") for k, run in enumerate(runs)])

    assert noted(read(RUNS), "If they are scenarios")
    apart = RUNS + np.array([[0], [100], [200]])
    assert_outputs(read(apart), *apart)


def test_stan_chains_joined_into_one_file(save):
    chains = (
        f"# seed = {k}\nlp__,mu\n{lines(zip(-run[:30], run[:30], strict=True))}"
        f"# Adaptation terminated\n{lines(zip(-run[30:], run[30:], strict=True))}"
        for k, run in enumerate(RUNS)
    )
    assert_outputs(wl.read(save("".join(chains))), RUNS, -RUNS)


def test_numbered_folders_inside_the_folders_of_scenarios(save):
    names = [f"{scenario}/{k}/out.csv" for scenario in ("base", "fast") for k in range(3)]
    files = [save(lines(run), name) for run, name in zip(BOTH, names, strict=True)]
    assert_outputs(wl.read(files), RUNS, OTHER)


@pytest.mark.parametrize("scale", 10.0 ** np.arange(-12, 13, 3))
def test_the_reading_does_not_depend_on_the_units(save, scale):
    runs = settling(3, 300) * scale * np.pi
    running = runs.cumsum(axis=1) / np.arange(1, 301)
    assert_outputs(wl.read(save(long(runs, output="loss").assign(x=running.ravel()))), runs)
    assert_outputs(wl.read(save(lines(runs.T))), runs)


def test_a_saved_study_is_not_read_as_arrays(save, refusal):
    packed, array = io.BytesIO(), io.BytesIO()
    np.save(array, RUNS)
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("study.json", "{}")
        archive.writestr("data/0.npy", array.getvalue())
    study = save(packed.getvalue(), "ward.warmup")
    assert "open_study" in refusal(study)
    assert_outputs(wl.read([study, save(wide(OTHER))]), OTHER)


def test_entity_names_that_were_sorted_as_text(save):
    table = pd.DataFrame({"name": [f"Customer{k}" for k in DAYS], "wait": RUNS[0]})
    assert_outputs(wl.read(save(table.sort_values("name"))), RUNS[0])


def test_a_number_that_may_be_a_heading_is_noted(save):
    path = save(pd.DataFrame(RUNS[0]))
    assert noted(wl.read(path), "line with the names")
    assert_outputs(wl.read(path, header=1), RUNS[0])
    assert not noted(wl.read(save(lines(RUNS[0]))), "line with the names")


def test_a_total_in_the_column_of_names_is_no_entity(save):
    table = customers()
    table = table.assign(name=[f"c{k}" for k in table.index], wait=table.start - table.arrival)
    table = table[["name", "arrival", "wait"]]
    footer = f"Total,{table.arrival.sum()},{table.wait.sum()}\n"
    data = wl.read(save(table.to_csv(index=False) + footer))
    np.testing.assert_allclose(only(data), [table.wait])
    assert noted(data, "labelled Total")


def test_a_mean_below_each_run_is_left_out(save):
    runs = settling(12)
    table = long(runs, ward="north")
    means = table.groupby("run", as_index=False).mean(numeric_only=True).assign(ward="Mean")
    data = wl.read(save(pd.concat([table, means]).sort_values("run", kind="stable")))
    assert list(data.outputs) == ["beds"]
    np.testing.assert_allclose(only(data), runs)


def test_a_whole_series_called_total_is_an_output(save):
    wards = [long(settling(seed=k), ward=name) for k, name in enumerate([*"abcdefghijk", "total"])]
    data = wl.read(save(pd.concat(wards)))
    np.testing.assert_allclose(data.outputs["beds (total)"], settling(seed=11))


@pytest.mark.parametrize("place", [0, 3])
def test_an_average_with_a_run_number_is_no_replication(save, place):
    data = wl.read(save(long(np.insert(RUNS, place, RUNS.mean(axis=0).round(2), axis=0))))
    np.testing.assert_allclose(only(data), RUNS)
    assert noted(data, f"sum up the other runs: run {place + 1}")


def test_a_run_without_a_rare_event_is_no_average(save, rng):
    runs = (rng.random((900, 40)) < 0.001) * 1.0
    runs[[0, -1]] = 0
    np.testing.assert_array_equal(only(wl.read(save(long(runs)))), runs)


@pytest.mark.parametrize("seed", range(5))
def test_unnamed_runs_that_grow_without_end_are_no_clocks(save, seed):
    runs = np.random.default_rng(seed).normal(1, 0.4, (4, 300)).cumsum(axis=1).round(2)
    np.testing.assert_allclose(only(wl.read(save(wide(runs, clock=None), header=False))), runs)


@pytest.mark.parametrize("place", [20, 250])
def test_one_wild_value_does_not_make_replications_unlike(place):
    runs = settling(5, 300)
    runs[1, place] = 20_000
    data = wl.read(runs)
    assert_outputs(data, runs)
    assert not data.questions


def test_rows_from_the_end_that_were_written_first_start_no_run(save):
    table = customers(400).assign(wait=lambda t: t.start - t.arrival)[["arrival", "wait"]]
    late_first = pd.concat([table[-30:], table[1:40], table[:1], table[40:-30]])
    assert wl.read(save(late_first)).info["wait"].raw_counts == (400,)


@pytest.mark.parametrize("count", [3, 10])
@pytest.mark.parametrize("seed", range(3))
def test_an_array_of_overloaded_queues_keeps_every_replication(count, seed):
    tables = (customers(1000, 10 * seed + k, load=1.1) for k in range(count))
    runs = np.array([table.start - table.arrival for table in tables])
    assert_outputs(wl.read(runs), runs)
