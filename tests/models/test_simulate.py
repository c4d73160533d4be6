import numpy as np
import pytest

import warmuplab as wl
from warmuplab.analysis.models import MODELS, department, simulate
from warmuplab.cli import main

MEASURED = ["time_shared", "machining_line", "job_shop_90", "job_shop_70", "job_shop_50"]

RELEASED_TOTALS = {
    "ward": 3303.0,
    "ward_weekly": 3285.0,
    "mm1": 194.76534966,
    "mmc": 463.0,
    "overloaded": 274.16914488,
    "exchange": 1295.0,
    "warehouse": 3774.1383569,
    "time_shared": 539.30038818,
    "network": 1022.0,
    "machining_line": 1735.0,
    "job_shop_90": 1320.0,
    "job_shop_70": 1175.0,
    "job_shop_50": 507.0,
    "hoad": 292.19422023,
    "department": 1240.4375953,
}


@pytest.mark.parametrize("name", MODELS)
def test_a_seed_fixes_the_runs_and_more_replications_keep_the_first(name):
    runs = simulate(name, replications=3, length=30, seed=5).runs
    assert runs.shape == (3, 30)
    assert np.array_equal(simulate(name, replications=2, length=30, seed=5).runs, runs[:2])
    assert not np.array_equal(simulate(name, replications=3, length=30, seed=6).runs, runs)
    assert not np.array_equal(runs[0], runs[1])


def test_a_seed_gives_the_runs_that_it_gave_in_release_1_3():
    """A stored class keeps only the seed of each puzzle."""
    found = {name: simulate(name, replications=2, length=40, seed=5).runs.sum() for name in MODELS}
    assert found == pytest.approx(RELEASED_TOTALS, rel=1e-9)


@pytest.mark.parametrize("name", MODELS)
def test_the_ends_of_every_range_run(name):
    for parameter in MODELS[name].parameters:
        for value in parameter.options or (parameter.low, parameter.high):
            runs = simulate(name, replications=1, length=3, **{parameter.name: value}).runs
            assert np.isfinite(runs).all()


@pytest.mark.parametrize("name", MEASURED)
def test_a_measured_truth_states_its_error_and_serves_only_its_own_parameters(name):
    assert "standard error" in simulate(name, replications=1, length=5).truth.accuracy
    for parameter in MODELS[name].parameters:
        other = simulate(name, replications=1, length=5, **{parameter.name: parameter.high})
        assert other.truth is None
        assert "not known" in repr(other)


def test_a_run_shorter_than_its_transient_has_no_true_warmup():
    truth = simulate("mm1", length=100).truth
    assert truth.warmup is None
    assert truth.steady_state == pytest.approx(9)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"load": 1.0}, "load must be a number from 0.05 to 0.98"),
        ({"load": float("nan")}, "load must be"),
        ({"load": "0.5"}, "load must be"),
        ({"lod": 0.5}, "one of load, service_rate"),
        ({"start": "warm"}, "one of empty, steady, crowded"),
        ({"length": 0}, "length must be"),
        ({"length": 2.5}, "whole number"),
        ({"replications": True}, "replications must be"),
        ({"seed": -1}, "seed must be"),
        ({"length": 10**12}, "WARMUPLAB_MAX_SIMULATED_VALUES"),
    ],
)
def test_bad_requests_name_the_cause(options, cause):
    with pytest.raises(wl.InputError, match=cause):
        simulate("mm1", **options)


def test_the_limit_counts_the_work_that_parameters_imply():
    with pytest.raises(wl.InputError, match="events"):
        simulate("mmc", servers=40, service_rate=100, length=1000)


def test_numpy_numbers_are_numbers():
    assert simulate("mm1", length=np.int64(5), load=np.float32(0.5)).runs.shape == (10, 5)


def test_progress_rises_to_one_and_can_stop_a_single_long_replication():
    shares = []
    simulate("job_shop_70", replications=2, length=1000, progress=shares.append)
    assert len(shares) > 2
    assert shares == sorted(shares)
    assert shares[-1] == 1

    def stop(share):
        raise KeyboardInterrupt(share)

    for name in ("job_shop_70", "machining_line"):
        with pytest.raises(KeyboardInterrupt) as stopped:
            simulate(name, replications=1, length=100_000, progress=stop)
        assert stopped.value.args[0] < 0.01


@pytest.mark.parametrize("name", [name for name, model in MODELS.items() if not model.log])
@pytest.mark.parametrize("replications", [1, 3])
def test_the_csv_reads_back_as_the_same_data(name, replications, tmp_path):
    file = tmp_path / "out.csv"
    words = ["--replications", str(replications), "--length", "50", "--seed", "7"]
    assert main(["simulate", name, *words, "-o", str(file)]) == 0
    direct = simulate(name, replications=replications, length=50, seed=7).dataset()
    data = wl.read(file)
    ((output, runs),) = data.outputs.items()
    assert np.array_equal(runs, direct.outputs[output])
    assert not data.questions
    if MODELS[name].clock:
        assert data.time_at(output, 12) == direct.time_at(MODELS[name].output, 12) == 12


def test_the_department_writes_its_event_log_whose_patients_are_those_of_its_runs(tmp_path):
    file = tmp_path / "ed.csv"
    words = ["--replications", "3", "--length", "90", "--seed", "4", "-o", str(file)]
    assert main(["simulate", "department", *words]) == 0
    simulation = simulate("department", replications=3, length=90, seed=4, scenario="more beds")
    read, study = wl.read(file, measures=department.MEASURES), simulation.study()
    assert list(read.outputs) == list(study.outputs)
    assert len(study.outputs) == 12
    for data in (read, study):
        waited = data.info["wait [scenario=more beds]"].totals[:, :60]
        np.testing.assert_allclose(waited, 30 * simulation.runs[:, :60], atol=2)  # it rounds times


def test_a_changed_load_changes_the_title():
    assert "Job shop at 82.5% load" in repr(simulate("job_shop_50", load=0.825, length=5))


def test_the_command_takes_parameters_and_a_start(tmp_path):
    file = tmp_path / "out.csv"
    assert main(["simulate", "mm1", "--set", "load=0.5", "--start", "steady", "-o", str(file)]) == 0
    written = np.loadtxt(file, delimiter=",", skiprows=1)[:, 1:].T
    assert np.array_equal(written, simulate("mm1", load=0.5, start="steady").runs)


def test_the_list_has_a_line_per_model_with_the_name_first(capsys):
    assert main(["simulate", "--list"]) == 0
    assert [line.split()[0] for line in capsys.readouterr().out.splitlines()] == list(MODELS)
    assert main(["simulate", "mm1", "--list"]) == 0
    assert "0.05 to 0.98" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([], "Name a model"),
        (["nope", "-o", "kept.csv"], "must be one of"),
        (["mm1"], "-o FILE.csv"),
        (["mm1", "-o", "kept.csv"], "--force"),
        (["department", "-o", "kept.csv"], "--force"),
        (["mm1", "-o", "."], "is a folder"),
        (["mm1", "-o", "missing/out.csv"], "folder does not exist"),
        (["mm1", "--set", "seed=2", "-o", "kept.csv"], "parameter of mm1"),
        (["mm1", "--length", "1000000000", "-o", "kept.csv"], "limit"),
    ],
)
def test_the_command_refuses_clearly_and_harms_no_file(words, cause, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "kept.csv").write_bytes(b"earlier")
    assert main(["simulate", *words]) == 2
    assert cause in capsys.readouterr().err
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"earlier"]


@pytest.mark.parametrize("name", ["ward", "department"])
def test_the_command_replaces_only_its_own_file_unless_forced(name, tmp_path):
    file = tmp_path / "out.csv"
    command = ["simulate", name, "--length", "5", "-o", str(file)]
    file.write_bytes(mine := b"day,rep1,rep2\n1,4,5\n")
    assert main([*command, "--replications", "2"]) == 2
    assert file.read_bytes() == mine
    assert main([*command, "--replications", "2", "--force"]) == 0
    first = file.read_bytes()
    assert main([*command, "--replications", "3"]) == 0
    assert len({mine, first, file.read_bytes()}) == 3
