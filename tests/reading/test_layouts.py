"""The same three replications, however they are laid out."""

import gzip
import zipfile

import numpy as np
import pandas as pd
import pytest
from reading_tables import DAYS, RUNS, clock_of, long, noted, only, settling, wide

import warmuplab as wl
from warmuplab.analysis.reading.preview import preview


def csv(frame, **options):
    return frame.to_csv(**{"index": False, "lineterminator": "\n", **options})


def lines(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def blocks(title, header="day,beds\n"):
    return "".join(
        title.format(k)
        + header
        + lines(zip(DAYS, run, strict=True) if "day" in header else zip(run))
        for k, run in enumerate(RUNS, 1)
    )


MEAN = RUNS.mean(axis=0)
SIDE_BY_SIDE = np.column_stack([column for run in RUNS for column in (DAYS, run)])
WITH_CLOCK = {
    "wide": csv(wide()),
    "wide, clock last": csv(wide()[["Rep 1", "Rep 2", "Rep 3", "day"]]),
    "wide, columns reversed": csv(wide().iloc[:, ::-1]),
    "wide, named output": csv(wide(name="beds_run{}")),
    "wide, numbered name": csv(wide(name="beds_{}")),
    "wide, seeds": csv(wide(name="seed={}")),
    "wide, R's names": csv(wide(name="V{}")),
    "wide, numbers as names": csv(wide(name="{}")),
    "wide, letters": "day,A,B,C\n" + csv(wide(), header=False),
    "wide, one name": "day,beds,beds,beds\n" + csv(wide(), header=False),
    "wide, only the clock named": "day,,,\n" + csv(wide(), header=False),
    "wide, no header": csv(wide(), header=False),
    "wide, other script": csv(wide(clock="経過", name="系列{}")),
    "wide, statistics": csv(
        wide().assign(Mean=MEAN, SD=RUNS.std(axis=0), Min=RUNS.min(axis=0), **{"MA(5)": MEAN + 1})
    ),
    "wide, mean under a strange name": csv(wide().assign(keskiarvo=MEAN.round(2))),
    "wide, unnamed mean": csv(wide().assign(m=MEAN), header=False),
    "wide, pandas index": csv(wide(), index=True),
    "wide, clock as index": csv(wide().set_index("day"), index=True),
    "wide, R write.table": "day r1 r2 r3\n" + csv(wide(), header=False, index=True, sep=" "),
    "wide, R write.csv": csv(wide().set_index(DAYS.astype(str)), index=True, quoting=2),
    "wide, NumPy header": "# day rep1 rep2 rep3\n" + csv(wide(), header=False, sep=" "),
    "wide, lined up": wide().to_string(index=False),
    "wide, Markdown": "|day|Rep 1|Rep 2|Rep 3|\n|---|---|---|---|\n"
    + "".join(f"| {line} |\n" for line in csv(wide(), header=False, sep="|").splitlines()),
    "wide, worded days": csv(wide().assign(day=[f"Day {day}" for day in DAYS])),
    "wide, shuffled": csv(wide().sample(frac=1, random_state=1)),
    "wide, shuffled, no header": csv(wide().sample(frac=1, random_state=1), header=False),
    "wide, newest first": csv(wide()[::-1]),
    "wide, halves swapped": csv(pd.concat([wide()[30:], wide()[:30]])),
    "wide, parameters above": "Model,Ward\nbeds,30\nrate,0.5\nseed,42\n\n" + csv(wide()),
    "wide, padded title": "Ward results,,,\nRuns,3,,\n,,,\n" + csv(wide()),
    "wide, small table above": "beds,rate,days,runs\n30,0.5,60,3\n\n" + csv(wide()),
    "wide, totals below": csv(wide()) + "\nMean,1,2,3\nStd dev,4,5,6\nMade by the ward model\n",
    "wide, foreign totals": csv(wide()) + "Yhteensä,1,2,3\n",
    "wide, unlabelled totals": csv(wide()) + ",1,2,3\n",
    "wide, small table below": csv(wide()) + "\nrun,mean,sd,n\n1,2.5,3,60\n2,2.4,3,60\n",
    "wide, header on each page": csv(wide()[:30]) + "Page 2\n" + csv(wide()[30:]),
    "wide, remark beside": csv(wide()).replace("\n5,", ",check this\n5,", 1),
    "wide, wrapped names": csv(wide(name="Rep\n{}")),
    "wide, double spaced": csv(wide()).replace("\n", "\r\r\n"),
    "wide, margins": "\n\n" + "".join(f",,{line},\n" for line in csv(wide()).splitlines()),
    "long": csv(long()),
    "long, interleaved": csv(long().sort_values(["day", "run"])),
    "long, shuffled": csv(long().sample(frac=1, random_state=1)),
    "long, text ids": csv(long().assign(run=lambda t: "r" + (t.run + 8).astype(str))),
    "long, melted": csv(wide().melt("day")),
    "long, strange id": csv(long(run="ajo", clock="päivä")),
    "long, strange id, interleaved": csv(long(run="ajo", clock="päivä").sort_values("päivä")),
    "long, no header": csv(long(), header=False),
    "long, iteration": csv(long(run="iteration")),
    "long, run and seed": csv(long().assign(seed=lambda t: t.run * 7919)),
    "long, settings": csv(long(servers=3, model="ward")),
    "long, run summary": csv(long().assign(mean_beds=np.repeat(RUNS.mean(axis=1), 60))),
    "long, row counter": csv(long().assign(line=np.arange(180))),
    "long, id once": csv(long().assign(run=lambda t: t.run.where(t.day == 1))),
    "long, weekday": csv(
        long().assign(weekday=lambda t: (t.day % 7).map(dict(enumerate("MTWRFSU"))))
    ),
    "long, mean as a run": csv(pd.concat([long(), long(MEAN[None]).assign(run="Mean")])),
    "long, concatenated index": csv(long().set_index(np.tile(DAYS - 1, 3)), index=True),
    "long, running figures": csv(
        long().assign(
            so_far=(RUNS.cumsum(axis=1) / DAYS).ravel(), served=abs(RUNS).cumsum(axis=1).ravel()
        )
    ),
    "stacked": csv(long(run=None)),
    "stacked, header repeated": blocks(""),
    "stacked, banners": blocks("\n=== Replication {} ===\n"),
    "stacked, comment banners": blocks("# run {}\n"),
    "stacked, banner cells": blocks("Replication,{}\n"),
    "stacked, own names": "".join(csv(wide()[["day", f"Rep {k}"]]) for k in (1, 2, 3)),
    "rows": csv(wide().set_index("day").T, index=True),
    "rows, named periods": csv(pd.DataFrame(RUNS, columns=[f"Day {day}" for day in DAYS])),
    "rows, run numbers": lines([["run", *DAYS], *([k, *run] for k, run in enumerate(RUNS, 1))]),
    "rows, no labels": lines([DAYS, *RUNS]),
    "rows, with means": lines(
        [["day", *DAYS], *([f"Rep {k}", *run] for k, run in enumerate(RUNS, 1)), ["Mean", *MEAN]]
    ),
    "side by side": "day,beds,day,beds,day,beds\n" + lines(SIDE_BY_SIDE),
    "side by side, two header rows": "Rep 1,,Rep 2,,Rep 3,\nday,beds,day,beds,day,beds\n"
    + lines(SIDE_BY_SIDE),
}
WITHOUT_CLOCK = {
    "columns": csv(wide(clock=None)),
    "columns, no header": lines(RUNS.T),
    "columns, pandas names": csv(pd.DataFrame(RUNS.T)),
    "columns, pandas names and index": csv(pd.DataFrame(RUNS.T), index=True),
    "columns, spaces": lines(RUNS.T, "   "),
    "columns, means below": lines([*RUNS.T, [], RUNS.mean(axis=1)]),
    "columns, labelled means below": csv(wide(clock=None), index=True) + "Average,1,2,3\n",
    "rows": lines(RUNS),
    "rows, labels": lines([f"Rep {k}", *run] for k, run in enumerate(RUNS, 1)),
    "rows, numbered": lines([k, *run] for k, run in enumerate(RUNS, 1)),
    "rows, R's names": csv(pd.DataFrame(RUNS, columns=[f"V{day}" for day in DAYS]), index=True),
    "long": csv(long(clock=None)),
    "one column, blank lines": "\n".join(lines(zip(run)) for run in RUNS),
    "one column, banners": blocks("Run {}\n", ""),
    "one column, header repeated": blocks("", "beds\n"),
}


@pytest.mark.parametrize("layout", WITH_CLOCK)
def test_layouts_with_a_clock(layout, save):
    data = wl.read(save(WITH_CLOCK[layout]))
    np.testing.assert_array_equal(only(data), RUNS)
    assert data.kind == "per-period"
    assert clock_of(data).time_at(36) == 36


@pytest.mark.parametrize("layout", WITHOUT_CLOCK)
def test_layouts_without_a_clock(layout, save):
    data = wl.read(save(WITHOUT_CLOCK[layout]))
    np.testing.assert_array_equal(only(data), RUNS)
    assert clock_of(data) is None


@pytest.mark.parametrize(
    "name",
    [
        "run{}.csv",
        "out_seed_{}.txt",
        "out ({}).csv",
        "run{}/out.csv",
        "{}/a/out.csv",
        "run{}_out.csv",
        "{}.csv",
    ],
)
def test_a_file_per_replication(name, save, tmp_path):
    runs = settling(12)
    paths = [save(long(run[None], run=None), name.format(k)) for k, run in enumerate(runs, 1)]
    save("These are the 12 runs of 2025.\n", "README.txt")
    save("print(1)\n", "model.py")
    save(b"\0\1\2", ".DS_Store")
    np.testing.assert_array_equal(only(wl.read(paths)), runs)
    data = wl.read(tmp_path)
    np.testing.assert_array_equal(only(data), runs)
    assert noted(data, "README.txt")


def test_a_zip_and_a_gzip(save, tmp_path):
    with zipfile.ZipFile(tmp_path / "runs.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for k in (3, 1, 2):
            archive.writestr(f"runs/rep{k}.csv.gz", gzip.compress(lines(zip(RUNS[k - 1])).encode()))
        archive.writestr("runs/average.csv", lines(zip(MEAN)))
        archive.writestr("__MACOSX/runs/._rep1.csv", b"\0\5")
    data = wl.read(tmp_path / "runs.zip")
    np.testing.assert_array_equal(only(data), RUNS)
    assert [source.name for source in data.sources] == ["runs.zip"]
    packed = save(gzip.compress(csv(wide()).encode()), "out.csv.gz")
    np.testing.assert_array_equal(only(wl.read(packed)), RUNS)


def test_files_may_order_their_columns_differently_and_one_may_be_idle(save):
    first = pd.DataFrame({"day": DAYS, "beds": RUNS[0], "queue": RUNS[1]})
    second = pd.DataFrame({"Queue": 0, "DAY": DAYS, "Beds": RUNS[2]})
    data = wl.read([save(first, "run1.csv"), save(second, "run2.csv")])
    np.testing.assert_array_equal(data.outputs["beds"], RUNS[[0, 2]])
    np.testing.assert_array_equal(data.outputs["queue"], [RUNS[1], 0 * DAYS])


@pytest.mark.parametrize(
    "table", [wide(), long(), long().astype({"run": "category"}), long().astype(str)]
)
def test_dataframes_and_parquet(table, tmp_path):
    table.to_parquet(tmp_path / "out.parquet")
    for source in (table, table.set_index("day"), table[::-1], tmp_path / "out.parquet"):
        data = wl.read(source)
        np.testing.assert_array_equal(np.sort(only(data), axis=0), np.sort(RUNS, axis=0))
        assert data.time_at(next(iter(data.outputs)), 36) == 36


@pytest.mark.parametrize(
    "array", [RUNS, RUNS.T, np.asfortranarray(RUNS), RUNS[None], RUNS.astype(">f8")]
)
def test_npy(array, tmp_path):
    np.save(tmp_path / "out.npy", array)
    np.testing.assert_array_equal(only(wl.read(tmp_path / "out.npy")), RUNS)


def test_more_replications_than_periods_are_told_apart_by_smoothness(save, rng):
    runs = rng.normal(size=(300, 40)).cumsum(axis=1).round(3)
    for table in (runs, runs.T):
        np.testing.assert_array_equal(only(wl.read(save(lines(table)))), runs)
        np.testing.assert_array_equal(only(wl.read(table)), runs)


def test_rows_of_unequal_length(save):
    data = wl.read(save(lines([RUNS[0][:50], RUNS[1], RUNS[2][:55]])))
    np.testing.assert_array_equal(only(data), RUNS[:, :50])
    assert data.info["output"].raw_counts == (50, 60, 55)


def workbook(path, sheets, **options):
    with pd.ExcelWriter(path, engine="xlsxwriter") as book:
        for name, table in sheets.items():
            table.to_excel(book, sheet_name=name, index=False, **options)
    return path


def test_a_sheet_per_replication_among_other_sheets(tmp_path):
    sheets = {
        "Read me": pd.DataFrame({"About": ["The ward model"]}),
        "Inputs": pd.DataFrame({"name": list("abcdefghijkl"), "value": RUNS[0, :12]}),
        "Average": long(MEAN[None], run=None),
        **{f"Run {k}": long(run[None], run=None) for k, run in enumerate(RUNS, 1)},
    }
    path = workbook(tmp_path / "book.xlsx", sheets, startrow=2, startcol=1)
    data = wl.read(path)
    np.testing.assert_array_equal(only(data), RUNS)
    assert noted(data, "Inputs")
    assert preview(path).file == "book.xlsx, sheet Average"  # the first of the sheets read
    np.testing.assert_array_equal(only(wl.read(path, sheet="run 2")), RUNS[1:2])


def test_sheets_of_replications_are_kept_apart(tmp_path):
    path = workbook(tmp_path / "book.xlsx", {"Baseline": wide(), "Extra bed": wide(RUNS + 1)})
    data = wl.read(path)
    assert list(data.outputs) == ["output [Baseline]", "output [Extra bed]"]
    np.testing.assert_allclose(data.outputs["output [Extra bed]"], RUNS + 1)


def test_a_csv_opened_as_one_column_of_a_workbook(tmp_path):
    column = pd.DataFrame(csv(wide()).splitlines())
    path = workbook(tmp_path / "book.xlsx", {"Sheet1": column}, header=False)
    np.testing.assert_array_equal(only(wl.read(path)), RUNS)
