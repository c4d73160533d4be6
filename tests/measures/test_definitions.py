import json

import made_logs
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st

import warmuplab as wl
from warmuplab.analysis.measures import building
from warmuplab.analysis.measures.definitions import Measure, Step, parse_measure
from warmuplab.cli import main

PATIENTS = made_logs.patients(runs=2, end=600)
LOG = made_logs.events(PATIENTS, 600)
WAIT = {"wait": "duration(arrival, triage_start)"}


def refusal(source, **measures):
    with pytest.raises(wl.ReadError) as caught:
        wl.read(source, measures=measures)
    return str(caught.value)


@given(st.text(min_size=1, max_size=30), st.text(min_size=1, max_size=30))
def test_any_name_can_be_written_and_read_back(one, other):
    for definition in (
        Measure("count", (one, other)),
        Measure("column", (one,)).then(Step("<=", "-2.5"), Step("/", "1e-05")),
    ):
        assert parse_measure("m", str(definition)) == definition


@settings(max_examples=300)
@given(
    st.lists(st.sampled_from([*"(),<>=\"' ", "share", "quantile", "rate", "a", "0.5"]), max_size=12)
)
def test_any_text_is_a_measure_or_a_read_error(pieces):
    try:
        definition = parse_measure("m", "".join(pieces))
    except wl.ReadError as error:
        assert "The forms are duration(EVENT, EVENT)" in str(error)
    else:
        assert parse_measure("m", str(definition)) == definition


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("median(wait)", "'median' is no kind of measure"),
        ("duration(arrival)", "',' should stand before ')'"),
        ("duration(arrival, departure", "')' is missing"),
        ("rate(arrival) + 1", "out of place"),
        ("share(wait == 3)", "should stand before"),
        ("share(wait > many)", "'many' is not a number"),
        ("share(wait > 1e999)", "threshold"),
        ("quantile(wait, 95)", "between 0 and 1"),
        ("quantile(wait, nan)", "between 0 and 1"),
        ("", "is missing"),
        ("quantile(" * 100, "a name is missing"),
        ("quantile(" * 200, "more than 1,000 characters"),
        ("quantile(quantile(wait, 0.5), 0.5)", "needs single values"),
        ("share(rate(arrival) > 1)", "needs single values"),
    ],
)
def test_a_malformed_measure_is_refused_with_its_cause(text, cause):
    assert cause in refusal(LOG, **WAIT, bad=text)


def test_no_text_is_evaluated(tmp_path):
    marker = tmp_path / "made"
    code = f"__import__('pathlib').Path({str(marker)!r}).touch()"
    for text in (code, f"share(wait > {code})", f"rate({code})"):
        refusal(LOG, **WAIT, bad=text)
    assert not marker.exists()


def test_an_unknown_name_gets_a_list_of_what_exists():
    message = refusal(LOG, wait="duration(arrival, seen)")
    assert "no event 'seen'" in message
    assert all(event in message for event in made_logs.STAMPS)
    assert "Its measures: wait" in refusal(LOG, **WAIT, late="share(wiat > 3)")
    periods = pd.DataFrame({"day": range(50), "beds": np.arange(50) % 7})
    assert "columns of values: beds" in refusal(periods, full="share(bed > 3)")
    assert "It has no events" in refusal(periods, stay="duration(in, out)")
    assert "each other" in refusal(LOG, a="share(b > 1)", b="share(a > 1)")


def test_measures_come_exactly_and_in_order_with_their_definitions_and_units():
    log = LOG.rename(columns={"time": "time (min)"}).replace("triage_start", "seen (nurse)")
    measures = {
        "late": "share('the wait' > 0.25 hours)",
        "the wait": 'DURATION( Arrival , "seen (nurse)" )',
        "p90": "quantile(the wait, 90%)",
        "out": "rate(last)",
    }
    data = wl.read(log, measures=measures)
    assert {name: info.definition for name, info in data.info.items()} == measures
    assert list(data.outputs) == list(measures)
    assert [info.unit for info in data.info.values()] == ["", "minutes", "minutes", "per minute"]
    assert data.options["measures"] == measures
    plain = wl.read(LOG, measures={"late": "share(duration(arrival, triage_start) > 15)"})
    np.testing.assert_array_equal(data.info["late"].totals, plain.info["late"].totals)


def test_a_share_may_rest_on_a_default_measure():
    data = wl.read(LOG, measures={"long": "share(time in system > 20)"})
    spelled = wl.read(LOG, measures={"long": "share(duration(arrival, departure) > 20)"})
    np.testing.assert_array_equal(data.outputs["long"], spelled.outputs["long"])


def test_an_activity_stands_for_its_start_or_its_end():
    table = made_logs.activities(PATIENTS)
    data = wl.read(
        table,
        measures={
            "triage": "duration(Triage, Triage)",
            "queue": 'duration("Treatment enable", "Treatment start")',
            "any wait": "duration(enable, start)",
        },
    )
    first, rows = PATIENTS[PATIENTS.run == 1], table[table.run == 1]
    assert [info.raw_means[0] for info in data.info.values()] == pytest.approx(
        [
            (first.triage_end - first.triage_start).mean(),
            (first.treatment_start - first.triage_end).mean(),
            (rows.start - rows.enable).mean(),
        ]
    )


def test_the_command_takes_several_measures_and_differences(tmp_path, capsys):
    PATIENTS.to_csv(tmp_path / "stamps.csv", index=False)
    words = ["--difference", "triage_start", "arrival", "--difference", "departure", "triage_end"]
    words += ["--measure", "late=share(triage_start minus arrival >= 2)"]
    words += ["--measure", "busy=count(treatment_start, departure)"]
    assert main(["inspect", str(tmp_path / "stamps.csv"), *words, "--json"]) == 0
    outputs = json.loads(capsys.readouterr().out)["outputs"]
    first = PATIENTS[PATIENTS.run == 1]
    assert {name: about["raw_means"][0] for name, about in outputs.items()} == pytest.approx(
        {
            "late": (first.triage_start - first.arrival >= 2).mean(),
            "busy": outputs["busy"]["raw_means"][0],
            "triage_start minus arrival": (first.triage_start - first.arrival).mean(),
            "departure minus triage_end": (first.departure - first.triage_end).mean(),
        }
    )
    assert 1 < outputs["busy"]["raw_means"][0] < 2


@pytest.mark.parametrize(
    "source",
    [
        LOG,
        PATIENTS,
        PATIENTS.assign(wait=PATIENTS.triage_start - PATIENTS.arrival),
        made_logs.activities(PATIENTS).rename(columns={"activity": "station", "enable": "arrival"}),
        pd.DataFrame(
            {
                "day": np.repeat(np.arange(50), 2),
                "metric": ["wait", "queue"] * 50,
                "value": np.arange(100) * 37 % 11,
            }
        ),
    ],
    ids=["log", "stamps", "entities", "stations", "metrics"],
)
def test_the_measures_of_a_reading_give_it_again(source):
    data = wl.read(source)
    again = wl.read(source, measures=building.measures_of(data))
    assert set(again.outputs) == set(data.outputs)
    for name, values in data.outputs.items():
        np.testing.assert_array_equal(again.outputs[name], values)


def test_removing_a_measure_keeps_those_that_rest_on_it():
    kept = building.without({**WAIT, "p95": "quantile(wait, 0.95)"}, "wait")
    assert kept == {"p95": "quantile(duration(arrival, triage_start), 0.95)"}
    assert building.in_words(parse_measure("p95", kept["p95"])) == (
        "95th percentile of time from arrival to triage_start"
    )


def test_a_measure_times_or_over_a_number():
    log = LOG
    asked = {"in": "count(arrival, departure)", "use": "in / 60", "twice": "2 * in"}
    asked |= {"p": "quantile(duration(arrival, departure), 0.9)", "hours": "p / 60"}
    data = wl.read(log, measures=asked)
    found = {name: wl.estimate(runs, 5).mean for name, runs in data.runs.items()}
    assert found["use"] == pytest.approx(found["in"] / 60)
    assert found["twice"] == pytest.approx(2 * found["in"])
    assert found["hours"] == pytest.approx(found["p"] / 60)


@pytest.mark.parametrize("interval", [None, 10])
def test_a_weighted_mean_counts_each_job_once(interval):
    rng = np.random.default_rng(1)
    jobs = rng.poisson(2, 600)
    lead = np.where(jobs > 0, 20 + 3 * jobs + rng.normal(size=600), np.nan)
    table = pd.DataFrame({"hour": np.arange(1, 601), "jobs": jobs, "lead": lead})
    data = wl.read(table, measures={"each": "mean(lead, weight=jobs)"}, interval=interval)
    expected = np.nansum((jobs * lead)[100:]) / jobs[100:].sum()
    assert wl.estimate(data.runs["each"], 100 // (interval or 1)).mean == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("duration(departure, arrival)", "Swap them"),
        ("count(departure, arrival)", "Swap them"),
        ("quantile(duration(arrival, departure), 0.95%)", "give 95%"),
        ("count(arrival, departure) / 0", "above 0"),
    ],
)
def test_a_measure_that_cannot_be_meant(text, cause):
    with pytest.raises(wl.ReadError, match=cause):
        wl.read(LOG, measures={"odd": text})


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"measures": {" ": "column(lead)"}}, "needs a name"),
        ({"measures": {"a": "mean(lead, weight=change)"}}, "weights from 0 up"),
        ({"measures": {"a": "mean(lead, weight=none)"}}, "a weight above 0"),
        ({"measures": {"a": "mean(lead, weight=job)"}}, "no column or measure 'job'"),
        ({"measures": {"a": "quantile(mean(lead, weight=lead), 0.5)"}}, "of a weighted mean"),
        ({"until": 4}, "Give a later time"),
        ({"cycle": 2.3}, "no whole number of the periods"),
    ],
)
def test_options_that_the_columns_cannot_bear(options, cause):
    lead, change = np.random.default_rng(1).normal([[20], [0]], size=(2, 100))
    table = pd.DataFrame({"hour": np.arange(100), "lead": lead, "change": change, "none": 0})
    with pytest.raises(wl.ReadError, match=cause):
        wl.read(table, **options)
