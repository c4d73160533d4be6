"""Archives, workbooks, folders and patterns."""

import bz2
import io
import lzma
import subprocess
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
from reading_files import binary_workbook, tarred, zipped
from reading_tables import DAYS, RUNS, long, noted, only, wide

import warmuplab as wl

FILES = {
    f"out/run{k}.csv": pd.DataFrame({"day": DAYS, "beds": run}).to_csv(index=False).encode()
    for k, run in enumerate(RUNS, 1)
}
TABLE = wide().to_csv(index=False).encode()


def workbook(**sheets):
    content = io.BytesIO()
    with pd.ExcelWriter(content, engine="xlsxwriter") as writer:
        for name, table in sheets.items():
            table.to_excel(writer, sheet_name=name, index=False)
    return content.getvalue()


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.csv.bz2", bz2.compress(TABLE)),
        ("joined.csv.bz2", bz2.compress(TABLE[:500]) + bz2.compress(TABLE[500:])),
        ("a.csv.xz", lzma.compress(TABLE)),
        ("a.tar", tarred({**FILES, "out/._run1.csv": b"\0\5\x16\7", "README.md": b"About"})),
        ("a.tgz", tarred(FILES, "gz")),
        ("a.tar.bz2", tarred(FILES, "bz2")),
        ("a.tar.xz", tarred({name + ".xz": lzma.compress(x) for name, x in FILES.items()}, "xz")),
        ("a.zip", zipped({"inner.tar.gz": tarred(FILES, "gz")})),
        ("bzip2.zip", zipped(FILES, zipfile.ZIP_BZIP2)),
        ("book.tar", tarred({"a.xlsx": workbook(Results=wide())})),
        ("array.xz", lzma.compress(wide().to_parquet())),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_packed_files(name, content, save):
    np.testing.assert_array_equal(only(wl.read(save(content, name))), RUNS)


@pytest.mark.parametrize("pack", [bz2.compress, lzma.compress, lambda _: tarred(FILES)[:2000]])
def test_an_archive_that_is_cut_short(pack, save, refusal):
    assert "cut short" in refusal(save(pack(TABLE)[:-20], "a.bin"))


def test_a_binary_workbook(save):
    table = wide()
    rows = [table.columns.tolist(), *table.to_numpy().tolist()]
    content = binary_workbook({k: dict(enumerate(row)) for k, row in enumerate(rows)})
    np.testing.assert_array_equal(only(wl.read(save(content, "a.xlsb"))), RUNS)


@pytest.mark.release
@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such limit to set")
def test_more_workbooks_and_archives_than_may_be_open(save, tmp_path):
    for k in range(40):
        table = pd.DataFrame({"day": DAYS[:12], "beds": RUNS[0, :12] + k / 100})
        save(workbook(Sheet1=table), f"books/run{k}.xlsx")
        save(zipped({"a.csv": table.to_csv(index=False)}), f"packed/run{k}.zip")
    script = (
        "import resource, sys, warmuplab as wl\n"
        "resource.setrlimit(resource.RLIMIT_NOFILE, (32, 32))\n"
        "for folder in sys.argv[1:]: print(sum(map(len, wl.read(folder).outputs.values())))"
    )
    command = [sys.executable, "-c", script, tmp_path / "books", tmp_path / "packed"]
    assert subprocess.check_output(command, text=True).split() == ["40", "40"]


def test_patterns_are_expanded_in_natural_order(save, tmp_path, refusal):
    for name, content in zip(("run10", "run2", "run1"), reversed(FILES.values()), strict=True):
        save(content, f"study [old]/{name}.csv")
    save("other", "study [old]/notes.csv")
    data = wl.read(tmp_path / "study [old]" / "run*.csv")
    assert [source.name for source in data.sources] == ["run1.csv", "run2.csv", "run10.csv"]
    np.testing.assert_array_equal(only(data), RUNS)
    assert len(only(wl.read(str(tmp_path / "**" / "run?.csv")))) == 2
    assert "No file matches" in refusal(tmp_path / "rep*.csv")


@pytest.mark.skipif(sys.platform == "win32", reason="no file there has a * in its name")
def test_a_file_named_like_a_pattern_wins(save):
    save(long(), "run1.csv")
    assert [source.name for source in wl.read(save(TABLE, "run*.csv")).sources] == ["run*.csv"]


def test_json_is_read_only_where_the_files_beside_it_hold_no_output(save, tmp_path):
    save(long(RUNS * 2).to_json(orient="records"), "out.json")
    save("name,value\nservers,3\n", "parameters.csv")
    np.testing.assert_array_equal(only(wl.read(tmp_path)), RUNS * 2)
    save(long(), "out.csv")
    data = wl.read(tmp_path)
    np.testing.assert_array_equal(only(data), RUNS)
    assert noted(data, "out.json")


def test_sheets_with_different_outputs_are_all_read(save):
    mean = pd.DataFrame({"day": DAYS, "Welch": RUNS.mean(axis=0)})
    sheets = {"Beds": long(), "Workings": mean, "Queue": long(RUNS / 2, output="queue")}
    data = wl.read(save(workbook(**sheets), "a.xlsx"))
    assert sorted(data.outputs) == ["beds", "queue"]
    np.testing.assert_array_equal(data.outputs["queue"], RUNS / 2)
    assert noted(data, "Sheets not read: Workings")


def test_single_runs_of_different_outputs_on_their_own_sheets(save):
    beds, queue = (pd.DataFrame({"day": DAYS, n: RUNS[k]}) for k, n in enumerate(["beds", "queue"]))
    data = wl.read(save(workbook(A=beds, B=queue), "a.xlsx"))
    assert sorted(data.outputs) == ["beds", "queue"]


def test_replications_on_sheets_of_different_shapes_are_not_pooled(save):
    sheets = {"Beds": wide(), "Waits": wide(RUNS / 9, clock="patient", name="Run {}")}
    data = wl.read(save(workbook(**sheets), "a.xlsx"))
    assert list(data.outputs) == ["output [sheet=Beds]", "output [sheet=Waits]"]
    np.testing.assert_allclose(list(data.outputs.values()), [RUNS, RUNS / 9])
