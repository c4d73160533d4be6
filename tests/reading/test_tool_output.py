"""What small models wrote with pm4py 2.7, Mesa 3.3, vidigi 2.0, salabim 26 and SUMO 1.29.

Each right value was computed by the tool itself, or from its own tables.
"""

from pathlib import Path

import pytest

import warmuplab as wl

TOOLS = Path(__file__).parents[1] / "data" / "tools"
# The stay, and then the wait and the service at each of two resources.
CLINIC = [15.127063, 2.733508, 2.768512, 1.128856, 13.713823]
CASES = [128.581667, 10.268333, 23.452083, 12.700208]  # the stay and three activities, in minutes


@pytest.mark.parametrize(
    ("file", "means"),
    [
        ("mesa_agents.csv", [0.439837]),
        ("mesa_batch_twice.csv", [0.584499, 13.219512]),
        ("pm4py_enriched.csv", CASES),
        ("pm4py_formatted.csv", CASES),
        ("pm4py_lifecycle.xes", CASES),
        ("pm4py_plain.xes", CASES),
        ("salabim_stay.csv", [3.697905]),
        ("sumo_loop.csv", [105 / 15]),  # without the half interval at the end
        ("sumo_persons.csv", [7.526882]),
        ("vidigi_auto.csv", CLINIC),
        ("vidigi_default.csv", CLINIC),
        ("vidigi_noqueue.csv", CLINIC),
        ("vidigi_samequeue.csv", CLINIC),
    ],
)
def test_the_means_are_the_tools_own(file, means):
    data = wl.read(TOOLS / f"{file}.gz")
    found = [info.raw_means[0] for info in data.info.values()]
    assert all(pytest.approx(mean, abs=1e-6) in found for mean in means), found
    assert not data.questions


def test_the_copies_that_pm4py_makes_of_time_stamps_are_no_events():
    formatted, plain = (wl.read(TOOLS / f"pm4py_{x}.gz") for x in ("formatted.csv", "plain.xes"))
    assert list(formatted.outputs) == list(plain.outputs)


def test_a_level_from_salabim_is_averaged_over_time():
    (lengths,) = wl.read(TOOLS / "salabim_length.csv.gz").outputs.values()
    assert lengths.mean() == pytest.approx(0.752216, abs=1e-6)


@pytest.mark.parametrize("printout", ["trace", "trace_no_header", "statistics", "histogram"])
def test_a_printout_of_salabim_is_told_what_to_export(printout, refusal):
    assert "as_dataframe()" in refusal(TOOLS / f"salabim_{printout}.txt.gz")


def test_persons_stay_out_of_the_trips_of_vehicles():
    duration = wl.read(TOOLS / "sumo_trips.csv.gz").info["tripinfo_duration"]
    assert duration.raw_counts == (177,)
    assert duration.raw_means[0] == pytest.approx(61.57, abs=0.005)


def test_a_list_of_queues_from_sumo_is_told_what_to_export(refusal):
    assert "--summary-output" in refusal(TOOLS / "sumo_queues.csv.gz")
