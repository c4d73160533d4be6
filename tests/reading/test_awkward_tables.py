"""Made-up files, each shaped like a real one that was once misread without a word."""

import zipfile
from pathlib import Path

import pytest

import warmuplab as wl


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("awkward")
    with zipfile.ZipFile(Path(__file__).parents[1] / "data" / "awkward-tables.zip") as archive:
        archive.extractall(folder)
    return folder


@pytest.mark.parametrize(
    ("file", "output", "replications", "mean", "unused", "asks"),
    [
        ("benchmark_start_times.csv", "duration_ns", 5, 550404550, "uptime_ns", False),
        ("ciw_records_no_header.csv", "column 5", 1, 4.0647717, "column 1", True),
        ("ciw_servers", "waiting_time", 3, 0.6602394, "server_id", False),
        ("crashed_run.csv", "output", 5, 48.5634, "rep3", False),
        ("daily_p95.csv", "p95_wait", 5, 40.402523, "day", False),
        ("helper_column.csv", "responseTime", 1, 48.615, "column 3", False),
        ("huge.csv", "output", 10, 4.6427e13, "day", False),
        ("mesa_agents.csv", "Gini", 3, 0.58893443, "AgentID", True),
        ("name_like_running_mean.csv", "wait_time_avg", 6, 48.510467, "day", False),
        ("ns3_old_new.cwnd", "column 3", 1, 5917.3505, "column 2", False),
        ("smooth_output", "column 2", 5, 35.398262, "output", True),
        ("true_false.csv", "met", 10, 0.72166667, "patient_id", False),
    ],
)
def test_the_output_is_found(folder, file, output, replications, mean, unused, asks):
    data = wl.read(folder / file)
    assert len(data.outputs[output]) == replications
    assert data.info[output].raw_means[0] == pytest.approx(mean, rel=2e-5)
    assert unused not in data.outputs
    assert bool(data.questions) == asks


def test_a_trace_of_old_and_new_values_is_a_state(folder):
    assert wl.read(folder / "ns3_old_new.cwnd").kind == "state-change"


def test_a_clock_that_is_left_as_the_only_output_is_asked_about(folder):
    assert "keeps rising" in wl.read(folder / "mean_total_clock.csv").questions[0].text


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        ("scalars_by_setting.csv", "one summary row per run"),
        ("scenario_summary_grid.csv", "one summary row per run"),
    ],
)
def test_what_shows_no_warm_up_is_refused(folder, file, cause, refusal):
    assert cause in refusal(folder / file)
