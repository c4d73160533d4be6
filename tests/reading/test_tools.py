"""The exports of simulation tools. WARMUPLAB_SAMPLES may name a folder of real ones."""

import json
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from reading_tables import DAYS, RUNS, changes, clock_of, customers, noted, only, settling, wide

import warmuplab as wl

SAMPLES = Path(__file__).parents[1] / "data" / "samples"
REAL = Path(os.environ.get("WARMUPLAB_SAMPLES") or SAMPLES / "none")
EXPECTED = json.loads((REAL / "expected.json").read_bytes()) if REAL.is_dir() else {}
TOTAL = "this.obj.TotalTime/1[h]"
WAIT = 'this.obj.StateTimes("Wait")/1[h]'
COUNT = "count turtles"
TURTLES = "count turtles [arrival-rate=1]"


@pytest.mark.parametrize(
    ("name", "kind", "output", "counts", "mean", "unit"),
    [
        ("arena_tally.csv", "per-entity", "Observation", (200, 210, 195), 17.12803, ""),
        ("jaamsim_scenario.log", "per-entity", TOTAL, (200, 190, 205), 17.172947, "hours"),
        ("jaamsim_run.log", "per-entity", WAIT, (200, 190, 205), 16.862099, "hours"),
        ("netlogo_table.csv", "per-period", TURTLES, (151,) * 3, 16.913907, "steps"),
        ("netlogo_table_requoted.csv", "per-period", TURTLES, (151,) * 3, 16.913907, "steps"),
        ("netlogo_spreadsheet.csv", "per-period", COUNT, (151, 151, 141), 16.569536, "steps"),
        ("omnetpp_pairs.csv", "per-entity", "delay:vector", (180, 200, 190), 17.6385, "seconds"),
        ("stacked_no_id.csv", "per-period", "column 1", (150,) * 4, 16.616691, ""),
        ("gromacs.xvg", "per-period", "Potential", (250,), -918.24268, "ps"),
        ("lammps.log", "per-period", "Temp", (202,), 297.71593, "steps"),
        ("excel_sheets.xlsx", "per-period", "Count", (250,), 17.22, ""),
        ("excel_reps_in_columns.xlsx", "per-period", "output", (120,) * 5, 15.885142, "hours"),
        ("excel_reps_in_rows.xlsx", "per-period", "output", (120,) * 5, 15.885142, ""),
    ],
)  # fmt: skip
def test_look_alikes(name, kind, output, counts, mean, unit):
    data = wl.read(SAMPLES / f"synthetic_{name}")
    assert (data.kind, next(iter(data.outputs))) == (kind, output)
    info = data.info[output]
    assert (info.raw_counts, info.clock.unit) == (counts, unit)
    assert info.raw_means[0] == pytest.approx(mean, rel=1e-6)


def test_jaamsim_run_outputs_are_refused(refusal):
    assert "summary row" in refusal(SAMPLES / "synthetic_jaamsim_summary.dat")


@pytest.mark.release
@pytest.mark.skipif(not EXPECTED, reason="WARMUPLAB_SAMPLES names no folder of real samples")
@pytest.mark.parametrize("name", EXPECTED or [None])
def test_real_samples(name, save, refusal):
    expected = EXPECTED[name]
    if expected["kind"] == "unsuitable":
        assert "Export" in refusal(REAL / name)
        return
    data = wl.read(REAL / name)
    assert data.kind == expected["kind"]
    wanted = [expected["named_output"], *expected.get("filter", {}).values()]
    names = [n for n in data.outputs if all(word in n for word in wanted)] or ["output"]
    counts = [count for n in names for count in data.info[n].raw_counts]
    if len(counts) > expected["replications"]:  # other outputs hold the name too
        names, counts = names[:1], data.info[names[0]].raw_counts
    assert len(counts) == expected["replications"]
    missing = expected.get("missing_in_first_replication", 0)
    assert counts[0] == expected["observations_per_replication"][0] - missing
    assert data.info[names[0]].raw_means[0] == pytest.approx(expected["mean_first_replication"])
    if name.startswith("arena"):  # the last replication is cut short, and would cut the first
        whole = wl.read(save((REAL / name).read_bytes().split(b"-2,0")[0]))
        time_average = expected["time_weighted_mean_first_replication"]
        assert only(whole)[0].mean() == pytest.approx(time_average)
    if "set" in expected:
        files = [REAL / n for n, other in EXPECTED.items() if other.get("set") == expected["set"]]
        assert len(wl.read(files).outputs[names[0]]) == expected["replications_in_set"]


def arena(item, logs):
    text = f'"Project:","P"\n"Data item:","{item}"\n"Options:",YDT   ,2\n\nTime,Observation\n'
    for number, log in enumerate(logs, 1):
        text += log.to_csv(index=False, header=False) + f"-{number},0\n"
    return text


def test_arena_time_persistent_files_of_two_statistics(save):
    log = pd.DataFrame({"time": np.cumsum([0] + [1, 9] * 50), "level": [7.5, 0] * 50 + [0]})
    files = [save(arena(item, [log]), f"{k}.dat") for k, item in enumerate(("WIP", "Stock"))]
    data = wl.read(files, interval=10)
    assert data.kind == "state-change"
    assert list(data.outputs) == ["Observation [Data item=WIP]", "Observation [Data item=Stock]"]
    np.testing.assert_allclose(list(data.outputs.values()), np.full((2, 1, 50), 0.75))


def test_jaamsim_scenarios_resaved_by_a_spreadsheet(save):
    text = "Simulation\tSoftwareName\tJaamSim\t-\n"
    for scenario, run in np.ndindex(2, 2):
        table = customers(50, run)[["departure"]].assign(
            name=[f"Job_{k}" for k in range(50)], x=RUNS[run, :50] + scenario
        )
        text += (
            f"\t\t\t\n##### SCENARIO {scenario + 1} - REPLICATION {run + 1} #####\t\t\t\n\t\t\t\n"
        )
        titles = ["this.SimTime/1[min]", "this.obj", 'this.obj.StateTimes("Wait")/1[min]', ""]
        text += table.assign(pad="").to_csv(sep="\t", index=False, header=titles)
    data = wl.read(save(text.replace("\n", "\r\n"), "out.log"))
    assert [info.scenario for info in data.info.values()] == ["SCENARIO 1", "SCENARIO 2"]
    np.testing.assert_allclose(list(data.outputs.values()), [RUNS[:2, :50], RUNS[:2, :50] + 1])


def test_ksl_welch_data_and_trace(save):
    mean = RUNS.mean(axis=0)
    table = wide(clock=None, name="Rep{}").assign(Avg=mean, CumAvg=mean.cumsum() / DAYS)
    data = wl.read(save(table.to_csv(index=False).replace(",", ", ")))
    assert data.kind == "per-entity"
    np.testing.assert_array_equal(only(data), RUNS)
    log = pd.concat([changes(seed=r).set_axis(["t", "x(t)"], axis=1).assign(r=r) for r in (1, 2)])
    log = log.assign(
        **{"n": range(len(log)), "t(n-1)": log.t.shift(), "w": log.t.diff(), "exp": "E"}
    )
    data = wl.read(save(log))
    assert (data.kind, list(data.outputs), len(only(data))) == ("state-change", ["x(t)"], 2)


def test_simmer_monitors(save):
    log = pd.concat([changes(seed=r)[1:].assign(replication=r) for r in (1, 2)])
    resources = pd.DataFrame(
        {
            "resource": "nurse", "time": log.time, "server": log.in_system.clip(0, 1),
            "queue": (log.in_system - 1).clip(0), "capacity": 1 + (log.time > 50),
            "queue_size": "Inf", "system": log.in_system, "replication": log.replication,
        }
    )  # fmt: skip
    data = wl.read(save(resources, quoting=2))
    assert (data.kind, list(data.outputs)) == ("state-change", ["system", "queue", "server"])
    assert clock_of(data).start == 0
    times = customers()
    arrivals = pd.DataFrame(
        {
            "name": [f"patient{k}" for k in range(200)], "start_time": times.arrival,
            "end_time": times.departure.where(times.index < 198),
            "activity_time": times.departure - times.start, "finished": True, "replication": 1,
        }
    )  # fmt: skip
    data = wl.read(save(arrivals, na_rep="NA"))
    assert list(data.outputs) == ["end_time minus start_time", "activity_time"]
    assert noted(data, "2 missing values")


def test_stan_chains(save):
    files = []
    for chain in (0, 1):
        draws = {
            "lp__": -RUNS[2],
            "stepsize__": RUNS[2],
            "theta.1": RUNS[chain],
            "theta.2": RUNS[2],
        }
        lines = pd.DataFrame(draws).add(chain).to_csv(index=False).splitlines()
        lines[31:31] = ["# Adaptation terminated", "# 1.00, 0.5", "# "]
        files.append(
            save("\n".join(["# model = m", *lines, "#  Elapsed Time: 1"]), f"m_{chain}.csv")
        )
    data = wl.read(files)
    assert list(data.outputs) == ["theta.1", "theta.2", "lp__"]
    np.testing.assert_allclose(data.outputs["theta.1"], [RUNS[0], RUNS[1] + 1])


def vec(repetition, rate, values):
    log = changes(seed=repetition)
    lines = [
        f'version 3\nrun G-{repetition}\nattr iterationvars "$rate={rate}"',
        f"attr repetition {repetition}\n",
        "vector 0 Net.a served:vector ETV\nvector 1 Net.b served:vector ETV",
        "vector 7 Net.a size:vector TV\nattr interpolationmode sample-hold",
        *(f"{k}\t{9 * day}\t{day}\t{x + k}" for k in (0, 1) for day, x in enumerate(values, 1)),
        *(f"7\t{time}\t{size * 1.5}" for time, size in log.itertuples(index=False)),
    ]
    return "\n".join(lines) + "\n"


def test_omnetpp_vec_files(save, tmp_path, refusal):
    for rate, repetition in np.ndindex(2, 3):
        save(vec(repetition, rate, RUNS[repetition] + 9 * rate), f"G-{rate}-#{repetition}.vec")
    scalars = save("version 3\nrun G-0\nscalar Net.a served:mean 4\n", "G-0.sca")
    data = wl.read(tmp_path)
    np.testing.assert_allclose(data.outputs["served:vector (Net.b) [rate=1]"], RUNS + 10)
    assert data.info["size:vector [rate=0]"].kind == "state-change"
    assert len(data.outputs) == 6
    assert "no vectors" in refusal(scalars)


def test_omnetpp_records_with_long_vectors(save):
    runs = settling(2, 30_000)
    times = " ".join(map(str, range(30_000)))
    text = "run,type,module,name,attrname,attrvalue,value,vectime,vecvalue\n"
    for k in (1, 0):
        text += f"G-{k},runattr,,,repetition,{k},,,\nG-{k},scalar,Net,n:count,,,5,,\n"
        text += f'G-{k},vector,Net,n:vector,,,,"{times}","{" ".join(map(str, runs[k]))}"\n'
    np.testing.assert_array_equal(only(wl.read(save(text))), runs)


def test_omnetpp_spreadsheet_with_vectors_in_rows(save):
    text = "run,rate,repetition,module,name,rowtype,data...\n"
    for k, run in enumerate(RUNS):
        for kind, numbers in (("TIME", DAYS), ("VALUE", run)):
            text += f"G-{k}-20250101-1,2,{k},Net,n:vector,{kind},{','.join(map(str, numbers))}\n"
    np.testing.assert_array_equal(only(wl.read(save(text))), RUNS)


def test_old_netlogo_spreadsheet_has_no_step_column(save, refusal):
    top = '"BehaviorSpace results (NetLogo 5.3)"\n"[run number]","1","2","3"\n"n","5","5","8"\n\n'
    rows = "".join(f',"{a}","{b}","{c}"\n' for a, b, c in RUNS.T)
    data = wl.read(save(top + '"[all run data]","x","x","x"\n' + rows))
    np.testing.assert_array_equal(data.outputs["x [n=5]"], RUNS[:2])
    assert "every step" in refusal(save(top + '"[final value]","x","x","x"\n,"1","2","3"\n'))


def test_lammps_minimisation_and_warnings(save):
    rows = [f"  {10 * k} {x} {k / 9}" for k, x in enumerate(RUNS[0])]
    rows.insert(20, "WARNING: bond 3")
    text = "LAMMPS (2 Aug 2023)\nStep PotEng\n0 -1\n77 -2\nLoop time of 1\n   Step Temp CPU\n"
    data = wl.read(save(text + "\n".join(rows), "log.lammps"))
    np.testing.assert_array_equal(only(data), RUNS[:1])
    assert noted(data, "longest stage")
