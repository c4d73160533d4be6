"""An export that was saved again, retyped or added to is read as before, or says what is wrong."""

import csv
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from reading_shapes import ROWS, level, waits
from reading_tables import RUNS, only, settling

import warmuplab as wl

SAMPLES = Path(__file__).parents[1] / "data" / "samples"


def test_a_summary_is_refused_with_all_cells_quoted_or_a_row_of_totals(save, refusal, rng):
    points = [f"$clients={k}, $cores={k % 3}" for k in range(16)]
    rows = pd.MultiIndex.from_product([range(5), points], names=["Replication", "Measurement"])
    table = pd.DataFrame({"Value": rng.random(len(rows))}, rows).reset_index().iloc[:, [1, 0, 2]]
    assert "summary row" in refusal(save(table, quoting=csv.QUOTE_ALL))
    assert "summary row" in refusal(save(table.to_csv(index=False) + "Total,,40.5\n"))


def test_runs_side_by_side_after_an_empty_column(save, rng):
    runs = [pd.DataFrame({"time": waits(k).arrival, "wait": waits(k).wait}) for k in (1, 2, 3)]
    plain = pd.concat(runs, axis=1).to_csv(index=False)
    moved = "".join(f",{line}\n" for line in plain.splitlines())
    assert only(wl.read(save(moved))) == pytest.approx(np.array([run.wait for run in runs]))


def test_replications_that_keep_rising_beside_steady_ones_raise_a_question(save, rng):
    table = {f"reading rep {k}": 50 * ROWS + 300 * rng.normal(size=len(ROWS)) for k in (1, 2, 3)}
    table |= {f"beds rep {k}": level(rng) for k in (1, 2, 3)}
    (question,) = wl.read(save(pd.DataFrame(table))).questions
    assert question.text.startswith('Is "reading" an output?')


def test_a_total_of_rising_replications_raises_no_question(save):
    runs = settling(4, 60) + np.arange(60)
    table = pd.DataFrame({f"Rep {k}": run for k, run in enumerate(runs, 1)})
    data = wl.read(save(table.assign(Total=runs.sum(axis=0))))
    assert data.questions == () and only(data) == pytest.approx(runs)


def test_a_faulty_first_row_is_no_header(save, refusal):
    rows = [f"{k + 0.125},{x}" for k, x in enumerate(RUNS[0])]
    assert "'about 0.125' is not a number" in refusal(save("about " + "\n".join(rows)))
    rows = [f"ward,open,{x}" for x in ("unknown", *RUNS[0])]
    data = wl.read(save("\n".join(["place,state,beds", *rows])))
    assert data.outputs["beds"][0] == pytest.approx(RUNS[0])


def test_a_commented_header_above_a_row_of_blank_units(save):
    rows = (f"{k},{x}" for k, x in enumerate(RUNS[0]))
    assert list(wl.read(save("\n".join(["#Step,Energy", "-,-", *rows]))).outputs) == ["Energy"]


def test_an_empty_output_is_named_as_the_cause(save, refusal):
    assert "no row has a value of wait" in refusal(save(pd.DataFrame({"day": ROWS, "wait": None})))


@pytest.mark.parametrize("end", ["", ',""'])
def test_a_netlogo_table_without_reporters(save, refusal, end):
    lines = (SAMPLES / "synthetic_netlogo_table.csv").read_text().splitlines()
    text = "\n".join(line.rpartition(",")[0] + end for line in lines)
    assert "Measure runs using these reporters" in refusal(save(text))


def test_a_netlogo_table_with_retyped_names(save):
    path = SAMPLES / "synthetic_netlogo_table.csv"
    text = path.read_text().replace("[run number]", "[Run Number]").replace("[step]", "[STEP]")
    before, after = wl.read(path).outputs, wl.read(save(text)).outputs
    assert list(before) == list(after) and all(map(np.array_equal, before.values(), after.values()))


def test_stan_draws_with_retyped_names(save, rng):
    names = ["Lp", "Accept Stat", "Stepsize", "N Leapfrog", "Mu"]
    table = pd.DataFrame(rng.random((200, 5)), columns=names)
    assert set(wl.read(save(table)).outputs) == {"Lp", "Mu"}


@pytest.mark.parametrize(
    ("top", "row"), [("Gini,", "{1},"), (",Gini,", "{},{},"), ("sep=,", "{1}")]
)
def test_one_column_keeps_its_own_name(save, top, row):
    data = wl.read(save("\n".join([top, *map(row.format, range(99), RUNS[0])])))
    assert list(data.outputs) == ["Gini" if "Gini" in top else "column 1"]


def test_a_clock_that_passes_a_thousand_shows_what_its_points_are(save, rng):
    rows = (f"{250 * k:,};{x}".replace(",", ".") for k, x in enumerate(rng.poisson(9, 300), 1))
    data = wl.read(save("\n".join(["minute;queue", *rows])))
    assert data.time_at("queue", 300) == 75_000
