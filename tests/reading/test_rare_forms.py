"""Forms that few files have, each with the values that it holds or the cause of its refusal."""

import json

import numpy as np
import pandas as pd
import pytest
from reading_files import zipped
from reading_tables import DAYS, RUNS, long, noted, only, settling, wide

import warmuplab as wl

LONG_RUNS = settling(2, 60_000)  # over a megabyte as JSON, which is then parsed as arrays
LARGE_JSON = {
    "lists": lambda: json.dumps({"beds": LONG_RUNS.tolist()}),
    "a last comma": lambda: json.dumps({"beds": LONG_RUNS.tolist()}).replace("]", ", ]"),
    "columns": lambda: long(LONG_RUNS).to_json(),
    "records": lambda: long(LONG_RUNS).to_json(orient="records"),
    "lines": lambda: long(LONG_RUNS).to_json(orient="records", lines=True),
}


@pytest.mark.parametrize("shape", LARGE_JSON)
def test_large_json(shape, save):
    np.testing.assert_array_equal(only(wl.read(save(LARGE_JSON[shape](), "a.json"))), LONG_RUNS)


def test_large_json_with_times_of_day_for_keys(save):
    times = [f"{k // 3600}:{k // 60 % 60:02}:{k % 60:02}" for k in range(60_000)]
    data = wl.read(save(json.dumps({"beds": dict(zip(times, LONG_RUNS[0], strict=True))})))
    np.testing.assert_array_equal(only(data), LONG_RUNS[:1])
    assert data.info["beds"].clock.unit == "minutes"
    assert data.time_at("beds", 600) == pytest.approx(10)


@pytest.mark.parametrize("fault", [" ", ", ,", ",-,", ",1.2.3,"])
def test_a_fault_in_a_long_list_is_not_passed_over(fault, save, refusal):
    text = ",".join(map(str, LONG_RUNS[0])) + fault + ",".join(map(str, LONG_RUNS[1])) + ",0" * 9**5
    assert "not valid JSON" in refusal(save(f'{{"beds": [{text}]}}', "a.json"))


def test_json_runs_of_unequal_length_and_records_with_a_list(save):
    runs = [RUNS[0].tolist(), RUNS[1, :50].tolist()]
    assert wl.read(save(json.dumps({"beds": runs}))).info["beds"].raw_counts == (60, 50)
    records = [{"day": k, "beds": beds, "log": [{"a": 1}]} for k, beds in enumerate(RUNS[0])]
    data = wl.read(save(json.dumps(records)))
    np.testing.assert_array_equal(only(data), RUNS[:1])
    assert noted(data, "lists inside the records: log")


def test_a_row_of_units_below_the_names(save):
    rows = (f"{day},{beds}" for day, beds in zip(DAYS, RUNS[0], strict=True))
    data = wl.read(save("\n".join(["time,wait", "(h),(min)", *rows])))
    np.testing.assert_array_equal(data.outputs["wait"], RUNS[:1])
    assert data.info["wait"].clock.unit == "hours"


def test_one_column_with_a_decimal_comma_below_its_name(save):
    text = "\n".join(["wait", *(f"{wait + 10:.1f}".replace(".", ",") for wait in RUNS[0])])
    np.testing.assert_allclose(only(wl.read(save(text))), (RUNS[:1] + 10).round(1))


def test_text_padded_with_zero_bytes(save):
    content = wide().to_csv(index=False).encode("utf-8-sig") + bytes(4096)
    np.testing.assert_array_equal(only(wl.read(save(content))), RUNS)


DAYS_AS_TEXT = [f"{day:%Y-%m-%d}" for day in pd.date_range("2025-01-01", periods=60)]
REFUSED = {
    "holds no files": zipped({"__MACOSX/a.csv": b"1"}),
    "'soon' is not a date": long(RUNS[:1]).assign(
        day=[*DAYS_AS_TEXT[:30], "soon", *DAYS_AS_TEXT[31:]]
    ),
    "has a number outside": '{"a": 1}\n{"a": 2}\n3\n',
    "lost its row [run number]": '"[all run data]","[step]","beds"\n,1,2\n',
    "too few intervals": "<detector>" + '<lane id="a" speed="1"/>' * 20 + "</detector>",
    "does not declare": "version 2\nrun a\nvector 1 net.q length TV\n2 0.5 1\n",
}


@pytest.mark.parametrize("cause", REFUSED)
def test_the_cause_is_named(cause, save, refusal):
    assert cause in refusal(save(REFUSED[cause]))


def test_arrays_and_frames_that_hold_no_runs(refusal):
    assert "shape (4, 5, 60)" in refusal(np.ones((4, 5, 60)))
    assert "one real number" in refusal(pd.DataFrame({"beds": [[1, 2]] * 60}))
