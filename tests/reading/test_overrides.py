"""Overrides in the library and on the command line, and the inspect command."""

import hashlib
import json
import subprocess
import sys

import numpy as np
import pytest
from reading_tables import DAYS, RUNS, changes, clock_of, long, only, wide

import warmuplab as wl
from warmuplab.analysis.reading.preview import preview
from warmuplab.cli import main


def test_roles(save):
    path = save(wide())
    assert only(wl.read(path, roles={"rep 2": "ignore"})).shape == (2, 60)
    assert list(wl.read(path, roles={"Rep 3": "output"}).outputs) == ["Rep 3", "output"]
    assert clock_of(wl.read(path, roles={"day": "ignore"})) is None
    path = save(long(run="servers"))
    np.testing.assert_array_equal(only(wl.read(path, roles={"servers": "run-id"})), RUNS)
    assert len(wl.read(save(long()), roles={"run": "scenario"}).outputs) == 3
    assert list(wl.read(save(long(output="cum_avg")), roles={"cum_avg": "output"}).outputs) == [
        "cum_avg"
    ]


def test_kind_header_separator_and_encoding(save):
    assert only(wl.read(save(changes()), kind="per-entity")).shape == (1, 401)
    path = save("5~7~9\n" + wide(clock=None).to_csv(sep="~", index=False, header=False))
    assert only(wl.read(path, separator="~")).shape == (3, 61)
    np.testing.assert_array_equal(only(wl.read(path, separator="~", header=1)), RUNS)
    path = save(long(output="řada").to_csv(index=False).encode("cp1250"))
    assert list(wl.read(path, encoding="cp1250").outputs) == ["řada"]


def test_the_stored_options_repeat_the_reading(save):
    path = save(changes())
    data = wl.read(path, interval=5, roles={"time": "time"}, separator="comma", kind=None)
    assert data.options == {"interval": 5.0, "roles": {"time": "time"}, "separator": ","}
    again = wl.read([path], **json.loads(json.dumps(data.options)))
    np.testing.assert_array_equal(only(again), only(data))
    assert data.sources[0].sha256 == hashlib.sha256(path.read_bytes()).hexdigest()


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"colour": "red"}, "no reading option 'colour'"),
        ({"kind": "daily"}, "'per-period'"),
        ({"interval": 0}, "above 0"),
        ({"interval": float("nan")}, "above 0"),
        ({"interval": 30}, "too short"),
        ({"roles": {"beds": "time"}}, "no column 'beds'"),
        ({"roles": {"day": "clock"}}, "'run-id'"),
        ({"roles": {"day": "time", "Rep 1": "time"}}, "only one column"),
        ({"roles": {"day": "ignore"}, "kind": "state-change"}, "needs a clock"),
        ({"difference": ["day", "night"]}, "two columns of numbers"),
        ({"roles": {"day": "event"}}, "needs a clock"),
        ({"difference": ["day"]}, "two column names"),
        ({"rows": "summaries"}, "one summary row per run"),
        ({"separator": "ab"}, "one character"),
        ({"encoding": "zlib"}, "cp1252"),
        ({"header": 900}, "no data below line 900"),
    ],
)
def test_bad_overrides(overrides, message, save, refusal):
    assert message in refusal(save(wide()), **overrides)


def test_bad_sources(tmp_path, refusal):
    assert refusal(tmp_path / "gone.csv").startswith("gone.csv does not exist")
    assert "holds no files" in refusal(tmp_path)
    for source in (None, 5, [], [1.5, 2.5]):
        assert "Give a file" in refusal(source)


def test_a_preview_shows_roles_even_when_the_reading_fails(save):
    shown = preview(save(long(servers=2)))
    roles = {name: column.role for name, column in shown.columns.items()}
    assert roles == {"servers": "ignore", "run": "run-id", "day": "time", "beds": "output"}
    shown = preview(save(wide().assign(day=[*DAYS[:3], "four", *DAYS[4:]])))
    assert (shown.data, shown.columns["day"].cells[3]) == (None, "four")
    assert "line 5" in shown.error


def test_inspect(save, capsys):
    path = str(save(long().drop(index=70)))
    assert main(["inspect", path, "--json", "--interval", "2", "--role", "day=time"]) == 0
    found = json.loads(capsys.readouterr().out)
    beds = found["outputs"]["beds"]
    assert (found["kind"], beds["replications"], beds["observations"]) == ("per-period", 3, 30)
    assert beds["raw_counts"] == [60, 59, 60]
    assert beds["raw_means"][0] == pytest.approx(RUNS[0].mean())
    assert main(["inspect", path]) == 0
    assert "0 to 60 days" in capsys.readouterr().out
    assert main(["inspect", str(save(wide()[:3]))]) == 2
    assert "too short" in capsys.readouterr().err


def test_help_does_not_wait_for_pandas():
    script = "import sys, warmuplab.components.commands.inspect; sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
